"""Corrections of a reading. Each adds to those before it, and all of them apply to the original."""

import json
import re
from collections.abc import Container, Iterable, Mapping
from typing import Annotated, Any

from msgspec import Meta, Struct

from rfexposure.application.changes import ApplicationChanges
from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import printable
from rfexposure.reading.lexicon.roles import IGNORED
from rfexposure.reading.options import CellChange, ColumnChange

_MODE = re.compile("/transmitters/[0-9]+(?:/modes/[0-9]+)?(?=/)")
_IN_DOUBT = "_in_doubt"
_MOST_MODES_NAMED = 3


class FieldChange(Struct):
    """Another value for one field of the request that was read. Null removes the field."""

    pointer: str
    value: Any
    # Known once it has been applied:
    was: Any = None
    mode: Annotated[str | None, Meta(description="The mode that the pointer led to.")] = None
    sources: Annotated[list[Location], Meta(description="Where the figure that it replaces stands.")] = []
    row: Annotated[list[Location], Meta(description="The places that are that mode's alone.")] = []

    @property
    def mode_pointer(self) -> str:
        found = _MODE.match(self.pointer)
        return found[0] if found else ""

    @property
    def confirms_reading(self) -> bool:
        return self.value is None and self.pointer.endswith("/guess")

    @property
    def settles_a_doubt(self) -> bool:
        return self.value is None and self.pointer.endswith(_IN_DOUBT)


class ChangeInForce(Struct):
    """One change to the reading, in words."""

    text: str
    undo: Annotated[dict[str, Any], Meta(description="The correction that takes back this change alone.")]
    is_for_the_lab: Annotated[bool, Meta(description="It changes the lab's inputs, so the letter names it.")]


class Changes(Struct, kw_only=True):
    """Everything that is to be read otherwise than the reader did."""

    cells: list[CellChange] = []
    columns: list[ColumnChange] = []
    set: Annotated[dict[str, str], Meta(description="What the document lacks, as with `--set`.")] = {}
    values: list[FieldChange] = []
    request: Annotated[dict[str, Any] | None, Meta(description="Keyed in, in place of the reading.")] = None
    pages: Annotated[dict[str, int], Meta(description="Where the keyed figures stand, by pointer.")] = {}
    application: Annotated[ApplicationChanges | None, Meta(description="Only an application has these.")] = (
        None
    )

    @property
    def need_the_file(self) -> bool:
        return bool(self.cells or self.columns or self.set)

    def described(self) -> list[str]:
        of_application = self.application.described() if self.application else ()
        return [*of_application, *(each.text for each in self.one_by_one())]

    def one_by_one(self, unused_settings: Container[str] = ()) -> list[ChangeInForce]:
        keyed = (
            []
            if self.request is None
            else [ChangeInForce("The figures are keyed in.", {"reset": True}, False)]
        )
        doubts = [each for each in self.values if each.settles_a_doubt]
        return [
            *keyed,
            *map(_of_cell, self.cells),
            *map(_of_column, self.columns),
            *(_of_setting(key, text, key not in unused_settings) for key, text in self.set.items()),
            *(_of_field(each) for each in self.values if not each.settles_a_doubt),
            *([_of_doubts(doubts)] if doubts else []),
        ]


def _of_cell(cell: CellChange) -> ChangeInForce:
    undo = {"location": cell.location, "undo": True} | ({} if cell.was is None else {"was": cell.was})
    return ChangeInForce(
        f"At {cell.location}, {_shown(cell.was)} is read as {_shown(cell.text)}.", {"cells": [undo]}, True
    )


def _of_column(column: ColumnChange) -> ChangeInForce:
    role = column.role + (f" in {column.unit}" if column.unit else "")
    outcome = "is ignored" if column.role == IGNORED else f"is read as {role}"
    return ChangeInForce(
        f"At {column.location}, the column {_shown(column.heading)} {outcome}.",
        {"columns": [{"location": column.location, "undo": True}]},
        True,
    )


def _of_setting(key: str, text: str, is_used: bool) -> ChangeInForce:
    said = _together(text) if key == "simultaneous" else _supplied(key, text)
    return ChangeInForce(said if is_used else f"{said} It is not used.", {"set": {key: None}}, is_used)


def _undoing(fields: Iterable[FieldChange]) -> dict[str, Any]:
    return {"values": [{"pointer": each.pointer, "undo": True} for each in fields]}


