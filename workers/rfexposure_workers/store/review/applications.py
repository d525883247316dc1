"""Applications as they stand under review: what was stored at first, with what reviewers have changed since."""

import secrets
from contextlib import suppress
from typing import BinaryIO

from msgspec import Struct

from rfexposure.application.changes import AddedFile, ApplicationChanges
from rfexposure.model.applications import ApplicationResult
from rfexposure.reading.product.read import ReadDocument
from rfexposure.reading.sources import Source
from rfexposure.review.applications.case import ApplicationCase
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.encoding import unpack
from rfexposure_workers.store.queue.applications import Applications
from rfexposure_workers.store.queue.reading import ListedFile
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.originals import Original, Upload, blocks_of, originals_of
from rfexposure_workers.store.review.history import History


class Compared(Struct):
    """What an application's changes give. `reading` is before the changes to facts, and has removed files too."""

    reading: list[ReadDocument]
    result: ApplicationResult


def changes_in(history: History) -> ApplicationChanges:
    return history.changes.application or ApplicationChanges()


class ApplicationDesk:
    def __init__(self, applications: Applications) -> None:
        self.applications, self.jobs, self.archive = (
            applications,
            applications.jobs,
            applications.jobs.archive,
        )

    def histories(self, jobs: list[Job]) -> dict[str, History]:
        """Of those that have one. The database is asked only about jobs that may."""
        return self.archive.histories([each.id for each in jobs if each.reviewed], None)

    def history(self, job: Job) -> History:
        return self.archive.histories([job.id], None).get(job.id, History())

    def compared(self, job: Job, history: History) -> Compared:
        """With the changes in force. Only for an application that has succeeded."""
        if history.in_force is None:
            stored = self.applications.stored
            return Compared(
                stored(job, "reading", list[ReadDocument]), stored(job, "result", ApplicationResult)
            )
        if rerun := self.archive.required().journal.corrections.rerun(history.in_force):
            return unpack(rerun, Compared)
        raise BatchGoneError

    def result(self, job: Job, history: History) -> ApplicationResult:
        if history.in_force is None:
            return self.applications.stored(job, "result", ApplicationResult)
        return self.compared(job, history).result

    def case(self, job: Job, history: History) -> ApplicationCase:
        return ApplicationCase(job.id, job.reference, self.result(job, history), **history.views())

    def sources(self, job: Job, changes: ApplicationChanges) -> dict[int, Source]:
        """Each document's file, by its number. One that a restored database lost is left out."""
        originals, sources = originals_of(self.jobs, job), {}
        with suppress(BatchGoneError):
            for number, file in enumerate(self.applications.stored(job, "files", list[ListedFile]), start=1):
                if not (original := originals[file.origin[0]]).upload.is_gone:
                    sources[number] = original.source(file.name, file.origin[1:])._replace(
                        faults=tuple(file.faults)
                    )
        for each in changes.added:
            upload = Upload(each.name, each.size_bytes, each.sha256)
            sources[each.number] = Original(self.jobs, job, each.stored_as, upload).source()
        return sources

    def store_file(self, job: Job, upload: Upload, file: BinaryIO) -> AddedFile:
        """A late file goes straight to the archive, and is erased with its application. It has no number yet."""
        archive, stored_as = self.archive.required(), secrets.randbits(48) | 1 << 48
        archive.take(job.kind, job.id)
        for documents in blocks_of(file, {stored_as: upload}):
            if not archive.finished.add_documents(job, documents):
                raise BatchGoneError
        return AddedFile(0, upload.name, upload.size_bytes, upload.sha256, stored_as)
