"""What may hold for all of a table's rows: the distance, a tolerance in a note, who is exposed.

Each is a list of options. The first is the one to take if the table's arithmetic prefers none, and is the strictest.
"""

import re
from collections.abc import Iterator

from rfexposure.model import MOBILE_FROM_CM
from rfexposure.model.results import Location, Notice
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import REFLECTION_FACTORS
from rfexposure.reading.facts import Certainty
from rfexposure.reading.kinds.citations import CA_ISSUE_5
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.roles import POWERS, VALUES, Role
from rfexposure.reading.modes.columns import Open
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.declared import Declaration
from rfexposure.reading.modes.layout import EDITION, Supplied
from rfexposure.reading.modes.measured_distances import distance_in

Options = list[Supplied | None]
AT_CONTACT = Supplied(
    "0 mm", None, Notice("distance_assumed", "No distance is stated, so the device is judged at contact.")
)
_MOST_DISTANCES, _MOST_OF_ANOTHER = 6, 3
_FARTHEST_PROBE_CM = 50
_LONGEST_TITLE = 50
_FAR_FIELD = (Role.PRINTED_DENSITY, Role.PRINTED_FIELD, Role.PRINTED_DISTANCE)


def circumstances(table: Table, columns: list[Open], context: Context) -> dict[str, Options]:
    roles = [{option.role for option in column.options} for column in columns]

    def lacks(role: Role | None, key: str) -> bool:
        return not context.settings.gives(key) and (role is None or {role} not in roles)

    found: dict[str, Options] = {}
    if {Role.DISTANCE} not in roles:
        found["distance"] = (
            _measured_at(table, context) if table.has_measurements else _distances(table, columns, context)
        )
    if table.has_measurements:  # a power's tolerance, loss and duty cycle say nothing of these figures
        return {key: options for key, options in found.items() if options}
    if lacks(Role.TOLERANCE, "tolerance") and (tolerance := _tolerance(table, context)):
        found["tolerance"] = [None, tolerance]
    for role, key, parse in (
        (Role.DUTY_CYCLE, "duty_cycle", q.parse_fraction),
        (Role.LOSS, "loss", q.parse_loss),
    ):
        stated = [each for each in context.declared.parsed(role, parse) if not each.fact.label.says("usage")]
        if lacks(role, key) and stated:
            found[key] = [
                None,
                *(Supplied(each.text, each.fact.location) for each in stated[:_MOST_OF_ANOTHER]),
            ]
    if lacks(None, "ground_reflection") and context.speaks_of_reflection and is_far_field(columns):
        found["ground_reflection"] = [
            None,
            *(Supplied(name) for name, times in REFLECTION_FACTORS.items() if times > 1),
        ]
    if context.may_be_by_issue_5 and table.may_have(Role.PRINTED_LIMIT):
        message = "RSS-102 is cited with no issue, and the printed limits are those of Issue 5."
        found[EDITION] = [None, Supplied(CA_ISSUE_5, None, Notice("region_assumed", message))]
    for role, key, word in (
        (Role.POPULATION, "population", "occupational"),
        (Role.BODY_PART, "body_part", "extremity"),
    ):
        if (
            not context.policy.asks
            and lacks(role, key)
            and (claimed := next(_claims_of(word, table, context), None))
        ):
            message = f"The report is for {word} exposure, by what it says on {claimed} and by its limits."
            found[key] = [None, Supplied(word, claimed, Notice("exposure_as_claimed", message))]
    return {key: options for key, options in found.items() if options}


def is_far_field(columns: list[Open]) -> bool:
    return any(column.options[0].role in _FAR_FIELD for column in columns)


