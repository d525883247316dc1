"""Applications. A worker lists the files, workers read them side by side, and one then compares them all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from redis import RedisError

from rfexposure.engine.outcomes import Failure
from rfexposure.model.applications import ApplicationResult
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.product.read import ReadDocument
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.ids import new_id, record_key
from rfexposure_workers.store.queue.jobs import Admission, Jobs, Submitter
from rfexposure_workers.store.queue.reading import ListedFile
from rfexposure_workers.store.queue.work import Queue, Queued
from rfexposure_workers.store.records.endings import Endings
from rfexposure_workers.store.records.job import Job, Status
from rfexposure_workers.store.records.originals import Spool
from rfexposure_workers.store.redis_keys import Key

T = TypeVar("T")


class Applications:
    def __init__(self, jobs: Jobs, endings: Endings) -> None:
        self.jobs, self.endings, self.server = jobs, endings, jobs.server

    def submit(
        self, by: Submitter, spool: Spool, options: SheetOptions, reference: str, fingerprint: str
    ) -> tuple[Admission, str]:
        if earlier := self.jobs.replay("application", by, fingerprint):
            return earlier
        id = new_id()
        fields: dict[str, str | int] = {"fingerprint": fingerprint, "reference": reference, "total": 1}
        try:
            staged = spool.stage(
                self.server, record_key("application", id) + Key.DATA, {"options": pack(options)}
            )
            return self.jobs.admit("application", id, by, fields, [], staged=staged)
        finally:
            with suppress(RedisError):  # it would expire anyway
                self.server.run("discard_upload", kind="application", id=id, items=[])

    def stored(self, job: Job, name: str, type: type[T]) -> T:
        """Raises BatchGoneError if the application has been erased meanwhile."""
        (content,) = self.jobs.stored(job, name)
        if content is None:
            raise BatchGoneError
        return unpack(content, type)

    def list_files(self, job: Job, files: Sequence[ListedFile]) -> Queued:
        return {
            Queue.DOCUMENTS: int(
                self.server.commit("list_application", pack(files), id=job.id, files=len(files))
            )
        }

    def finish_file(self, job: Job, document: ReadDocument) -> Queued:
        queued = self.server.commit(
            "read_application_file", pack(document), id=job.id, number=document.number
        )
        return {Queue.DOCUMENTS: int(queued)}

    def read_so_far(self, job: Job) -> list[ReadDocument]:
        return [self.stored(job, f"read:{number}", ReadDocument) for number in range(1, job.files + 1)]

    def finish(self, job: Job, item: str, documents: list[ReadDocument], result: ApplicationResult) -> Queued:
        fields = {
            "verdict": result.verdict,
            "findings": result.findings,
            "discrepancies": len(result.discrepancies),
            "device": result.device.name or result.device.model,
        }
        return self._end(job, item, Status.SUCCEEDED, {"reading": documents, "result": result}, fields)

    def fail(self, job: Job, item: str, failure: Failure) -> Queued:
        return self._end(job, item, Status.FAILED, {"error": failure}, {})

    def _end(
        self,
        job: Job,
        item: str,
        status: Status,
        documents: Mapping[str, object],
        fields: Mapping[str, object],
    ) -> Queued:
        return self.endings.finish(
            "application", job.id, "finish_application", *map(pack, documents.values()),
            item=item, names=list(documents), fields=fields, status=status,
        )  # fmt: skip
