"""Rechecks that workers run. They can be made again, so Redis alone holds them, for a week."""

import msgspec
from msgspec import Struct

from rfexposure.engine.recheck import Change
from rfexposure_workers.store.ids import ID_PATTERN, new_id
from rfexposure_workers.store.records.filters import Filter
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server

FILINGS_PER_STEP = 100
_KEPT_MS = 7 * 86_400_000


class Changed(Struct):
    """It names no device, so erasing a filing leaves nothing of that here."""

    assessment_id: str
    change: Change


class Recheck(Struct, kw_only=True):
    id: str = msgspec.field(default_factory=new_id)
    tenant: str
    wanted: Filter
    step: int = 0
    cursor: str | None = None
    checked: int = 0
    changed: int = 0
    engine_version: str | None = None
    finished_ms: int | None = None

    @property
    def key(self) -> str:
        return Key.RECHECK + self.id


class Rechecks:
    def __init__(self, server: Server) -> None:
        self.server = server

    def save(self, recheck: Recheck, new: list[Changed]) -> int:
        """Returns 1 if its next step now waits."""
        return int(
            self.server.commit(
                "recheck",
                id=recheck.id,
                tenant=recheck.tenant,
                step=recheck.step,
                recheck=msgspec.json.encode(recheck).decode(),
                changes=[msgspec.json.encode(each).decode() for each in new],
                earlier=recheck.changed - len(new),
                finished=recheck.finished_ms is not None,
                cost=FILINGS_PER_STEP,
                keep_ms=_KEPT_MS,
            )
        )

    def get(self, recheck_id: str, tenant: str | None) -> Recheck | None:
        is_id = ID_PATTERN.fullmatch(recheck_id)
        stored = self.server.redis.hget(Key.RECHECK + recheck_id, "recheck") if is_id else None
        recheck = msgspec.json.decode(stored, type=Recheck) if stored else None
        return recheck if recheck and tenant in (None, recheck.tenant) else None

    def changes(self, recheck: Recheck, offset: int, limit: int) -> list[Changed]:
        stored = self.server.redis.zrange(recheck.key + Key.CHANGES, offset, offset + limit - 1)
        return [msgspec.json.decode(each, type=Changed) for each in stored]

    def delete(self, recheck: Recheck) -> None:
        self.server.redis.unlink(recheck.key, recheck.key + Key.CHANGES)
