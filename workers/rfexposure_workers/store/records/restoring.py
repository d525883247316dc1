"""After one store was restored to an earlier time, giving it what the other still has."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from redis import RedisError
from sqlalchemy import delete, update

from rfexposure_workers.errors import GoneError, HeldError
from rfexposure_workers.logs import log
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.database import add_new
from rfexposure_workers.store.ids import JobName, Kind, record_key, time_of
from rfexposure_workers.store.records.events import SERVICE, Action, Actor, Event, add_events
from rfexposure_workers.store.records.finished import lock_whole
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.moving import Mover
from rfexposure_workers.store.records.pairing import Pairing, check_same_archive
from rfexposure_workers.store.records.retention import Retention
from rfexposure_workers.store.records.trail import Trail, decoded
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.tenancy.api_keys import DEFAULT_TENANT, stored_keys
from rfexposure_workers.store.tenancy.registers import Registers

_COPIED_EVENTS = 10_000


@dataclass
class Recovery:
    from_ms: int
    until_ms: int
    jobs: list[JobName] = field(default_factory=list)  # that Redis still had
    changes: int = 0  # holds, releases, extensions and erasures that were made again
    lost: list[str] = field(default_factory=list)  # jobs and filings that those name, and neither store has
    has_all_changes: bool = True


class Restorer:
    def __init__(
        self, pairing: Pairing, registers: Registers, mover: Mover, retention: Retention, trail: Trail
    ) -> None:
        self.pairing, self.registers, self.mover, self.retention, self.trail = (
            pairing,
            registers,
            mover,
            retention,
            trail,
        )
        self.server, self.database = pairing.server, trail.database

    def copy(self, events: Sequence[Event]) -> None:
        """Holds, extensions and erasures that the archive has just committed, and imports that undo an erasure."""
        with suppress(RedisError):
            self.server.commit("copy_keeping", events=[each.text for each in events], most=_COPIED_EVENTS)

    def catch_up(self) -> None:
        """For a Redis that is new, empty or older. It is safe while the service runs, and at any time."""
        marks, identity = self.pairing.marks(), self.database.identity()
        if marks.redis_is_older and marks.confirmed_ms:
            log.warning(
                "Redis is older than the archive, as after a restore or a failover, and is brought up to date. "
                "After a restore, jobs that had not ended may have to be submitted again."
            )
        self._exchange()
        self.pairing.note_in_step(*identity, has_missed=marks.redis_is_older or marks.id is None)

    def recover(self, actor: Actor) -> Recovery | None:
        """Accepts an older database. None if it is not older.

        Its time is set last. Until then nobody else can change it, nothing expires, and this can be run again.
        """
        marks, (archive_id, changed_ms) = self.pairing.marks(), self.database.identity()
        check_same_archive(archive_id, marks.id or archive_id)
        if changed_ms >= marks.confirmed_ms:
            return None
        recovery = Recovery(changed_ms, marks.confirmed_ms)
        self.database.witness = None
        try:
            recovery.jobs = self._exchange()
            self._make_changes_again(recovery)
            self._conclude(recovery, actor)
        finally:
            self.database.witness = self.pairing
        self.pairing.note_in_step(archive_id, recovery.until_ms, has_missed=False)
        return recovery

    def make_again(self, event: Event) -> bool:
        """A hold, a release, an extension or an erasure. False if the record is not here, or is held."""
        with suppress(GoneError, HeldError):
            self.retention.apply([event])
            return True
        return False

    def give_files_back(self, batch: Job, name: str, content: bytes) -> None:
        """A block or the list of a recovered batch's files, from an export. The list comes last."""
        row = {"job_id": batch.id, "name": name, "content": content}
        with self.database.writing() as connection:
            stored = lock_whole(connection, batch.id)
            if stored and not stored.as_archived().terms.erased:
                documents = tables.documents
                connection.execute(
                    delete(documents).where(documents.c.job_id == batch.id, documents.c.name == name)
                )
                add_new(connection, documents, [row])

    def _exchange(self) -> list[JobName]:
        """Returns the jobs that the archive had once, and has now been given again."""
        self.registers.reconcile(thoroughly=True)
        given = []
        for names in self.mover.jobs_in_redis(with_traces=True):
            # Redis is read first, so a job that it calls archived was committed before the archive is asked.
            pipeline = self.server.redis.pipeline(transaction=False)
            for name in names:
                pipeline.hexists(record_key(*name), "archived")
            archived = [
                name for name, is_archived in zip(names, pipeline.execute(), strict=True) if is_archived
            ]
            settled = self.mover.finished.settled([id for _, id in names])
            if whole := list(filter(None, settled.values())):
                self.server.run("supersede", jobs=whole)
            for job in (each.as_archived() for each in whole):
                if job.terms.erased:
                    self.server.run("erase_files", id=job.id, erased=job.terms.erased)
            self.mover.drop_erased(names)
            for kind, id in (name for name in archived if name[1] not in settled):
                self._give_again(kind, id)
                given.append((kind, id))
        return given

    def _give_again(self, kind: Kind, job_id: str) -> None:
        if tenant := self.server.text(record_key(kind, job_id), "tenant"):
            self.trail.add([Event.of(tenant, SERVICE, Action.RECOVERED, job_id, kind=kind)])
            self.mover.move([(kind, job_id)], leave=True)

    def _make_changes_again(self, recovery: Recovery) -> None:
        copied = decoded(self.server.redis.zrange(Key.KEEPING, 0, -1))  # in the order in which Redis got them
        lacking = self.trail.lacking(copied)
        goes_back = self.pairing.marks().caught_up_ms <= recovery.from_ms
        recovery.has_all_changes = goes_back and len(lacking) < _COPIED_EVENTS
        for event in _not_undone(lacking):
            if self.make_again(event):
                recovery.changes += 1
            elif event.action is not Action.ERASED and event.subject not in recovery.lost:
                recovery.lost.append(event.subject)
        self.trail.add(lacking)

    def _conclude(self, recovery: Recovery, actor: Actor) -> None:
        """Each tenant's trail says which period it lacks."""
        keys = stored_keys(self.server).values()
        tenants = self.mover.finished.tenants() | {key.tenant for key in keys} or {DEFAULT_TENANT}
        detail = {"lost_from": time_of(recovery.from_ms or None), "lost_until": time_of(recovery.until_ms)}
        with self.database.writing() as connection:
            add_events(
                connection, [Event.of(each, actor, Action.RECOVERED, "archive", **detail) for each in tenants]
            )
            connection.execute(update(tables.archive).values(changed_ms=recovery.until_ms))


def _not_undone(events: Sequence[Event]) -> Iterator[Event]:
    """Without the imports, and without the erasures that one of them undid."""
    imports = {event.subject: place for place, event in enumerate(events) if event.action is Action.IMPORTED}
    for place, event in enumerate(events):
        is_undone = event.action is Action.ERASED and place < imports.get(event.subject.partition("-")[0], 0)
        if event.action is not Action.IMPORTED and not is_undone:
            yield event
