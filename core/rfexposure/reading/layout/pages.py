"""Which pages of a PDF are about exposure, and whether it is a calculation at all."""

import re
from collections import Counter

from rfexposure.reading.document import WHOLE_REPORT_PAGES
from rfexposure.reading.lexicon.exposure import is_a_sar_report, is_about_exposure

_FRONT_PAGES = 10
# In lower case. Terms of sale and lists of accreditations have none of this.
_MAY_MATTER = re.compile(
    r"db|hz|[vw] ?/ ?c?m|\bratio|[0-9] ?(?:[cm]m|m?w)\b|[0-9]\.[0-9]+ +[0-9]"
    r"|distance|separat|antenna|simultaneous|same time|model|fcc id|\+"
)
_HAS_A_FIGURE = re.compile(r"dB|Hz|[0-9] ?(?:[cm]?m|m?W)\b|^[-0-9. ]+$")
_OF_SAR = re.compile(r"w ?/ ?\s?kg|mw ?/ ?g|splsr|simultaneous|(?:reported|scaled|measured)\s+(?:\w+\s+)?sar")
_OF_AN_ANNEX = re.compile(
    r"sar ?\(10? ?g\) ?=|medium parameters|certificate no|calibration certificate|head tsl"
)
_IN_CONTENTS = re.compile(r"\.{6} ?[0-9]{1,3}\s*$")


def _pages_of_a_sar_report(texts: list[str]) -> list[int]:
    """Its front, and its tables of SAR with the pages that they run on to. Plots and calibrations are no results."""
    chosen, runs_on = [], False
    for index, text in enumerate(each.lower() for each in texts):
        is_an_annex = _OF_AN_ANNEX.search(text) and not re.search("reported|scaled|scaling", text)
        has_figures = len(re.findall(r"[0-9][.,][0-9]", text)) * 8 > len(text.split())
        runs_on = not is_an_annex and bool(_OF_SAR.search(text) or (runs_on and has_figures))
        chosen += [index] if runs_on or index < _FRONT_PAGES else []
    return chosen


def _without_running_lines(texts: list[str]) -> list[str]:
    """A head or a foot that names the model, or gives a telephone number, does not make its page matter.

    Nor does a line of the table of contents.
    """
    pages = [
        dict.fromkeys(line.strip() for line in text.splitlines() if not _IN_CONTENTS.search(line))
        for text in texts
    ]
    counts = Counter(line for page in pages for line in page)
    most = max(len(pages) // 2, 2)
    return [
        "\n".join(line for line in page if not number or counts[line] <= most or _HAS_A_FIGURE.search(line))
        for number, page in enumerate(pages)
    ]


def pages_to_read(texts: list[str]) -> list[int]:
    """From 0. Of a long document: its front, each page about exposure, and the pages that these run on to."""
    if is_a_sar_report("\n".join(texts)):
        return _pages_of_a_sar_report(texts)
    texts = _without_running_lines(texts) if len(texts) <= WHOLE_REPORT_PAGES else texts
    is_about = list(map(is_about_exposure, texts))
    front = texts[: len(texts) if len(texts) <= WHOLE_REPORT_PAGES else _FRONT_PAGES]
    chosen = {index for index, text in enumerate(front) if index < 2 or _MAY_MATTER.search(text.lower())}
    runs_on = False
    for index, text in enumerate(texts):
        if is_about[index] or (runs_on and _MAY_MATTER.search(text.lower())):
            chosen.add(index)
        # A table may go on for pages with nothing but figures on them.
        runs_on = is_about[index] or (
            runs_on and len(re.findall(r"[0-9]\.[0-9]", text)) * 5 > len(text.split())
        )
    return sorted(chosen)
