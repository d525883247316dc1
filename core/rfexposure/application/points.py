"""The outcome of one comparison, and the words that all of them share."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeVar

from msgspec.structs import replace

from rfexposure.application.radios import Radio
from rfexposure.model.applications import (
    Discrepancy,
    DiscrepancyCode,
    DocumentPlace,
    OpenQuestion,
    ProductFact,
)
from rfexposure.model.figures import decibels, significant

Point = TypeVar("Point", Discrepancy, OpenQuestion)
Subject = Literal["assessment", "power", "gain", "distance", "fcc_id", "ic_id", "sum"]

WITHIN_DB = 0.1 + 1e-9

_QUANTITIES = {"conducted_power": "conducted", "eirp": "EIRP"}


class Compared(NamedTuple):
    subject: Subject
    outcome: str  # in a few words, for the table
    radio: Radio | None = None
    point: Discrepancy | OpenQuestion | None = None
    was_made: bool = True
    nearest: ProductFact | None = None  # a distance that is smaller than the assessed one


def raised(
    code: DiscrepancyCode, statement: str, request: str, doubt: str, *places: DocumentPlace
) -> Discrepancy | OpenQuestion:
    """A discrepancy, unless there is a reason to doubt it. Then it is only a question."""
    plain = [each.place for each in places]
    if doubt:
        return OpenQuestion(
            code=code, message=f"{statement} That may be in order, as {doubt}. {request}", places=plain
        )
    return Discrepancy(code=code, message=f"{statement} {request}", places=plain)


def figure_text(fact: ProductFact) -> str:
    """Such as '17.33 dBm conducted, peak (0.0541 W)'."""
    if fact.value is None:
        return fact.text
    text = f"{significant(fact.value) if fact.unit == 'cm' else decibels(fact.value)} {fact.unit}"
    is_total = fact.chains > 1
    kinds = (
        _QUANTITIES.get(fact.quantity),
        fact.detector,
        is_total and ("directional" if fact.quantity == "gain" else "total"),
    )
    printed = f"{fact.text} ERP" if fact.converted_from == "erp" else fact.text
    is_as_printed = not printed or (printed.endswith(fact.unit) and not any(sign in printed for sign in "±+"))
    return " ".join(
        filter(
            None, (text, ", ".join(each for each in kinds if each), "" if is_as_printed else f"({printed})")
        )
    )


def with_ids(points: Sequence[Point]) -> list[Point]:
    """An id holds the message, and so the figures. A decision therefore lapses when they change."""
    seen, found = Counter[str](), []
    for point in points:
        key = f"{type(point).__name__} {point.code} {point.message}"
        seen[key] += 1
        found.append(
            replace(
                point, id="d" + hashlib.sha256(f"{key} {seen[key]}".encode(errors="replace")).hexdigest()[:11]
            )
        )
    return found
