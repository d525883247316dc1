"""A report's details: the request's own, which override those that the lab keeps for all its reports."""

import io
from collections.abc import Mapping
from datetime import date
from typing import Any

from rfexposure.intake.fields import decode_logo
from rfexposure.model.results import Result
from rfexposure.reports.document import Paper

SIGNATORIES = {"prepared_by": "Prepared by", "reviewed_by": "Reviewed by", "approved_by": "Approved by"}
PLACEHOLDERS = (
    "title", "result", "number", "revision", "date", "received", "assessed", "reference",
    "device", "model", "manufacturer", "fcc_id", "ic_id", "antenna", "applicant", "lab", "accreditation",
    *SIGNATORIES,
)  # fmt: skip
_RUNNING_HEAD_LENGTH = 60


def with_lab(details: Mapping[str, Any], lab: Mapping[str, Any]) -> dict[str, Any]:
    """The request's details win field by field, but both lists of source checks are kept."""
    signed = {"approved_by": details["signatory"]} if details.get("signatory") else {}
    checks = [*lab.get("source_checks", ()), *details.get("source_checks", ())]
    return {**lab, **signed, **details, "source_checks": checks}


def _folded(citation: str) -> str:
    return "".join(citation.casefold().split())


class Details:
    def __init__(self, stated: Mapping[str, Any], result: Result, issued: date) -> None:
        self.stated, self.result, self.issued = with_lab(stated, {}), result, issued
        self.number = self.text("number") or result.reference
        self.date = self.text("date") or issued.isoformat()
        self.paper: Paper = "letter" if self.text("paper").strip().lower() == "letter" else "a4"
        self._checks = {_folded(each["source"]): each for each in self.stated["source_checks"]}

    def text(self, key: str) -> str:
        return str(self.stated.get(key, ""))

    def check_of(self, citation: str) -> str | None:
        """Who checked that source, and when."""
        check = self._checks.get(_folded(citation))
        return check and f"{check['checked_by']}, {check['date']}"

    @property
    def running_head(self) -> str:
        device = self.result.device
        named = " · ".join(
            " ".join(text.split()) for text in (self.number, device.name or device.model) if text
        )
        return named if len(named) <= _RUNNING_HEAD_LENGTH else f"{named[:_RUNNING_HEAD_LENGTH]}…"

    @property
    def running_foot(self) -> str:
        return f"rfexposure {self.result.engine_version} · request {self.result.request_sha256[:12]}"

    def placeholders(self, title: str, result: str) -> dict[str, str]:
        """What a lab's Word template can show."""
        device = self.result.device
        derived = {
            "title": title,
            "result": result,
            "number": self.number,
            "date": self.date,
            "reference": self.result.reference,
            "device": device.name,
            "model": device.model,
            "manufacturer": device.manufacturer,
            "fcc_id": device.fcc_id,
            "ic_id": device.ic_id,
        }
        return {name: derived[name] if name in derived else self.text(name) for name in PLACEHOLDERS}

    def logo_png(self) -> bytes | None:
        """Encoded afresh as plain RGBA, which PDF/A and Word take whatever the upload's colour space was."""
        from PIL import Image  # slow to import

        if "logo" not in self.stated:
            return None
        with Image.open(io.BytesIO(decode_logo(self.stated["logo"])), formats=["PNG", "JPEG"]) as image:
            plain = image.convert("RGBA")
        plain.thumbnail((1200, 600))
        plain.info.clear()
        output = io.BytesIO()
        plain.save(output, "PNG")
        return output.getvalue()
