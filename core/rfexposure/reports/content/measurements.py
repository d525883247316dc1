"""Measured figures by position, the levels that fields are held against, and a charger's checklist."""

from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from rfexposure.model import (
    E_FIELD,
    SAR_1G,
    SAR_10G,
    MeasuredFigure,
    name_key,
)
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import Check, ModeInput
from rfexposure.reports.content.view import MODE, NONE, NUMBER, RegionView, View, flagged, label, numbers
from rfexposure.reports.document import Block, Column, Heading, Paragraph, Table, text_column
from rfexposure.rules.region import MEASURED_SAR
from rfexposure.wording.exhibit_layout import (
    ANYWHERE,
    MEASURED_CAPTION,
    MEASURED_FROM,
    MEASURED_QUANTITIES,
    STATE,
)

_MOST_COLUMNS = 6
_MET = {True: "Met", False: "Missed", None: "Open"}


def is_listed(read: ModeInput, key: str) -> bool:
    """Whether the measurement has several figures, or says where its only figure was measured."""
    figures = read.measured.get(key, [])
    return (
        any(each.position or each.state or each.distance_cm is not None for each in figures)
        or len(figures) > 1
    )


def _text(figure: MeasuredFigure | None) -> str:
    """The figure with all its digits, unless a unit conversion has made them endless."""
    if figure is None:
        return NONE
    in_full = significant(figure.value, 7)
    is_as_typed = in_full == significant(figure.value, 12)
    return ("<" if figure.upper_bound else "") + (in_full if is_as_typed else significant(figure.value))


def _by_place(view: View, key: str) -> dict[tuple[int, str, float, int], dict[str, MeasuredFigure]]:
    """Rows by mode, state and distance, each with its figures by position. A figure that is repeated gets a row."""
    figures = [
        (place, read, each)
        for place, read in view.inputs
        if is_listed(read, key)
        for each in read.measured[key]
    ]
    placed = [
        (place, replace(each, distance_cm=read.distance_cm) if each.distance_cm is None else each)
        for place, read, each in figures
    ]
    # Where each position has one distance, the heading says it.
    is_fixed = len({(name_key(each.position), each.distance_cm) for _, each in placed}) == len(
        {name_key(each.position) for _, each in placed}
    )
    rows: dict[tuple[int, str, float, int], dict[str, MeasuredFigure]] = {}
    repeats: Counter[object] = Counter()
    for place, figure in placed:
        row, position = (
            (place, figure.state, -1.0 if is_fixed else figure.distance_cm or 0),
            name_key(figure.position),
        )
        repeats[row, position] += 1
        rows.setdefault((*row, repeats[row, position]), {})[position] = figure
    return rows


def figure_tables(view: View) -> Iterator[Table]:
    """A table for each quantity, with a column for each position."""
    for key, title in MEASURED_QUANTITIES.items():
        rows, inputs = _by_place(view, key), view.result.inputs
        has_states, has_distances = any(row[1] for row in rows), any(row[2] >= 0 for row in rows)
        headings = {
            position: (each.position or ANYWHERE)
            + ("" if has_distances else f"\nat {significant(each.distance_cm or 0, 6)} cm")
            for figures in rows.values()
            for position, each in figures.items()
        }
        for first in range(0, len(headings), _MOST_COLUMNS):
            positions = list(headings)[first : first + _MOST_COLUMNS]
            yield Table(
                [
                    NUMBER,
                    MODE,
                    *([text_column(STATE, 1.6)] if has_states else []),
                    *([Column(MEASURED_FROM, 0.8)] if has_distances else []),
                    *(Column(headings[position], 0.9) for position in positions),
                ],
                [
                    [
                        str(place + 1),
                        label(inputs[place].transmitter, inputs[place].mode),
                        *([state or NONE] if has_states else []),
                        *([significant(distance_cm, 6)] if has_distances else []),
                        *(_text(figures.get(position)) for position in positions),
                    ]
                    for (place, state, distance_cm, _), figures in rows.items()
                    if not figures.keys().isdisjoint(positions)
                ],
                caption=f"{MEASURED_CAPTION}: {title}",
            )


def stand_ins(region: RegionView) -> Iterator[Paragraph]:
    def lacks_10g(read: ModeInput) -> bool:
        over_10g = {name_key(each.position) for each in read.measured.get(SAR_10G, ())}
        is_needed = (
            region.rules.sar.limit(read.population, read.body_part).mass_g == 10 and "" not in over_10g
        )
        return is_needed and any(
            name_key(each.position) not in over_10g and (each.position or not over_10g)
            for each in read.measured.get(SAR_1G, ())
        )

    modes = region.result.modes
    if places := [m.input for m in modes if MEASURED_SAR in m.checks and lacks_10g(region.inputs[m.input])]:
        yield Paragraph(
            f"Note on No. {numbers(places)}: The limit is over 10 g. Where no figure over 10 g is given, the one over "
            "1 g stands in for it, since that is never lower.",
            "note",
        )


def where_measured(check: Check) -> str:
    """Such as 'top, 20 cm'."""
    distance = "" if check.measured_at_cm is None else f"{significant(check.measured_at_cm, 6)} cm"
    return ", ".join(filter(None, (check.position, distance)))


def field_table(region: RegionView) -> Iterator[Table]:
    checks = [(mode, each) for mode in region.result.modes for each in mode.field_checks]
    if not checks:
        return
    yield Table(
        [
            NUMBER,
            MODE,
            text_column("Field"),
            text_column("Highest at", 1.1),
            text_column("Level for", 1.15),
            Column("f (MHz)", 0.9),
            Column("Value"),
            Column("Limit", 0.9),
            Column("Ratio", 1.1),
        ],
        [
            [
                *region.name(mode),
                f"{'E' if each.method == E_FIELD else 'H'} ({each.check.unit})",
                where_measured(each.check) or NONE,
                each.effect,
                significant(each.check.frequency_mhz, 7),
                *region.units.figures(each.check),
                ratio_text(each.check.ratio),
            ]
            for mode, each in checks
        ],
        caption=f"Measured fields: {'; '.join(dict.fromkeys(each.check.clause for _, each in checks))}",
        note="Ratios are squared, and each must be at most 1. Heating ratios add to the other radios' ratios, and "
        "stimulation ratios go unsquared into a sum of their own. "
        + (
            "E and H are summed apart, and the higher sum is shown."
            if region.rules.sums_fields_apart
            else "Each source adds the higher of E and H."
        ),
        flagged=flagged(each.check.passed for _, each in checks),
    )


def checklist(region: RegionView, *, tells_source: bool = True) -> Iterator[Block]:
    if inquiry := region.result.inquiry:
        yield Heading("Inquiry to the FCC")
        yield Paragraph(inquiry.message, "verdict")
        yield Table(
            [
                Column("", 0.4),
                text_column("Condition", 4),
                text_column("Status", 0.8),
                text_column("Because", 3.4),
            ],
            [
                [str(n), each.text, _MET[each.met], each.detail]
                for n, each in enumerate(inquiry.conditions, start=1)
            ],
            caption=inquiry.clause,
            note="These conditions say how the charger may be filed. They are no limits, and change no verdict."
            + (
                " They were seen in labs' summaries, and not in the publication itself."
                if tells_source
                else ""
            ),
            flagged=flagged(bool(each.met) for each in inquiry.conditions),
        )
