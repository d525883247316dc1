"""Results that stand in a table of their own, apart from the inputs whose rows they name again."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rfexposure.model.results import Unchecked
from rfexposure.reading.document import Row, printable
from rfexposure.reading.kinds.citations import REGULATORS
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.radios import folded
from rfexposure.reading.lexicon.roles import INPUTS, POWERS, PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import is_figure

_NAMING = (Role.TRANSMITTER, Role.MODE, Role.LABEL, Role.DEVICE)


def _name(table: Table, cells: list[str]) -> str:
    """What names a row, for finding it in another table."""
    places = table.may_have(*_NAMING)
    return folded(" ".join(dict.fromkeys(cells[place] for place in places if place < len(cells))))


def is_companion(table: Table, inputs: Table) -> bool:
    if table.order <= inputs.order or table.may_have(Role.PRINTED_SUM):
        return False
    is_numbered = bool(table.may_have(Role.ROW_NUMBER) and inputs.may_have(Role.ROW_NUMBER))
    if is_numbered:
        is_whole = table.may_have(*POWERS) and table.may_have(Role.GAIN) and table.may_have(Role.FREQUENCY)
        if is_whole or not table.may_have(*PRINTED, *INPUTS):
            return False
    elif table.may_have(*POWERS) or not table.may_have(*VALUES, Role.PRINTED_RATIO):
        return False
    known = {_name(inputs, row.cells) for row in inputs.kept} - {""}
    return all(_name(table, row.cells) in known for row in table.sample)


def joined(inputs: Table, companions: list[Table]) -> Table:
    """The table of inputs, with the columns of its companions to its right."""
    own = [table for table in companions if is_companion(table, inputs)]
    if not own:
        return inputs
    width = len(inputs.headings)
    headings = list(inputs.headings)
    origins: dict[int, Table] = {}
    rows = [
        Row(
            row.number,
            (row.cells + [""] * width)[:width],
            row.sheet,
            {n: row.locate(n) for n in range(width)},
        )
        for row in inputs.kept
    ]
    for table in own:
        places = [place for place in range(len(table.headings)) if any(map(is_figure, table.cells(place)))]
        places = [*(place for place in places if place not in table.may_have(Role.ROW_NUMBER, *_NAMING))]
        places += table.may_have(Role.PRINTED_VERDICT)
        for quantity, layer in _layers(table).items():
            origins |= dict.fromkeys(range(len(headings), len(headings) + len(places)), table)
            headings += [
                heading_of(f"{each.text} {quantity}")
                if not each.role and (each.says("result", "limit") or _is_regulator(quantity))
                else each
                for each in (table.headings[place] for place in places)
            ]
            for row, source in zip(rows, inputs.kept, strict=True):
                match = _match(source, inputs, layer.get(_name(inputs, source.cells), []), table)
                assert isinstance(row.places, dict)
                for place in places:
                    row.places[len(row.cells)] = (match or source).locate(place if match else 0)
                    row.cells.append(match.cells[place] or "-" if match and place < len(match.cells) else "-")
    return replace(inputs, headings=headings, kept=rows, origins=origins)


def _layers(table: Table) -> dict[str, dict[str, list[Row]]]:
    """Its rows by name. A table may give a mode a row for each quantity, named with its unit, or for each regulator."""
    layers: dict[str, dict[str, list[Row]]] = {}
    naming = table.may_have(*_NAMING)
    for row in table.sample if len(table.sample) == len(table.kept) else table.kept:
        texts = [cell for place, cell in enumerate(row.cells) if place not in naming and not is_figure(cell)]
        quantity = next((text for text in texts if text.endswith(")") and heading_of(text).units), "")
        quantity = " ".join([quantity, *filter(_is_regulator, texts)]).strip()
        layers.setdefault(quantity, {}).setdefault(_name(table, row.cells), []).append(row)
    return layers


def _is_regulator(text: str) -> bool:
    return any(re.fullmatch(words, text.lower()) for words in REGULATORS.values())


def unjoined(companions: list[Table], tables: list[Table]) -> Iterator[Unchecked]:
    """Rows of results for which no row of inputs was found."""
    used = {
        row.locate(place)
        for table in tables
        if table.origins
        for row in table.kept
        for place in table.origins
    }
    for table in companions:
        for row in table.kept:
            figures = [place for place, cell in enumerate(row.cells) if is_figure(cell)]
            if len(figures) > 1 and used.isdisjoint(map(row.locate, figures)):
                reason = "The inputs that this row of results is for cannot be told."
                yield Unchecked(printable(" ".join(row.cells)), reason, location=row.locate(figures[0]))


def _match(row: Row, inputs: Table, alike: list[Row], table: Table) -> Row | None:
    """Among rows of the same name, the one with the same number or frequency, or else the only one."""
    for role in (Role.ROW_NUMBER, Role.FREQUENCY):
        if (ours := inputs.may_have(role)) and (theirs := table.may_have(role)):
            wanted = [row.cells[place : place + 1] for place in ours]
            same = next((each for each in alike if each.cells[theirs[0] : theirs[0] + 1] in wanted), None)
            if same or role is Role.ROW_NUMBER or len(alike) > 1:
                return same
    same_name = [each for each in inputs.kept if _name(inputs, each.cells) == _name(inputs, row.cells)]
    return (
        alike[same_name.index(row)] if len(alike) == len(same_name) else alike[0] if len(alike) == 1 else None
    )
