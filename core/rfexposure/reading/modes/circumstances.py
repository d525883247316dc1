"""What may hold for all of a table's rows: the distance, a tolerance in a note, who is exposed.

Each is a list of options, the one to take if the table's arithmetic prefers none first.
"""

import re
from collections.abc import Iterator

from rfexposure.model import MOBILE_FROM_CM
from rfexposure.model.results import Location, Notice
from rfexposure.radio import quantities as q
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.roles import POWERS, VALUES, Role
from rfexposure.reading.modes.columns import Open
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.declared import Declaration
from rfexposure.reading.modes.layout import Supplied
from rfexposure.reading.modes.measured_distances import distance_in

Options = list[Supplied | None]

AT_CONTACT = Supplied(
    "0 mm", None, Notice("distance_assumed", "No distance is stated, so the device is judged at contact.")
)
_MOST_DISTANCES = 6
_FARTHEST_PROBE_CM = 50
_FAR_FIELD = (Role.PRINTED_DENSITY, Role.PRINTED_FIELD, Role.PRINTED_DISTANCE)
_STATES_A_TOLERANCE = re.compile(
    r"(?:tune.?up|toleran)[^\t]*?(?:(?<![0-9.,])([0-9][.,]?[0-9]*) ?dB\b|\(dB\)\W*([0-9][.,]?[0-9]*))"
    r"|(?<![0-9.,])([0-9][.,]?[0-9]*) ?dB\b.{0,20}(?:tune.?up|toleran)"
    r"|(?:tune.?up|toleran).*\t±? ?([0-9][.,]?[0-9]*) ?dB\b",
    re.I,
)


def circumstances(table: Table, columns: list[Open], context: Context) -> dict[str, Options]:
    roles = [{option.role for option in column.options} for column in columns]

    def lacks(role: Role, key: str) -> bool:
        return key not in context.settings.mode and {role} not in roles

    found: dict[str, Options] = {}
    if {Role.DISTANCE} not in roles:
        found["distance"] = (
            _measured_at(table, context) if table.has_measurements else _distances(table, columns, context)
        )
    if table.has_measurements:  # a power's tolerance, loss and duty cycle say nothing of these figures
        return {key: options for key, options in found.items() if options}
    if lacks(Role.TOLERANCE, "tolerance") and (tolerance := tolerance_in_notes(table, context)):
        found["tolerance"] = [None, tolerance]
    if context.found.is_report:
        for role, key, parse in (
            (Role.DUTY_CYCLE, "duty_cycle", q.parse_fraction),
            (Role.LOSS, "loss", q.parse_loss),
        ):
            if lacks(role, key) and (stated := list(context.declared.parsed(role, parse))[:3]):
                found[key] = [None, *(Supplied(each.text, each.statement.location) for each in stated)]
        for role, key, word in (
            (Role.POPULATION, "population", "occupational"),
            (Role.BODY_PART, "body_part", "extremity"),
        ):
            if lacks(role, key) and (claimed := next(_claims_of(word, table, context), None)):
                message = (
                    f"The report is for {word} exposure, by what it says on {claimed} and by its limits."
                )
                found[key] = [None, Supplied(word, claimed, Notice("exposure_as_claimed", message))]
    return {key: options for key, options in found.items() if options}


def is_far_field(columns: list[Open]) -> bool:
    return any(column.options[0].role in _FAR_FIELD for column in columns)


