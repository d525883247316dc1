"""Authenticates callers, checks their roles and limits their request rate."""

import re
import threading
import time
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from flask import request

from rfexposure.reading.document import printable
from rfexposure_service.api.oidc import Issuer
from rfexposure_service.api.problems import ProblemError, unauthorized
from rfexposure_workers.settings import ROLES, is_loopback
from rfexposure_workers.store import Store
from rfexposure_workers.store.records.events import Actor
from rfexposure_workers.store.tenancy.api_keys import DEFAULT_TENANT

_BURST_SECONDS = 5
LOCAL_ACTOR = "local"  # whoever calls a service that has no keys


class Caller(NamedTuple):
    tenant: str
    actor: str  # the caller's id in the audit trail
    role: str
    name: str = ""  # display name

    @property
    def as_actor(self) -> Actor:
        return Actor(self.actor, self.name)

    @property
    def signature(self) -> dict[str, Any]:
        """The fields that say who did something to a filing."""
        return {"reviewer": self.actor, "reviewer_name": self.name}

    def needs(self, role: str, purpose: str = "This") -> None:
        if ROLES.index(self.role) < ROLES.index(role):
            detail = f"{purpose} needs the role {role}; this key or token has the role {self.role}."
            raise ProblemError(403, "forbidden", detail)


class Access:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.issuer = Issuer(store.settings) if store.settings.oidc_issuer else None
        self._lock = threading.Lock()
        self._buckets: dict[str, tuple[float, float]] = {}  # by tenant: tokens left, and when last counted

    def caller(self) -> Caller:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        caller = self._identified(secret.strip() if scheme.lower() == "bearer" else "")
        self._limit_rate(caller.tenant)
        return caller

    def _identified(self, secret: str) -> Caller:
        store = self.store
        store.archive.watch()  # a Redis that was emptied or restored has the wrong keys and jobs
        key = store.api_keys.find(secret) if secret else None
        if key and key.state == "active":
            return Caller(key.tenant, f"key:{key.id}", key.role, printable(key.name))
        if key:
            raise unauthorized(f"This API key is {key.state}. Ask the operator for a new one.")
        if self.issuer and secret.count(".") == 2:
            tenant, subject, role, name = self.issuer.identify(secret)
            return Caller(tenant, f"oidc:{subject}", role, name)
        # Check the listening address too, so that losing the stored API keys does not open the service to everyone.
        if self.issuer or store.api_keys.in_use() or not is_loopback(store.settings.host):
            raise unauthorized("Send a valid API key as 'Authorization: Bearer KEY'.")
        refuse_other_sites()
        return Caller(DEFAULT_TENANT, LOCAL_ACTOR, ROLES[-1])

    def _limit_rate(self, tenant: str) -> None:
        rate, now = self.store.settings.rate_per_second, time.monotonic()
        with self._lock:
            tokens, counted = self._buckets.get(tenant, (rate * _BURST_SECONDS, now))
            tokens = min(tokens + (now - counted) * rate, rate * _BURST_SECONDS)
            self._buckets[tenant] = (tokens - 1 if tokens >= 1 else tokens, now)
        if tokens < 1:
            raise ProblemError(
                429, "rate-limit", f"The limit is {rate} requests a second.", {"Retry-After": "1"}
            )


def refuse_other_sites() -> None:
    """Without API keys, these checks stop another site's page from using the service through a local browser."""
    host = request.headers.get("Host", "")
    if not is_loopback(re.sub(r":[0-9]+$", "", host)):
        raise ProblemError(
            403, "foreign-host", "With no API key, the service answers only as localhost. Create a key."
        )
    origin = request.headers.get("Origin")
    try:
        foreign = origin is not None and urlsplit(origin).netloc != host
    except ValueError:
        foreign = True
    embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if foreign or (embedded and request.headers.get("Sec-Fetch-Mode") != "navigate"):
        raise ProblemError(
            403, "foreign-origin", "With no API key, the service takes no requests from other sites."
        )
