"""The claims on one mode."""

from collections.abc import Sequence
from functools import partial

from rfexposure.assessment.evaluation import Evaluation
from rfexposure.audit.agreement import base_value, reproduces
from rfexposure.audit.causes import explain
from rfexposure.audit.findings import Ledger, Place
from rfexposure.audit.slips import FORMULA_OUTSIDE_RANGE
from rfexposure.audit.subjects import ModeSubject, NumericFigure
from rfexposure.model import MEASURED_FIELDS, Band, Claim, GroupClaim, Printed, Verdict
from rfexposure.model.results import Check, GroupResult
from rfexposure.radio import physics
from rfexposure.rules import us_kdb447498_v06 as kdb
from rfexposure.rules.exemption import AT_MOST_ONE
from rfexposure.rules.us_kdb680106 import UNDER_SHARE_OF_LIMIT

_TOUCHING_CM = 0.5  # the far-field formula has no value at contact, so filings put 5 mm in its place


def printed_figures(claim: Claim | GroupClaim) -> list[tuple[NumericFigure, Printed]]:
    figures: dict[NumericFigure, Printed | None] = {
        "value": claim.value,
        "limit": claim.limit,
        "ratio": claim.ratio if isinstance(claim, Claim) else None,
        "separation_ratio": claim.separation_ratio if isinstance(claim, GroupClaim) else None,
        "min_distance": claim.min_distance,
    }
    return [(figure, printed) for figure, printed in figures.items() if printed]


