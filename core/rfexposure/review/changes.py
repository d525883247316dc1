"""Corrections of a reading. Each adds to those before it, and all of them apply to the original."""

import json
import re
from collections.abc import Iterator, Mapping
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
        return list(self._described())

    def _described(self) -> Iterator[str]:
        if self.application:
            yield from self.application.described()
        if self.request is not None:
            yield "The figures are keyed in."
        for cell in self.cells:
            yield f"At {cell.location}, {_shown(cell.was)} is read as {_shown(cell.text)}."
        for column in self.columns:
            role = column.role + (f" in {column.unit}" if column.unit else "")
            outcome = "is ignored" if column.role == IGNORED else f"is read as {role}"
            yield f"At {column.location}, the column {_shown(column.heading)} {outcome}."
        for key, text in self.set.items():
            yield _together(text) if key == "simultaneous" else _supplied(key, text)
        for field in self.values:
            if field.confirms_reading:
                guess = f" It was a guess: {_shown(field.was)}" if field.was else ""
                yield f"Our reading of {field.mode or 'a sum'} is confirmed.{guess}"
                continue
            words = re.sub(
                "[/_]+", " ", re.sub("/[0-9]+", "", field.pointer.removeprefix(field.mode_pointer))
            )
            name = f"The{words} of {field.mode}" if field.mode else f"The{words}"
            outcome = "is removed" if field.value is None else f"is {_shown(field.value)}"
            yield f"{name} {outcome}{'' if field.was is None else f'; it was read as {_shown(field.was)}'}."


def _shown(value: object) -> str:
    return f"“{printable(value, 300)}”" if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _supplied(key: str, text: str) -> str:
    radio, _, name = (part.strip() for part in key.rpartition(":"))
    whose = f" for {printable(radio)}" if radio else ""
    return f"Supplied{whose}: {re.sub('[._]', ' ', name)} {printable(text)}."


def _together(text: str) -> str:
    if text in ("[]", "none"):
        return "No radios send together."
    groups = "; ".join(" + ".join(group) for group in json.loads(text)) if text.startswith("[") else text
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
