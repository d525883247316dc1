"""Whether a text is about exposure, and whether it is a report of measured SAR."""

import re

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
_OF_INPUTS = re.compile(r"(?:output|conducted|tune.?up|transmit\w*) power|e\.?i\.?r\.?p|antenna gain")
_SAR_TITLE = re.compile(r"sar (?:test|measurement|(?P<evaluation>evaluation|assessment|compliance)) report")
_SAR_EQUIPMENT = (
    "phantom", r"tissue|simulating liquid", r"zoom scan", r"area scan", r"dasy|comosar|csar3d|opensar|speag",
    r"system (?:check|validation|verification)", r"power drift|drift ?\(", r"permittivity",
)  # fmt: skip


def is_about_exposure(text: str) -> bool:
    lower = text.lower()
    return any(part in lower for part in _EXPOSURE_HAS_ONE_OF) and bool(_EXPOSURE.search(lower))


def may_hold_inputs(text: str) -> bool:
    return bool(_OF_INPUTS.search(text.lower()))


def is_a_sar_report(text: str) -> bool:
    lower = text.lower()
    if not re.search(r"w ?/ ?(?:kg|g\b)|phantom", lower):
        return False
    signs = sum(bool(re.search(sign, lower)) for sign in _SAR_EQUIPMENT)
    # A calculation of an exemption may have any of these titles, and an evaluation may only quote a SAR.
    title = None if re.search("exclu|exempt", lower) else _SAR_TITLE.search(lower[:1500])
    return signs >= (3 if not title else 1 if title["evaluation"] else 0)