def _distances(table: Table, columns: list[Open], context: Context) -> Options:
    """A distance in a heading, or the least that is stated. Any other that is mentioned may be the one used."""
    is_set = context.settings.mode.get("distance")
    for place in table.may_have(*VALUES, Role.PRINTED_LIMIT):
        if (stated := table.headings[place].stated_distance) and not (is_set and not context.found.is_report):
            return [Supplied(stated, (table.heading_rows or table.kept)[-1].locate(place))]
    mentioned = sorted(context.declared.distances, key=lambda each: each.value)
    far_field = is_far_field(columns)
    is_index = (
        any(column.options[0].role is Role.PRINTED_INDEX for column in columns) and context.applies_kdb_v06
    )
    firm = [each for each in mentioned if each.statement.is_firm and (each.value < 100 or far_field)]
    if far_field or is_index:
        fitting = [each for each in firm if (each.value >= MOBILE_FROM_CM) == far_field]
        firm = fitting or (firm if far_field else [])
    if is_set and not (firm and firm[0].value < q.parse_distance_cm(is_set)):
        return []
    options: Options = [Supplied(each.text, each.statement.location) for each in firm]
    if (
        not firm
        and not far_field
        and (context.found.is_report or is_index or table.may_have(Role.PRINTED_LIMIT))
    ):
        options.append(AT_CONTACT)
    weak = [each for each in mentioned if each not in firm and not is_set]
    options += map(_mentioned, sorted(weak, key=lambda each: far_field and each.value != MOBILE_FROM_CM))
    if far_field and not firm and not any(each.value == MOBILE_FROM_CM for each in weak):
        options.insert(0, None)
    distinct = {option and q.parse_distance_cm(option.text): option for option in reversed(options)}
    return [option for option in options if option in distinct.values()][:_MOST_DISTANCES]


def _measured_at(table: Table, context: Context) -> Options:
    """Never contact, and of several the largest: a figure holds only from where it was measured."""
    if "distance" in context.settings.mode:
        return []
    in_headings = " ".join(each.stated_distance for each in table.headings)
    before = [
        each.text
        for each in context.found.sentences
        if 0 < table.order - each.order <= 2 and len(each.text) < 90
    ]
    if stated := distance_in(table.above, table.title, in_headings, *reversed(before)):
        return [Supplied(stated)]
    farthest_cm = MOBILE_FROM_CM - 1 if table.may_have(Role.SAR_1G, Role.SAR_10G) else _FARTHEST_PROBE_CM
    mentioned = [each for each in context.declared.distances if each.value <= farthest_cm]
    return [_mentioned(max(mentioned, key=lambda each: each.value))] if mentioned else []


def _mentioned(distance: Declaration[float]) -> Supplied:
    location = distance.statement.location
    message = (
        f"No distance is stated for the device. It is judged at {distance.text}, which {location} mentions."
    )
    return Supplied(distance.text, location, Notice("distance_assumed", message))


def tolerance_in_notes(table: Table, context: Context) -> Supplied | None:
    """One that stands in a title or a note, where it would be lost."""
    powers = table.may_have(*POWERS)
    if any(
        table.headings[place].says("tune_up", "tolerance") or "±" in "".join(table.cells(place))
        for place in powers
    ):
        return None
    for sentence in context.found.sentences:
        if (found := _STATES_A_TOLERANCE.search(sentence.text)) and not re.search(
            "(?i)uncertain|freq", sentence.text
        ):
            figure = next(filter(None, found.groups())).replace(",", ".")
            return Supplied(f"{figure} dB", sentence.locate(found.start()))
    return None


def _claims_of(word: str, table: Table, context: Context) -> Iterator[Location]:
    """Where the report says that it is for workers, or for limbs, and for nothing stricter."""
    own, stricter = (
        (("occupational",), ("general",)) if word == "occupational" else (("10g", "limb"), ("1g",))
    )
    limits = [place for place, roles in enumerate(table.roles) if Role.PRINTED_LIMIT in roles]
    if any(
        table.headings[place].says(*stricter) and not table.headings[place].says(*own) for place in limits
    ):
        return
    for place in limits:
        if table.headings[place].says(*own):
            yield (table.heading_rows or table.kept)[-1].locate(place)
    says = r"occupational|\bcontrolled" if word == "occupational" else r"extremit|limb.worn|wrist"
    for sentence in context.found.sentences:
        text = sentence.text
        if not re.search(says, text, re.I) or re.search(r"(?i)general pop|uncontrolled|\b1.?g\b", text):
            continue
        if not sentence.is_rule and len(text.split()) > 3:
            yield sentence.locate()
