"""Which pages of a PDF are about exposure, and whether it is a calculation at all."""

import re
from collections import Counter

from rfexposure.model.errors import Fault, InputError

# Up to this many pages, a document is an exposure report as a whole. A longer one has exposure as a section.
WHOLE_REPORT_PAGES = 20
_FRONT_PAGES = 10
# These patterns are for text in lower case, which is several times faster to search.
_EXPOSURE = re.compile(
    r"exposure|safe(?:ty)? distance|\bmpe\b|\bsar\b|447498|rss[- ]?102|62311|62479"
    r"|1\.1310|1\.1307|2\.109[13]|w ?/ ?c?m ?\^?[2²]|2772\.2|safety code 6|680106|50364|62369"
)
_EXPOSURE_HAS_ONE_OF = (
    "exposure",
    "mpe",
    "sar",
    "4474",
    "102",
    "623",
    "624",
    "1.13",
    "2.109",
    "w/",
    "w /",
    "2772",
    "680106",
    "50364",
    "safe",
)
# Terms of sale and lists of accreditations have none of this.
_MAY_MATTER = re.compile(
    r"db|hz|[vw] ?/ ?c?m|\bratio|[0-9] ?(?:[cm]m|m?w)\b|[0-9]\.[0-9]+ +[0-9]"
    r"|distance|separat|antenna|simultaneous|same time|model|fcc id|\+"
)
_HAS_A_FIGURE = re.compile(r"dB|Hz|[0-9] ?(?:[cm]?m|m?W)\b|^[-0-9. ]+$")
_IN_CONTENTS = re.compile(r"\.{6} ?[0-9]{1,3}\s*$")
_SAR_EQUIPMENT = (
    "phantom", r"tissue|simulating liquid", r"zoom scan", r"area scan", r"dasy|comosar|csar3d|opensar|speag",
    r"system (?:check|validation|verification)", r"power drift|drift ?\(", r"permittivity",
)  # fmt: skip


def is_about_exposure(text: str) -> bool:
    lower = text.lower()
    return any(part in lower for part in _EXPOSURE_HAS_ONE_OF) and bool(_EXPOSURE.search(lower))


def refuse_measured_sar(text: str) -> None:
    lower = text.lower()
    if not re.search(r"w ?/ ?(?:kg|g\b)|phantom", lower):
        return
    is_titled = re.search(r"sar (?:test|measurement) report", lower[:1500]) and not re.search(
        "exclu|exempt", lower
    )
    if is_titled or sum(bool(re.search(sign, lower)) for sign in _SAR_EQUIPMENT) >= 3:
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
