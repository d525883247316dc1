"""The one place that says what a figure is. Its unit limits the candidates, and its words only weigh them.

A role's score is its weight for the unit, plus that of each piece of evidence that holds. In a piece, `|` means or,
and `&` means and. A piece may name terms of `words`, the kind of unit after `@`, and what a table shows:

    signed       every cell is like '±1'
    small        every cell is from 0 to 6
    kdb_limit    every cell is 3.0 or 7.5
    no_power     the table has other inputs, and no plain power
    no_gain      the table has no plain gain
"""

from functools import lru_cache
from typing import NamedTuple

from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.roles import IGNORED, NAMES, Role
from rfexposure.reading.lexicon.units import kind_of_unit

PLAIN_LEAD = 2.0  # a role that scores within this of the best remains a candidate
_IN_A_QUALIFIER = 0.4
_INPUT_WORDS = "power|eirp|erp|gain|loss|duty|distance|frequency|tune_up|tolerance"
_NAME = "none=-3 text=-3"

# Of equal scores the first counts. None is a quantity that no calculation here takes or gives.
# fmt: off
_EVIDENCE: dict[Role | None, tuple[str, str]] = {
    None:                  ("none=0 text=0 dB=0 %=0 length=0 sar=0 level=0 other=3 power=-2 frequency=0 gain=-2"
                            " density=0 field=0 magnetic=0",
                            "unused=10 unused&@power=3 margin=5 margin&@power|@density|@field=8"
                            " aside&@dB|@power|@%|@none=3"
                            " signal&@frequency|@none=9 size&@length|@none=8 limit&@level|@other=8 limit&@length=3"
                            " factor&@gain=2 chain_count&@none=9"),
    Role.FREQUENCY:        ("frequency=3 none=-3 text=-3", "frequency=6 signal=-6"),
    Role.PRINTED_POWER:    ("power=-1 none=-3",
                            "greater=16 result&@power=7 result&@none=6 limit=-6"
                            " sar|exemption|density|field|mpe&@none=-3"),
    Role.PRINTED_LIMIT:    ("power=0 density=1 field=1 magnetic=1 sar=0 none=-3",
                            "limit=12 allowed=5 allowed&@density|@field|@magnetic=5 ratio=-9 ratio_limit=12"
                            " result&@none=-7"
                            " exemption&@power=7 level&@power=4.5 sar|1g|10g&@power=4 by_maker&@power=-8"
                            " mpe&@density=1.5"
                            " general|occupational&@density|@field=3.5 sar|1g|10g|exemption&@none=6"
                            " kdb_limit&sar|1g|10g|exemption|result&@none=8 gain|distance&@none=-9"
                            " exemption&result=-3"),
    Role.POWER:            ("power=2 none=-3 dB=-2 other=-0.5",
                            "power=4 power|tune_up|or_tolerance&@none=2.5 tune_up=4 with_tune_up=3 nominal=2"
                            " conducted=3"
                            " tolerance=1 or_tolerance&@none=3 eirp|erp|radiated=-14 limit=-6 allowed=-1"
                            " no_power&@power=6"
                            " gain|loss|density|ratio|frequency&@none|@dB=-5"),
    Role.EIRP:             ("power=0 none=-3 dB=-2", "eirp=8 limit=-4 allowed=-3 no_power&eirp=2"),
    Role.ERP:              ("power=0 none=-3 dB=-2", "erp|radiated=8 eirp=-3 limit=-4 allowed=-3 no_power&erp=2"),
    Role.FIELD_STRENGTH:   ("level=3 field=0", "measured&@field=4 field|measured&@level=3"),
    Role.TOLERANCE:        ("dB=0 %=0 power=-3 none=-3",
                            "tolerance&@dB|@%=7 with_tune_up&power=-2 tune_up&@dB|@%=4 tune_up&margin=2"
                            " tolerance_first&@power|@none=12"
                            " signed=20 small&tolerance|tune_up&@dB=2 frequency=-6"),
    Role.GAIN:             ("gain=3 dB=-0.5 none=-3 text=-3", "gain=7 antenna&@dB=2 no_gain&@gain=2 by_maker&gain=3"),
    Role.ARRAY_GAIN:       ("gain=0 dB=-1", "array=15"),
    Role.PRINTED_GAIN:     ("gain=0 dB=-3 none=-5", "gain=7 permitted_gain=6"),
    Role.LOSS:             ("dB=0 none=-3", "loss=7 net=-3"),
    Role.DUTY_CYCLE:       ("%=0 dB=-1 none=-3 gain=-3",
                            "duty=9 share_of_time|usage=6 usage&ratio=4 share_of_time&ratio=4"),
    Role.DISTANCE:         ("length=0 none=-3", "distance|radius=6 person=3 by_maker=1 size=-3"),
    Role.PRINTED_DISTANCE: ("length=-1 none=-4",
                            "safe=8 safe&person=3 minimum&distance|radius=6 safe&minimum=-6 result=1"
                            " general|occupational=1.5"),
    Role.SAR_10G:          ("sar=-2 none=-5", "measured|scaled&10g=11"),
    Role.SAR_1G:           ("sar=-2 none=-5", "measured|scaled&1g=10.5"),
    Role.PRINTED_SUM:      ("none=-3 %=-1 density=0 field=0 sar=0",
                            f"sum=6 sum&ratio|mpe|density|limit|result=7 ratio_limit=-6 verdict=-6 verdict&result=6"
                            f" {_INPUT_WORDS}|mode|label=-5"),
    Role.PRINTED_RATIO:    ("none=-3 %=0",
                            "ratio=9 mpe|limit|result|density&@%=5 result|mpe&@none=6 ratio&result|mpe=-5 sum=-3"
                            " sar|exemption&@none=-1 gain|duty=-7"),
    Role.PRINTED_INDEX:    ("none=-3", "root=20 result|exemption|sar|1g|10g=6 result=1"
                            f" {_INPUT_WORDS}|density|mpe|field|ratio|sum|measured|scaled=-6"),
    Role.PRINTED_DENSITY:  ("density=3 none=-3",
                            "density=4 density|mpe|result&@none=6 result&@density=1 sar|exemption|ratio=-3"),
    Role.PRINTED_FIELD:    ("field=3 none=-3",
                            "field|result&@none=6 field&@none=2 result&@field=1 sar|exemption|ratio=-3"),
    Role.PRINTED_H_FIELD:  ("magnetic=3", ""),
    Role.MEASURED:         ("magnetic=1", "measured=4"),
    Role.PRINTED_VERDICT:  ("text=-3", "verdict=7 sar|mpe=4 mode|label=-4"),
    Role.REFERENCE:        (_NAME, "reference=8"),
    Role.FCC_ID:           (_NAME, "fcc_id=8"),
    Role.MODEL:            (_NAME, "model=8"),
    Role.DEVICE:           (_NAME, "device=8"),
    Role.TRANSMITTER:      (_NAME, "transmitter=8"),
    Role.REGIONS:          (_NAME, "regions=8"),
    Role.POPULATION:       (_NAME, "population=8"),
    Role.BODY_PART:        (_NAME, "body_part=8"),
    Role.ROW_NUMBER:       ("none=-3", "row_number=8"),
    Role.MODE:             (_NAME, "mode=5.5"),
    Role.LABEL:            (_NAME, "label=5.5"),
}
# fmt: on


