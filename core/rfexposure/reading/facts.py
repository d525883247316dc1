"""A figure that a document states, with what it is, what it applies to, where it stands and how sure that is."""

from enum import StrEnum
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.lexicon.headings import Heading
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.units import kind_of_unit, unit_in


class Certainty(StrEnum):
    GUESSED = "guessed"
    PLAIN = "plain"  # clear words give it; the audit makes it 'proven' if printed results follow from it


class Fact(NamedTuple):
    role: Role | None  # None where it is no input and no result, as far as its words show
    text: str  # the figure with its unit
    label: Heading  # the words that say what it is
    location: Location
    order: float  # among the document's tables and lines
    subject: str = ""  # the words that name its radio or its mode, if any do
    rivals: tuple[Role | None, ...] = ()  # what else it may be
    certainty: Certainty = Certainty.PLAIN
    is_rule_text: bool = False  # a rule's own figure, and no statement about the device
    restates: bool = False  # the figure before it, in another unit or in a formula

    @property
    def kind(self) -> str:
        return kind_of_unit(unit_in(self.text))
