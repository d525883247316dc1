"""What a reviewer changes in an application: its files, their kinds, and their facts."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from rfexposure.application.points import figure_text
from rfexposure.application.radios import band_text
from rfexposure.intake.filing import Filing
from rfexposure.intake.layers import POWER_KEYS
from rfexposure.intake.text import load_json
from rfexposure.model.applications import UNITS, DocumentKind, ProductFact, file_name
from rfexposure.reading.product.read import ReadDocument

_KEY_OF = {"conducted_power": "power", "eirp": "eirp", "gain": "gain", "distance": "distance"}


class AddedFile(Struct):
    """A late or a revised file."""

    number: int
    name: str
    size_bytes: int
    sha256: str
    stored_as: Annotated[int, Meta(description="The service's own name for its content.")]


class FactChange(Struct):
    """With no `was`, a reviewer added the fact. With no `now`, they removed it."""

    was: ProductFact | None
    now: ProductFact | None
    kind: Annotated[
        DocumentKind | None,
        Meta(description="A fact that was read is changed only while its file is read as this."),
    ] = None

    @property
    def fact(self) -> ProductFact:
        fact = self.now or self.was
        assert fact
        return fact


class ApplicationChanges(Struct, kw_only=True):
    """All that are in force. Documents go by their numbers, and facts by their ids."""

    added: list[AddedFile] = []
    removed: Annotated[dict[str, str], Meta(description="With the reason. The files are still kept.")] = {}
    kinds: dict[str, DocumentKind] = {}
    facts: dict[str, FactChange] = {}
    replaced_by: dict[str, int] = {}
    names: Annotated[dict[str, str], Meta(description="Of the files that are changed.")] = {}

    def described(self) -> Iterator[str]:
        yield from (f"{file_name(each.name)} is added." for each in self.added)
        yield from (
            f"{file_name(self.names[number])} is {reason}." for number, reason in self.removed.items()
        )
        for number, kind in self.kinds.items():
            yield f"{file_name(self.names[number])} is read as this kind: {kind.replace('_', ' ')}."
        for change in self.facts.values():
            fact, now = change.fact, _in_words(change.now) if change.now else "left out"
            subject = f"The {fact.quantity.replace('_', ' ')} at {fact.place}"
            yield f"{subject} is {now}" + (
                f"; it was read as {_in_words(change.was)}." if change.was else ", as keyed in."
            )


def _in_words(fact: ProductFact) -> str:
    figure = figure_text(fact) if fact.quantity != "band" else ""
    signal = f"{fact.radio} {band_text(fact.band)}".strip() if fact.band else ""
    return ", ".join(filter(None, (figure, signal)))


def is_assessed(fact_id: str) -> bool:
    """The id of an exposure report's figure has its pointer in the request."""
    return "/" in fact_id


def with_changes(documents: Sequence[ReadDocument], changes: ApplicationChanges) -> list[ReadDocument]:
    """The documents must have been read as the kinds that are set."""
    return [_changed(each, changes) for each in documents if str(each.number) not in changes.removed]


def _changed(document: ReadDocument, changes: ApplicationChanges) -> ReadDocument:
    own = {
        id: each
        for id, each in changes.facts.items()
        if each.fact.document == document.number and each.kind in (None, document.kind)
    }
    facts: dict[str, ProductFact | None] = {each.id: each for each in document.facts}
    filings = list(document.filings)
    for id, change in own.items():
        if not is_assessed(id):
            facts[id] = change.now
        elif change.now:
            position = int(id.partition("/")[0].partition(".")[2])
            filings[position] = _with_figure(filings[position], id, change.now)
    return replace(document, facts=list(filter(None, facts.values())), filings=filings)


def _with_figure(filing: Filing, id: str, fact: ProductFact) -> Filing:
    request = load_json(filing.request)
    mode: Any = request
    for step in id.split("/")[1:-1]:
        mode = mode[int(step) if step.isdecimal() else step]
    key = _KEY_OF[fact.quantity]
    if key in POWER_KEYS:  # the figure includes the tune-up
        for each in POWER_KEYS:
            mode.pop(each, None)
        mode["tolerance"] = "0 dB"
    if key == "gain":
        mode.pop("chains", None)
    mode[key] = f"{fact.number} {UNITS[fact.quantity]}"
    return replace(filing, request=msgspec.json.encode(request).decode())
