"""API keys. A key is 256 random bits, so a plain SHA-256 of it is safe to store."""

import hashlib
import secrets
from datetime import UTC, datetime

import msgspec
from msgspec import Struct

from rfexposure.model.errors import InputError, quoted
from rfexposure_workers.settings import ROLES
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.encoding import this_second
from rfexposure_workers.store.ids import TENANT_PATTERN
from rfexposure_workers.store.records.events import SERVICE, Action, Actor, Event
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.tenancy.registers import Name, Register

# The owner of what is submitted before any key exists.
DEFAULT_TENANT = "default"


class ApiKey(Struct):
    id: str
    tenant: str
    name: str
    created_at: datetime
    revoked_at: datetime | None = None
    role: str = ROLES[-1]  # a key from before there were roles has every right
    expires_at: datetime | None = None

    @property
    def state(self) -> str:
        has_expired = self.expires_at is not None and self.expires_at <= datetime.now(UTC)
        return "revoked" if self.revoked_at else "expired" if has_expired else "active"

    @property
    def text(self) -> str:
        return msgspec.json.encode(self).decode()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _key(stored: str | bytes) -> ApiKey:
    return msgspec.json.decode(stored, type=ApiKey)


def stored_keys(server: Server) -> dict[str, ApiKey]:
    """By the key's hash."""
    return {digest.decode(): _key(key) for digest, key in server.redis.hgetall(Key.API_KEYS).items()}


class KeyRegister(Register):
    """By the key's hash."""

    table, column = tables.api_keys, "key"
    wins_ties = True

    def version(self, text: str) -> int:
        """The only change to a key is its revocation."""
        return 2 if _key(text).revoked_at else 1

    def names(self) -> list[Name]:
        return [(digest.decode(),) for digest in self.server.redis.hkeys(Key.API_KEYS)]

    def read(self, name: Name) -> str | None:
        return self.server.text(Key.API_KEYS, name[0])

    def write(self, name: Name, text: str) -> None:
        self.server.commit("put", key=Key.API_KEYS, fields={name[0]: text})


class ApiKeys:
    def __init__(self, register: KeyRegister, archive: Archive) -> None:
        self.register, self.server, self.archive = register, register.server, archive

    def create(
        self,
        tenant: str,
        name: str = "",
        role: str = ROLES[-1],
        expires_at: datetime | None = None,
        actor: Actor = SERVICE,
    ) -> tuple[ApiKey, str]:
        """The key's record, and the key itself, which cannot be recovered later."""
        if not TENANT_PATTERN.fullmatch(tenant):
            raise InputError.at(
                "tenant", f"{quoted(tenant)} is not 1 to 64 letters, digits, dots or hyphens."
            )
        key = ApiKey(secrets.token_hex(4), tenant, name, this_second(), role=role, expires_at=expires_at)
        secret = f"rfx_{key.id}_{secrets.token_hex(32)}"
        event = Event.of(
            tenant, actor, Action.KEY_CREATED, key.id, name=name, role=role, expires_at=expires_at
        )
        self.add(_digest(secret), key, event)
        return key, secret

    def add(self, digest: str, key: ApiKey, event: Event) -> bool:
        """Whether it is new. One that is known stays as it is, except that a revocation always holds."""
        if key.revoked_at and (known := self.all().get(digest)) and not known.revoked_at:
            self.revoke(known.id, Actor(event.actor, event.actor_name))
        with self.archive.change() as change:
            if change.settle(self.register, (digest,)):
                return False
            change.keep(self.register, (digest,), key.text, event)
            self.register.write((digest,), key.text)
        return True

    def all(self) -> dict[str, ApiKey]:
        return stored_keys(self.server)

    def revoke(self, key_id: str, actor: Actor = SERVICE) -> None:
        """The record stays, so that revoking the last key does not open the service.

        Redis comes first, since a leaked key cannot wait for the archive.
        """
        found = {digest: key for digest, key in self.all().items() if key.id == key_id}
        if not found:
            raise InputError.at(
                "id", f"No key has the id {quoted(key_id)}. `rfexposure keys list` shows them."
            )
        for digest, key in found.items():
            event = None if key.revoked_at else Event.of(key.tenant, actor, Action.KEY_REVOKED, key.id)
            key.revoked_at = key.revoked_at or this_second()
            self.server.commit("put", key=Key.API_KEYS, fields={digest: key.text}, event=event and event.text)

    def in_use(self) -> bool:
        return bool(self.server.redis.exists(Key.API_KEYS))

    def find(self, secret: str) -> ApiKey | None:
        stored = self.server.redis.hget(Key.API_KEYS, _digest(secret))
        return _key(stored) if stored else None
