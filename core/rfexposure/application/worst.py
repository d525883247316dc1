"""The verdict on the worst figures that any document gives. A figure in question can stop a pass, but fails nothing."""

from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.application.assessed import Assessment, Row
from rfexposure.application.dossier import Dossier
from rfexposure.application.drafting import inputs_of, regions_of, transmitter_of
from rfexposure.application.points import WITHIN_DB, Compared
from rfexposure.application.powers import gaps_of, hidden_db
from rfexposure.application.radios import Radio, highest
from rfexposure.engine import assess
from rfexposure.intake.request import parse_request
from rfexposure.model import Mode, Request, Verdict, worst
from rfexposure.model.applications import Discrepancy, ProductFact
from rfexposure.model.errors import InputError
from rfexposure.model.results import Result
from rfexposure.radio.physics import from_db, to_db
from rfexposure.reading.lexicon.radios import BLUETOOTH, CELLULAR

_OUTCOMES = {
    Verdict.PASS: "passes",
    Verdict.FAIL: "fails",
    Verdict.EVALUATION_REQUIRED: "is not shown to pass",
}
_TAKE_TURNS = (CELLULAR, BLUETOOTH)  # the bands and kinds of one of these are modes of one transmitter


class Worst(NamedTuple):
    verdict: Verdict
    reason: str
    again: list[Result]  # each assessment that was made again


def verdict_on_the_worst(dossier: Dossier, compared: list[Compared], *, has_gaps: bool) -> Worst:
    """`has_gaps` says that a document which is not understood may have worse figures."""
    figures, again, verdicts = _Figures(dossier, compared), [], []
    for assessment in dossier.assessments:
        request = figures.request(assessment)
        if request == assessment.request:
            verdicts.append(assessment.result.verdict)
        else:
            again.append(assess(_without_claims(request)))
    if not dossier.assessments and (request := figures.request(None)).modes:
        again.append(assess(request))
    verdict = worst([*verdicts, *(each.verdict for each in again)] or [Verdict.EVALUATION_REQUIRED])
    on = "the worst figures that any document gives" if again else "the exposure report's own figures"
    reason = f"The product {_OUTCOMES[verdict]} on {on}."
    if verdict is Verdict.FAIL:
        return Worst(verdict, reason, again)
    if not dossier.assessments:
        reason = "No assessment of exposure was read."
    elif figures.unknown:
        reason = f"The figures of {' and '.join(figures.unknown)} are not known."
    elif has_gaps and verdict is Verdict.PASS:
        reason += " But not every document is understood, so there may be worse ones."
    else:
        return Worst(verdict, reason, again)
    return Worst(Verdict.EVALUATION_REQUIRED, reason, again)


def _without_claims(request: Request) -> Request:
    """What the exposure report printed was for its own figures. Any method may now show a pass."""
    modes = tuple(
        replace(each, claims=(), working=(), sar_steps=(), zone_verdicts=()) for each in request.modes
    )
    return replace(request, claims=(), methods=None, modes=modes)


class _Figures:
    def __init__(self, dossier: Dossier, compared: list[Compared]) -> None:
        self.dossier = dossier
        self.nearest = [
            (each.nearest.number, isinstance(each.point, Discrepancy)) for each in compared if each.nearest
        ]
        self.unknown: dict[str, None] = {}  # the radios that could not be put in

    def request(self, assessment: Assessment | None) -> Request:
        """With its own rows raised, and with each radio that it lacks."""
        own = assessment.rows if assessment else []
        request = (
            assessment.request
            if assessment
            else Request(regions=tuple(regions_of(self.dossier)), modes=(), groups=(), sha256="")
        )
        modes = [self._raised(row) for row in own]
        distances_cm = [each.distance_cm for each in modes] + [
            each.number for each in self.dossier.stated("distance")
        ]
        for radio in self.dossier.radios:
            is_hidden = self.dossier.stands_behind(radio) is not None
            if not is_hidden and any(row.assessment is assessment for row in radio.rows):
                continue
            # Another exposure report may have it, and then only the sum is new.
            added = [self._raised(row) for row in radio.rows if not is_hidden]
            added = added or _from_its_facts(radio, request.regions, min(distances_cm, default=None))
            modes += [self._beside(each, radio, own) for each in added]
            if not added:
                self.unknown[radio.title] = None
        return replace(request, modes=tuple(modes))

    def _beside(self, mode: Mode, radio: Radio, rows: list[Row]) -> Mode:
        """It may send with any of the rows, unless it takes turns with one of them or a document says otherwise."""
        kin = next((row.mode for row in rows if row.family == radio.family in _TAKE_TURNS), None)
        name = kin.transmitter if kin else transmitter_of(radio)
        if kin is None and any(row.mode.transmitter == name for row in rows):
            name = radio.title
        is_never = self.dossier.are_apart({radio.family, *map(self.dossier.family_of, rows)})
        unsummed = kin.unsummed_radio if kin else None if is_never else name
        return replace(mode, transmitter=name, name=radio.title, regions=None, unsummed_radio=unsummed)

    def _raised(self, row: Row) -> Mode:
        mode = row.mode
        radios = (
            [each for each in self.dossier.radios if row in each.rows] if row.level_dbm is not None else []
        )
        beside = {radio: [each for each in radio.rows if _is_beside(each, row)] for radio in radios}
        # The row that comes nearest to a measured power answers for it, and the others rise with it.
        gaps = [gap for radio, rows in beside.items() for gap in gaps_of(radio, rows)]
        sure_db = max((each.db for each in gaps if each.is_sure), default=0.0)
        hidden = (hidden_db(radio, rows, row) for radio, rows in beside.items())
        mode = _with_more_power(mode, sure_db, max(sure_db, *(each.db for each in gaps), *hidden, 0.0))
        for radio, rows in beside.items():
            mode = _with_more_gain(mode, radio, rows)
        for cm, is_sure in self.nearest:
            mode = _nearer(mode, cm, is_sure)
        return replace(mode, unsummed_radio=self._unsummed(row))

    def _unsummed(self, row: Row) -> str | None:
        """Another document may settle what the exposure report leaves open, or contradict it."""
        dossier, family, rows = self.dossier, self.dossier.family_of(row), row.assessment.rows
        if row.mode.unsummed_radio:
            families = set(map(dossier.family_of, rows))
            is_general = frozenset() in dossier.said("never")
            is_each_named = len(families) == len({each.mode.unsummed_radio for each in rows})
            return (
                None
                if dossier.are_apart(families) and (is_general or is_each_named)
                else row.mode.unsummed_radio
            )
        others = (each for each in dossier.documents if each is not row.assessment.document)
        can = (said.families for each in others for said in each.together if said.says == "can")
        denied = [said.families for said in row.assessment.document.together if said.says == "never"]
        for named in can:
            if family in named and any(len(named & (each or named)) > 1 for each in denied):
                return family
        return None


