"""Reading an export. What is already stored is kept as it is, so an import that was cut short can be run again."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

import msgspec
from redis.exceptions import OutOfMemoryError

from rfexposure.model.errors import InputError
from rfexposure_workers.errors import UnknownFormatError
from rfexposure_workers.store import Store
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.ids import (
    TENANT_PATTERN,
    AssessmentId,
)
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.records.job import Job, check_format
from rfexposure_workers.store.records.transfer import lines
from rfexposure_workers.store.records.transfer.importing_jobs import JobImporter
from rfexposure_workers.store.records.transfer.outcomes import EXPIRED, LEFT_OUT, PRESENT
from rfexposure_workers.store.tenancy.registers import TOMBSTONE

if TYPE_CHECKING:
    from rfexposure_workers.store.archive.sql import SqlArchive

_EVENTS_AT_ONCE = 1000


def import_lines(store: Store, contents: Iterable[bytes], actor: Actor) -> Counter[str]:
    """Returns what became of the lines."""
    importer, decoder, ended = _Importer(store, actor), msgspec.json.Decoder(lines.Line), False
    number, master = 0, store.redis
    for content in contents:
        if not content.strip():
            continue
        number += 1
        try:
            line = decoder.decode(content.removeprefix(b"\xef\xbb\xbf"))
            ended = isinstance(line, lines.End)
            if (number == 1) != isinstance(line, lines.Header) or (
                isinstance(line, lines.End) and line.lines != number - 1
            ):
                raise ValueError("lines are missing or out of order")
            importer.restore(line)
        except OutOfMemoryError:
            detail = (
                "Redis is full. Earlier lines are imported; raise its maxmemory, and run the import again."
            )
            raise InputError.at(f"line {number}", detail) from None
        except (ValueError, UnknownFormatError) as error:
            importer.flush()
            detail = f"This is not a whole export that this release can read ({error}). Earlier lines are imported."
            raise InputError.at(f"line {number}", detail) from None
    importer.flush()
    store.archive.pair()
    if not ended:
        raise InputError.at(
            f"line {number}", "The export ends early. Its lines so far are imported; export it again."
        )
    store.server.commit("settle")
    if store.redis is not master:
        raise InputError.at("", "Redis failed over meanwhile, so lines may be missing. Run the import again.")
    return +importer.counts


class _Importer:
    def __init__(self, store: Store, actor: Actor) -> None:
        self.store, self.actor, self.counts = store, actor, Counter[str]()
        self._jobs, self._events = JobImporter(store, actor, self.counts), list[Event]()

    def restore(self, line: lines.Line) -> None:
        store = self.store
        match line:
            case lines.Header(version):
                check_format(version)
            case lines.KeyLine(digest, key):
                event = Event.of(key.tenant, self.actor, Action.IMPORTED, key.id, kind="key", role=key.role)
                self._count("keys", store.api_keys.add(digest, key, event))
            case lines.EndpointLine(tenant, endpoint):
                is_new = store.webhooks.restore(tenant, endpoint)
                if store.webhooks.register.read((tenant, endpoint.id)) == TOMBSTONE:
                    self.counts["webhooks left out as deleted since"] += 1
                else:
                    self._count("webhooks", is_new)
            case lines.DeletedEndpointLine(tenant, endpoint_id):
                if not (TENANT_PATTERN.fullmatch(tenant) and endpoint_id.isalnum()):
                    raise ValueError("the webhook's tenant or id is malformed")
                store.webhooks.delete(tenant, endpoint_id, self.actor)
            case lines.LabLine(tenant, lab):
                self._count("labs", store.labs.restore(tenant, lab, self.actor))
            case lines.LayoutsLine(tenant, layouts):
                self._count("tenants' layouts", store.layouts.restore(tenant, layouts, self.actor))
            case lines.PartLine():
                self._jobs.add_part(line)
            case lines.WithdrawnPartsLine(job_id, kind):
                self._jobs.withdraw_parts(kind, job_id)
            case lines.JobLine():
                self.counts[self._jobs.restore(line)] += 1
            case lines.DeliveryLine():
                self.counts[self._jobs.restore_delivery(line)] += 1
            case lines.End():
                pass
            case _ if store.archive.exists:
                self._restore_to_archive(line, store.archive.required())
            case _:
                self.counts[LEFT_OUT] += 1

    def _restore_to_archive(self, line: lines.Line, archive: "SqlArchive") -> None:
        match line:
            case lines.ReportLine(report, content):
                if not report.is_of(content):
                    raise ValueError("the report does not match its hash")
                if owner := self._owner(report.assessment_id):
                    self._count("reports", archive.reports.add(owner, report, content, is_import=True))
            case lines.ReviewLine(review):
                if owner := self._owner(review.assessment_id):
                    self._count("reviews", archive.journal.reviews.restore(owner, review))
            case lines.RulingLine(ruling):
                if owner := self._owner(ruling.assessment_id):
                    self._count("decisions on findings", archive.journal.rulings.restore(owner, ruling))
            case lines.AssignmentLine(assignment):
                if owner := self._owner(assignment.assessment_id):
                    self._count("assignments", archive.journal.assignments.restore(owner, assignment))
            case lines.ApprovalLine(approval):
                if owner := self._owner(approval.assessment_id):
                    self._count("approvals", archive.journal.approvals.restore(owner, approval))
            case lines.CorrectionLine(correction, document):
                rerun = msgspec.json.decode(document)
                if (rerun is None) == (correction.status == "applied"):
                    raise ValueError("the correction and its result do not go together")
                if owner := self._owner(correction.assessment_id):
                    is_new = archive.journal.corrections.restore(owner, correction, rerun and pack(rerun))
                    self._count("corrections", is_new)
            case lines.ErasedReferencesLine(references):
                archive.trail.erased_references.restore(references)
            case lines.EventLine(event):
                self._events.append(event)
                if len(self._events) >= _EVENTS_AT_ONCE:
                    self.flush()

    def flush(self) -> None:
        self._jobs.flush()
        if self._events:
            added = self.store.archive.required().trail.add(self._events)
            self.counts.update({"events": added, PRESENT: len(self._events) - added})
            self._events = []

    def _count(self, noun: str, is_new: bool) -> None:
        self.counts[noun if is_new else PRESENT] += 1

    def _owner(self, assessment_id: str) -> Job | None:
        parsed = AssessmentId.parse(assessment_id)
        found = self.store.jobs.get(parsed.record_kind, parsed.record_id, None) if parsed else None
        found = found or self.store.jobs.get("application", assessment_id, None)
        owner = found if parsed and found and found.has(parsed.position) else None
        self.counts[EXPIRED] += owner is None
        if owner:
            self.store.desk.mark(owner)
        return owner
