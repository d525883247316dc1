"""A tenant's webhook endpoints."""

import base64
import secrets
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.encoding import this_second
from rfexposure_workers.store.records.events import SERVICE, Action, Actor, Event
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.tenancy.registers import TOMBSTONE, Name, Register
from rfexposure_workers.store.tenancy.sealing import seal, unseal

MAX_ENDPOINTS = 10
MAX_RETIRED_SECRETS = 4


class RetiredSecret(Struct):
    secret: str
    expires_at: datetime


class Endpoint(Struct, omit_defaults=True):
    id: str
    url: str
    secret: str  # as stored, and so perhaps sealed
    enabled: bool
    created_at: datetime
    retired: list[RetiredSecret] = []
    version: int = 0
    events: list[str] | None = None  # None for those about jobs

    @property
    def host(self) -> str | None:
        """The rest of the URL may hold a token."""
        return urlsplit(self.url).hostname

    def still_signing(self) -> list[RetiredSecret]:
        return [each for each in self.retired if each.expires_at > datetime.now(UTC)]

    def with_secret(self, secret: str, overlap: timedelta) -> "Endpoint":
        """Every earlier secret goes on signing for at most `overlap`."""
        if secret == self.secret:
            return self
        until = this_second() + overlap
        earlier = [RetiredSecret(each.secret, min(each.expires_at, until)) for each in self.still_signing()]
        # The oldest are kept: after a run of retried rotations, they are the ones that the receiver has.
        retired = [*earlier[: MAX_RETIRED_SECRETS - 1], RetiredSecret(self.secret, until)] if overlap else []
        return replace(self, secret=secret, retired=retired)


def new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


class EndpointRegister(Register):
    """By tenant and id."""

    table, column = tables.webhooks, "endpoint"

    def version(self, text: str) -> int:
        return msgspec.json.decode(text, type=Endpoint).version

    def names(self) -> list[Name]:
        tenants = self.server.suffixes(Key.WEBHOOKS)
        live = [
            (tenant, id.decode())
            for tenant in tenants
            for id in self.server.redis.hkeys(Key.WEBHOOKS + tenant)
        ]
        return [*live, *self.deleted()]

    def deleted(self) -> list[Name]:
        return [tuple(name.decode().split(":")) for name in self.server.redis.hkeys(Key.DELETED_WEBHOOKS)]

    def read(self, name: Name) -> str | None:
        text = self.server.text(Key.WEBHOOKS + name[0], name[1])
        return (
            TOMBSTONE
            if text is None and self.server.redis.hexists(Key.DELETED_WEBHOOKS, ":".join(name))
            else text
        )

    def write(self, name: Name, text: str) -> None:
        if text == TOMBSTONE:
            self.server.commit("delete_endpoint", tenant=name[0], id=name[1])
        else:
            self.server.commit("put", key=Key.WEBHOOKS + name[0], fields={name[1]: text})


class Webhooks:
    def __init__(self, register: EndpointRegister, archive: Archive) -> None:
        self.register, self.server, self.archive = register, register.server, archive
        self._secret_keys = self.server.settings.secret_key or ()

    def create(
        self, tenant: str, url: str, actor: Actor = SERVICE, events: list[str] | None = None
    ) -> Endpoint | None:
        """None if the tenant has as many as it may."""
        endpoint = Endpoint(secrets.token_hex(8), url, new_secret(), True, this_second(), events=events)
        event = Event.of(tenant, actor, Action.WEBHOOK_CREATED, endpoint.id, host=endpoint.host)
        return endpoint if self._put(tenant, endpoint, event) else None

    def restore(self, tenant: str, endpoint: Endpoint) -> bool:
        """Whether it is new. One that was deleted here stays deleted."""
        return self._put(tenant, endpoint, None, only_if_new=True)

    def change(
        self,
        tenant: str,
        endpoint_id: str,
        how: Callable[[Endpoint], Endpoint],
        actor: Actor | None = SERVICE,
    ) -> Endpoint | None:
        """It never undoes a change that was made meanwhile. None if the endpoint is gone."""
        while stored := self.server.redis.hget(Key.WEBHOOKS + tenant, endpoint_id):
            before = msgspec.json.decode(stored, type=Endpoint)
            after = how(before)
            detail = {
                "host": after.host,
                "enabled": after.enabled,
                "new_secret": after.secret != before.secret,
            }
            event = (
                Event.of(tenant, actor, Action.WEBHOOK_CHANGED, after.id, **detail)
                if actor and after != before
                else None
            )
            if self._put(tenant, replace(after, version=before.version + 1), event, replaces=stored.decode()):
                return after
        return None

    def _sealed(self, endpoint: Endpoint) -> Endpoint:
        retired = [replace(each, secret=seal(each.secret, self._secret_keys)) for each in endpoint.retired]
        return replace(endpoint, secret=seal(endpoint.secret, self._secret_keys), retired=retired)

    def signing_secrets(self, endpoint: Endpoint) -> list[str] | None:
        """None if the configured keys do not open its own."""
        stored = [endpoint.secret, *(each.secret for each in endpoint.still_signing())]
        opened = [unseal(each, self._secret_keys) for each in stored]
        return [each for each in opened if each] if opened[0] else None

    def seal_stored(self) -> None:
        """Secrets from before there was a key, or from under an earlier one."""
        for tenant in self.server.suffixes(Key.WEBHOOKS) if self._secret_keys else ():
            for endpoint in self.endpoints(tenant).values():
                if self._sealed(endpoint) != endpoint:
                    self.change(tenant, endpoint.id, self._sealed, None)
                    self.server.run("wipe")

    def _put(self, tenant: str, endpoint: Endpoint, event: Event | None, **condition: object) -> bool:
        encoded = msgspec.json.encode(self._sealed(endpoint)).decode()
        with self.archive.change() as change:
            change.settle(self.register, (tenant, endpoint.id))
            is_put = self.server.commit(
                "put_endpoint",
                tenant=tenant,
                id=endpoint.id,
                endpoint=encoded,
                most=MAX_ENDPOINTS,
                **condition,
            )
            if is_put:
                change.keep(self.register, (tenant, endpoint.id), encoded, event)
        return bool(is_put)

    def endpoints(self, tenant: str) -> dict[str, Endpoint]:
        found = [
            msgspec.json.decode(stored, type=Endpoint)
            for stored in self.server.redis.hvals(Key.WEBHOOKS + tenant)
        ]
        return {
            endpoint.id: endpoint for endpoint in sorted(found, key=lambda each: (each.created_at, each.id))
        }

    def delete(self, tenant: str, endpoint_id: str, actor: Actor = SERVICE) -> int:
        """Returns the number of its pending events that now wait for other endpoints."""
        with self.archive.change() as change:
            was_live = change.settle(self.register, (tenant, endpoint_id))
            event = Event.of(tenant, actor, Action.WEBHOOK_DELETED, endpoint_id) if was_live else None
            change.keep(self.register, (tenant, endpoint_id), TOMBSTONE, event)
            return int(self.server.commit("delete_endpoint", tenant=tenant, id=endpoint_id))
