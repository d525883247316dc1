"""Which of the rows above a table's figures are its heading."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from rfexposure.reading.document import Row
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.positions import heads_measurements, positions_of
from rfexposure.reading.lexicon.roles import CONDUCTED, INPUTS, POWERS, PRINTED, RADIATED, Role
from rfexposure.reading.lexicon.units import UNIT, is_figure, kind_of_unit, plain_text
from rfexposure.reading.lexicon.weights import likeliest

_MOST_HEADING_ROWS = 5
_OF_MEASUREMENTS = 3  # the merit of a heading with positions
_SUB_HEADING = re.compile(
    r"((ant|antenna|chain|port)\W*\w|main|aux|total|measured|target|tune.?up|max|min|low|high|peak|avg|average"
    r"|stand.?alone|co.?l?located)\.?",
    re.IGNORECASE,
)
_STATES_A_FIGURE = re.compile(r"[0-9] ?(dBm|dBi|m?W)\b|[0-9]{3} ?MHz|[:=] ?-?[0-9.]+ ?[kMG]Hz", re.I)
_IDENTIFIERS = (Role.MODEL, Role.DEVICE, Role.REFERENCE, Role.FCC_ID)
_LEAST_UNITS = 4
_IN_ORDER = {
    "frequency": ("Frequency",),
    "power": ("Power",),
    "gain": ("Gain",),
    "radiated": ("EIRP",),
    "length": ("Distance",),
    "density": ("Power density", "Limit"),
    "field": ("E field", "Limit"),
}
_RULE = re.compile(r":?[-=]{3,}:?")


def is_blank(cells: Sequence[str]) -> bool:
    """Empty, or a ruled line of a text table."""
    return not any(cell and not _RULE.fullmatch(cell) for cell in cells)


def texts_of(row: Row) -> list[str]:
    return list(dict.fromkeys(filter(None, row.cells)))


def merit(cells: Sequence[str]) -> int:
    """How many different things these cells could head. 0 unless they could be a table's heading."""
    texts = {cell for cell in cells if cell and not is_figure(cell) and len(cell) < 200}
    if len(texts) < 2:
        return 0
    headings = list(map(heading_of, texts))
    roles = {likeliest(each) or likeliest(each, "text") for each in headings if not _is_statement(each)} - {
        None
    }
    quantities = roles & {*INPUTS, *PRINTED}
    # 'Antenna gain:' beside 'External antenna' is a key and its value.
    has_unit = any(each.units for each in headings if not _is_statement(each))
    is_key = "".join(cells[:1]).endswith(":") or (len(quantities) < 2 and not has_unit and len(roles) < 3)
    is_an_identifier = (
        len(headings) == 2 and likeliest(heading_of(cells[0])) in _IDENTIFIERS
    )  # 'Model | MW-90'
    if (
        len(roles) > 1
        and quantities
        and not (is_key or (is_an_identifier and re.search("[0-9]", "".join(cells))))
    ):
        return len(roles)
    return _OF_MEASUREMENTS if len(headings) > 1 and heads_measurements(headings) else 0


def _is_statement(heading: Heading) -> bool:
    return bool(_STATES_A_FIGURE.search(heading.text)) and not heading.says("limit")


def heading_among(rows: Sequence[Row]) -> range:
    """`rows` have no figures, and a row with figures follows them. Empty if none of them is a heading."""
    found = range(0)
    for start in range(len(rows)):
        if start < found.stop or not merit(rows[start].cells):
            continue
        stop = start + 1
        while stop < min(len(rows), start + _MOST_HEADING_ROWS) and _continues(rows[stop], rows[start:stop]):
            stop += 1
        found = range(start - (start > found.stop and _tops(rows[start - 1], rows[start:stop])), stop)
    if not found and len(rows) > 1 and len(texts_of(rows[-2])) > 1:
        joined = [heading.text for heading in headings_of(rows[-2:])]
        return range(len(rows) - 2, len(rows)) if merit(joined) > 2 else found
    return found


