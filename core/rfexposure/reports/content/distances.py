"""The distances that are a region's own: where it judges a mode, and how far workers and the public must keep."""

from collections.abc import Iterator

from rfexposure.model import Population
from rfexposure.model.figures import significant
from rfexposure.model.results import ModeInput
from rfexposure.reports.content.view import MODE, NONE, NUMBER, RegionView, edges_mhz, numbers, separation
from rfexposure.reports.document import Column, Paragraph, Table
from rfexposure.wording.exhibit_layout import COMPLIANCE_DISTANCES, JUDGED_OTHERWISE
from rfexposure.wording.labels import value_in_words


def _differences(given: ModeInput, judged: ModeInput) -> Iterator[str]:
    if judged.low_mhz != given.low_mhz:
        yield f"in {edges_mhz(judged)}"
    if judged.distance_cm != given.distance_cm:
        yield f"at {separation(judged)}" if judged.distance_cm else "in contact"
    if judged.body_part is not given.body_part:
        yield f"for the {value_in_words('body_part', judged.body_part)}"
    if judged.population is not given.population:
        yield f"for the {value_in_words('population', judged.population)}"
    if judged.reflection_factor != given.reflection_factor:
        yield f"with a reflection factor of {significant(judged.reflection_factor)}"


def other_conditions(region: RegionView) -> Iterator[Paragraph]:
    """Says where the region's figures are not for the inputs as their table has them."""
    places: dict[str, list[int]] = {}
    for mode in region.result.modes:
        if text := " and ".join(_differences(region.given[mode.input], region.inputs[mode.input])):
            places.setdefault(text, []).append(mode.input)
    yield from (Paragraph(f"{JUDGED_OTHERWISE.format(numbers(own))} {text}.") for text, own in places.items())


def compliance_table(region: RegionView) -> Iterator[Table]:
    modes, units = [mode for mode in region.result.modes if mode.compliance_distance_cm], region.units
    if not modes:
        return

    def cells(distances_cm: dict[str, float | None]) -> list[str]:
        return [
            units.safe_distance(distances_cm[each]) for each in (Population.OCCUPATIONAL, Population.GENERAL)
        ]

    rows = [[*region.name(mode), *cells(mode.compliance_distance_cm)] for mode in modes]
    if len(region.result.modes) > 1:
        rows.append(["", "The whole device", *cells(region.result.compliance_distance_cm)])
    has_none = any(NONE in row for row in rows)
    workers, public = (
        region.rules.levels[each].whole_body.source.citation
        for each in (Population.OCCUPATIONAL, Population.GENERAL)
    )
    limits = f"{workers}, for workers and for the public" if workers == public else f"{workers} and {public}"
    yield Table(
        [NUMBER, MODE, Column(f"Workers ({units.length})"), Column(f"General public ({units.length})")],
        rows,
        caption=COMPLIANCE_DISTANCES,
        note=f"People must keep at least this far from the antenna, in its main beam, by {limits}. No distance is "
        "under 20 cm."
        + (" The whole device's distance includes its sums." if len(rows) > len(modes) else "")
        + (" A dash: none is shown to pass." if has_none else ""),
    )
