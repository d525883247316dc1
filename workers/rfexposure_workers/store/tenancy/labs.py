"""What a tenant stores once for all its reports: the lab's details, and its Word template."""

import base64
from collections.abc import Callable
from typing import Any

import msgspec
from msgspec import Struct

from rfexposure_workers.errors import ClashError
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.ids import now_ms
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.tenancy.registers import Name, Register

SUBJECT = "lab"


class Lab(Struct):
    details: dict[str, Any] = {}
    template: bytes = b""
    changed_ms: int = 0  # 0 while nothing has been stored
    changed_by: str = ""  # a name

    @property
    def text(self) -> str:
        return msgspec.json.encode(self).decode()


def _lab(text: str | None) -> Lab:
    return msgspec.json.decode(text, type=Lab) if text else Lab()


class LabRegister(Register):
    """By tenant. Redis holds the details apart from the template, which can be large."""

    table, column = tables.labs, "lab"

    def version(self, text: str) -> int:
        return _lab(text).changed_ms

    def names(self) -> list[Name]:
        return [(tenant.decode(),) for tenant in sorted(self.server.redis.hkeys(Key.LABS))]

    def read(self, name: Name) -> str | None:
        lab = self.get(name[0])
        return lab.text if lab.changed_ms else None

    def write(self, name: Name, text: str) -> None:
        self.replace(name, text, None)

    def replace(self, name: Name, text: str, was_ms: int | None) -> bool:
        """Only if the lab is still that of `was_ms`, where that is given."""
        lab = _lab(text)
        fields = {
            "details": msgspec.json.encode(lab.details).decode(),
            "template": base64.b64encode(lab.template).decode() or None,
            "changed_ms": str(lab.changed_ms),
            "changed_by": lab.changed_by or None,
        }
        condition = {} if was_ms is None else {"only_if": ["changed_ms", str(was_ms)]}
        self.server.commit("put", key=Key.LABS, fields={name[0]: ""})
        return bool(self.server.commit("put", key=Key.LAB + name[0], fields=fields, **condition))

    def columns(self, text: str) -> dict[str, Any]:
        return {"lab": text, "changed_ms": self.version(text)}

    @property
    def brief_column(self) -> str:
        return "changed_ms"

    def brief(self, name: Name) -> str | None:
        return self.server.text(Key.LAB + name[0], "changed_ms")

    def get(self, tenant: str, *, with_template: bool = True) -> Lab:
        names = ["details", "changed_ms", "changed_by", *["template"] * with_template]
        details, changed_ms, changed_by, *template = self.server.redis.hmget(Key.LAB + tenant, names)
        content = base64.b64decode(template[0] or b"") if template else b""
        return Lab(
            msgspec.json.decode(details or b"{}"), content, int(changed_ms or 0), (changed_by or b"").decode()
        )


class Labs:
    def __init__(self, register: LabRegister, archive: Archive) -> None:
        self.register, self.server, self.archive = register, register.server, archive

    def get(self, tenant: str, *, with_template: bool = True) -> Lab:
        return self.register.get(tenant, with_template=with_template)

    def changed_ms(self, tenant: str) -> int:
        return int(self.register.brief((tenant,)) or 0)

    def has_template(self, tenant: str) -> bool:
        return bool(self.server.redis.hexists(Key.LAB + tenant, "template"))

    def change(
        self,
        tenant: str,
        actor: Actor,
        *,
        details: dict[str, Any] | None = None,
        template: bytes | None = None,
        was_seen: Callable[[int], bool] | None = None,
    ) -> None:
        """What is not given stays. An empty template removes it. `was_seen` is asked about the stored `changed_ms`."""
        with self.archive.change() as change:
            old = _lab(change.settle(self.register, (tenant,)))
            if was_seen and not was_seen(old.changed_ms):
                raise _clash(old)
            lab = Lab(
                old.details if details is None else details,
                old.template if template is None else template,
                max(now_ms(), old.changed_ms + 1),
                actor.name or actor.id,
            )
            changed = sorted(
                key for key in old.details | lab.details if old.details.get(key) != lab.details.get(key)
            )
            detail = {"changed": changed + ["template"] * (old.template != lab.template)}
            change.keep(
                self.register,
                (tenant,),
                lab.text,
                Event.of(tenant, actor, Action.LAB_CHANGED, SUBJECT, **detail),
            )
            # With no archive there is no lock, so Redis checks again.
            if not self.register.replace((tenant,), lab.text, old.changed_ms if was_seen else None):
                raise _clash(self.get(tenant, with_template=False))

    def restore(self, tenant: str, lab: Lab, actor: Actor) -> bool:
        """Whether it is later than what is stored."""
        with self.archive.change() as change:
            if is_later := lab.changed_ms > _lab(change.settle(self.register, (tenant,))).changed_ms:
                event = Event.of(tenant, actor, Action.IMPORTED, SUBJECT, kind="lab")
                change.keep(self.register, (tenant,), lab.text, event)
                self.register.write((tenant,), lab.text)
        return is_later


def _clash(now: Lab) -> ClashError:
    return ClashError(f"{now.changed_by or 'Somebody'} has changed the lab meanwhile, so nothing was saved.")