def from_units(rows: Sequence[Row], first: Row) -> Row | None:
    """A heading made from a row of units, where the words above it do not line up with the columns.

    The columns are named in the order in which calculations are set out.
    """
    tokens = plain_text(" ".join(rows[-1].cells)).split() if rows else []
    units = [token for token in (each.strip("()[]") for each in tokens) if kind_of_unit(token)]
    width = max(place for place, cell in enumerate(first.cells) if cell) + 1
    if len(units) < max(_LEAST_UNITS, len(tokens) - 1, width - 1) or not is_figure(first.cells[0]):
        return None
    under_units = rows[-1].cells[: len(units)]
    if not all(under_units) and all(len(cell.split()) < 2 for cell in under_units):
        return None  # its units stand in their own columns, and others have none
    has_words = [bool(cell) for cell in rows[-2].cells[: len(units)]] if len(rows) > 1 else [False]
    if all(has_words) and len(texts_of(rows[-1])) > 2:
        return None
    names, seen = [], list[str]()
    for unit, cell in zip_longest(units[:width], first.cells[:width], fillvalue=""):
        kind = kind_of_unit(unit)
        in_order = _IN_ORDER.get("radiated" if kind == "power" and "gain" in seen else kind, ("",))
        is_a_verdict = not is_figure(cell) and kind != "gain"
        names.append(
            "Result" if is_a_verdict else f"{in_order[min(seen.count(kind), len(in_order) - 1)]} ({unit})"
        )
        seen.append(kind)
    return rows[-1]._replace(cells=names)


def _tops(row: Row, below: Sequence[Row]) -> bool:
    """A row above that says which quantity each column holds, such as 'Ant 1' or 'EIRP', and is no title."""
    if row.number + 1 != below[0].number or any(":" in cell for cell in row.cells):
        return False
    if row.cells[0] and len(texts_of(row)) == 1:
        return False
    if sum(map(bool, positions_of(headings_of(below)))) > 1:
        return any(heading_of(cell).units or heading_of(cell).says("sar", "field") for cell in row.cells)
    own, joined = (list(map(likeliest, headings_of(rows))) for rows in (below, [row, *below]))
    headings = headings_of(below)
    if any(_is_overruled(*each) for each in zip(headings, own, joined, strict=False)):
        return False
    return any(
        role in POWERS and (_SUB_HEADING.fullmatch(cell) or likeliest(heading_of(cell)) in INPUTS)
        for cell, role in zip(row.cells, own, strict=False)
    )


def _is_overruled(heading: Heading, old: Role | None, new: Role | None) -> bool:
    if old in CONDUCTED and new in RADIATED:
        return heading.says("power", "conducted")
    return old not in (None, new, *POWERS)


def _continues(row: Row, above: Sequence[Row]) -> bool:
    """A row of units or sub-headings."""
    if any(row.locate(place) == above[-1].locate(place) for place, cell in enumerate(row.cells) if cell):
        return True  # a cell is merged over both rows
    if len(texts_of(row)) == 1 and row.cells[0] and not re.fullmatch(rf"\(?{UNIT}\)?", row.cells[0]):
        return False
    pairs = zip(row.cells, headings_of(above), strict=False)
    under_inputs = [cell for cell, heading in pairs if likeliest(heading) in INPUTS]
    if any(_STATES_A_FIGURE.search(cell[:300]) for cell in under_inputs):
        return False
    below = [heading_of(cell) for cell in row.cells if cell]
    return (
        any(_SUB_HEADING.fullmatch(cell) for cell in under_inputs)
        or any(each.units for each in below)
        or sum(map(bool, positions_of(below))) > 1
        or (
            not row.cells[0]
            and len(below) > 1
            and all(each.says("result", "limit", "ratio") for each in below)
        )
        or sum(likeliest(each) in INPUTS for each in below) > 1
    )


def headings_of(rows: Sequence[Row]) -> list[Heading]:
    stacks = [list(stack) for stack in zip_longest(*(row.cells for row in rows), fillvalue="")]
    for place in range(1, len(stacks)):
        own, left = stacks[place], stacks[place - 1]
        # A heading that spans several columns is saved in the first of them only.
        if not own[0] and any(own) and any(left[1:]):
            own[0] = left[0]
    return [_stacked(list(dict.fromkeys(filter(None, stack)))) for stack in stacks]


def _stacked(texts: list[str]) -> Heading:
    """The lowest cell is the column's own. Its unit goes before one that stands over several columns."""
    whole, own = heading_of(" ".join(texts)), heading_of("".join(texts[-1:]))
    if own.says("position") and not own.units:
        return own
    return whole._replace(units=own.units) if own.units and whole.unit not in own.units else whole
