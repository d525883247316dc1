"""Comparing one printed figure, and putting the outcome into words."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import isclose, log
from typing import Any, NamedTuple

from rfexposure.assessment.dish_study import ZONE_WORDS
from rfexposure.audit.agreement import agrees, agrees_between, base_value, reproduces
from rfexposure.audit.causes import Difference, explain, settle_causes
from rfexposure.audit.rounding import rounding_explains
from rfexposure.audit.slips import MID_BAND, Slip, diagnose
from rfexposure.audit.subjects import Subject, at_mid_band, at_worst_frequency
from rfexposure.model import MOBILE_FROM_CM, Verdict
from rfexposure.model.figures import significant
from rfexposure.model.results import Audit, Figure, Finding, Note, Unchecked
from rfexposure.radio.quantities import DECIBELS, from_base_unit
from rfexposure.rules.methods import METHODS

SUM = "sum"
WORKING = "working"
READING_IN_DOUBT = "reading_in_doubt"
# What filings print in place of a smaller minimum distance: 5 mm, 20 cm and 8 in. They also print the stated one.
_CUSTOMARY_FLOORS_CM = (0.5, MOBILE_FROM_CM, 20.32)
# A few seconds of work. Past it, findings are still reported, but their causes are not sought.
MOST_DIAGNOSES = 2000
_NO_RESULTS = ("limit", "power", "average_power", "eirp", "erp", "gain")
_FIGURE_NAMES = {
    "min_distance": "minimum distance",
    "separation_ratio": "peak separation ratio",
    "tune_up_scaling": "tune-up scaling factor",
    "duty_scaling": "duty cycle scaling factor",
    "reported_sar": "reported SAR",
    "highest_sar": "highest SAR",
    "sar_sum": "sum of SAR",
    "peak_separation_ratio": "peak separation ratio",
    "average_power": "time-averaged power",
    "eirp": "EIRP",
    "erp": "ERP",
    "power_density": "power density",
    "e_field": "E field",
    "h_field": "H field",
    "permitted_gain": "permitted gain",
    "exposure_gain": "largest gain for exposure",
    "cap_gain": "largest gain for the power cap",
    **{f"{zone}_density": f"power density {words}" for zone, words in ZONE_WORDS.items()},
    "near_zone_end": "end of the near zone",
    "far_zone_start": "start of the far zone",
}


def figure_name(figure: str) -> str:
    return _FIGURE_NAMES.get(figure, figure)


class Place(NamedTuple):
    """What a claim is about."""

    region: str
    transmitter: str
    mode: str | None
    method: str
    pointer: str = ""

    def describe(self) -> str:
        if self.mode is None:
            return f"the {self.region} sum for {self.transmitter}"
        name = self.transmitter if self.mode == self.transmitter else f"{self.transmitter}, {self.mode}"
        if self.method == WORKING:
            return name
        return f"{name} ({self.region}, {METHODS[self.method].title})"


@dataclass
class Ledger:
    """What an audit has found so far."""

    figures_checked: Counter[str] = field(default_factory=Counter)
    notes: list[Note] = field(default_factory=list)
    _diagnoses_left: int = MOST_DIAGNOSES
    _ranked: list[tuple[float, Finding]] = field(default_factory=list)
    _differences: list[Difference] = field(default_factory=list)
    _compared: set[str] = field(default_factory=set)
    _results: set[str] = field(default_factory=set)  # those that are neither a limit nor a conversion
    _reasons: dict[str, str] = field(default_factory=dict)

    def count(self, place: Place, pointer: str, *, is_result: bool = True) -> None:
        self.figures_checked[place.region] += 1
        self._results |= {pointer} if is_result else set()
        self._compared.add(pointer)

    def discount(self, place: Place, pointer: str, reason: str) -> None:
        """Counts a figure as unchecked, for example one that agrees only because an input was derived from it."""
        if pointer in self._compared and all(each.finding.pointer != pointer for each in self._differences):
            self.figures_checked[place.region] -= 1
            self._compared.remove(pointer)
        self._reasons[pointer] = reason

    def note(self, place: Place, code: str, message: str, implied_gain_dbi: float | None = None) -> None:
        self.notes.append(
            Note(**_about(place), code=code, message=message, implied_gain_dbi=implied_gain_dbi)
        )

    def add(
        self,
        place: Place,
        figure: Figure,
        figures: tuple[float | str | None, float | str | None, str],
        slips: list[Slip],
        *,
        lenient: bool,
        changes_verdict: bool,
        message: str,
        ask: str,
        pointer: str,
        size: float = 0.0,
    ) -> Finding:
        claimed, computed, unit = figures
        consequence = " This changes the verdict." if changes_verdict else ""
        finding = Finding(
            **_about(place),
            pointer=pointer,
            figure=figure,
            claimed=claimed,
            computed=computed,
            unit=unit,
            cause=slips[0].id if slips else None,
            causes=[slip.id for slip in slips],
            lenient=lenient,
            changes_verdict=changes_verdict,
            message=message + consequence,
            query=f"Regarding {place.describe()}: {message[0].lower()}{message[1:]}{consequence} {ask}",
        )
        self._ranked.append((size, finding))
        return finding

    def compare(
        self, place: Place, subject: Subject, changes_verdict: Callable[[bool], bool]
    ) -> Finding | None:
        """`changes_verdict` is told whether the printed figure is lenient."""
        printed, computed = subject.printed, subject.computed
        name = figure_name(subject.figure)
        if computed is None:
            self.note(place, "not_checked", f"The printed {name} of {printed.text} cannot be computed here.")
            return None
        self.count(place, printed.pointer, is_result=subject.figure not in _NO_RESULTS)
        is_limit, claimed = subject.figure == "limit", base_value(printed)

        def fits(candidates: Iterable[float]) -> bool:
            figures = list(candidates)
            return any(agrees(printed, each, is_limit=is_limit) for each in figures) or any(
                reproduces(printed, each, is_limit=is_limit) for each in subject.with_conventions(figures)
            )

        if (
            fits([computed])
            or fits(subject.accepted(lambda mode: mode))
            or fits(subject.accepted(at_worst_frequency))
        ):
            return None
        if subject.follows_as_printed():
            return None
        if subject.figure == "min_distance" and computed <= claimed:
            floors_cm = (*_CUSTOMARY_FLOORS_CM, *(mode.distance_cm for mode in subject.all_modes))
            if any(isclose(claimed, floor_cm) for floor_cm in floors_cm):
                return None
        lenient = claimed > computed if subject.is_a_maximum else claimed < computed
        changes = changes_verdict(lenient)
        if not changes and rounding_explains(subject):
            return None
        computed_in_unit = from_base_unit(computed, printed.unit)
        if abs(computed_in_unit) < 1e-9 and printed.unit in DECIBELS:  # 0 dBm, but for the arithmetic's noise
            computed_in_unit = 0.0
        ours = f"{significant(computed_in_unit)} {printed.unit}".strip()
        if fits(subject.accepted(at_mid_band)):
            if not changes:
                message = f"The printed {name} of {printed.text} is for mid-band; the worst case is {ours}."
                self.note(place, MID_BAND.id, message)
                return None
            slips, cause = [MID_BAND], explain(MID_BAND)
        elif not changes and any(
            agrees_between(printed, *edges, is_limit=is_limit) for edges in subject.on_other_channels()
        ):
            message = (
                f"The printed {name} of {printed.text} is for another channel; the worst case is {ours}."
            )
            self.note(place, "other_channel", message)
            return None
        elif subject.effort <= self._diagnoses_left:
            self._diagnoses_left -= subject.effort
            slips = diagnose(subject)
            cause = explain(None)  # until every finding is known
        else:
            slips, cause = [], "The filing has too many findings for this one's cause to be sought."
        basis = "the stated inputs" + (" and the rule" if place.method != WORKING else "")
        direction = "understates" if lenient else "overstates"
        finding = self.add(
            place,
            subject.figure,
            (printed.number, computed_in_unit, printed.unit),
            slips,
            lenient=lenient,
            changes_verdict=changes,
            message=f"The {name} is printed as {printed.text}, but {basis} give {ours}. "
            f"{cause} It {direction} the exposure against the limit.",
            ask="Please show how the figure was derived, or correct the report.",
            pointer=printed.pointer,
            size=abs(log(max(claimed, 1e-30) / max(computed, 1e-30))),
        )
        comparison = f"{name} {printed.text}, recomputed {ours}"
        self._differences.append(
            Difference(finding, place.describe(), printed, computed, comparison, slips, cause)
        )
        return finding

    def verdict(self, place: Place, claimed: Verdict, computed: Verdict, changes: bool, why: str) -> None:
        self.add(
            place,
            "verdict",
            (claimed.value, computed.value, ""),
            [],
            lenient=claimed is Verdict.PASS or computed is Verdict.FAIL,
            changes_verdict=changes,
            message=f"The printed result is '{claimed}', but the stated inputs give '{computed}'. {why}".strip(),
            ask="Please justify the conclusion, or correct the report.",
            pointer=f"{place.pointer}/verdict",
        )

    def _set_aside_guesses(self, guesses: Mapping[str, str]) -> None:
        """A mismatch on a guessed reading is our doubt, and not the lab's error. It becomes a note."""
        for _, finding in list(self._ranked):
            if guess := guesses.get(finding.pointer.rpartition("/")[0]):
                self._ranked = [each for each in self._ranked if each[1] is not finding]
                self._differences = [each for each in self._differences if each.finding is not finding]
                place = Place(finding.region, finding.transmitter, finding.mode, finding.method)
                printed, computed = finding.side_by_side()
                ours = "does not give it" if finding.computed is None else f"gives {computed}"
                name = "result" if finding.figure == "method" else figure_name(finding.figure)
                message = f"The {name} is printed as {printed}, and our reading {ours}. {guess}"
                self.notes.append(
                    Note(**_about(place), code=READING_IN_DOUBT, message=message, pointer=finding.pointer)
                )
                self.discount(place, finding.pointer, f"It does not follow from a guessed reading. {guess}")

    def audit(self, printed: Iterable[tuple[str, str]], guesses: Mapping[str, str]) -> Audit:
        """`printed` has the pointer and the text of every figure that the request claims.

        `guesses` says, by the pointer of a claim, what was guessed in reading it.
        """
        self._set_aside_guesses(guesses)
        settle_causes(self._differences)
        unchecked = [
            Unchecked(text, self._reasons.get(pointer, "It cannot be computed from the inputs."), pointer)
            for pointer, text in dict(printed).items()
            if pointer not in self._compared
        ]
        ranked = sorted(
            self._ranked, key=lambda each: (not each[1].changes_verdict, not each[1].lenient, -each[0])
        )
        return Audit(
            dict(self.figures_checked),
            [finding for _, finding in ranked],
            self.notes,
            unchecked_figures=unchecked,
            results_checked=len(self._results & self._compared),
        )


def _about(place: Place) -> dict[str, Any]:
    return {
        "region": place.region,
        "transmitter": place.transmitter,
        "mode": place.mode,
        "method": place.method,
    }
