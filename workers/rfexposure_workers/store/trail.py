"""The audit trail. An event that goes with a change in Redis waits there, and so outlasts an outage of the archive."""

from collections.abc import Iterator, Sequence

import msgspec

from rfexposure_workers.errors import NoArchiveError
from rfexposure_workers.store.archive import Archive
from rfexposure_workers.store.archive.events import Event, EventFilter
from rfexposure_workers.store.server import Server

WAITING_EVENTS = "rfx:events"
_AT_ONCE = 500


def decoded(waiting: Sequence[bytes]) -> list[Event]:
    return [msgspec.json.decode(each, type=Event) for each in waiting]


class Trail:
    def __init__(self, server: Server, archive: Archive | None) -> None:
        self.server, self.archive = server, archive

    def for_script(self, event: Event | None) -> str | None:
        return msgspec.json.encode(event).decode() if self.archive and event else None

    def flush(self) -> Archive:
        """Returns the archive, which now has every event so far."""
        if self.archive is None:
            raise NoArchiveError
        while waiting := self.server.redis.zrange(WAITING_EVENTS, 0, _AT_ONCE - 1):
            self.archive.events.add(decoded(waiting))
            self.server.run("archived", jobs=[], events=[each.decode() for each in waiting])
            if len(waiting) < _AT_ONCE:
                break
        return self.archive

    def page(self, wanted: EventFilter, before_id: str | None, limit: int) -> list[Event]:
        """Newest first."""
        return self.flush().events.page(wanted, before_id, limit, newest_first=True)

    def all(self, wanted: EventFilter) -> Iterator[Event]:
        """Oldest first."""
        return self.flush().events.all(wanted)
