"""What a filing will ask of a worker and of Redis, estimated from its outline before it is assessed."""

from collections.abc import Iterable
from typing import NamedTuple

import msgspec
from msgspec import Raw, Struct

from rfexposure.intake import limits
from rfexposure.model import MEASURED_KEYS
from rfexposure.rules import REGIONS

# Effort counts modes in regions. The typical filing has 72, and takes about 2.5 ms.
_TYPICAL_EFFORT = 72
CHUNK_EFFORT = 2500
LARGE_EFFORT = 5000
_TERMS_PER_EFFORT, _EFFORT_PER_CLAIM = 5, 4

# Stored bytes. tests/store/test_loads.py holds real results to these.
_BYTES_PER_FILING, _BYTES_PER_MODE, _BYTES_PER_MODE_IN_A_REGION = 300, 120, 100
_BYTES_PER_GROUP, _BYTES_PER_TERM, _BYTES_PER_CLAIM = 40, 12, 250
_BYTES_PER_FIGURE, _BYTES_PER_STUDY = 20, 300  # the second for a dish's zones, or a measurement's levels
# The texts that every result repeats are stored once in a chunk.
_BYTES_PER_ITEM, _BYTES_PER_REGION = 3000, 500


class _Figure(Struct):
    position: str = ""


class _Mode(Struct):
    claims: list[Raw] = []
    working: list[Raw] = []
    dish_diameter: str = ""
    measured_sar_1g: str | list[_Figure] = ""
    measured_sar_10g: str | list[_Figure] = ""
    measured_sar_whole_body: str | list[_Figure] = ""
    measured_power_density: str | list[_Figure] = ""
    measured_absorbed_power_density: str | list[_Figure] = ""
    measured_e_field: str | list[_Figure] = ""
    measured_h_field: str | list[_Figure] = ""

    def figures(self) -> list[_Figure]:
        stated = [each for key in MEASURED_KEYS if (each := getattr(self, key))]
        return [figure for each in stated for figure in ([_Figure()] if isinstance(each, str) else each)]


class _Transmitter(_Mode):
    modes: list[_Mode] = []


class _Outline(Struct):
    regions: list[Raw] = []
    transmitters: list[_Transmitter] = []
    simultaneous: list[list[Raw]] | None = None
    claims: list[Raw] = []


_OUTLINE = msgspec.json.Decoder(_Outline)


class Size(NamedTuple):
    effort: int
    result_bytes: int
    regions: int


class Load(Struct):
    """Of one item of the queue."""

    cost: int  # in typical filings
    large: bool
    bytes: int


def size_of(request: str | bytes) -> Size:
    try:
        outline = _OUTLINE.decode(request)
    except (ValueError, RecursionError):
        outline = _Outline()  # its result is a list of faults
    regions, modes, claims = min(len(outline.regions), len(REGIONS)), 0, len(outline.claims)
    figures, studies, positions = 0, 0, set[str]()
    for transmitter in outline.transmitters:
        modes += len(transmitter.modes) or 1
        inherited = transmitter.figures()
        positions.update(each.position for each in inherited)
        for mode in transmitter.modes or [transmitter]:
            own = mode.figures() if mode is not transmitter else []
            positions.update(each.position for each in own)
            figures += len(own) + len(inherited)
            studies += bool(own or inherited or mode.dish_diameter or transmitter.dish_diameter)
            claims += len(mode.claims or transmitter.claims) + len(mode.working or transmitter.working)
    groups = [outline.transmitters] if outline.simultaneous is None else outline.simultaneous
    terms = regions * sum(map(len, groups))
    if modes > limits.MAX_MODES or terms > limits.MAX_TERMS:
        modes = terms = claims = figures = studies = 0  # it will be refused
    # A group is summed at each position, and a mode is judged again for each of its own.
    sums = min(len(positions), limits.MAX_POSITIONS) or 1
    terms, figures = min(terms * sums, limits.MAX_TERMS), min(figures, limits.MAX_TOTAL_FIGURES)
    claims = min(claims, limits.MAX_TOTAL_CLAIMS + limits.MAX_TOTAL_WORKING)
    return Size(
        1 + (modes + figures) * regions + terms // _TERMS_PER_EFFORT + claims * _EFFORT_PER_CLAIM,
        _BYTES_PER_FILING
        + modes * (_BYTES_PER_MODE + regions * _BYTES_PER_MODE_IN_A_REGION)
        + regions * min(len(groups) * sums, limits.MAX_TERMS) * _BYTES_PER_GROUP
        + figures * _BYTES_PER_FIGURE
        + studies * regions * _BYTES_PER_STUDY
        + terms * _BYTES_PER_TERM
        + claims * _BYTES_PER_CLAIM,
        regions,
    )


def load_of(sizes: Iterable[Size], input_bytes: int) -> Load:
    """`input_bytes` is the packed input: a result repeats its names, and the places that a sheet was read from."""
    efforts, result_bytes, regions = zip(*sizes, strict=True)
    return Load(
        max(round(sum(efforts) / _TYPICAL_EFFORT), len(efforts)),
        sum(efforts) > LARGE_EFFORT,
        _BYTES_PER_ITEM + max(regions) * _BYTES_PER_REGION + sum(result_bytes) + 2 * input_bytes,
    )
