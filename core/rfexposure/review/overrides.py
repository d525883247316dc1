"""A reviewer's values for single fields of the request, and the printed figures that corrections leave out."""

import re
from contextlib import suppress
from copy import deepcopy
from typing import Any

import msgspec
from msgspec.structs import replace

from rfexposure.intake.filing import Filing
from rfexposure.intake.text import load_json
from rfexposure.model.errors import quoted
from rfexposure.model.results import Audit, Location, ReadFigure, Result, Unchecked
from rfexposure.reading.options import UnplacedError
from rfexposure.review.changes import Changes, FieldChange
from rfexposure.review.figures import PRINTED_KEYS

# Replacing one of these lists would cut its figures off from their places in the document.
_LISTS = ("transmitters", "modes", "claims", "working")
_PRINTED_ITEM = re.compile(".*/(?:claims|working)/[0-9]+(?=/)")
_PRINTED = re.compile(f"{_PRINTED_ITEM.pattern}/(?:{'|'.join(PRINTED_KEYS)})")
_LEFT_OUT = "A reviewer's correction leaves it out."


def node_at(node: Any, pointer: str, blamed: str) -> Any:
    for key in pointer.split("/")[1:]:
        if isinstance(node, list) and key.isascii() and key.isdecimal() and int(key) < len(node):
            node = node[int(key)]
        elif isinstance(node, dict) and key in node:
            node = node[key]
        else:
            raise UnplacedError.at(
                blamed, f"The request has no {quoted(pointer)}. See the review's `request`."
            )
    return node


def _figures_of(filing: Filing) -> list[ReadFigure]:
    return filing.account.reading.figures if filing.account else []


def with_fields(filing: Filing, changes: Changes) -> Filing:
    if not changes.values or filing.faults:
        if any(change.mode is None for change in changes.values):
            raise UnplacedError.at(
                "/values", "No request was read, so it has no fields. Use `set`, or key it in."
            )
        return filing
    request = load_json(filing.request)
    as_read = deepcopy(request)
    for change in changes.values:
        if _is_moot(change, as_read):
            continue
        _tie(change, as_read, _figures_of(filing))
        parent, _, key = change.pointer.rpartition("/")
        if parent in ("/device", "/report") and isinstance(request, dict):
            request.setdefault(parent[1:], {})
        holder = node_at(request, parent, "/values")
        if not isinstance(holder, dict) or key in _LISTS:
            raise UnplacedError.at(
                "/values", f"{quoted(change.pointer)} is no single field. Key the filing in."
            )
        if change.value is None:
            holder.pop(key, None)
        else:
            holder[key] = deepcopy(change.value)
    return replace(filing, request=msgspec.json.encode(request).decode())


def _is_moot(change: FieldChange, request: Any) -> bool:
    """A later correction can take away the guess that was confirmed, and the confirmation must not bar it."""
    if not change.confirms_reading or change.mode is None:
        return False
    with suppress(UnplacedError):
        node_at(request, change.pointer, "")
        return False
    return True


def _tie(change: FieldChange, request: Any, figures: list[ReadFigure]) -> None:
    """Records what the override replaces. A later change must not move it to another figure, nor be hidden by it."""
    mode, was = _mode_name(request, change), None
    with suppress(UnplacedError):
        was = node_at(request, change.pointer, "")
    item = _PRINTED_ITEM.match(change.pointer)
    sources = _places(figures, change.pointer) or (_places(figures, item[0]) if item else [])
    # Rows share merged and continued cells, so only the other cells tell one from the next.
    others = {each.location for each in figures if not each.pointer.startswith(f"{change.mode_pointer}/")}
    row = [place for place in _places(figures, change.mode_pointer) if place not in others]
    row = row if change.mode_pointer else []
    if change.mode is not None:
        name = quoted(change.pointer.rpartition("/")[2])
        if change.mode:
            name += f" of {quoted(change.mode)}"
        is_same_row = row == change.row or not set(row).isdisjoint(change.row)
        if mode == change.mode and is_same_row and was != change.was:
            detail = f"The override of {name} would hide what is now read there. Undo that change first."
            raise UnplacedError.at("/values", detail)
        if mode != change.mode or not is_same_row or sources != change.sources:
            detail = f"This would move the override of {name} to another figure. Undo that change first."
            raise UnplacedError.at("/values", detail)
    change.mode, change.was, change.sources, change.row = mode, was, sources, row


def _mode_name(request: Any, change: FieldChange) -> str:
    pointers = dict.fromkeys(["/".join(change.mode_pointer.split("/")[:3]), change.mode_pointer])
    names = []
    for pointer in filter(None, pointers):
        with suppress(UnplacedError):
            holder = node_at(request, pointer, "")
            names += [str(holder.get("id") or holder.get("name", ""))] if isinstance(holder, dict) else []
    return ": ".join(dict.fromkeys(filter(None, names)))


def _places(figures: list[ReadFigure], pointer: str) -> list[Location]:
    """The locations of the figures at this pointer, or under it."""
    within = f"{pointer}/"
    return list(dict.fromkeys(each.location for each in figures if f"{each.pointer}/".startswith(within)))


def count_left_out(result: Result, original: Filing, changes: Changes) -> None:
    """The lab still printed a figure that a correction removes, so it counts as not checked."""
    audit = result.audit or Audit({}, [], [])
    left_out = [
        Unchecked(str(each.was), _LEFT_OUT, location=next(iter(each.sources), None))
        for each in changes.values
        if each.value is None and each.was is not None and _PRINTED.fullmatch(each.pointer)
    ]
    if changes.need_the_file and result.reading:
        seen = {each.location for each in audit.unchecked_figures}
        seen |= {each.location for each in result.reading.figures}
        printed = {
            each.location: each.text for each in _figures_of(original) if _PRINTED.fullmatch(each.pointer)
        }
        left_out += [
            Unchecked(text, _LEFT_OUT, location=at) for at, text in printed.items() if at not in seen
        ]
    if left_out:
        unchecked = [*audit.unchecked_figures, *left_out]
        result.audit = replace(audit, unchecked_figures=unchecked, unchecked=len(unchecked))
