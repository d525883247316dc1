"""What a tenant stores once for all its reports: the lab's details and template, and whether they need approval."""

import base64
from collections.abc import Callable
from typing import Any

import msgspec
from msgspec import Struct

from rfexposure_workers.errors import ClashError
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.encoding import this_second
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
    requires_approval: bool = False
    recorded_checks: list[dict[str, str]] = []  # the details' source checks, each with who saved it and when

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
            "requires_approval": "1" if lab.requires_approval else None,
            "recorded_checks": msgspec.json.encode(lab.recorded_checks).decode(),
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
        names = ["details", "changed_ms", "changed_by", "requires_approval", "recorded_checks"]
        names += ["template"] if with_template else []
        stored = dict(zip(names, self.server.redis.hmget(Key.LAB + tenant, names), strict=True))
        return Lab(
            msgspec.json.decode(stored["details"] or b"{}"),
            base64.b64decode(stored.get("template") or b""),
            int(stored["changed_ms"] or 0),
            (stored["changed_by"] or b"").decode(),
            bool(stored["requires_approval"]),
            msgspec.json.decode(stored["recorded_checks"] or b"[]"),
        )


class Labs:
    def __init__(self, register: LabRegister, archive: Archive) -> None:
        self.register, self.server, self.archive = register, register.server, archive

    def get(self, tenant: str, *, with_template: bool = True) -> Lab:
        return self.register.get(tenant, with_template=with_template)

    def changed_ms(self, tenant: str) -> int:
        return int(self.register.brief((tenant,)) or 0)

    def requires_approval(self, tenant: str) -> bool:
        return bool(self.server.redis.hexists(Key.LAB + tenant, "requires_approval"))

    def has_template(self, tenant: str) -> bool:
        return bool(self.server.redis.hexists(Key.LAB + tenant, "template"))

    def change(
        self,
        tenant: str,
        actor: Actor,
        *,
        details: dict[str, Any] | None = None,
        template: bytes | None = None,
        requires_approval: bool | None = None,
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
                old.requires_approval if requires_approval is None else requires_approval,
                old.recorded_checks if details is None else _recorded_checks(old, details, actor),
            )
            changed = sorted(
                key for key in old.details | lab.details if old.details.get(key) != lab.details.get(key)
            )
            changed += [
                name for name in ("template", "requires_approval") if getattr(old, name) != getattr(lab, name)
            ]
            detail: dict[str, Any] = {"changed": changed}
            if requires_approval is not None:
                detail["requires_approval"] = requires_approval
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


def _recorded_checks(old: Lab, details: dict[str, Any], actor: Actor) -> list[dict[str, str]]:
    """A check that is new or edited is the saver's, whatever name it states. Any other keeps its record."""
    recorded = {each["source"]: each for each in old.recorded_checks}
    stated = details.get("source_checks", [])
    for check in (each for each in stated if each not in old.details.get("source_checks", [])):
        day = this_second().date().isoformat()
        recorded[check["source"]] = {
            "source": check["source"],
            "checked_by": actor.name or actor.id,
            "date": day,
        }
    sources = {each["source"] for each in stated}
    return [each for source, each in recorded.items() if source in sources]


def _clash(now: Lab) -> ClashError:
    return ClashError(f"{now.changed_by or 'Somebody'} has changed the lab meanwhile, so nothing was saved.")
