"""Redis and the archive as a pair, and how to tell that either has gone back in time.

Redis names its archive; one that does not is new, or has lost its files. The archive stores the time of its last
change. Redis is told that time twice: as *proposed* before the commit, and as *confirmed* after it. So always

    confirmed <= the archive's time <= proposed

An archive's time below that means an older database, and one above it an older Redis.
"""

from contextlib import suppress

import msgspec
from msgspec import Struct
from redis import RedisError

from rfexposure_workers.errors import OlderArchiveError, UnsuitableArchiveError
from rfexposure_workers.settings import sqlite_path
from rfexposure_workers.store.archive.database import Database
from rfexposure_workers.store.encoding import as_text
from rfexposure_workers.store.ids import time_of
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server


class Marks(Struct):
    """As Redis has them."""

    id: str | None = None
    url: str | None = None
    proposed_ms: int = -1
    confirmed_ms: int = 0
    caught_up_ms: int = 0  # Redis may have missed changes up to this time
    # Whichever process notices sets these for the others.
    redis_is_older: bool = False
    archive_is_older: bool = False

    @property
    def are_in_order(self) -> bool:
        return self.id is not None and not (self.redis_is_older or self.archive_is_older)


class Pairing:
    def __init__(self, server: Server, url: str) -> None:
        self.server = server
        # A process that is given only this Redis can then find the file. A server's URL may hold a password.
        self._url = url if sqlite_path(url) else None
        self._seen_ms = 0  # the latest confirmed time that this process knows of

    def marks(self) -> Marks:
        return msgspec.convert(as_text(self.server.redis.hgetall(Key.PAIRING)), Marks, strict=False)

    def seems_in_step(self) -> bool:
        """As far as Redis alone can tell."""
        seen_ms, marks = self._seen_ms, self.marks()
        self._seen_ms = max(self._seen_ms, marks.confirmed_ms)
        return marks.are_in_order and marks.confirmed_ms >= seen_ms

    def compare(self, database: Database) -> bool:
        """Whether they are in step. If not, Redis must catch up. Raises where that would not help.

        It writes nothing while all is well: on a full disk, any write ends the embedded server.
        """
        before = self.marks()
        archive_id, changed_ms = database.identity()
        self._check(archive_id, changed_ms, before.id or archive_id, before.confirmed_ms)
        after = self.marks()
        if after.id and after.proposed_ms < changed_ms:
            self._flag("redis_is_older")
            return False
        self._seen_ms = after.confirmed_ms
        return after.are_in_order

    def propose(self, archive_id: str, last_ms: int, changed_ms: int) -> None:
        paired_id, confirmed_ms = self.server.run(
            "propose_change", id=archive_id, last_ms=last_ms, changed_ms=changed_ms
        )
        self._check(archive_id, last_ms, paired_id.decode(), confirmed_ms)

    def confirm(self, changed_ms: int) -> None:
        with suppress(RedisError):  # the change is made, and the next one is confirmed in its place
            self.server.run("confirm_change", changed_ms=changed_ms)
            self._seen_ms = max(self._seen_ms, changed_ms)

    def note_in_step(self, archive_id: str, changed_ms: int, *, has_missed: bool) -> None:
        fields: dict[str, object] = (
            {"id": archive_id, "caught_up_ms": changed_ms} if has_missed else {"id": archive_id}
        )
        fields |= {"url": self._url} if self._url else {}
        self.server.commit("confirm_change", changed_ms=changed_ms, fields=fields)
        self._seen_ms = changed_ms

    def note_the_url(self) -> None:
        """A data directory may have been moved."""
        if self.marks().url != self._url:
            self.server.commit("put", key=Key.PAIRING, fields={"url": self._url})

    def _check(self, archive_id: str, changed_ms: int, paired_id: str, confirmed_ms: int) -> None:
        check_same_archive(archive_id, paired_id)
        if changed_ms < confirmed_ms:
            self._flag("archive_is_older")
            raise OlderArchiveError(
                f"The database is older than Redis, as after a restore: "
                f"it lacks the changes {period(changed_ms, confirmed_ms)}. "
                "Put back the newer database if you have it. If not, run `rfexposure recover`, which gives this one "
                "what Redis still has. Do not empty Redis first."
            )

    def _flag(self, name: str) -> None:
        if not self.server.redis.hexists(Key.PAIRING, name):
            self.server.run("put", key=Key.PAIRING, fields={name: "1"})


def check_same_archive(archive_id: str, paired_id: str) -> None:
    """Records must never be split between two archives."""
    if paired_id != archive_id:
        raise UnsuitableArchiveError(
            "This Redis belongs to another archive than the configured one. Check RFEXPOSURE_DATABASE_URL. "
            "To change databases, export, and import with an empty Redis. "
            f"If the earlier archive is gone for good, delete the key {Key.PAIRING} in Redis."
        )


def period(from_ms: int, until_ms: int) -> str:
    """An archive from before format 5 has no time."""
    until = f"until {time_of(until_ms):%Y-%m-%d %H:%M:%S} UTC"
    return f"from {time_of(from_ms):%Y-%m-%d %H:%M:%S} {until}" if from_ms else until
