"""Adding what a reviewer asks for to the changes that are in force."""

import secrets
from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from rfexposure.application.changes import AddedFile, ApplicationChanges, FactChange, is_assessed
from rfexposure.intake import limits
from rfexposure.model.applications import (
    POWER_QUANTITIES,
    UNITS,
    ApplicationDocument,
    ApplicationResult,
    DocumentKind,
    ProductFact,
    file_name,
)
from rfexposure.model.errors import InputError

_SPANS = {"dBm": (-100, 120), "dBi": (-100, 100), "cm": (0, 100_000)}
_ADDED_TO = (DocumentKind.RADIO_TEST_REPORT, DocumentKind.GRANT, DocumentKind.ANTENNA_SHEET)


def amended(
    before: ApplicationChanges, asked: Mapping[str, Any], result: ApplicationResult
) -> ApplicationChanges:
    """`asked` is a valid body of the corrections route, and `result` what the reviewer has before them."""
    after = replace(
        before,
        removed=dict(before.removed),
        kinds=dict(before.kinds),
        facts=dict(before.facts),
        replaced_by=dict(before.replaced_by),
        names=dict(before.names),
    )
    for place, each in enumerate(asked.get("documents", ())):
        _amend_document(after, each, result, f"/documents/{place}")
    for place, each in enumerate(asked.get("facts", ())):
        _amend_fact(after, each, result, f"/facts/{place}")
    if len(after.facts) > limits.MAX_CHANGES:
        raise InputError.at(
            "/facts", f"An application takes up to {limits.MAX_CHANGES} changes to its facts."
        )
    return after


def with_file(
    before: ApplicationChanges, file: AddedFile, replaces: int | None, result: ApplicationResult
) -> ApplicationChanges:
    """It gets the next number."""
    numbers = [
        *(each.number for each in result.documents),
        *map(int, before.removed),
        *(each.number for each in before.added),
    ]
    if len(result.documents) >= limits.MAX_APPLICATION_FILES:
        raise InputError.at(
            "", f"An application takes up to {limits.MAX_APPLICATION_FILES} files. Remove one first."
        )
    after = replace(before, added=[*before.added, replace(file, number=max(numbers, default=0) + 1)])
    if replaces is None:
        return after
    after = replace(after, replaced_by=after.replaced_by | {str(replaces): after.added[-1].number})
    return without_file(after, replaces, f"replaced by {file_name(file.name)}", result, "replaces")


def with_moved_file(
    before: ApplicationChanges,
    file: AddedFile,
    result: ApplicationResult,
    origin: ApplicationChanges,
    was: int,
) -> ApplicationChanges:
    """It brings its kind and its corrected facts from the application in which it had the number `was`."""
    after = with_file(before, file, None, result)
    number = after.added[-1].number

    def moved(fact: ProductFact | None) -> ProductFact | None:
        return fact and replace(
            fact, document=number, file=file.name, id=f"{number}.{fact.id.partition('.')[2]}"
        )

    own = (each for each in origin.facts.values() if each.fact.document == was)
    facts = [replace(each, was=moved(each.was), now=moved(each.now)) for each in own]
    kinds = {str(number): origin.kinds[str(was)]} if str(was) in origin.kinds else {}
    return replace(
        after,
        facts=after.facts | {each.fact.id: each for each in facts},
        kinds=after.kinds | kinds,
        names=after.names | {str(number): file.name},
    )


def without_file(
    before: ApplicationChanges, number: int, reason: str, result: ApplicationResult, pointer: str
) -> ApplicationChanges:
    names = before.names | {str(number): file_of(number, result, pointer)}
    return replace(before, removed=before.removed | {str(number): reason}, names=names)


def file_of(number: int, result: ApplicationResult, pointer: str) -> str:
    for each in result.documents:
        if each.number == number:
            return each.file
    raise InputError.at(
        pointer, f"The application has no document {number}. Its `documents` give their numbers."
    )


def _document(number: int, result: ApplicationResult) -> ApplicationDocument:
    return next(each for each in result.documents if each.number == number)


def _take_back_the_replacement(changes: ApplicationChanges, number: str) -> None:
    """Or whichever file has replaced that one in its turn."""
    last = changes.replaced_by.pop(number, None)
    while str(last) in changes.replaced_by:
        last = changes.replaced_by[str(last)]
    for each in changes.added:
        if each.number == last:
            changes.names[str(last)] = each.name
            changes.removed.setdefault(str(last), "taken back")


