"""Which pages of a PDF are about exposure, and whether it is a calculation at all."""

import re
from collections import Counter

from rfexposure.model.errors import Fault, InputError
from rfexposure.reading.document import WHOLE_REPORT_PAGES
from rfexposure.reading.lexicon.exposure import is_a_sar_report, is_about_exposure

_FRONT_PAGES = 10
# In lower case. Terms of sale and lists of accreditations have none of this.
_MAY_MATTER = re.compile(
    r"db|hz|[vw] ?/ ?c?m|\bratio|[0-9] ?(?:[cm]m|m?w)\b|[0-9]\.[0-9]+ +[0-9]"
    r"|distance|separat|antenna|simultaneous|same time|model|fcc id|\+"
)
_HAS_A_FIGURE = re.compile(r"dB|Hz|[0-9] ?(?:[cm]?m|m?W)\b|^[-0-9. ]+$")
_IN_CONTENTS = re.compile(r"\.{6} ?[0-9]{1,3}\s*$")


def refuse_measured_sar(text: str) -> None:
    if is_a_sar_report(text):
        detail = (
            "This is a measured SAR report, which has no calculation to audit. To assess its results, copy its summary "
            "table into a sheet, or give them in a request as measured_sar_1g or measured_sar_10g."
        )
        raise InputError([Fault("", detail, "sar_report")])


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
    refuse_measured_sar("\n".join(texts))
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
