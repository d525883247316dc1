"""Which test a part of a report belongs to, by the headings before it. A figure in dBm means nothing without that."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from rfexposure.reading.product import words

Test = Literal["power", "other", ""]

_LONGEST_HEADING_CHARACTERS, _LONGEST_HEADING_WORDS = 110, 12
_MAY_BE_ONE = words.any_of(
    *(each.pattern for each in (words.POWER_TEST, words.OTHER_TEST, words.RULE_PART, words.RESULT_PART))
)
_POWER_AND_MORE = re.compile(r"(?:power|r\.?p\.?)(?:,| and| &| ?/)|fundamental")
_NUMBERED = re.compile(
    r"(?:[0-9]{1,2}|[A-Z])(?:[ .]+[0-9]{1,2})*[.):]?\s+[A-Za-z]|(?i:appendix|annex|table|clause)\b"
)
_NO_HEADING = words.any_of(
    r"\b(?:is|are|was|were|shall|must|should|be|has|have|see|same as|refer|the eut)\b",
    "[=±]",
    "^(?:note|remark)",
    r"(?:[.…] ?){5}",  # a line of the table of contents
)
_HAS_A_VALUE = re.compile(r"[:\t ] ?-?[0-9.]+ ?(?:%|db|m?w\b)|: ?[0-9]")
_HEADS_A_COLUMN = re.compile(r"[(\[] ?(?:db|[mk]?hz|m?w\b|%)|modulation")


class Topic(NamedTuple):
    test: Test = ""
    title: str = ""  # in lower case
    is_rule: bool = False  # the part that quotes the limit or describes the bench
    section: tuple[Test, str] = ("", "")  # the test and the title of the last numbered heading that named one

    def after(self, line: str) -> "Topic":
        """The topic once this line is read. One from a heading with no number lasts until the next numbered one."""
        line = line.strip()
        if not _is_heading(line):
            return self
        lower, is_numbered = line.lower(), bool(_NUMBERED.match(line))
        is_rule = bool(words.RULE_PART.search(lower)) and not words.RESULT_PART.search(lower)
        if test := _test_in(lower):
            return Topic(test, lower, is_rule, (test, lower) if is_numbered else self.section)
        if is_numbered and self.section[0]:
            return Topic(*self.section, is_rule, self.section)
        return self._replace(is_rule=is_rule)


def _test_in(heading: str) -> Test:
    """'Output power and power density' names both, and then each column says which it is."""
    if words.OTHER_TEST.search(heading) and not _POWER_AND_MORE.search(heading):
        return "other"
    return "power" if words.POWER_TEST.search(heading) else ""


@lru_cache(maxsize=4096)  # heads, feet and the texts of plots come again on every page
def _is_heading(line: str) -> bool:
    """The cheap tests come first, since every line of a report is asked."""
    if not 3 < len(line) < _LONGEST_HEADING_CHARACTERS or not (line[0].isupper() or _NUMBERED.match(line)):
        return False
    lower = line.lower()
    if (
        not _MAY_BE_ONE.search(lower)
        or len(line.split()) > _LONGEST_HEADING_WORDS
        or _NO_HEADING.search(lower)
    ):
        return False
    if _NUMBERED.match(line):
        return not re.search(r"[a-z]\.$", line) or line.istitle()
    if line.endswith((".", ",")) or _HAS_A_VALUE.search(lower):
        return False
    if _HEADS_A_COLUMN.search(lower):
        return bool(words.POWER_TEST.search(lower))
    return " " in line or not _test_in(lower)
