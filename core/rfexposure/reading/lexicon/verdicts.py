"""How a document says that a device complies, or that it does not."""

import re

from rfexposure.model import Verdict
from rfexposure.reading.lexicon.headings import Heading

_THE_LIMIT = r"( (with |to )?(the )?(fcc )?(mpe|limits?|mpe limits?|requirements?))?"
_WORDS = {
    Verdict.PASS: re.compile(
        r"(pass(ed|es)?|ok|compl(y|ies|ied|iant|iance)|compiles|exempt(ed)?|excluded|not required|conforms?"
        r"|satisf(ies|ied)|meets|met"
        rf"|within|below|safe|no hazard|cumple|conforme|erfüllt|合格|適合|적합|符合){_THE_LIMIT}"
    ),
    Verdict.FAIL: re.compile(
        r"(fail(ed|s)?|(non|not)[ -]?compliant|does not comply|not met|exceed(s|ed)?|above|unsafe|(potential )?hazard"
        rf"|no cumple|non conforme|不合格|不適合|부적합){_THE_LIMIT}"
    ),
    Verdict.EVALUATION_REQUIRED: re.compile(
        r"not (exempt(ed)?|excluded)|((sar|evaluation|sar test).)?required"
    ),
}
_CONCLUDES_FAILURE = re.compile(
    r"(?i)\b(?:does not|do not|doesn't|did not|fails? to) (?:comply|meet the|conform)"
    r"|\b(?:is|are) (?:not |non-?)(?:in )?complian"
    r"|(?:complian\w+|complies)\?[\s:]*(?:yes\s+)?no\b"
    r"|^(?:\w+ )?(?:result|verdict|conclusion)[\s:.]+(?:fail\w*|no[nt].?compliant)\W*$"
)


def verdict_in(cell: str, heading: Heading | None = None) -> Verdict | None:
    """'Yes' and 'No' count only under a heading, as they may answer 'Complies?' or 'SAR required?'."""
    words = " ".join(cell.lower().split()).rstrip(".*")
    if heading and words in ("yes", "no"):
        if (words == "yes") != heading.says("inverts"):
            return Verdict.PASS
        return (
            Verdict.FAIL
            if re.search("compl[iy]|exceed|within", heading.words)
            else Verdict.EVALUATION_REQUIRED
        )
    return next((verdict for verdict, pattern in _WORDS.items() if pattern.fullmatch(words)), None)


def concludes_failure(sentence: str) -> bool:
    return bool(_CONCLUDES_FAILURE.search(sentence))
