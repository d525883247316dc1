"""The way to Redis. Each change is one script, and one that a client is told of first reaches the replicas."""

import time
from collections.abc import Mapping
from typing import Any

import msgspec
from redis.exceptions import NoScriptError, OutOfMemoryError, ReadOnlyError

from rfexposure_workers.errors import UnconfirmedError
from rfexposure_workers.masters import Master, master_of
from rfexposure_workers.settings import Settings
from rfexposure_workers.store.ids import ID_PATTERN, Kind, record_key
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.scripts import Script, scripts

_STAGED_FOR_SECONDS = 3600
_CONFIRM_WITHIN_SECONDS = 6
_WAIT_MS = 300


class Server:
    def __init__(self, settings: Settings, master: Master | None = None) -> None:
        self.settings, self.master = settings, master or master_of(settings)
        # Every script is told whether there is an archive.
        self._common = {"archive_within_ms": 1000 * settings.lease_seconds} if settings.database_url else {}

    @property
    def redis(self) -> Any:
        """Not to be kept: it changes with the master. redis-py's hints make every reply a possible awaitable."""
        return self.master.client()

    def run(self, script: str, /, *blobs: bytes, **arguments: object) -> Any:
        """For a change that may be lost in a failover, because it would be made again."""
        return _send(self.redis, scripts()[script], [_encoded(self._common | arguments), *blobs], 0)[0]

    def commit(self, script: str, /, *blobs: bytes, **arguments: object) -> Any:
        """Returns once a failover cannot undo the change. During one, it is made again on the new master."""
        deadline, replies = time.monotonic() + _CONFIRM_WITHIN_SECONDS, dict[Any, Any]()
        while time.monotonic() < deadline:
            client = self.redis
            wanted = self.master.replicas(client)
            if wanted is None:
                time.sleep(0.05)
                continue
            encoded = _encoded(self._common | arguments | {"fence": bool(wanted)})
            reply, confirmed = _send(client, scripts()[script], [encoded, *blobs], wanted)
            # A second run on the same server finds the change made; the first one's reply tells what happened.
            reply = replies.setdefault(client, reply)
            if confirmed < wanted:
                wanted = self.master.replicas(client, afresh=True)
            if wanted is not None and confirmed >= wanted:
                return reply
        raise UnconfirmedError("The replicas did not confirm the write, or a failover is under way.")

    def stage(self, key: str, fields: Mapping[str, bytes], rooms: Mapping[str, int] | None = None) -> None:
        """Store data, and reserve bytes for items' results. Both expire unless the record is committed."""
        self.run(
            "stage",
            *fields.values(),
            key=key,
            names=list(fields),
            rooms=rooms or {},
            seconds=_STAGED_FOR_SECONDS,
        )

    def text(self, key: str, field: str) -> str | None:
        stored: bytes | None = self.redis.hget(key, field)
        return None if stored is None else stored.decode()

    def suffixes(self, prefix: str) -> list[str]:
        """Of all keys that start with it, in order. This reads the name of every key."""
        return sorted(
            {key.decode().removeprefix(prefix) for key in self.redis.scan_iter(f"{prefix}*", count=1000)}
        )

    def job_ids(self, kind: Kind, *, with_traces: bool = False) -> list[str]:
        """`with_traces` adds the jobs that have left, but still have files or deliveries here."""
        ids = self.suffixes(record_key(kind, ""))
        if with_traces:
            ids = sorted({each.removesuffix(Key.ATTACHED) for each in ids})
        return list(filter(ID_PATTERN.fullmatch, ids))

    def is_crowded(self) -> bool:
        try:
            return bool(self.run("crowded"))
        except OutOfMemoryError:
            return True


def _encoded(arguments: Mapping[str, object]) -> bytes:
    return msgspec.json.encode({name: value for name, value in arguments.items() if value is not None})


def _send(client: Any, script: Script, arguments: list[bytes], replicas: int) -> tuple[Any, int]:
    """The reply, and how many replicas have confirmed it."""

    def attempt(*command: str) -> tuple[Any, int]:
        if not replicas:
            return client.execute_command(*command, 0, *arguments), 0
        # WAIT covers the writes of its own connection.
        pipeline = client.pipeline(transaction=False).execute_command(*command, 0, *arguments)
        reply, confirmed = pipeline.wait(replicas, _WAIT_MS).execute(raise_on_error=False)
        if error := next((each for each in (reply, confirmed) if isinstance(each, Exception)), None):
            raise error
        return reply, confirmed

    try:
        return attempt("EVALSHA", script.sha1)
    except NoScriptError:
        return attempt("EVAL", script.source)
    except ReadOnlyError:
        # A managed service has moved its name to the new master, and the pool still holds the old one.
        client.connection_pool.disconnect(inuse_connections=False)
        return attempt("EVAL", script.source)
