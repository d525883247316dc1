"""The archive's chores. The sweep queues them as one item, so one worker at a time does them, for a few seconds."""

import time
from typing import cast

from redis import RedisError

from rfexposure_workers.logs import log
from rfexposure_workers.store.archive.tables import State
from rfexposure_workers.store.ids import JobName, record_key
from rfexposure_workers.store.records.moving import MOVED_AT_ONCE, Mover
from rfexposure_workers.store.records.retention import Retention
from rfexposure_workers.store.records.trail import Trail
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.tenancy.registers import Registers

_TIDY_EVERY_MS, _SCAN_EVERY_MS = 30_000, 3_600_000


class Upkeep:
    def __init__(self, mover: Mover, retention: Retention, trail: Trail, registers: Registers) -> None:
        self.mover, self.retention, self.trail = mover, retention, trail
        self.server, self.registers = mover.server, registers

    def run(self, deadline: float) -> int:
        """Returns the number of webhook deliveries that now wait."""
        self.trail.flushed()
        if not self.server.redis.exists(Key.SCANNED):
            for names in self.mover.jobs_in_redis():
                self.mover.drop_erased(names)
                self.mover.await_archive(names, 0)
            self.registers.reconcile(thoroughly=True)
            self.server.run("remember", key=Key.SCANNED, for_ms=_SCAN_EVERY_MS)
        deliveries = 0
        while (names := self._due()) and time.monotonic() < deadline:
            # Reschedule the jobs first, so that a job which cannot be moved does not block the rest.
            self.mover.await_archive(names, self.server.settings.lease_seconds)
            deliveries += self._move_each(names)
        if not self.server.redis.exists(Key.TIDIED):
            self.server.run("remember", key=Key.TIDIED, for_ms=_TIDY_EVERY_MS)
            self._tidy(max(deadline, time.monotonic() + 1))
        return deliveries

    def _due(self) -> list[JobName]:
        seconds, microseconds = self.server.redis.time()
        until_ms = 1000 * seconds + microseconds // 1000
        members = self.server.redis.zrangebyscore(Key.UNARCHIVED, "-inf", until_ms, 0, MOVED_AT_ONCE)
        return [cast(JobName, tuple(member.decode().split(":"))) for member in members]

    def _move_each(self, names: list[JobName]) -> int:
        """One job that cannot be moved must not hold up the rest."""
        try:
            return self.mover.move(names)
        except RedisError:
            raise
        except Exception:
            self.retention.database.check_writable()  # so that the job is not blamed for the archive's fault
            if len(names) > 1:
                return sum(self._move_each([name]) for name in names)
            log.exception("A job could not be archived, and stays in Redis", extra={"job_id": names[0][1]})
            return 0

    def _tidy(self, deadline: float) -> None:
        retention = self.retention
        self.registers.reconcile(thoroughly=False)
        for kind, job_id in retention.in_state(State.COPYING):
            if not self.server.redis.exists(record_key(kind, job_id)):
                retention.discard_copy(job_id)
        while time.monotonic() < deadline and (
            erasing := retention.in_state(State.ERASING) or retention.expire_some()
        ):
            # The script also requests another upkeep run, which purges whatever this run leaves.
            self.server.run("erase", jobs=erasing)
            for _, job_id in erasing:
                if time.monotonic() < deadline:
                    retention.purge(job_id, deadline)
        while time.monotonic() < deadline and (batch := retention.trim_one()):
            self.server.run("erase_files", id=batch.id, erased=batch.terms.erased)
        retention.database.wipe_journal()
