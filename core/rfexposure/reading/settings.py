"""The `field=value` options that supply what a document lacks. They take every field of a request."""

from typing import Any, NamedTuple

from marshmallow import Schema, fields

from rfexposure.intake.fields import Count, Flag, Items, Object
from rfexposure.intake.request import load_fields
from rfexposure.intake.schemas import ModeSchema, RequestSchema
from rfexposure.intake.text import load_json
from rfexposure.model.errors import Fault, InputError, nearest, quoted
from rfexposure.reading.options import SheetOptions

_MODE, _REQUEST = ModeSchema(), RequestSchema(partial=True)
# A document's rows give these, so that one value for all would mean nothing.
_OF_ONE_ROW = ("name", "claims", "working", "regions", "transmitters")
_NO_FIGURE = "metadata"  # a batch takes its own


class Settings(NamedTuple):
    mode: dict[str, Any]
    request: dict[str, Any]
    regions: tuple[str, ...]

    of_radios: dict[str, dict[str, Any]]  # by the name of a radio or a row
    default_regions: tuple[str, ...]  # for documents that name no rule of their own

    def gives(self, *keys: str) -> bool:
        """For any mode."""
        return any(key in fields for fields in (self.mode, *self.of_radios.values()) for key in keys)


def _fields(schema: Schema) -> dict[str, fields.Field[Any]]:
    """With those of its objects, such as `device.model`."""
    own = {name: field for name, field in schema.fields.items() if name not in (*_OF_ONE_ROW, _NO_FIGURE)}
    inner = {
        f"{name}.{key}": each
        for name, field in own.items()
        if isinstance(field, Object)
        for key, each in field.schema.fields.items()
    }
    return own | inner


MODE_FIELDS = _fields(_MODE)
FIELDS = _fields(_REQUEST) | MODE_FIELDS


def value_of(key: str, text: str) -> object:
    field = FIELDS[key]
    if isinstance(field, Items | Object) and text.startswith(("[", "{")):
        return load_json(text)
    if key == "simultaneous":
        return (
            []
            if text == "none"
            else [[name.strip() for name in group.split("+")] for group in text.split(",")]
        )
    if key == "chains":
        return [{"gain": gain.strip()} for gain in text.split(",")]
    if isinstance(field, Items):
        return text.replace(",", " ").split()
    if isinstance(field, Flag):
        return {"true": True, "false": False}.get(text, text)
    return int(text) if isinstance(field, Count) and text.isdecimal() and len(text) < 10 else text


def read_settings(options: SheetOptions) -> Settings:
    mode: dict[str, Any] = {}
    request: dict[str, Any] = {}
    of_radios: dict[str, dict[str, Any]] = {}
    regions: dict[str, list[str]] = {"regions": list(options.regions), "default_regions": []}
    for setting in options.settings:
        target, equals, text = (part.strip() for part in setting.partition("="))
        radio, _, key = (part.strip() for part in target.rpartition(":"))
        if equals and target in regions:
            regions[target].append(text)
            continue
        if not equals or key not in (MODE_FIELDS if radio else FIELDS):
            example = f"{nearest(key, MODE_FIELDS if radio else [*FIELDS, *regions])}=..."
            raise InputError.at("set", f"{quoted(setting)} sets no known field. The nearest is {example!r}.")
        owner = of_radios.setdefault(radio, {}) if radio else mode if key in MODE_FIELDS else request
        outer, dot, inner = key.partition(".")
        if dot and not isinstance(owner.setdefault(outer, {}), dict):
            raise InputError.at("set", f"{outer} is set both whole and by its fields. Keep one.")
        (owner[outer] if dot else owner)[inner or outer] = value_of(key, text)
    (asked, faults), (by_default, more) = map(_regions, regions.values())
    faults += more + load_fields(_REQUEST.load, request)[1]
    for fields_of_modes in (mode, *of_radios.values()):
        faults += load_fields(_MODE.load, fields_of_modes)[1]
    if faults:
        raise InputError(Fault(fault.pointer.strip("/").split("/")[0], fault.detail) for fault in faults)
    return Settings(mode, request, asked, of_radios, by_default)


def _regions(lists: list[str]) -> tuple[tuple[str, ...], list[Fault]]:
    names = [name for listed in lists for name in listed.replace(",", " ").split()]
    parsed, faults = load_fields(_REQUEST.load, {"regions": names} if names else {})
    return tuple(dict.fromkeys(parsed.get("regions", ()))), faults
