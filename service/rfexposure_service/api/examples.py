"""Example requests and answers for the API reference. The answers are made by the code that makes real ones."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import msgspec
from msgspec.structs import replace

import rfexposure
from rfexposure.model.errors import InputError
from rfexposure_service.api import views
from rfexposure_service.api.problems import Problem
from rfexposure_workers.store.ids import COLLECTIONS, created_ms, time_of
from rfexposure_workers.store.records.job import Job, Status, metadata_field
from rfexposure_workers.webhook_events import ApprovalEventData, JobEventData, ReviewEventData

_ID, _REVIEW_ID = "064bf30e6a56003f2b9c41d07e58a6c1", "064bf3e4fdfa00b81d7a0c95e2346f07"
_SHORT_REQUEST: dict[str, Any] = {
    "reference": "LAB-2026-0142",
    "regions": ["US"],
    "distance": "20 cm",
    "transmitters": [{"id": "wifi", "frequency": "2412-2462 MHz", "power": "20 dBm", "gain": "3 dBi"}],
    "metadata": {"order": "4711"},
}


def requests() -> dict[str, Any]:
    found: dict[str, Any] = msgspec.json.decode(
        (files("rfexposure_service.web") / "static/examples.json").read_bytes()
    )
    return found


@cache
def _job() -> Job:
    at_ms = created_ms(_ID)
    return Job(
        kind="assessment",
        id=_ID,
        tenant="lab",
        status=Status.SUCCEEDED,
        total=1,
        fingerprint="",
        created_ms=at_ms,
        started_ms=at_ms + 4,
        finished_ms=at_ms + 12,
        attempts=1,
        reference=_SHORT_REQUEST["reference"],
        verdict=rfexposure.assess(_SHORT_REQUEST).verdict,
        metadata=metadata_field(_SHORT_REQUEST["metadata"])["metadata"],
    )


def _plain(view: object) -> Any:
    return msgspec.json.decode(msgspec.json.encode(view))


def _problem() -> Problem:
    try:
        rfexposure.assess(_SHORT_REQUEST | {"distance": 20})
    except InputError as error:
        kind = "urn:rfexposure:problem:invalid-input"
        return Problem(
            kind, "Unprocessable Content", 422, str(error.errors[0]), "9f1c2ab07d5e4638", error.errors
        )
    raise AssertionError("A bare number must be refused.")


def by_schema() -> dict[str, Any]:
    request, summary = next(iter(requests().values())), _plain(views.assessment_summary(_job()))
    result = rfexposure.to_dict(rfexposure.assess(_SHORT_REQUEST))
    counts = {"verdict:pass": 2, "verdict:fail": 1, "cause:gain_left_out": 1}
    batch = _plain(
        views.batch_view(replace(_job(), kind="batch", total=3, succeeded=3, findings=1, counts=counts))
    )
    return {
        "Request": request,
        "Result": rfexposure.to_dict(rfexposure.assess(request)),
        "AssessmentSummary": summary,
        "AssessmentView": summary | {"request": _SHORT_REQUEST, "result": result, "error": None},
        "AssessmentPage": {"items": [summary], "next_cursor": None},
        "BatchView": batch,
        "BatchPage": {"items": [batch], "next_cursor": None},
        "Pending": _plain(views.Pending("rendering")),
        "Problem": _plain(_problem()),
    }


def event(name: str) -> Any:
    subject, _, outcome = name.partition(".")
    url = f"/v1/{dict[str, str](COLLECTIONS.items()).get(subject, 'assessments')}/{_ID}"
    data = {"id": _ID, "url": url, "reference": _job().reference, "metadata": _job().own_metadata}
    if subject == "review":
        is_queried = outcome == "queried"
        data |= {"kind": "assessment", "verdict": "pass", "decision": outcome, "review_id": _REVIEW_ID}
        data |= {"reviewer": "key:4163f907", "reviewer_name": "Reviewer 1", "message": ""}
        letter_url = f"{url}/queries.pdf?revision=1" if is_queried else None
        shown = _plain(msgspec.convert(data | {"letter_url": letter_url}, ReviewEventData))
    elif subject == "report":
        data |= {"verdict": "pass", "approval_id": _REVIEW_ID, "content_sha256": "3f" * 32}
        data |= {"approved_by": "key:4163f907", "approved_by_name": "Reviewer 1"}
        shown = _plain(msgspec.convert(data, ApprovalEventData))
    else:
        msgspec.convert(shown := data | {"status": outcome}, JobEventData)
    return {"type": name, "timestamp": _plain(time_of(_job().finished_ms)), "data": shown}


def walk_through() -> dict[str, str]:
    """What the reference's first example sends and gets, with only the fields that it speaks of."""
    answer = by_schema()["AssessmentView"]
    brief = {name: answer[name] for name in ("id", "status", "metadata")}
    return {
        "id": _ID,
        "request": json.dumps(_SHORT_REQUEST),
        "accepted": json.dumps(brief | {"status": Status.QUEUED}),
        "polled": json.dumps(brief | {"result": {"verdict": answer["result"]["verdict"]}}),
    }
