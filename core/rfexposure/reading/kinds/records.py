"""Facts that belong to one mode, gathered into a table of one row."""

from collections.abc import Sequence

from rfexposure.reading.document import Row
from rfexposure.reading.facts import Certainty, Fact
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.radios import radio_of
from rfexposure.reading.lexicon.roles import POWERS, PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import unit_in

_ADJACENT_LINES, _FARTHEST_LINES = 5, 14


class _Record:
    def __init__(self) -> None:
        self.facts: list[Fact] = []

    def having(self, *roles: Role | None) -> list[Fact]:
        return [each for each in self.facts if each.role in roles]

    def is_ended_by(self, new: Fact) -> bool:
        """Another mode starts where an input follows the result, or where one is stated a second time."""
        if not self.facts:
            return False
        last, powers = self.facts[-1], self.having(*POWERS)
        if not powers:  # what stands well before the power is a declaration, and no part of this block
            return new.order - last.order > _ADJACENT_LINES or (
                new.subject != last.subject and new.order > last.order + 1
            )
        if new.order - last.order > _FARTHEST_LINES:
            return True
        if self._is_a_channel(new) and not self._has_result_after_power():
            return False
        repeated = [each for each in self.facts if _key(each) == _key(new) and not new.restates]
        if not self._has_result_after_power():
            is_same = new.role is Role.FREQUENCY or new.order == last.order
            repeated = [each for each in repeated if not (is_same and each.text == new.text)]
        elif new.role is Role.FREQUENCY and new.order > last.order:
            return True
        else:
            return (
                new.role in POWERS and all(new.text != each.text or not new.restates for each in powers)
            ) or (bool(repeated) and new.role in (*VALUES, Role.FREQUENCY, Role.GAIN))
        if new.role is Role.GAIN:
            return any(each.text != new.text and each.order < powers[0].order for each in repeated)
        return bool(repeated) and new.role in (*POWERS, *VALUES, Role.FREQUENCY)

    def _is_a_channel(self, new: Fact) -> bool:
        """One frequency of the band that the record has already."""
        bands = [
            band for each in self.having(Role.FREQUENCY) for band in bands_in(each.text) if band[0] < band[1]
        ]
        own = bands_in(new.text) if new.role is Role.FREQUENCY else ()
        return any(each[0] == each[1] and each.within(*band) for each in own for band in bands)

    def _has_result_after_power(self) -> bool:
        roles = [each.role for each in self.facts]
        first = next(place for place, role in enumerate(roles) if role in POWERS)
        return any(role in (*VALUES, Role.PRINTED_LIMIT) for role in roles[first:])

    def add(self, new: Fact) -> None:
        same = self.having(new.role)
        if new.role in VALUES and new.certainty is Certainty.GUESSED and not self.having(*POWERS):
            return
        if self._is_a_channel(new) and self.having(*POWERS) and not new.restates:
            return
        if new.role is Role.DISTANCE and new.restates:
            self.facts = [each for each in self.facts if each not in same]
        elif new.role is Role.DISTANCE and (same or len(new.label.words.split()) > 10):
            return
        elif new.role is Role.FREQUENCY and same and (new.restates or new.order > same[-1].order + 1):
            self.facts = [each for each in self.facts if each not in same]
        if all((_key(each), each.text) != (_key(new), new.text) for each in self.facts):
            self.facts.append(new)

    def table(self) -> Table:
        # Of several bands or antennas, the document's declarations say better which is this mode's.
        listed = [role for role in (Role.FREQUENCY, Role.GAIN) if _is_a_list(self.having(role))]
        facts = [each for each in self.facts if each.role not in listed]
        first = (self.having(*POWERS) or facts)[0]
        headings = [heading_of("Mode"), *(_heading(each) for each in facts)]
        places = dict(enumerate(each.location for each in [first, *facts]))
        row = Row(int(first.order) + 1, [first.subject, *(each.text for each in facts)], None, places)
        guessed = next(
            (each for each in facts if each.certainty is Certainty.GUESSED and each.role in POWERS), None
        )
        guess = f"No words say what {guessed.text} on {guessed.location} is." if guessed else ""
        return Table([], headings, kept=[row], is_block=True, guess=guess, order=first.order)


def _heading(fact: Fact) -> Heading:
    plain: dict[Role | None, str] = {Role.DISTANCE: "Separation", Role.FREQUENCY: "Frequency"}
    if fact.role in plain:
        return heading_of(plain[fact.role])
    if fact.role is Role.PRINTED_DISTANCE and not fact.rivals:
        return fact.label._replace(role=fact.role)
    return fact.label if fact.label.text else heading_of(str(fact.role))


def _key(fact: Fact) -> tuple[Role | None, str, frozenset[str]]:
    terms = fact.label.terms if fact.role in (*POWERS, *PRINTED) else fact.label.terms & {"net"}
    unit = "" if fact.role is Role.FREQUENCY else unit_in(fact.text).lower()
    return fact.role, unit, terms - {"mode", "band"}


def _is_a_list(facts: list[Fact]) -> bool:
    return len({_key(each) for each in facts}) < len(facts)


def records_of(facts: Sequence[Fact]) -> list[Table]:
    """A power that no words name counts only where there is no other."""
    stated = [each for each in facts if each.role not in (None, Role.PRINTED_SUM) and not each.is_rule_text]
    return _records(
        [each for each in stated if each.certainty is not Certainty.GUESSED or each.role in VALUES]
    ) or [each for each in _records(stated) if each.may_have(*PRINTED, Role.GAIN, Role.DISTANCE)]


def _records(facts: Sequence[Fact]) -> list[Table]:
    """A record for each radio that is named, and a new one each time that its figures start again."""
    records: list[_Record] = []
    current: dict[object, _Record] = {}
    radio: object = None
    for fact in facts:
        radio = radio_of(fact.subject) or (radio if fact.role in PRINTED else None)
        if radio not in current or current[radio].is_ended_by(fact):
            records.append(record := _Record())
            current[radio] = record
        current[radio].add(fact)
    return [record.table() for record in records if record.having(*POWERS, Role.MEASURED)]
