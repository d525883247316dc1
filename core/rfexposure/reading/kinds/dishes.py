"""A dish study: the antenna's size, and the figure that it prints for each zone."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.document import Line
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.layout.tables import SAMPLE_ROWS, Part, Table, has_figure
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.units import (
    NOTHING,
    NUMBER,
    UNIT,
    is_figure,
    kind_of_unit,
    plain_text,
    unit_in,
)

_FEED = r"feed|sub ?reflector|flange|horn"
# A mode's field or a figure of its working, by the kind of its unit. The first that fits the label counts.
# fmt: off
_LABELS = {
    "length": {
        "feed_diameter":         rf"({_FEED}).*diameter|diameter.*({_FEED})",
        "dish_diameter":         r"(antenna|dish|reflector|aperture).*diameter|^diameter|^d( [cm]?m)?$",
        "":                      r"off ?axis|transition|safe|limit|wave",
        "near_zone_end":         r"near ?(field|zone)|\br ?nf\b",
        "far_zone_start":        r"far ?(field|zone)|\br ?ff\b",
    },
    "density": {
        "":                      r"limit|\bmpe\b|behind",
        "off_axis_near_density": r"off ?axis.*near|near.*off ?axis",
        "off_axis_far_density":  r"off ?axis",
        "ground_density":        r"ground",
        "feed_density":          _FEED,
        "surface_density":       r"surface|reflector",
        "transition_density":    r"transition|^s ?t\b",
        "near_density":          r"near ?(field|zone)|\bs ?nf",
        "far_density":           r"far ?(field|zone)|\bs ?ff",
    },
    "%": {"aperture_efficiency": r"(aperture|antenna) efficiency|^efficiency"},
}
# fmt: on
_IS_A_STUDY = re.compile(
    r"aperture|reflector|\bdish|parabol|earth station|radiation hazard|\b[rs] ?[nf]f", re.I
)
_ASSESSMENT = re.compile("hazard|assessment|status")
_FIGURE = re.compile(rf"(?<![\w.^/])({NUMBER})(?![0-9])[ \t]?({UNIT})?")


class DishFigure(NamedTuple):
    key: str
    text: str
    location: Location
    is_verdict: bool = False
    population: str = ""  # of a verdict, where the table says


def dish_key(label: Heading, unit: str) -> str:
    patterns = _LABELS.get(kind_of_unit(unit) or "%", {})
    return next((key for key, pattern in patterns.items() if re.search(pattern, label.words)), "")


def with_dish_columns(table: Table) -> Table:
    """A table with a row for each dish. Its 'D' is no distance."""
    keys = [dish_key(each, each.unit) for each in table.headings]
    if "dish_diameter" not in keys or not any(_IS_A_STUDY.search(each.text) for each in table.headings):
        return table
    marked = [
        each._replace(role=each.role or (Role.DISH if key else ""))
        for each, key in zip(table.headings, keys, strict=True)
    ]
    return replace(table, headings=marked)


def _in_line(line: Line) -> Iterator[DishFigure]:
    text = plain_text(line.text[:300])
    start = re.search(r"[=:\t]|(?<= )[0-9]", text)
    if start is None or start.start() > 90:
        return
    label, seen = heading_of(text[: start.start()]), set()
    for found in _FIGURE.finditer(text, max(text.rfind("="), start.start())):
        unit = found[2] or label.unit
        if (key := dish_key(label, unit)) and key not in seen:
            seen.add(key)
            yield DishFigure(
                key, f"{found[1]} {unit}".strip(), line.locate(min(found.start(), len(line.text)))
            )


def _is_a_verdict(heading: Heading, cell: str) -> bool:
    has_one = heading.says("verdict", "general", "occupational") or _ASSESSMENT.search(heading.words)
    return bool(has_one and cell.lower() not in NOTHING and not is_figure(cell))


def _population(text: str) -> str | None:
    """Empty if it names both, and None if it names neither."""
    heading = heading_of(text)
    return heading.population if heading.says("general", "occupational") else None


def _in_rows(table: Table) -> Iterator[DishFigure]:
    """A table with a row for each zone."""
    titled = _population(table.above)
    for row in table.kept[:SAMPLE_ROWS]:
        if len(texts_of(row)) == 1:  # the title of a second table with the same headings
            titled = _population(texts_of(row)[0])
        if not has_figure(row) or len(texts_of(row)) == 1:
            continue
        label = heading_of(next((cell for cell in row.cells if cell and not is_figure(cell)), ""))
        extent = re.search(rf"= ?({NUMBER} ?{UNIT})", plain_text(label.text))  # 'Far (Rff = 41 m)'
        if extent and (key := dish_key(label, unit_in(extent[1]))):
            yield DishFigure(key, extent[1], row.locate(0))
        for place, heading in enumerate(table.headings):
            if _is_a_verdict(heading, row.cell(place)) and (key := dish_key(label, "W/m2")):
                own = _population(heading.text)
                yield DishFigure(
                    key, row.cell(place), row.locate(place), True, (titled if own is None else own) or ""
                )
            found = is_figure(cell := row.cell(place)) and _FIGURE.search(plain_text(cell))
            unit = found and (found[2] or heading.unit or label.unit)
            if found and unit and not heading.says("limit") and (key := dish_key(label, unit)):
                yield DishFigure(key, f"{found[1]} {unit}", row.locate(place))


def dish_figures(parts: Sequence[Part]) -> tuple[list[DishFigure], list[Part]]:
    """Those outside a table of dishes, and the parts without the lines and rows that gave them."""
    texts = [part.text for part in parts if isinstance(part, Line)]
    if not any("diameter" in text.lower() for text in texts):
        return [], list(parts)
    found = [list(_in_line(part) if isinstance(part, Line) else _in_rows(part)) for part in parts]
    figures = [figure for each in found for figure in each]
    is_a_study = any(each.key.endswith("density") for each in figures) or any(map(_IS_A_STUDY.search, texts))
    if not is_a_study or all(figure.key != "dish_diameter" for figure in figures):
        return [], list(parts)
    return figures, [_emptied(part, own) if own else part for part, own in zip(parts, found, strict=True)]


def _emptied(part: Part, figures: list[DishFigure]) -> Part:
    if isinstance(part, Line):
        return part._replace(text="")
    places = {each.location for each in figures}
    return replace(
        part, kept=[row for row in part.kept if places.isdisjoint(map(row.locate, range(len(row.cells))))]
    )