def _amend_document(
    changes: ApplicationChanges, asked: Mapping[str, Any], result: ApplicationResult, pointer: str
) -> None:
    number = str(asked["number"])
    if asked.get("removed") is False and changes.removed.pop(number, ""):
        _take_back_the_replacement(changes, number)
        return
    changes.names[number] = file_of(asked["number"], result, f"{pointer}/number")
    if asked.get("removed"):
        changes.removed[number] = "removed"
    if "kind" in asked and asked["kind"] != changes.kinds.get(number):
        changes.kinds.pop(number, None)
        changes.kinds |= {number: DocumentKind(asked["kind"])} if asked["kind"] else {}


def _amend_fact(
    changes: ApplicationChanges, asked: Mapping[str, Any], result: ApplicationResult, pointer: str
) -> None:
    if "id" not in asked:
        added = _added(asked, result, pointer)
        changes.facts[added.id] = FactChange(None, added)
        return
    id = asked["id"]
    if asked.get("undo") and id in changes.facts:
        del changes.facts[id]
        return
    shown = [*result.facts, *(fact for row in result.table for fact in row.figures)]
    fact = next((each for each in shown if each.id == id), None)
    if fact is None or asked.get("undo"):
        raise InputError.at(
            f"{pointer}/id", "The application has no such fact, or no change to it. Fetch it again."
        )
    if is_assessed(id) and ("value" not in asked or set(asked) - {"id", "value"}):
        raise InputError.at(pointer, "Of an exposure report's figure, only the value can be changed.")
    kind, earlier = _document(fact.document, result).kind, changes.facts.get(id)
    was = earlier.was if earlier and earlier.kind in (None, kind) else fact
    now = None if asked.get("removed") else _checked(_with_fields(fact, asked), pointer)
    if was or now:
        changes.facts[id] = FactChange(was, now, kind if was else None)
    else:
        del changes.facts[id]


def _with_fields(fact: ProductFact, asked: Mapping[str, Any]) -> ProductFact:
    """What a reviewer has looked at is no longer in doubt."""
    fields = {
        key: asked[key]
        for key in ("quantity", "value", "text", "radio", "detector", "of_a_module")
        if key in asked
    }
    fields |= asked["frequency"]._asdict() if "frequency" in asked else {}
    changed = replace(fact, **fields, is_corrected=True, doubt="")
    changed = replace(changed, unit=UNITS.get(changed.quantity, ""))
    if "value" in asked and asked["value"] != fact.value:
        return replace(changed, text=f"{asked['value']} {changed.unit}", rounding_db=0.0, converted_from="")
    return changed


def _added(asked: Mapping[str, Any], result: ApplicationResult, pointer: str) -> ProductFact:
    if not {"document", "quantity"} <= asked.keys():
        raise InputError.at(pointer, "Give the id of a fact, or for a new one its document and its quantity.")
    number, quantity = asked["document"], asked["quantity"]
    file = file_of(number, result, f"{pointer}/document")
    kind, pages = _document(number, result).kind, _document(number, result).pages
    if asked.get("page", 0) > pages:
        raise InputError.at(f"{pointer}/page", f"The document has {pages} pages.")
    if (
        quantity in (*POWER_QUANTITIES, "band", "gain")
        and kind not in _ADDED_TO[: 3 if quantity == "gain" else 2]
    ):
        raise InputError.at(
            f"{pointer}/document",
            "Only a test report or a grant can give this. Change the document's kind first.",
        )
    blank = ProductFact(
        file=file,
        document=number,
        page=asked.get("page"),
        id=f"{number}.k{secrets.token_hex(4)}",
        quantity=quantity,
        value=None,
        unit="",
        text="",
    )
    return _checked(_with_fields(blank, asked), pointer)


def _checked(fact: ProductFact, pointer: str) -> ProductFact:
    if fact.unit:
        least, most = _SPANS[fact.unit]
        if fact.value is None or not least <= fact.value <= most:
            raise InputError.at(f"{pointer}/value", f"Give a value from {least} to {most:,} {fact.unit}.")
    elif fact.quantity != "band" and not fact.text.strip():
        raise InputError.at(f"{pointer}/text", "Give the identifier.")
    if fact.quantity in (*POWER_QUANTITIES, "band") and fact.band is None:
        raise InputError.at(f"{pointer}/frequency", "Give the band, such as 2402-2480 MHz.")
    return fact if fact.unit else replace(fact, value=None)
