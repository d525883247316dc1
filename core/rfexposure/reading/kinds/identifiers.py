"""What a report says the device and the report itself are called."""

import re
from collections.abc import Sequence

from rfexposure.reading.document import printable

_AFTER = r"[ .…]*[:\t][\s:.]*(?![\s:.]|\((?i:if ))([^\t]*[^\W\d][^\t]*)"  # not the rest of a label
_OF_A_MODULE = re.compile(r"(?i)(?:contain|module|includ|incorporat|integrat|taken from)[^\t;]{0,80}$")
_PATTERNS = {
    "fcc_id": r"FCC[ -]?ID(?:ENTIFIER|entifier)?\b[\s.:]*([A-Z0-9][A-Z0-9-]{4,18})\b",
    "ic_id": r"\b(?:IC|ISED)(?: ID| Certification N\w+| No)?[\s.:]+([0-9]{3,6}[A-Z]?-[A-Z0-9]{2,11})\b",
    "name": r"^(?i:product(?: name| designation| description)?|(?:name of )?(?:EUT|device|equipment)(?: name)?|sample)"
    + _AFTER,
    "model": rf"^(?i:(?:main |test )?model(?: ?/ ?type)?(?: name| no| number| reference)?){_AFTER}",
    "manufacturer": rf"^(?i:manufacturer(?: name)?){_AFTER}",
    "applicant": rf"^(?i:applicant(?:'s)?(?: name)?){_AFTER}",
    "reference": r"(?i:report (?:reference )?(?:no|number))[\s.:]*([A-Za-z0-9][\w./-]*[0-9][\w./-]*)",
}
_CODES = re.compile("|".join(_PATTERNS[key] for key in ("fcc_id", "ic_id", "reference")))


def without_codes(text: str) -> str:
    """The FCC ID 2AB-20W states no power. The length stays, for the offsets."""

    def blanked(found: re.Match[str]) -> str:
        label = text[found.start() : found.start(found.lastindex or 0)]
        return label.ljust(len(found[0]))

    return _CODES.sub(blanked, text)


def identifiers_in(sentences: Sequence[str]) -> dict[str, str]:
    """The first of each: the request's device fields, `applicant` and `reference`."""
    found: dict[str, str] = {}
    for sentence in sentences:
        for key, pattern in _PATTERNS.items():
            for match in () if key in found else re.finditer(pattern, sentence):
                if not (key.endswith("_id") and _OF_A_MODULE.search(sentence[: match.start()])):
                    found.setdefault(key, printable(match[1], 100).rstrip(" ,;"))
    return {key: text for key, text in found.items() if text}
