"""The whole pipeline: a request is parsed, assessed and audited, and its open questions are applied."""

from collections.abc import Mapping
from typing import Any

from rfexposure.assessment import assess_request
from rfexposure.assessment.questions import ask_open_questions
from rfexposure.audit import audit_request
from rfexposure.intake.request import parse_request
from rfexposure.model import Request
from rfexposure.model.results import Result


def assess(request: Mapping[str, Any] | Request) -> Result:
    """Assess a request and audit its claims. Raises InputError, which lists every fault."""
    parsed = request if isinstance(request, Request) else parse_request(request)
    result = assess_request(parsed)
    result.audit = audit_request(parsed, result)
    ask_open_questions(parsed, result)
    return result
