"""A report's details: the request's own, which override those that the lab keeps for all its reports."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rfexposure.model.results import Result
from rfexposure.reports.document import Paper
from rfexposure.reports.sign_off import SignOff

SIGNATORIES = {"prepared_by": "Prepared by", "reviewed_by": "Reviewed by", "approved_by": "Approved by"}
PLACEHOLDERS = (
    "title", "result", "number", "revision", "date", "received", "assessed", "reference",
    "device", "model", "manufacturer", "fcc_id", "ic_id", "antenna", "applicant", "lab", "accreditation",
    *SIGNATORIES,
)  # fmt: skip
_RUNNING_HEAD_LENGTH = 60
_DRAFT = "DRAFT, not approved"


def _with_lab(details: Mapping[str, Any], lab: Mapping[str, Any]) -> dict[str, Any]:
    """The request's details win field by field, but both lists of source checks are kept."""
    signed = {"approved_by": details["signatory"]} if details.get("signatory") else {}
    checks = [*lab.get("source_checks", ()), *details.get("source_checks", ())]
    return {**lab, **signed, **details, "source_checks": checks}


def _folded(citation: str) -> str:
    return "".join(citation.casefold().split())


class Details:
    def __init__(
        self,
        stated: Mapping[str, Any],
        result: Result,
        issued: date,
        lab: Mapping[str, Any] | None = None,
        sign_off: SignOff | None = None,
    ) -> None:
        self.stated = _with_lab(stated, lab or {}) | (sign_off.details(lab or {}) if sign_off else {})
        self.result, self.issued, self.sign_off = result, issued, sign_off
        self.is_draft = bool(sign_off and not sign_off.approved)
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

    def title(self, title: str) -> str:
        return f"DRAFT: {title}" if self.is_draft else title

    @property
    def status(self) -> str:
        """Empty unless the lab requires approval."""
        if not self.sign_off:
            return ""
        status = f"{_DRAFT if self.is_draft else 'Approved'}; content {self.sign_off.content_sha256[:12]}"
        return status + (f". It replaces the issue of {day}." if (day := self.sign_off.replaces) else "")

    @property
    def modules(self) -> str:
        """In the words that a host's label uses."""

        def line(module: Mapping[str, str]) -> str:
            ids = (("FCC ID", module.get("fcc_id")), ("IC", module.get("ic_id")))
            contained = ", ".join(f"Contains {name}: {id}" for name, id in ids if id)
            name = module.get("name", "")
            return f"{contained} ({name})" if contained and name else contained or name

        return "\n".join(filter(None, map(line, self.stated.get("modules", ()))))

    def signatures(self) -> list[list[str]]:
        """Each has a role, a name, a signature and a date. With no sign-off, the last two are left for the pen."""
        if not self.sign_off:
            return [[role, self.text(key), "", ""] for key, role in SIGNATORIES.items()]
        return [
            [SIGNATORIES[key], signed.name, "Recorded electronically", signed.day.isoformat()]
            if signed
            else [SIGNATORIES[key], _DRAFT, "", ""]
            for key, signed in (
                ("prepared_by", self.sign_off.prepared),
                ("approved_by", self.sign_off.approved),
            )
        ]

    @property
    def running_head(self) -> str:
        device, revision = self.result.device, self.text("revision").strip()
        parts = (self.number, revision and f"Revision {revision}", device.name or device.model)
        named = " · ".join(" ".join(text.split()) for text in parts if text)
        return named if len(named) <= _RUNNING_HEAD_LENGTH else f"{named[:_RUNNING_HEAD_LENGTH]}…"

    @property
    def running_foot(self) -> str:
        made_by = f"rfexposure {self.result.engine_version} · request {self.result.request_sha256[:12]}"
        return f"{_DRAFT} · {made_by}" if self.is_draft else made_by

    def placeholders(self, title: str, result: str) -> dict[str, str]:
        """What a lab's Word template can show."""
        device = self.result.device
        derived = {
            "title": self.title(title),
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
        from rfexposure.reports.pictures import logo_png  # slow to import

        return logo_png(self.stated["logo"]) if "logo" in self.stated else None