class ModeAudit:
    def __init__(
        self,
        ledger: Ledger,
        claim: Claim,
        evaluation: Evaluation,
        sums: Sequence[tuple[GroupResult, float]],
        other_bands: Sequence[Band],
        as_a_whole: Verdict | None = None,
    ) -> None:
        """`sums` has each group in which this mode is a term, with that term.

        `as_a_whole` is the mode's verdict, where the claim and the evaluation are about some of its figures.
        """
        self.ledger, self.claim, self.evaluation = ledger, claim, evaluation
        self.sums, self.other_bands = sums, other_bands
        mode = evaluation.situation.mode
        self.place = Place(claim.region, mode.transmitter, mode.name, claim.method, claim.pointer)
        self.verdict, check = evaluation.verdict, evaluation.checks.get(claim.method)
        if as_a_whole and check and check.passed:  # an excess in another row is reported on that row
            self.verdict = as_a_whole if as_a_whole is Verdict.EVALUATION_REQUIRED else Verdict.PASS
        self.passes = self.verdict is Verdict.PASS

    def run(self) -> None:
        claim, evaluation = self.claim, self.evaluation
        check = evaluation.checks.get(claim.method)
        if reason := self._why_not_applicable(check):
            self._refuse_method(reason)
            return
        assert check
        explained = False
        limit_is_right = bool(claim.limit and reproduces(claim.limit, check.limit, is_limit=True))
        for figure, printed in printed_figures(claim):
            subject = ModeSubject(
                evaluation.situation.region,
                claim.method,
                figure,
                printed,
                evaluation.situation.mode,
                self.other_bands,
                limit_is_right,
                claim,
            )
            finding = self.ledger.compare(self.place, subject, partial(self._changes_verdict, check, subject))
            explained |= bool(finding and finding.changes_verdict)
        if claim.verdict:
            self.ledger.count(self.place, f"{claim.pointer}/verdict")
            if not explained:
                self._compare_verdict(claim.verdict, check)

    def _why_not_applicable(self, check: Check | None) -> str | None:
        claim, evaluation = self.claim, self.evaluation
        if check is None:
            return evaluation.not_applicable.get(claim.method, f"{claim.region} has no such method.")
        if check.index is None and any(each and not each.unit for each in (claim.value, claim.limit)):
            return f"The index is only for {kdb.INDEX_FROM_MHZ:g} MHz and up, and up to {kdb.INDEX_TO_MM} mm."
        predicted = any(level.method == claim.method for level in evaluation.situation.levels.levels)
        if predicted and check.passed and not evaluation.situation.formula_may_pass:
            near = "In the reactive near field a far-field figure cannot show compliance."
            return evaluation.situation.distrusts_eirp or near
        return None

    def _refuse_method(self, reason: str) -> None:
        claim = self.claim
        slips = [FORMULA_OUTSIDE_RANGE] if self._follows_out_of_range() else []
        printed = claim.value or claim.limit or claim.min_distance or claim.ratio
        pointer = printed.pointer if printed else f"{claim.pointer}/verdict"
        self.ledger.count(self.place, pointer)
        self.ledger.add(
            self.place,
            "method",
            (printed.number, None, printed.unit) if printed else (None, None, ""),
            slips,
            lenient=True,
            changes_verdict=not self.passes and claim.verdict in (None, Verdict.PASS),
            message=f"The method does not apply to this device. {reason}"
            f" {explain(next(iter(slips), None)) if printed else ''}".strip(),
            ask="Please assess the device by a method that applies, or say why this one does.",
            pointer=pointer,
        )

    def _follows_out_of_range(self) -> bool:
        claim, mode, powers = self.claim, self.evaluation.situation.mode, self.evaluation.situation.powers
        if mode.power_input is None or claim.method.startswith("measured"):
            return False
        if claim.value and not claim.value.unit:
            indexes = [kdb.index(powers.conducted_mw, 10 * mode.distance_cm, f) for f in mode.band]
            return any(reproduces(claim.value, index) for index in indexes)
        if exemption := self.evaluation.situation.region.exemption(claim.method):
            limit_mw = exemption.misapplied_mw(mode)
            return bool(claim.limit and limit_mw and reproduces(claim.limit, limit_mw, is_limit=True))
        if not (claim.value and powers.eirp_mw):
            return False
        density = physics.density_w_m2(mode, powers.eirp_mw, mode.distance_cm or _TOUCHING_CM)
        fields = {"e_field": physics.e_field_v_m(density), "h_field": physics.h_field_a_m(density)}
        return reproduces(claim.value, fields.get(claim.method, density))

    def _printed_ratio(self, check: Check) -> float:
        """The ratio in power terms, with the printed figures in place of ours."""
        ratio = check.ratio
        exponent = 2 if check.unit in ("V/m", "A/m", "A·turns") else 1
        if value := self.claim.value:
            if value.unit:
                ratio *= (base_value(value) / check.value) ** exponent
            else:
                ratio = kdb.round_half_up(value.number, 1) / (check.index_limit or 1)
        if limit := self.claim.limit:
            ours = check.limit if limit.unit else check.index_limit or 1
            ratio *= (ours / max(base_value(limit), 1e-30)) ** exponent
        return ratio

    def _changes_verdict(self, check: Check, subject: ModeSubject, lenient: bool) -> bool:
        """Whether the filing's own figures lead to another outcome than ours, in this figure's direction."""
        if subject.figure == "min_distance":
            printed_passes = base_value(subject.printed) <= self.evaluation.situation.mode.distance_cm
            return printed_passes == lenient and printed_passes not in (check.passed, self.passes)
        ratio = base_value(subject.printed) if subject.figure == "ratio" else self._printed_ratio(check)
        if (ratio <= AT_MOST_ONE) == lenient and lenient not in (check.passed, self.passes):
            return True
        return any(
            (group.ratio + term * (ratio / check.ratio - 1) <= AT_MOST_ONE)
            == lenient
            != (group.ratio <= AT_MOST_ONE)
            for group, term in self.sums
            if group.ratio is not None
        )

    def _fails_as_labs_compare(self, check: Check) -> bool:
        situation = self.evaluation.situation
        exemption = situation.region.exemption(self.claim.method)
        return bool(
            exemption and any(mw > check.limit for mw in exemption.customary_powers_mw(situation.powers))
        )

    def _misses_printed_half(self, check: Check) -> bool:
        """A charger's table may set its fields against the half of the limit that spares it an inquiry."""
        situation, half = self.evaluation.situation, check.limit * UNDER_SHARE_OF_LIMIT
        is_field = (
            situation.region.wireless_power
            and situation.mode.charger
            and self.claim.method in MEASURED_FIELDS
        )
        return bool(
            is_field
            and self.claim.limit
            and reproduces(self.claim.limit, half, is_limit=True)
            and check.value >= half
        )

    def _compare_verdict(self, claimed: Verdict, check: Check) -> None:
        verdict = self.verdict
        if self.passes and self._misses_printed_half(check):
            if claimed is Verdict.PASS:
                why = "The field is within the limit, but not under the half that is printed, so an inquiry is needed."
                self.ledger.verdict(self.place, claimed, Verdict.EVALUATION_REQUIRED, False, why)
            return
        if claimed is Verdict.PASS and not self.passes:
            self.ledger.verdict(
                self.place, claimed, verdict, True, self.evaluation.situation.measured.fields.lacking or ""
            )
        elif claimed is Verdict.PASS and not check.passed:
            why = f"The mode does pass, by {self.evaluation.basis}."
            self.ledger.verdict(self.place, claimed, Verdict.EVALUATION_REQUIRED, False, why)
        elif (
            claimed is not Verdict.PASS
            and check.passed
            and self.passes
            and not self._fails_as_labs_compare(check)
        ) or (
            claimed is Verdict.EVALUATION_REQUIRED
            and verdict is Verdict.FAIL
            and self.evaluation.deciding_method == self.claim.method
        ):
            self.ledger.verdict(self.place, claimed, verdict, True, "")