def _of_field(field: FieldChange) -> ChangeInForce:
    key = field.pointer.rpartition("/")[2]
    if field.confirms_reading:
        guess = f" It was a guess: {_shown(field.was)}" if field.was else ""
        text = f"Our reading of {field.mode or 'a sum'} is confirmed.{guess}"
    elif key == "open_question" and not field.value:
        text = f"Our question is settled: {_shown(field.was)}"
    elif key == "simultaneous" and _is_groups(field.value):
        text = _together(json.dumps(field.value))
    else:
        words = re.sub("[/_]+", " ", re.sub("/[0-9]+", "", field.pointer.removeprefix(field.mode_pointer)))
        name = f"The{words} of {field.mode}" if field.mode else f"The{words}"
        outcome = "is removed" if field.value is None else f"is {_shown(field.value)}"
        text = f"{name} {outcome}{'' if field.was is None else f'; it was read as {_shown(field.was)}'}."
    is_our_own = key in ("guess", "open_question") or key.endswith(_IN_DOUBT)
    return ChangeInForce(text, _undoing([field]), not is_our_own)


def _is_groups(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, list) for each in value)


def _of_doubts(doubts: list[FieldChange]) -> ChangeInForce:
    """One click settles them all, so they are one change."""
    inputs = dict.fromkeys(each.pointer.rpartition("/")[2].removesuffix(_IN_DOUBT) for each in doubts)
    modes = dict.fromkeys(each.mode or "the device" for each in doubts)
    whose = "; ".join(modes) if len(modes) <= _MOST_MODES_NAMED else f"{len(modes)} modes"
    text = f"The assessed inputs are confirmed, and our doubt about the {' and '.join(inputs)} of {whose} is settled."
    return ChangeInForce(text, _undoing(doubts), False)


def _shown(value: object) -> str:
    return f"“{printable(value, 300)}”" if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _supplied(key: str, text: str) -> str:
    radio, _, name = (part.strip() for part in key.rpartition(":"))
    whose = f" for {printable(radio)}" if radio else ""
    return f"Supplied{whose}: {re.sub('[._]', ' ', name)} {printable(text)}."


def _together(text: str) -> str:
    if text in ("[]", "none"):
        return "No radios send together."
    groups = (
        "; ".join(" + ".join(map(str, group)) for group in json.loads(text)) if text.startswith("[") else text
    )
    return f"These radios send together: {printable(groups, limits.MAX_TEXT_LENGTH)}."


def _setting_text(key: str, value: object) -> str:
    if key in ("regions", "default_regions") and isinstance(value, list):
        return " ".join(map(str, value))
    return value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def merged(before: Changes, asked: Mapping[str, Any]) -> Changes:
    """`asked` is a valid body of the corrections route. A later change to the same thing replaces an earlier one."""
    if asked.get("reset") or "request" in asked:
        before = Changes(request=asked.get("request"), pages=asked.get("pages", {}))
    cells, columns, fields = list(before.cells), list(before.columns), list(before.values)
    for each in asked.get("cells", ()):
        place = Location(**each["location"])
        cells = [cell for cell in cells if not cell.fits(place, each.get("was"))]
        cells += [] if each.get("undo") else [CellChange(place, each["text"], each.get("was"))]
    for each in asked.get("columns", ()):
        place = Location(**each["location"])
        columns = [column for column in columns if column.location != place]
        columns += [] if each.get("undo") else [ColumnChange(place, str(each["role"]), each.get("unit", ""))]
    for each in asked.get("values", ()):
        fields = [field for field in fields if field.pointer != each["pointer"]]
        fields += [] if each.get("undo") else [FieldChange(each["pointer"], each["value"])]
    supplied = before.set | asked.get("set", {})
    after = Changes(
        cells=cells,
        columns=columns,
        set={key: _setting_text(key, value) for key, value in supplied.items() if value is not None},
        values=fields,
        request=before.request,
        pages=before.pages,
    )
    if after.request is not None and after.need_the_file:
        raise InputError.at(
            "", "The figures are keyed in, so the file is not read. Send `request` or `values`."
        )
    if len(cells) + len(columns) + len(fields) > limits.MAX_CHANGES:
        raise InputError.at(
            "", f"A filing takes up to {limits.MAX_CHANGES} changes. Key it in as a `request`."
        )
    return after


def only_undoes(asked: Mapping[str, Any]) -> bool:
    items = [each for key in ("cells", "columns", "values") for each in asked.get(key, ())]
    return (
        "request" not in asked
        and all(each.get("undo") for each in items)
        and all(value is None for value in asked.get("set", {}).values())
    )
