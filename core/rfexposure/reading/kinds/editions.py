"""What a report says of its own issue: its revision, and its date."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE_LABEL = re.compile(
    r"(?i)\b(?:date of (?:report )?(?:issue|issuance|revision)|date of report"
    r"|(?:issued?|report|revision|revised|release) date"
    r"|(?:re-?)?issued(?: on)?|revised(?: on)?)\b[\s.:：…]*"
)
_REVISION = re.compile(
    r"(?im)(?:^|\t)(?:report (?:rev(?:ision)?|version)|rev(?:ision)?)(?: no| number)?\b[ \t.:…]+"
    r"(?:rev|[rv])?[ .]?([0-9]{1,2}(?:\.[0-9])?|(?-i:[A-Z]))[ ]*(?:$|\t)"
)
_YEAR_FIRST = re.compile(r"(20[0-9]{2})[-/. ]([0-9]{1,2})[-/. ]([0-9]{1,2})\b")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.](20[0-9]{2})\b")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_IN_WORDS = [
    re.compile(rf"(?i){first}[-., /]{{1,3}}{second}[-., /]{{1,3}}(?P<year>20[0-9]{{2}})\b")
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]


def revision_in(text: str) -> str:
    found = _REVISION.search(text)
    return found[1] if found else ""


def issue_date_in(text: str) -> str:
    """The latest, in ISO form, since a revised report often gives the first issue's too."""
    dates = (date_in(text[label.end() : label.end() + 40]) for label in _DATE_LABEL.finditer(text))
    return max(dates, default="")


def date_in(text: str) -> str:
    """The date with which the text starts, in ISO form. Empty if it could be two, as 03/04/2026 could."""
    dates = set()
    for year, month, day in _readings(text.strip()):
        with suppress(ValueError):
            dates.add(date(year, month, day).isoformat())
    return dates.pop() if len(dates) == 1 else ""


def _readings(text: str) -> Iterator[tuple[int, int, int]]:
    if found := _YEAR_FIRST.match(text):
        yield int(found[1]), int(found[2]), int(found[3])
    if found := _YEAR_LAST.match(text):
        yield int(found[3]), int(found[1]), int(found[2])
        yield int(found[3]), int(found[2]), int(found[1])
    for found in filter(None, (pattern.match(text) for pattern in _IN_WORDS)):
        yield int(found["year"]), _MONTHS.index(found["month"].lower()) + 1, int(found["day"])
