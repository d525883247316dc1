"""Rule 1: know what the document is. Of any other kind than an exposure report, only an exposure section is read."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rfexposure.model.applications import DocumentKind
from rfexposure.model.errors import Fault, InputError
from rfexposure.reading.document import Line
from rfexposure.reading.layout.tables import Part, text_of
from rfexposure.reading.lexicon.exposure import is_about_exposure

_DESCRIPTIONS = {
    DocumentKind.RADIO_TEST_REPORT: "It seems to be a radio test report, with no section that calculates exposure.",
    DocumentKind.GRANT: "It seems to be a grant or a certificate.",
    DocumentKind.MANUAL: "It seems to be a manual, with no calculation of exposure.",
    DocumentKind.ANTENNA_SHEET: "It seems to be an antenna's data sheet.",
    DocumentKind.OTHER: "It has no calculation of exposure, and no table of inputs in a layout that is understood.",
}

# What a kind calls itself on its first page, and the subjects that only it has. Both in lower case.
# fmt: off
_SIGNS = {
    DocumentKind.GRANT: (
        r"grant ?(of|authorization)|^([\w-]+ ){0,4}certific(ate|at)\b(?! (no|num|#))"
        r"|certificate of (\w+ )?(conf|comp|grant|appr)",
        r"grantee|not transferable|hereby (issued|grant)|certificate (holder|n)|holder of|certification body"
        r"|notified body"
        r"|emission designat|grant notes|homologation|issued under",
    ),
    DocumentKind.ANTENNA_SHEET: (
        r"(antenn?a|dipole|monopole|yagi|\bota\b).{0,25}(data ?sheet|specification|(test|gain|measurement) report)"
        r"|specification for approval",
        r"vswr|v\.s\.w\.r|return loss|radiation pattern|impedance|polari[sz]ation|smith chart|mechanical d|azimuth",
    ),
    DocumentKind.MANUAL: (
        r"(user|owner|install\w+|operat\w+|instruction|integration|start)('?s)? (manual|guide|instructions)"
        r"|^(\S+ ){0,3}(manual|guide|handbook)$"
        r"|^chapter \d",
        r"warrant|troubleshoot|press (and hold )?the|void (the user|your)|undesired operation|reorient|dispos(e|al)"
        r"|unpack"
        r"|package contents|in the box|firmware up|cleaning",
    ),
    DocumentKind.RADIO_TEST_REPORT: (
        r"(radio|spectrum|emc|emissions?|part [\d.]+\w*|fcc|rf) (\w+ )?(test )?report|test report.{0,12}en 30[0-3]",
        r"spurious|band.?edge|(occupied|\d ?db) bandwidth|conducted emission|radiated emission|blocking"
        r"|spectral density"
        r"|\b[rv]bw\b|c63\.\d|en 30[0-3] ?\d{3}|restricted band|frequency stability|dwell time|quasi.?peak|adaptivity",
    ),
}
# fmt: on
_TITLES = {kind: re.compile(title) for kind, (title, _) in _SIGNS.items()}
_SUBJECTS = {kind: re.compile(subjects) for kind, (_, subjects) in _SIGNS.items()}
_EXPOSURE_TITLE = re.compile(
    r"exposure|exposition|exposici|\bmpe\b|\bsar\b|\bemf\b|radiation hazard|62311|62479|rss.?102|曝露|ばく露|暴露|노출"
    r"|2772\.2|health (test|assessment|evaluation)"
)
# These name exposure in their lists and sentences, without being about it.
_LISTS_STANDARDS = re.compile(r"declaration of conformity|examination certificate|manual$|guide$")
_NUMBERED_HEADING = re.compile(r"([0-9]{1,2}(?:\.[0-9]{1,2})*)\.?[ \t]+[A-Z][A-Za-z]")
_TITLE_LINES, _LONGEST_TITLE = 14, 90
_TITLE_COUNTS_AS, _LEAST_SIGNS, _SIGNS_OVER_A_TITLE = 2, 3, 7
_FIRST_LINES, _FIRST_CHARACTERS = 3000, 200_000


def kind_of_document(parts: Sequence[Part]) -> DocumentKind:
    return kind_of_lines([text_of(part).lower() for part in parts[:_FIRST_LINES]])


def kind_of_lines(texts: Sequence[str]) -> DocumentKind:
    """By its title and its subjects, in lower case. OTHER says only that neither tells."""
    titles = [
        text
        for text in texts[:_TITLE_LINES]
        if len(text) < _LONGEST_TITLE and not re.search(r"[:\t] ?\w.*\t|(\S+ ){6}\S+\.$", text)
    ]
    body = "\n".join(texts[:_FIRST_LINES])[:_FIRST_CHARACTERS]
    signs = {
        kind: len({found[0][:6] for found in _SUBJECTS[kind].finditer(body)})
        + (_TITLE_COUNTS_AS if any(map(_TITLES[kind].search, titles)) else 0)
        for kind in _SIGNS
    }
    kind = max(signs, key=signs.__getitem__)
    if any(map(_LISTS_STANDARDS.search, titles[:3])):
        titles = [each for each in titles if not re.search(r"[:\t]|\.$", each)]
    # Many an exposure report is titled as a test report, but none as a manual or an antenna's sheet.
    for title in takewhile(lambda each: not _EXPOSURE_TITLE.search(each), titles):
        if kind in (DocumentKind.MANUAL, DocumentKind.ANTENNA_SHEET) and _TITLES[kind].search(title):
            return kind
    is_titled = any(map(_EXPOSURE_TITLE.search, titles))
    if signs[kind] >= (_SIGNS_OVER_A_TITLE if is_titled else _LEAST_SIGNS):
        return kind
    return DocumentKind.EXPOSURE_REPORT if is_titled else DocumentKind.OTHER


def exposure_sections(parts: Sequence[Part]) -> set[int]:
    """The parts from a mention of exposure to the next subject, or to the end of the page after the last mention."""
    found, last_page, number = set(), None, ""
    for order, part in enumerate(parts):
        text = text_of(part)
        page = (part.locate() if isinstance(part, Line) else part.location).page or 0
        heading = _NUMBERED_HEADING.match(text) if len(text) < _LONGEST_TITLE else None
        if is_about_exposure(text):
            number = heading[1] if heading and (last_page is None or not number) else number
            last_page = page
        elif last_page is not None:
            is_next_section = heading and number and heading[1].count(".") <= number.count(".")
            is_a_test = len(text) < _LONGEST_TITLE and _SUBJECTS[DocumentKind.RADIO_TEST_REPORT].search(
                text.lower()
            )
            if page > last_page + 1 or is_next_section or is_a_test:
                last_page, number = None, ""
        if last_page is not None:
            found.add(order)
    return found


def not_an_exposure_report(kind: DocumentKind) -> InputError:
    detail = f"This is not an exposure report. {_DESCRIPTIONS[kind]} Submit the product's RF exposure report."
    return InputError([Fault("", detail, kind.value)])
