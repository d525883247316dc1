"""From a request as JSON data to a Request, or to a list of everything that is wrong with it."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from typing import Any

import msgspec
from marshmallow import ValidationError
from msgspec.structs import replace

from rfexposure.intake import limits
from rfexposure.intake.claims import check_claimed_regions, read_claims, read_group_claims
from rfexposure.intake.fields import Object
from rfexposure.intake.inherited_measurements import mark_uncovered_modes
from rfexposure.intake.layers import INHERITED_FROM_REQUEST, Layer, inherit
from rfexposure.intake.modes import ModeReader
from rfexposure.intake.positions import check_sizes, read_peak_separations
from rfexposure.intake.report_details import LabSchema
from rfexposure.intake.schemas import ModeSchema, RequestSchema
from rfexposure.intake.uses import States, with_other_uses
from rfexposure.model import Device, Mode, Request
from rfexposure.model.errors import Fault, InputError, nearest, quoted
from rfexposure.rules import REGIONS

_REQUEST = Object(RequestSchema)
_MODE = Object(ModeSchema)


def request_sha256(data: object) -> str:
    return hashlib.sha256(msgspec.json.encode(data, order="sorted")).hexdigest()


def parse_request(data: object) -> Request:
    if not isinstance(data, Mapping):
        raise InputError.at("", f"A request is a JSON object, written {{...}}, not {quoted(data)}.")
    _refuse_too_many_modes(data)
    parsed, faults = load_fields(_REQUEST.deserialize, data)
    top = Layer("", data, parsed)
    readers = _mode_readers(top, faults)
    groups = _groups(top, faults)
    _raise_any(faults)

    modes, claimants = _modes(top, readers, faults)
    is_measured, separation = any(mode.has_measurement for mode in modes), parsed.get("sar_peak_separation")
    is_worn = any(mode.worn_at for mode in modes)
    if is_measured or is_worn:
        modes = _with_measurements_in_place(top, [reader for _, _, reader in readers], modes)
    request = Request(
        regions=tuple(dict.fromkeys(parsed["regions"])),
        modes=tuple(modes),
        groups=groups,
        sha256=request_sha256(data),
        reference=parsed.get("reference", ""),
        device=Device(**parsed.get("device", {})),
        methods=frozenset(parsed["methods"]) if "methods" in parsed else None,
        radiator_spacing_cm=parsed.get("radiator_spacing"),
        sar_peak_separation_cm=separation if isinstance(separation, float) else None,
        peak_separations=read_peak_separations(top, modes, faults) if isinstance(separation, list) else (),
        open_question=parsed.get("open_question", ""),
        worn_at=_worn_in_every_mode(modes) if is_worn else {},
    )
    if is_measured:
        check_sizes(request, faults)
    for position, name in enumerate(parsed["regions"]):
        if not any(REGIONS[name].covers(mode) for mode in modes):
            detail = f"No mode applies in {name}. Add it to a mode's regions, or remove it here."
            faults.append(Fault(f"/regions/{position}", detail))
    for owner, heirs in claimants:
        check_claimed_regions(owner, heirs, request.regions, faults)
    if sum(len(mode.claims) for mode in modes) > limits.MAX_TOTAL_CLAIMS:
        faults.append(
            Fault("/transmitters", f"There are over {limits.MAX_TOTAL_CLAIMS} claims. Split the filing.")
        )
    if (
        sum(len(mode.working) + len(mode.sar_steps) + len(mode.zone_verdicts) for mode in modes)
        > limits.MAX_TOTAL_WORKING
    ):
        detail = f"There are over {limits.MAX_TOTAL_WORKING} figures of working. Split the filing."
        faults.append(Fault("/transmitters", detail))
    if "claims" in parsed:
        request = replace(request, claims=read_group_claims(top, request, faults))
    _raise_any(faults)
    return request


def parse_mode(fields: dict[str, Any]) -> Mode | None:
    """One mode by itself, for trying out a reading. None if it is faulty or incomplete."""
    try:
        layer = Layer("", fields, _MODE.deserialize(fields))
    except ValidationError:
        return None
    faults: list[Fault] = []
    reader = ModeReader("", dict.fromkeys(fields, layer), faults)
    reader.check_presence()
    mode = None if faults else reader.read("", "", layer, ())
    return None if faults else mode


def check_lab(stated: Any) -> dict[str, Any]:
    """A lab's details as they are stated, or InputError."""
    _raise_any(load_fields(LabSchema().load, stated)[1])
    return dict(stated)


def load_fields(load: Callable[[Any], Any], data: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault]]:
    """The fields that are valid, and the faults of the others."""
    try:
        return load(data), []
    except ValidationError as error:
        valid = error.valid_data if isinstance(error.valid_data, dict) else {}
        return valid, list(_flatten("", error.messages))


def _flatten(pointer: str, messages: object) -> Iterator[Fault]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            escaped = str(key)[: limits.MAX_NAME_LENGTH].replace("~", "~0").replace("/", "~1")
            printable = escaped.encode(errors="replace").decode()
            yield from _flatten(pointer if key == "_schema" else f"{pointer}/{printable}", inner)
    elif isinstance(messages, list):
        for inner in messages:
            yield from _flatten(pointer, inner)
    else:
        yield Fault(pointer, str(messages))


