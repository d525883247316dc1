"""The layouts that a tenant's reviewers have taught. Redis has a copy, so uploads need no database."""

import secrets
from collections.abc import Callable
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.options import TaughtLayout, layout_id
from rfexposure_workers.errors import ClashError, GoneError
from rfexposure_workers.store.archive import tables
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.encoding import this_second
from rfexposure_workers.store.ids import now_ms
from rfexposure_workers.store.records.events import Action, Actor, Event
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.tenancy.registers import Name, Register


class TenantLayouts(Struct):
    items: list[TaughtLayout] = []
    changed_ms: int = 0

    @property
    def text(self) -> str:
        return msgspec.json.encode(self).decode()


def _layouts(text: str | None) -> TenantLayouts:
    return msgspec.json.decode(text, type=TenantLayouts) if text else TenantLayouts()


class LayoutRegister(Register):
    """By tenant."""

    table, column = tables.layouts, "layouts"

    def version(self, text: str) -> int:
        return _layouts(text).changed_ms

    def names(self) -> list[Name]:
        return [(tenant.decode(),) for tenant in sorted(self.server.redis.hkeys(Key.LAYOUTS))]

    def read(self, name: Name) -> str | None:
        return self.server.text(Key.LAYOUTS, name[0])

    def write(self, name: Name, text: str) -> None:
        self.server.commit("put", key=Key.LAYOUTS, fields={name[0]: text})

    def columns(self, text: str) -> dict[str, Any]:
        return {"layouts": text, "changed_ms": self.version(text)}


class Layouts:
    def __init__(self, register: LayoutRegister, archive: Archive) -> None:
        self.register, self.archive = register, archive

    def of(self, tenant: str) -> TenantLayouts:
        return _layouts(self.register.read((tenant,)))

    def teach(self, tenant: str, layout: TaughtLayout, replaces: str | None, actor: Actor) -> TaughtLayout:
        """`replaces` is the version that the teacher saw of a layout with these headings, if there is one."""
        new = replace(
            layout,
            id=layout_id(layout.headings),
            taught_by=actor.id,
            taught_by_name=actor.name,
            taught_at=this_second(),
            version=secrets.token_hex(4),
        )

        def taught(known: dict[str, TaughtLayout]) -> None:
            if (old := known.pop(new.id, None)) and old.version != replaces:
                raise ClashError(
                    f"This layout has been taught by {old.credit}. Look at it before you replace it."
                )
            if len(known) >= limits.MAX_LAYOUTS:
                raise InputError.at("", f"A tenant may have {limits.MAX_LAYOUTS} layouts. Forget one.")
            known[new.id] = new

        self._change(tenant, taught, Event.of(tenant, actor, Action.LAYOUT_TAUGHT, new.id))
        return new

    def forget(self, tenant: str, id: str, seen: str | None, actor: Actor) -> None:
        def forgotten(known: dict[str, TaughtLayout]) -> None:
            if (old := known.pop(id, None)) is None:
                raise GoneError
            if seen not in (None, old.version):
                raise ClashError(f"This layout has been taught again, by {old.credit}. Look at it again.")

        self._change(tenant, forgotten, Event.of(tenant, actor, Action.LAYOUT_FORGOTTEN, id))

    def _change(self, tenant: str, how: Callable[[dict[str, TaughtLayout]], None], event: Event) -> None:
        with self.archive.required().change() as change:
            old = _layouts(change.settle(self.register, (tenant,)))
            how(known := {each.id: each for each in old.items})
            text = TenantLayouts(list(known.values()), max(now_ms(), old.changed_ms + 1)).text
            change.keep(self.register, (tenant,), text, event)
            self.register.write((tenant,), text)

    def restore(self, tenant: str, layouts: TenantLayouts, actor: Actor) -> bool:
        """Whether they are later than those that are stored."""
        with self.archive.change() as change:
            if is_later := layouts.changed_ms > _layouts(change.settle(self.register, (tenant,))).changed_ms:
                event = Event.of(tenant, actor, Action.IMPORTED, "layouts", kind="layouts")
                change.keep(self.register, (tenant,), layouts.text, event)
                self.register.write((tenant,), layouts.text)
        return is_later
