"""A row's permitted gains, and its dish with the figures of that one's study."""

import re
from typing import cast

from rfexposure.model import GainFigure, WorkingFigure
from rfexposure.model.results import Unchecked
from rfexposure.radio import quantities as q
from rfexposure.reading.document import printable
from rfexposure.reading.kinds.dishes import DishFigure, dish_key
from rfexposure.reading.lexicon.radios import CELLULAR
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.units import plain_text, unit_in
from rfexposure.reading.lexicon.verdicts import verdict_in
from rfexposure.reading.modes.cells import CellReader, has_unit
from rfexposure.reading.modes.columns import Column
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Entry, Input, Step, ZoneResult
from rfexposure.reading.modes.layout import Layout
from rfexposure.reading.modes.printed import PrintedColumns

_OF_THE_DISH = ("dish_diameter", "feed_diameter", "aperture_efficiency")
_LEAST_DISH_GAIN = 30  # about 15 dBi


def _named_gain(column: Column) -> GainFigure | None:
    words = column.heading.words
    if column.says("eirp", "erp") != column.says("density", "mpe"):
        return "cap_gain" if column.says("eirp", "erp") else "exposure_gain"
    return "cap_gain" if "cap" in words else "exposure_gain" if "exposure" in words else None


def _gain_figure(entry: Entry, column: Column, columns: list[Column]) -> GainFigure | None:
    """A plain calculation gives the gain for exposure alone. A cellular module's goes into its manual."""
    if column.says("sum") or re.search("with other|col?loc", column.heading.words):
        return None
    is_final = "cap_gain" in map(_named_gain, columns) or (entry.radio and entry.radio.technology == CELLULAR)
    return _named_gain(column) or ("permitted_gain" if is_final else "exposure_gain")


def read_permitted_gains(entry: Entry, layout: Layout, reader: CellReader, claims: PrintedColumns) -> None:
    for column in layout.having(Role.PRINTED_GAIN):
        cells, figure = (
            reader.read(entry.row.copy(), [column], q.parse_printed, _in_dbi),
            _gain_figure(entry, column, layout.having(Role.PRINTED_GAIN)),
        )
        if figure and cells and cells[0].value.unit in q.PRINTED_UNITS["linear"]:
            region = next(iter(claims.regions_for(entry, column)), None)
            entry.steps.append(Step(figure, cells[0].text, None, entry.row.locate(column), region))
        elif entry.row.text(column):
            entry.leave(
                column,
                "it is no plain gain" if figure else "it depends on what the other radios are taken to send",
            )


def _in_dbi(text: str, column: Column) -> str:
    return text if has_unit(text) else f"{text} {column.unit if column.unit not in ('', 'dB') else 'dBi'}"


def read_dish(entry: Entry, layout: Layout, context: Context) -> None:
    """Once the row's power and gain are known, as only they show whether the diameter can be this antenna's."""
    row, figures = entry.row, []
    for column in layout.having(Role.DISH):
        if text := plain_text(row.text(column)):
            unit = unit_in(text) or column.unit
            stated = text if unit_in(text) else f"{text} {unit}".strip()
            figures.append(DishFigure(dish_key(column.heading, unit), stated, row.locate(column)))
    if not (figures or context.found.dish) or not (
        entry.mode and (entry.mode.gain_linear or 0) >= _LEAST_DISH_GAIN
    ):
        _leave(entry, figures)
        return
    # What stands outside the table is of one antenna at one power, so only a lone row can have it.
    if len(context.found.results.tables) == 1 and len(layout.table.kept) == 1:
        figures += context.found.dish
    else:
        figures += [each for each in context.found.dish if each.key in _OF_THE_DISH]
        _leave(entry, [each for each in context.found.dish if each.key not in _OF_THE_DISH])
    for key in _OF_THE_DISH:
        own = [each for each in figures if each.key == key]
        if own and (key != "dish_diameter" or len({each.text for each in own}) == 1):
            _take(entry, own[0], context)
    for each in figures:
        if each.is_verdict and (verdict := verdict_in(each.text)):
            entry.zone_results.append(ZoneResult(each.key, verdict.value, each.population, each.location))
        elif each.is_verdict or not each.key:
            _leave(entry, [each], "It is not understood as a zone's figure or result.")
        elif each.key not in _OF_THE_DISH:
            _add_step(entry, each, context)


def _take(entry: Entry, figure: DishFigure, context: Context) -> None:
    """Without the diameter the point-source formula holds, which is never the lower of the two."""
    before, text = entry.fields.pop(figure.key, None), _plain(figure, context)
    if figure.key == "aperture_efficiency" and re.fullmatch(r"0?\.[0-9]+", text):
        text = f"{100 * float(text):.6g} %"
    entry.fields[figure.key] = text
    if entry.mode:
        entry.inputs.append(Input(figure.key, text, figure.location))
        return
    del entry.fields[figure.key]
    entry.fields |= {figure.key: before} if before else {}
    if figure.key == "dish_diameter":
        message = (
            f"The diameter at {figure.location} does not fit the gain and the frequency, so it is not used."
        )
        entry.row.warn("stricter_reading", message)


def _plain(figure: DishFigure, context: Context) -> str:
    try:
        return context.numbers.plain(figure.text)
    except q.QuantityError:
        return figure.text


def _add_step(entry: Entry, figure: DishFigure, context: Context) -> None:
    text = _plain(figure, context)
    try:
        q.parse_printed(text)
    except q.QuantityError:
        _leave(entry, [figure], "It is no plain figure.")
    else:
        entry.steps.append(Step(cast(WorkingFigure, figure.key), text, None, figure.location))


def _leave(
    entry: Entry, figures: list[DishFigure], reason: str = "It cannot be told which dish this is for."
) -> None:
    entry.unchecked += [
        Unchecked(printable(each.text, 80), reason, location=each.location) for each in figures
    ]
