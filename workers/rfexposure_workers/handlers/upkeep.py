"""Archive maintenance. The sweep queues it as one item, so one worker at a time does it, for a few seconds."""

import time
from collections.abc import Iterator
from typing import cast, get_args

from redis import RedisError

from rfexposure_workers.errors import ArchiveError
from rfexposure_workers.logs import log
from rfexposure_workers.store import Store
from rfexposure_workers.store.archive.tables import State
from rfexposure_workers.store.ids import ID_PATTERN, Kind, record_key
from rfexposure_workers.store.moving import UNARCHIVED, Mover, Name
from rfexposure_workers.store.work import Lease, Queue, Queued, Save

_TURN_SECONDS = 5
_MOVED_AT_ONCE = 100
_TIDY_EVERY_MS, _SCAN_EVERY_MS = 30_000, 3_600_000


def handle_upkeep(store: Store, lease: Lease) -> Save | None:
    deliveries = 0
    try:
        if store.mover:
            deliveries = upkeep(store, store.mover, time.monotonic() + _TURN_SECONDS)
    except ArchiveError:
        log.warning("The archive is unavailable; finished work waits in Redis", exc_info=True)

    def save() -> Queued:
        store.work.drop(lease.item)
        return {Queue.WEBHOOKS: deliveries}

    return save


def upkeep(store: Store, mover: Mover, deadline: float) -> int:
    """Returns the number of webhook deliveries that now wait."""
    mover.pairing.check()
    store.trail.flush()
    if not store.redis.exists("rfx:scanned"):
        for names in jobs_in_redis(store):
            mover.await_archive(names, 0)
        store.server.run("remember", key="rfx:scanned", for_ms=_SCAN_EVERY_MS)
    deliveries = 0
    while (names := _due(store)) and time.monotonic() < deadline:
        # Reschedule the jobs first, so that a job which cannot be moved does not block the rest.
        mover.await_archive(names, store.settings.lease_seconds)
        deliveries += _move_each(mover, names)
    if not store.redis.exists("rfx:tidied"):
        store.server.run("remember", key="rfx:tidied", for_ms=_TIDY_EVERY_MS)
        _tidy(store, mover, max(deadline, time.monotonic() + 1))
    return deliveries


def jobs_in_redis(store: Store) -> Iterator[list[Name]]:
    """Every job in Redis, a few at a time. The scan also finds jobs that ended before there was an archive."""
    for kind in get_args(Kind):
        ids = list(filter(ID_PATTERN.fullmatch, store.server.suffixes(f"rfx:{kind}:")))
        for first in range(0, len(ids), _MOVED_AT_ONCE):
            yield [(kind, job_id) for job_id in ids[first : first + _MOVED_AT_ONCE]]


def _due(store: Store) -> list[Name]:
    seconds, microseconds = store.redis.time()
    members = store.redis.zrangebyscore(
        UNARCHIVED, "-inf", 1000 * seconds + microseconds // 1000, 0, _MOVED_AT_ONCE
    )
    return [cast(Name, tuple(member.decode().split(":"))) for member in members]


def _move_each(mover: Mover, names: list[Name]) -> int:
    """One job that cannot be moved must not hold up the rest."""
    try:
        return mover.move(names)
    except RedisError:
        raise
    except Exception:
        mover.archive.events.add([])  # raises if the fault is the archive's
        if len(names) > 1:
            return sum(_move_each(mover, [name]) for name in names)
        log.exception("A job could not be archived, and stays in Redis", extra={"job_id": names[0][1]})
        return 0


def _tidy(store: Store, mover: Mover, deadline: float) -> None:
    retention = mover.archive.retention
    mover.pairing.reconcile()
    for kind, job_id in retention.in_state(State.COPYING):
        if not store.redis.exists(record_key(kind, job_id)):
            retention.discard_copy(job_id)
    while time.monotonic() < deadline and (
        erasing := retention.in_state(State.ERASING) or retention.expire_some()
    ):
        # The script also requests another upkeep run, which purges whatever this run leaves.
        store.server.run("erase", jobs=erasing)
        for _, job_id in erasing:
            if time.monotonic() < deadline:
                retention.purge(job_id, deadline)
    mover.archive.database.wipe_journal()
