"""Which of a row's gain columns governs. The others are its conversions."""

import re

from rfexposure.radio import quantities as q
from rfexposure.radio.physics import to_db
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.modes.cells import Cell, CellReader, with_unit
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.entries import Entry
from rfexposure.reading.modes.layout import Layout

Gain = Cell[float]

SAME_WITHIN_DB = 0.06
_IN_PROSE = re.compile(r"(?<![0-9.])[-+]?[0-9]*\.?[0-9]+ ?dB[id]", re.IGNORECASE)
_LIST = re.compile(r"[-+]?[0-9.]+(?: ?[/;&] ?[-+]?[0-9.]+)+")


def _gain_text(text: str, column: Column) -> str:
    in_prose = _IN_PROSE.findall(text)
    if len(in_prose) == 1 and len(re.findall(r"(?<![A-Za-z0-9.])[0-9.]*[0-9](?![A-Za-z]* ?:)", text)) == 1:
        return str(in_prose[0])
    if (completed := with_unit(text, column)).endswith("dB"):
        if column.unit in ("dBi", "dBd"):
            return completed.removesuffix("dB") + column.unit
        raise q.QuantityError(f"'{completed}' could be in dBi or dBd. Say which in the heading.")
    return completed


def _highest_text(text: str, column: Column) -> str:
    """For a report, whose cell may list several antennas, or say no more than dB."""
    listed = _IN_PROSE.findall(text)
    if not listed and _LIST.fullmatch(text):
        listed = [with_unit(each.strip(), column) for each in re.split("[/;&]", text)]
    if not column.unit and text.endswith("dB"):
        return f"{text}i"
    return max(listed, key=q.parse_gain) if len(listed) > 1 else _gain_text(text, column)


def _array_gain_text(text: str, column: Column) -> str:
    return re.sub(r"dB$", "dBi", with_unit(text, column))


class GainColumns:
    def __init__(self, layout: Layout, reader: CellReader) -> None:
        self.reader, self.has_chain_powers = reader, bool(layout.chain_columns)
        self.gains, self.array_gains = layout.having(Role.GAIN), layout.having(Role.ARRAY_GAIN)
        self.antennas = [column for column in layout.having(Role.MODE) if column.says("antenna")]

    def read(self, entry: Entry) -> None:
        row = entry.row
        columns = self.gains or [c for c in self.antennas if _IN_PROSE.search(row.text(c)[:200])]
        cells = self.reader.read(row, columns, q.parse_gain, _gain_text if row.policy.asks else _highest_text)
        added = self.reader.read(row, self.array_gains, q.parse_gain, _array_gain_text)
        if not cells:
            if added:
                row.refuse(added[0].column, "This adds to the antenna's gain. Give that a column too.")
            return
        inputs = self._without_conversions(entry, cells)
        for cell in (*inputs, *added):
            entry.saw("gain", cell)
        chosen = max(inputs, key=lambda cell: (round(to_db(cell.value), 1), cell.column.says("directional")))
        entry.fields["gain"] = chosen.text
        if chosen.column.says("net") and entry.fields.pop("loss", None):
            row.warn(
                "already_included",
                f"Column {chosen.column.name} includes the loss, so that is not applied again.",
            )
        is_bare = chosen.column.heading.units == ("dB",) or (
            not chosen.column.unit and row.text(chosen.column).endswith("dB")
        )
        if is_bare and not row.policy.asks and chosen.text.endswith("dBi"):  # it may be dBd
            entry.doubt("gain_in_doubt", q.parse_gain("0 dBd"))
        entry.has_directional_gain = bool(added) or any(cell.column.says("directional") for cell in inputs)
        is_by_chain = (
            self.has_chain_powers and row.policy.asks and all(c.column.heading.chain for c in inputs)
        )
        if is_by_chain and not entry.has_directional_gain:
            by_value = sorted(inputs, key=lambda cell: cell.value)  # so that a chain's highest counts
            entry.chain_gains = {cell.column.heading.chain or "": cell.text for cell in by_value}
        elif not any(cell.column.says("directional") for cell in inputs):
            self._combine(entry, inputs, chosen, added)

    def _combine(self, entry: Entry, inputs: list[Gain], chosen: Gain, added: list[Gain]) -> None:
        chains = {cell.column.heading.chain for cell in inputs} - {None}
        if added:
            entry.fields["gain"] = f"{to_db(chosen.value * max(cell.value for cell in added)):.6g} dBi"
        elif len(chains) > 1:
            question = (
                "The antennas may be alternatives or send together. "
                "Add a 'Directional gain (dBi)' column, or give each a row."
            )
            entry.row.ask(inputs[-1].column, question, "the highest antenna's gain is taken.")
            entry.doubt("gain_in_doubt", len(chains))
        if len(chains) < 2:
            for cell in inputs:
                if to_db(chosen.value / cell.value) > SAME_WITHIN_DB:
                    question = (
                        f"Column {chosen.column.name} gives another gain. Correct one, or ignore a column."
                    )
                    entry.row.ask(
                        cell.column, question, f"the higher gain of column {chosen.column.name} is taken."
                    )

    def _without_conversions(self, entry: Entry, cells: list[Gain]) -> list[Gain]:
        """The gain in dBi is the input. One in another unit, or less the loss, is the lab's conversion."""
        inputs = []
        for cell in cells:
            source = min(
                (each for each in cells if _alike(each.column, cell.column) and _rank(each) < _rank(cell)),
                key=lambda each: (_rank(each), abs(to_db(each.value / cell.value))),
                default=None,
            )
            if source is None:
                inputs.append(cell)
                continue
            entry.step("gain", cell, source.text)
            if to_db(cell.value / source.value) > SAME_WITHIN_DB and cell.value - source.value > 0.05:
                entry.doubt("gain_in_doubt", cell.value / source.value)
        return inputs


def _rank(cell: Gain) -> tuple[bool, int]:
    text = cell.text.lower()
    return cell.column.says("net"), 0 if "dbi" in text else 1 if "dbd" in text else 2


def _alike(source: Column, conversion: Column) -> bool:
    is_combined = conversion.says("directional") and not source.says("directional")
    return not is_combined and conversion.heading.chain in (None, source.heading.chain)