def _distances(table: Table, columns: list[Open], context: Context) -> Options:
    """A distance in a heading, or the least that is stated. One that is only mentioned must be proven to count."""
    is_set, is_sheet = context.settings.mode.get("distance"), context.policy.asks
    for place in table.may_have(*VALUES, Role.PRINTED_LIMIT):
        if (in_heading := table.headings[place].stated_distance) and not (is_set and is_sheet):
            return [Supplied(in_heading, (table.heading_rows or table.kept)[-1].locate(place))]
    is_a_title = len(table.above) < _LONGEST_TITLE and heading_of(table.above).says("result", "assessed")
    if is_a_title and (in_title := heading_of(table.above).stated_distance) and not (is_set and is_sheet):
        return [Supplied(in_title, table.location)]  # 'Results at 20 cm'
    mentioned = sorted(context.declared.distances, key=lambda each: each.value)
    far_field = is_far_field(columns)
    is_index = (
        any(column.options[0].role is Role.PRINTED_INDEX for column in columns) and context.applies_kdb_v06
    )
    stated = [
        each
        for each in mentioned
        if each.is_plain and (each.value < 100 or far_field or not table.heading_rows)
    ]
    if far_field or is_index:
        fitting = [each for each in stated if (each.value >= MOBILE_FROM_CM) == far_field]
        stated = fitting or (stated if far_field else [])
    if is_set and not (stated and stated[0].value < q.parse_distance_cm(is_set)):
        return []
    # The nearer ones are put in doubt later, so that a pass must hold at them too.
    stated.sort(key=lambda each: not each.fact.label.says("assessed", "by_maker"))
    options: Options = [Supplied(each.text, each.fact.location) for each in stated]
    if not stated and not far_field and (not is_sheet or is_index or table.may_have(Role.PRINTED_LIMIT)):
        options.append(AT_CONTACT)
    elif (
        not far_field
        and stated
        and all(each.value == MOBILE_FROM_CM for each in stated)
        and table.may_have(Role.PRINTED_LIMIT)
    ):
        options.append(AT_CONTACT)  # the 20 cm may be a rule's scope
    weak = [each for each in mentioned if each not in stated and not is_set]
    options += map(_mentioned, sorted(weak, key=lambda each: far_field and each.value != MOBILE_FROM_CM))
    if (
        far_field
        and not stated
        and not (table.may_have(*VALUES) and any(each.value == MOBILE_FROM_CM for each in weak))
    ):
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
    location = distance.fact.location
    message = (
        f"No distance is stated for the device. It is judged at {distance.text}, which {location} mentions."
    )
    return Supplied(distance.text, location, Notice("distance_assumed", message))


def _tolerance(table: Table, context: Context) -> Supplied | None:
    """One that stands in a title or a note, where it would be lost."""
    powers = table.may_have(*POWERS)
    if any(
        table.headings[place].says("tune_up", "tolerance") or "±" in "".join(table.cells(place))
        for place in powers
    ):
        return None
    stated = context.declared.parsed(Role.TOLERANCE, q.parse_tolerance)
    highest = max(
        (each for each in stated if each.fact.certainty is Certainty.PLAIN),
        default=None,
        key=lambda each: each.value,
    )
    return highest and Supplied(highest.text.lstrip("±+"), highest.fact.location)


def _claims_of(word: str, table: Table, context: Context) -> Iterator[Location]:
    """Where the report says that it is for workers, or for limbs, and for nothing stricter."""
    own, stricter = (
        (("occupational",), ("general",)) if word == "occupational" else (("10g", "limb"), ("1g",))
    )
    limits = [
        place
        for place, roles in enumerate(table.roles)
        if {Role.PRINTED_LIMIT, Role.PRINTED_DISTANCE} & {*roles}
    ]
    if any(
        table.headings[place].says(*stricter) and not table.headings[place].says(*own) for place in limits
    ):
        return
    # A column of workers' limits may be there for comparison, unless a result is set against it.
    if word != "occupational" or table.may_have(*VALUES, Role.PRINTED_DISTANCE, Role.PRINTED_RATIO):
        yield from (
            (table.heading_rows or table.kept)[-1].locate(p) for p in limits if table.headings[p].says(*own)
        )
    for sentence in context.found.sentences:
        if (
            re.search(r"(?i)occup|controlled|extrem|limb|wrist", sentence.text)
            and len(sentence.text.split()) > 3
        ):
            said = heading_of(sentence.text)
            if said.says(own[-1]) and not said.says(*stricter) and not sentence.is_rule:
                yield sentence.locate()