def _raise_any(faults: list[Fault]) -> None:
    distinct = list(dict.fromkeys(faults))
    if len(distinct) > limits.MAX_FAULTS:
        distinct[limits.MAX_FAULTS :] = [
            Fault("", f"{len(distinct) - limits.MAX_FAULTS} more faults follow.")
        ]
    if distinct:
        raise InputError(distinct)


def _refuse_too_many_modes(data: Mapping[str, Any]) -> None:
    transmitters = data.get("transmitters")
    if isinstance(transmitters, list):
        lists = [each.get("modes") for each in transmitters if isinstance(each, dict)]
        count = sum(len(modes) if isinstance(modes, list) else 1 for modes in lists)
        if count > limits.MAX_MODES:
            detail = f"There are {count} modes; the limit is {limits.MAX_MODES}. Split the filing."
            raise InputError.at("/transmitters", detail)


def _mode_readers(top: Layer, faults: list[Fault]) -> list[tuple[str, str, ModeReader]]:
    """Each mode's transmitter id, name and inherited fields."""
    from_request = {key: top for key in INHERITED_FROM_REQUEST if key in top.typed}
    readers, seen = [], set()
    for transmitter in top.children("transmitters"):
        name = transmitter.parsed.get("id", "")
        if name and name in seen:
            detail = (
                f"The id {quoted(name)} is used twice. Rename one, or make them modes of one transmitter."
            )
            faults.append(Fault(f"{transmitter.pointer}/id", detail))
        seen.add(name)
        owners = inherit(from_request, transmitter)
        if "modes" not in transmitter.typed:
            readers.append((name, name, ModeReader(transmitter.pointer, owners, faults)))
        for number, mode in enumerate(transmitter.children("modes"), start=1):
            reader = ModeReader(mode.pointer, inherit(owners, mode), faults)
            readers.append((name, mode.parsed.get("name", f"mode {number}"), reader))
    for _, _, reader in readers:
        reader.check_presence()
    return readers


def _modes(
    top: Layer, readers: list[tuple[str, str, ModeReader]], faults: list[Fault]
) -> tuple[list[Mode], list[tuple[Layer, list[Mode]]]]:
    """The modes, and each object that has claims with the modes that inherit them."""
    modes = []
    _refuse_too_many_figures(readers)
    claimants: dict[str, tuple[Layer, list[Mode]]] = {}
    for transmitter, name, reader in readers:
        owner = reader.owners.get("claims")
        modes.append(reader.read(transmitter, name, top, read_claims(owner, faults) if owner else ()))
        if owner:
            claimants.setdefault(owner.pointer, (owner, []))[1].append(modes[-1])
    return modes, list(claimants.values())


def _refuse_too_many_figures(readers: list[tuple[str, str, ModeReader]]) -> None:
    """Runs before any mode is read, since each mode copies the figures that it inherits."""
    lists = (reader.values[key] for _, _, reader in readers for key in reader.measured_keys)
    count = sum(len(each) if isinstance(each, list) else 1 for each in lists)
    if count > limits.MAX_TOTAL_FIGURES:
        detail = f"There are {count:,} measured figures; the most is {limits.MAX_TOTAL_FIGURES:,}. Split the filing."
        raise InputError.at("/transmitters", detail)


def _with_measurements_in_place(top: Layer, readers: list[ModeReader], modes: list[Mode]) -> list[Mode]:
    by_transmitter = groupby(zip(readers, modes, strict=True), lambda heir: heir[0].owners["id"])
    modes = [
        mode for layer, heirs in by_transmitter for mode in mark_uncovered_modes(top, layer, list(heirs))
    ]
    owners = [reader.owners for reader in readers]
    states = [States(each["distance"] is not top, each.get("body_part", top) is not top) for each in owners]
    return with_other_uses(modes, states)


def _worn_in_every_mode(modes: list[Mode]) -> dict[str, str]:
    places = {
        name: {mode.worn_at for mode in own} for name, own in groupby(modes, lambda mode: mode.transmitter)
    }
    return {name: own.pop() for name, own in places.items() if len(own) == 1 and "" not in own}


def _groups(top: Layer, faults: list[Fault]) -> tuple[tuple[str, ...], ...]:
    ids = [each.parsed["id"] for each in top.children("transmitters") if "id" in each.parsed]
    if "simultaneous" not in top.typed:
        return (tuple(ids),)
    if not ids or any(fault.pointer.startswith("/simultaneous") for fault in faults):
        return ()
    groups: list[list[str]] = top.parsed["simultaneous"]
    terms = sum(map(len, groups)) * len(set(top.parsed.get("regions", ())))
    if terms > limits.MAX_TERMS:
        detail = (
            f"The groups' members, counted in each region, number {terms:,}; the most is {limits.MAX_TERMS:,}. "
            "Leave out the groups that are part of another, or split the filing by region."
        )
        faults.append(Fault("/simultaneous", detail))
        return ()
    for row, group in enumerate(groups):
        for column, name in enumerate(group):
            pointer = f"/simultaneous/{row}/{column}"
            if name not in ids and len(faults) < limits.MAX_FAULTS:
                detail = f"Unknown transmitter id {quoted(name)}. The nearest is {nearest(name, ids)!r}."
                faults.append(Fault(pointer, detail))
            elif name in group[:column]:
                faults.append(Fault(pointer, f"{quoted(name)} is in this group twice. Remove one."))
    return tuple(map(tuple, groups))
