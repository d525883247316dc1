"""A scan is recognised in turns of a few seconds. Between two turns, any other tenant's files may be read."""

from msgspec import Raw, Struct

from rfexposure_workers.store.encoding import pack, unpack
from rfexposure_workers.store.queue.work import Queue, Queued
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server

_COST_OF_A_PAGE = 10  # in files of text


class Paused(Struct):
    """How far the reading of one item has come."""

    recognised: str = ""  # of the file in hand, as a Recogniser stores it
    pages_done: int = 0
    pages: int = 0
    read: list[Raw] = []  # what the files before it held


class Turns:
    def __init__(self, server: Server) -> None:
        self.server = server

    def paused(self, item: str) -> Paused | None:
        stored = self.server.redis.get(Key.PAUSED + item)
        return unpack(stored, Paused) if stored else None

    def pause(self, job: Job, item: str, now: Paused, before: Paused | None) -> Queued:
        pages = max(now.pages_done - before.pages_done, 1) if before else now.pages
        queued = self.server.commit(
            "pause_reading", pack(now), kind=job.kind, id=job.id, item=item, pages_done=now.pages_done,
            pages=now.pages, is_new=before is None, cost=pages * _COST_OF_A_PAGE,
        )  # fmt: skip
        return {Queue.DOCUMENTS: int(queued)}
