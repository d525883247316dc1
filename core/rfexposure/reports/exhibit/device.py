"""Who and what the exhibit is about, and every input that a figure in it depends on."""

from collections.abc import Iterator, Sequence

from rfexposure.model.figures import significant
from rfexposure.model.results import GroupResult
from rfexposure.reports.content.chains import chain_table
from rfexposure.reports.content.device_class import device_class
from rfexposure.reports.content.front import further_inputs, stated, stated_power
from rfexposure.reports.content.measurements import figure_tables
from rfexposure.reports.content.view import NONE, View, frequency, numbers
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Fields, Heading, Paragraph, Table, text_column
from rfexposure.reports.exhibit.formulas import conversions
from rfexposure.reports.exhibit.tables import fitted
from rfexposure.wording import exhibit_layout as layout
from rfexposure.wording.labels import title_of, value_in_words


def identification(view: View, details: Details) -> Fields:
    device = view.result.device
    pairs = [
        ("Test lab", details.text("lab")),
        ("Accreditation", details.text("accreditation")),
        ("Applicant", details.text("applicant")),
        ("Manufacturer", device.manufacturer),
        ("Device", device.name),
        ("Model", device.model),
        ("FCC ID", device.fcc_id),
        ("ISED ID", device.ic_id),
        ("Modules", details.modules),
        ("Antenna type", details.text("antenna")),
        ("Test reports", "; ".join(details.stated.get("test_reports", ()))),
        ("Report number", details.number),
        ("Revision", details.text("revision")),
        ("Received", details.text("received")),
        ("Assessed", details.text("assessed")),
        ("Date of issue", details.date),
        ("Status", details.status),
        (layout.RESULT, layout.VERDICT_WORDS[view.verdict]),
    ]
    return Fields([(name, text) for name, text in pairs if text.strip()])


def section(view: View) -> Iterator[Block]:
    yield Heading("The device", 1)
    yield Paragraph(device_class(view))
    yield _inputs(view)
    if rows := [*further_inputs(view), *_of_the_request(view)]:
        yield Table(list(map(text_column, layout.FURTHER_HEAD, (1, 2, 5))), rows, caption="Further inputs")
    yield from chain_table(view)
    yield from conversions(view)
    yield from figure_tables(view)


def _inputs(view: View) -> Table:
    optional = [
        key for key in layout.OPTIONAL_INPUTS if any(stated(read, key) != NONE for _, read in view.inputs)
    ]
    return fitted(
        [*layout.INPUTS_HEAD, layout.POWER, *map(title_of, optional), layout.DISTANCE],
        [
            [
                str(place + 1),
                read.transmitter,
                NONE if read.mode == read.transmitter else read.mode,
                frequency(read),
                stated_power(read),
                *(stated(read, key) for key in optional),
                read.given["distance"],
            ]
            for place, read in view.inputs
        ],
        text=(1, 2, 3, 4),
        caption=layout.INPUTS_CAPTION,
    )


def _all_of(group: GroupResult, in_order: list[str]) -> list[str]:
    """The sums of radios that are worn apart belong to one group."""
    if not group.worn_elsewhere:
        return group.transmitters
    return sorted([*group.transmitters, *group.worn_elsewhere], key=in_order.index)


def _of_the_request(view: View) -> Iterator[Sequence[str]]:
    def row(key: str, text: str) -> Sequence[str]:
        return layout.EVERY_MODE, title_of(key), value_in_words(key, text)

    modes_of, questions = view.modes_by_transmitter, view.questions

    def named(transmitters: Sequence[str]) -> str:
        """The names with their mode numbers, since a name may itself contain a plus."""
        return " + ".join(f"{name} (No. {numbers(modes_of[name])})" for name in transmitters)

    if any(read.mid_band for _, read in view.inputs):
        yield row("band_frequency", "mid")
    if any(read.interpolate_distance for _, read in view.inputs):
        yield row("interpolate_distance", "true")
    if view.result.radiator_spacing_cm is not None:
        yield row("radiator_spacing", f"{significant(view.result.radiator_spacing_cm, 6)} cm")
    summed = [group for region in view.regions for group in region.result.groups]
    # A group that comes from an open question is not one of the inputs.
    groups = [group for group in summed if group.advice not in questions]
    if groups:
        for text in dict.fromkeys(named(_all_of(group, list(modes_of))) for group in groups):
            yield row("simultaneous", text)
    elif summed:
        yield row("simultaneous", layout.NOT_STATED)
    elif len(modes_of) > 1:
        yield row("simultaneous", layout.NEVER_TOGETHER)
    separations = (
        f"{significant(pair.distance_mm, 6)} mm, {named(pair.transmitters)}"
        + (f", at {position}" if position else "")
        for group in groups
        for position, pairs in [(each.position, each.pairs) for each in group.positions]
        or [("", group.pairs)]
        for pair in pairs
        if pair.distance_mm
    )
    yield from (row("sar_peak_separation", text) for text in dict.fromkeys(separations))
    yield from (row("open_question", question) for question in questions)
