"""What a tenant stores once for all its reports: the lab's details, and its Word template."""

import base64
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import msgspec
from msgspec import Struct

from rfexposure_workers.store.archive import Archive
from rfexposure_workers.store.archive.credentials import Change
from rfexposure_workers.store.archive.events import Action, Event
from rfexposure_workers.store.ids import now_ms
from rfexposure_workers.store.server import Server

_PREFIX, _TENANTS = "rfx:lab:", "rfx:labs"
SUBJECT = "lab"


class Lab(Struct):
    details: dict[str, Any] = {}
    template: bytes = b""
    changed_ms: int = 0  # 0 while nothing has been stored


class Labs:
    def __init__(self, server: Server, archive: Archive | None) -> None:
        self.server, self.archive = server, archive

    def get(self, tenant: str, *, with_template: bool = True) -> Lab:
        names = ["details", "changed_ms", *["template"] * with_template]
        details, changed_ms, *template = self.server.redis.hmget(_PREFIX + tenant, names)
        content = base64.b64decode(template[0] or b"") if template else b""
        return Lab(msgspec.json.decode(details or b"{}"), content, int(changed_ms or 0))

    def changed_ms(self, tenant: str) -> int:
        return int(self.server.redis.hget(_PREFIX + tenant, "changed_ms") or 0)

    def has_template(self, tenant: str) -> bool:
        return bool(self.server.redis.hexists(_PREFIX + tenant, "template"))

    def tenants(self) -> list[str]:
        return sorted(each.decode() for each in self.server.redis.hkeys(_TENANTS))

    def change(
        self, tenant: str, actor: str, *, details: dict[str, Any] | None = None, template: bytes | None = None
    ) -> None:
        """What is not given stays. An empty template removes it."""
        with self._change() as change:
            old = self._latest(change, tenant)
            lab = Lab(
                old.details if details is None else details,
                old.template if template is None else template,
                max(now_ms(), old.changed_ms + 1),
            )
            changed = sorted(
                key for key in old.details | lab.details if old.details.get(key) != lab.details.get(key)
            )
            detail = {"changed": changed + ["template"] * (old.template != lab.template)}
            self._put(change, tenant, lab, Event(tenant, actor, Action.LAB_CHANGED, SUBJECT, detail))

    def restore(self, tenant: str, lab: Lab, actor: str) -> bool:
        """Whether it is later than what is stored."""
        with self._change() as change:
            if is_later := lab.changed_ms > self._latest(change, tenant).changed_ms:
                self._put(
                    change, tenant, lab, Event(tenant, actor, Action.IMPORTED, SUBJECT, {"kind": "lab"})
                )
        return is_later

    def reconcile(self, change: Change) -> None:
        """The store with the later change is right."""
        kept = change.labs_changed_ms()
        for tenant in {*kept, *self.tenants()}:
            if kept.get(tenant, 0) != self.changed_ms(tenant):
                self._put(change, tenant, self._latest(change, tenant), None)

    def _change(self) -> AbstractContextManager[Change | None]:
        return self.archive.credentials.change() if self.archive else nullcontext()

    def _latest(self, change: Change | None, tenant: str) -> Lab:
        if change and change.labs_changed_ms().get(tenant, 0) > self.changed_ms(tenant):
            return msgspec.json.decode(change.lab(tenant), type=Lab)
        return self.get(tenant)

    def _put(self, change: Change | None, tenant: str, lab: Lab, event: Event | None) -> None:
        if change:
            change.put_lab(tenant, lab.changed_ms, msgspec.json.encode(lab).decode())
            change.note(event)
        fields = {
            "details": msgspec.json.encode(lab.details).decode(),
            "template": base64.b64encode(lab.template).decode() or None,
            "changed_ms": str(lab.changed_ms),
        }
        self.server.commit("put", key=_TENANTS, fields={tenant: ""})
        self.server.commit("put", key=_PREFIX + tenant, fields=fields)
