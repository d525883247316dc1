"""RF exposure assessment and audit, with no server.

>>> import rfexposure
>>> result = rfexposure.assess({
...     "regions": ["US"],
...     "distance": "20 cm",
...     "transmitters": [{"id": "wifi", "frequency": "2412-2462 MHz", "power": "20 dBm", "gain": "2 dBi"}],
... })
>>> result.verdict
<Verdict.PASS: 'pass'>
"""

from collections.abc import Mapping
from typing import Any

import msgspec

from rfexposure.assessment import assess_request
from rfexposure.assessment.questions import ask_open_questions
from rfexposure.audit import audit_request
from rfexposure.errors import Fault, InputError
from rfexposure.intake.request import parse_request
from rfexposure.model import Request, Verdict
from rfexposure.results import Audit, Check, Finding, GroupResult, ModeResult, RegionResult, Result
from rfexposure.version import __version__

__all__ = [
    "Audit",
    "Check",
    "Fault",
    "Finding",
    "GroupResult",
    "InputError",
    "ModeResult",
    "RegionResult",
    "Request",
    "Result",
    "Verdict",
    "__version__",
    "assess",
    "parse_request",
    "to_dict",
]


def assess(request: Mapping[str, Any] | Request) -> Result:
    """Assess a request and audit its claims. Raises InputError, which lists every fault."""
    parsed = request if isinstance(request, Request) else parse_request(request)
    result = assess_request(parsed)
    result.audit = audit_request(parsed, result)
    ask_open_questions(parsed, result)
    return result


def to_dict(result: Result) -> dict[str, Any]:
    """The result as the plain data that the API returns."""
    data: dict[str, Any] = msgspec.to_builtins(result)
    return data
