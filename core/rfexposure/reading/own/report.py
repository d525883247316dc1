"""This product's own full report, put in the form of any lab's: a table of inputs, and tables of results."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rfexposure.model.errors import InputError
from rfexposure.reading.document import Line, Row
from rfexposure.reading.layout.sentences import Sentence, sentences_of
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.roles import IGNORED, POWERS, Role
from rfexposure.reading.lexicon.weights import likeliest
from rfexposure.reading.settings import MODE_FIELDS, Settings, value_of
from rfexposure.wording.exhibit_layout import BY_CHAIN
from rfexposure.wording.labels import key_of, value_as_typed

_FURTHER = re.compile(r"([0-9][0-9, -]*)\t([A-Z][A-Za-z0-9 -]+)\t(.+)")
_HAS_A_QUANTITY = re.compile(r"[0-9] ?(?:dB|[kMG]Hz|[cm]?m\b|m?W|%)|=")
_NOT_READ_BACK = {
    ("Measured figures: ", "Measured fields: "): "This layout of measured figures",
    ("The worst group",): "This layout, which lists many groups by number,",
}
# Our tables of results repeat the inputs.
_AS_RESULTS: dict[Role | None, str] = dict.fromkeys(POWERS, Role.PRINTED_POWER)
_AS_RESULTS[Role.GAIN] = IGNORED
_MOST_MODES = 10_000


def as_any_report(parts: list[Part], settings: Settings) -> tuple[list[Part], Settings]:
    """Other documents stay as they are."""
    inputs = next((part for part in parts if isinstance(part, Table) and _is_our_inputs(part)), None)
    if inputs is None:
        return parts, settings
    sentences = sentences_of(parts)
    _refuse_what_is_not_read_back(inputs, sentences)
    names = {row.cell(0): row.cell(1) for row in inputs.kept}
    further = dict(settings.of_radios)
    for number, key, value in _further_inputs(sentences):
        name = " ".join(names.get(str(number), "").split())
        further[name] = {key: value} | further.get(name, {})
    # Our prose gives other powers and distances as answers: the most, or the least, that would pass.
    plain = [_with_transmitters(inputs) if part is inputs else _without_answers(part) for part in parts]
    return plain, settings._replace(of_radios=further)


def _is_our_inputs(table: Table) -> bool:
    return table.title == "As given" and [each.text for each in table.headings[:2]] == ["No.", "Mode"]


def _without_answers(part: Part) -> Part:
    if isinstance(part, Line):
        return part._replace(text="") if _HAS_A_QUANTITY.search(part.text) else part
    if part.headings[0].text != "No." or any(
        each.says("margin") or "could be" in each.words for each in part.headings
    ):
        return replace(part, kept=[])
    headings = [
        each._replace(role=each.role or _AS_RESULTS.get(likeliest(each), "")) for each in part.headings
    ]
    return replace(part, headings=headings)


def _with_transmitters(inputs: Table) -> Table:
    """Its rows are named 'transmitter: mode'."""

    def parted(row: Row) -> Row:
        transmitter, _, mode = " ".join(row.cell(1).split()).partition(": ")
        places = [row.locate(place) for place in range(len(row.cells))]
        cells = [row.cell(0), transmitter, mode or transmitter, *row.cells[2:]]
        return Row(row.number, cells, row.sheet, dict(enumerate([*places[:2], *places[1:]])))

    headings = [inputs.headings[0], heading_of("Transmitter"), *inputs.headings[1:]]
    return replace(
        inputs,
        heading_rows=list(map(parted, inputs.heading_rows)),
        headings=headings,
        kept=list(map(parted, inputs.kept)),
    )


def _refusal(place: object, what: str) -> InputError:
    return InputError.at(str(place), f"{what} is not read back. Assess the request itself.")


def _refuse_what_is_not_read_back(inputs: Table, sentences: Sequence[Sentence]) -> None:
    for row in inputs.kept:
        if "not given" in row.cells:
            raise _refusal(row.location, "This layout of measured figures")
        if BY_CHAIN in (" ".join(cell.split()) for cell in row.cells):
            raise _refusal(row.location, "This layout of MIMO chains")
    for sentence in sentences:
        for starts, what in _NOT_READ_BACK.items():
            if sentence.text.startswith(starts):
                raise _refusal(sentence.locate(), what)


def _further_inputs(sentences: Sequence[Sentence]) -> Iterator[tuple[int, str, Any]]:
    """The fields that the table has no column for, each with the number of its mode."""
    texts = [sentence.text for sentence in sentences]
    for sentence in sentences[texts.index("Further inputs") :] if "Further inputs" in texts else ():
        if sentence.text.startswith("As assessed"):
            break
        if not (match := _FURTHER.fullmatch(sentence.text)):
            continue
        key = key_of(match[2])
        text = value_as_typed(key, match[3])
        if key in ("chains", "coil", "charger", "field_strength", "distance_by_region") or key not in (
            *MODE_FIELDS,
            "regions",
        ):
            raise _refusal(sentence.locate(), f"This layout of the input {match[2]!r}")
        for first, last in re.findall(r"([0-9]+)(?:-([0-9]+))?", match[1]):
            for number in range(int(first), min(int(last or first), _MOST_MODES) + 1):
                yield number, key, text.split("; ") if key == "regions" else value_of(key, text)