def _is_beside(one: Row, other: Row) -> bool:
    """In one assessment, and for a market that both are for."""
    regions = one.mode.regions, other.mode.regions
    return one.assessment is other.assessment and (
        not regions[0] or not regions[1] or bool(regions[0] & regions[1])
    )


def _from_its_facts(radio: Radio, regions: tuple[str, ...], distance_cm: float | None) -> list[Mode]:
    inputs = inputs_of(radio)
    if not (regions and inputs) or distance_cm is None:
        return []
    transmitter = {"id": radio.title, **{key: each.text for key, each in inputs.items()}}
    try:
        return list(
            parse_request(
                {"regions": list(regions), "distance": f"{distance_cm} cm", "transmitters": [transmitter]}
            ).modes
        )
    except InputError:
        return []


def _with_more_power(mode: Mode, sure_db: float, most_db: float) -> Mode:
    """What was measured holds for one power only, so there the engine scales it as a doubt."""
    if sure_db > WITHIN_DB and not mode.has_measurement:
        tolerance_factor, most_db = mode.tolerance_factor * from_db(sure_db), most_db - sure_db
        given = mode.given | {"tolerance": f"{to_db(tolerance_factor):.2f} dB"}
        mode = replace(mode, tolerance_factor=tolerance_factor, given=given)
    if most_db > WITHIN_DB:
        return replace(mode, power_doubt_factor=max(mode.power_doubt_factor, from_db(most_db)))
    return mode


def _with_more_gain(mode: Mode, radio: Radio, rows: list[Row]) -> Mode:
    """Every row gets the highest gain, unless one of them has it already."""
    assessed, most = highest(each.gain() for each in rows), highest(radio.gains)

    def is_higher(gain: float) -> bool:
        return assessed is None or gain > assessed.number + WITHIN_DB

    if most is None or mode.power_input != "power":
        return mode
    if not is_higher(most.number):
        return _with_a_gain_in_doubt(mode, radio.gain) if _has_them_apart(radio, rows) else mode
    if radio.gain and is_higher(radio.gain.number) and not mode.has_measurement:
        gain_linear = max(from_db(radio.gain.number), mode.gain_linear or 0)
        mode = replace(
            mode, gain_linear=gain_linear, given=mode.given | {"gain": f"{to_db(gain_linear):.2f} dBi"}
        )
    return _with_a_gain_in_doubt(mode, most)


def _has_them_apart(radio: Radio, rows: list[Row]) -> bool:
    """One row has the gain and another the power. That is right only if each antenna has its own setting."""
    least_dbi = radio.gain.number - WITHIN_DB if radio.gain else -inf
    having = [each for each in rows if each.gain_dbi is not None and each.gain_dbi >= least_dbi]
    return any(each.is_sure for each in gaps_of(radio, having))


def _with_a_gain_in_doubt(mode: Mode, gain: ProductFact | None) -> Mode:
    more_db = gain.number - to_db(mode.gain_linear) if gain and mode.gain_linear else 0.0
    if more_db > WITHIN_DB:
        return replace(mode, gain_doubt_factor=max(mode.gain_doubt_factor, from_db(more_db)))
    return mode


def _nearer(mode: Mode, cm: float, is_sure: bool) -> Mode:
    if cm >= mode.distance_cm:
        return mode
    if is_sure:
        return replace(
            mode.moved_to(cm), distance_by_region_cm={}, given=mode.given | {"distance": f"{cm:g} cm"}
        )
    in_doubt_cm = mode.nearest_in_doubt_cm
    return replace(mode, nearest_in_doubt_cm=cm if in_doubt_cm is None else min(cm, in_doubt_cm))
