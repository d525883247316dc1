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

from typing import Any

import msgspec

from rfexposure import reports as reports
from rfexposure.engine import assess
from rfexposure.engine.outcomes import Outcome
from rfexposure.intake.request import parse_request
from rfexposure.model import Request, Verdict
from rfexposure.model.applications import ApplicationResult, Discrepancy, Draft, ProductFact
from rfexposure.model.errors import Fault, InputError
from rfexposure.model.results import (
    AllRegions,
    Audit,
    Check,
    Finding,
    GroupResult,
    ModeResult,
    RegionResult,
    Result,
)
from rfexposure.parallel.applications import draft_request, review_application
from rfexposure.parallel.documents import assess_files, read_requests
from rfexposure.version import __version__

__all__ = [
    "AllRegions",
    "ApplicationResult",
    "Audit",
    "Check",
    "Discrepancy",
    "Draft",
    "Fault",
    "Finding",
    "GroupResult",
    "InputError",
    "ModeResult",
    "Outcome",
    "ProductFact",
    "RegionResult",
    "Request",
    "Result",
    "Verdict",
    "__version__",
    "assess",
    "assess_files",
    "draft_request",
    "parse_request",
    "read_requests",
    "review_application",
    "to_dict",
]


def to_dict(result: Result | ApplicationResult | Draft) -> dict[str, Any]:
    """The result as the plain data that the API returns."""
    data: dict[str, Any] = msgspec.to_builtins(result)
    return data
