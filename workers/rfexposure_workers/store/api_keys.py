"""API keys. A key is 256 random bits, so a plain SHA-256 of it is safe to store."""

import hashlib
import re
import secrets
from datetime import datetime

import msgspec
from msgspec import Struct

from rfexposure.errors import InputError, quoted
from rfexposure_workers.store.encoding import this_second
from rfexposure_workers.store.server import Server

KEYS = "rfx:keys"
# The owner of what is submitted before any key exists.
DEFAULT_TENANT = "default"


class ApiKey(Struct):
    id: str
    tenant: str
    name: str
    created_at: datetime
    revoked_at: datetime | None = None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class ApiKeys:
    def __init__(self, server: Server) -> None:
        self.server = server

    def create(self, tenant: str, name: str = "") -> tuple[ApiKey, str]:
        """The key's record, and the key itself, which cannot be recovered later."""
        if not re.fullmatch("[A-Za-z0-9][A-Za-z0-9._-]{0,63}", tenant):
            raise InputError.at(
                "tenant", f"{quoted(tenant)} is not 1 to 64 letters, digits, dots or hyphens."
            )
        key = ApiKey(secrets.token_hex(4), tenant, name, this_second())
        secret = f"rfx_{key.id}_{secrets.token_hex(32)}"
        self._put(_digest(secret), key)
        return key, secret

    def _put(self, digest: str, key: ApiKey) -> None:
        self.server.commit("put_key", digest=digest, key=msgspec.json.encode(key).decode())

    def all(self) -> dict[str, ApiKey]:
        stored = self.server.redis.hgetall(KEYS)
        return {digest.decode(): msgspec.json.decode(key, type=ApiKey) for digest, key in stored.items()}

    def revoke(self, key_id: str) -> None:
        """The record stays, so that revoking the last key does not open the service."""
        for digest, key in self.all().items():
            if key.id == key_id:
                key.revoked_at = key.revoked_at or this_second()
                self._put(digest, key)
                return
        raise InputError.at("id", f"No key has the id {quoted(key_id)}. `rfexposure keys list` shows them.")

    def in_use(self) -> bool:
        return bool(self.server.redis.exists(KEYS))

    def tenant_of(self, secret: str) -> str | None:
        stored = self.server.redis.hget(KEYS, _digest(secret))
        key = msgspec.json.decode(stored, type=ApiKey) if stored else None
        return key.tenant if key and not key.revoked_at else None