class _Piece(NamedTuple):
    role: Role | None
    needs: tuple[frozenset[str], ...]  # one of each set
    weight: float


def _weighted(text: str) -> list[tuple[str, float]]:
    return [(name, float(weight)) for name, _, weight in (each.rpartition("=") for each in text.split())]


_BY_UNIT = {role: dict(_weighted(units)) for role, (units, _) in _EVIDENCE.items()}
_PIECES = [
    _Piece(role, tuple(frozenset(part.split("|")) for part in name.split("&")), weight)
    for role, (_, words) in _EVIDENCE.items()
    for name, weight in _weighted(words)
]


def scores(heading: Heading, kind: str, shown: frozenset[str] = frozenset()) -> dict[Role | None, float]:
    """The best first. `kind` is a kind of unit, 'none' for bare figures, or 'text' for cells that are no figures."""
    return _scores(heading.terms | shown | {f"@{kind}"}, heading.qualifiers, kind)


@lru_cache(maxsize=8192)
def _scores(evidence: frozenset[str], qualifiers: frozenset[str], kind: str) -> dict[Role | None, float]:
    found = {role: by_unit[kind] for role, by_unit in _BY_UNIT.items() if kind in by_unit}
    in_head = evidence - qualifiers
    for role, needs, weight in _PIECES:
        if role in found and not any(map(evidence.isdisjoint, needs)):
            found[role] += weight * (_IN_A_QUALIFIER if any(map(in_head.isdisjoint, needs)) else 1)
    return dict(sorted(found.items(), key=lambda each: -each[1]))


@lru_cache(maxsize=8192)
def candidates(
    heading: Heading, cell_kind: str = "", shown: frozenset[str] = frozenset()
) -> tuple[Role | None, ...]:
    """The roles that remain, the likeliest first. `cell_kind` counts under a heading that has no unit."""
    if heading.role:
        return (None if heading.role == IGNORED else Role(heading.role),)
    found = scores(heading, kind_of_unit(heading.unit) or cell_kind or "none", shown)
    best, highest = next(iter(found.items()))
    if best in NAMES:
        return (best,)
    left = [role for role, score in found.items() if highest - score < PLAIN_LEAD and role not in NAMES]
    return tuple(_which_power(heading) if role is Role.POWER else role for role in left)


def _which_power(heading: Heading) -> Role:
    by_term = {
        "without_tune_up": Role.POWER,
        "or_tolerance": Role.POWER_OR_TOLERANCE,
        "with_tune_up": Role.TUNE_UP_MAXIMUM,
        "nominal": Role.NOMINAL_POWER,
        "tune_up": Role.TUNE_UP_POWER,
    }
    return next((role for term, role in by_term.items() if heading.says(term)), Role.POWER)


@lru_cache(maxsize=8192)
def is_telling(label: Heading, kind: str) -> bool:
    """Whether its words say what a figure of this kind is, where the unit alone would not."""
    role, score = next(iter(scores(label, kind or "none").items()))
    return role not in NAMES and score - _BY_UNIT[role][kind or "none"] >= PLAIN_LEAD


def likeliest(heading: Heading, cell_kind: str = "") -> Role | None:
    return candidates(heading, cell_kind)[0]
