"""What this product's own reports give apart from their table of inputs."""

import re
from collections.abc import Sequence

from rfexposure.model.errors import InputError
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.settings import MODE_FIELDS, value_of
from rfexposure.wording.labels import key_of, value_as_typed

_FURTHER = re.compile(r"([0-9][0-9, -]*)\t([A-Z][A-Za-z0-9 -]+)\t(.+)")
_MOST_MODES = 10_000


def is_own_inputs(table: Table) -> bool:
    """Its rows are numbered, and named 'transmitter: mode'."""
    return table.title == "As given" and [each.text for each in table.headings[:2]] == ["No.", "Mode"]


def refuse_own_measurements(table: Table, sentences: Sequence[Sentence]) -> None:
    places = [row.location for row in table.kept if "not given" in row.cells]
    places += [
        each.locate()
        for each in sentences
        if each.text.startswith(("Measured figures: ", "Measured fields: "))
    ]
    if places:
        raise InputError.at(
            str(places[0]), "This layout of measured figures is not read back. Assess the request itself."
        )


def further_inputs(sentences: Sequence[Sentence]) -> dict[str, dict[str, object]]:
    """The fields that the table has no column for, by the number of the mode."""
    texts = [sentence.text for sentence in sentences]
    if worst := next((each for each in sentences if each.text.startswith("The worst group")), None):
        detail = (
            "This layout, which lists many groups by number, is not read back. Assess the request itself."
        )
        raise InputError.at(str(worst.locate()), detail)
    found: dict[str, dict[str, object]] = {}
    for sentence in sentences[texts.index("Further inputs") :] if "Further inputs" in texts else ():
        if sentence.text.startswith("As assessed"):
            break
        if not (match := _FURTHER.fullmatch(sentence.text)):
            continue
        key = key_of(match[2])
        text = value_as_typed(key, match[3])
        if key in ("chains", "coil", "charger", "field_strength") or key not in (*MODE_FIELDS, "regions"):
            detail = f"This layout of the input {match[2]!r} is not read back. Assess the request itself."
            raise InputError.at(str(sentence.locate()), detail)
        for first, last in re.findall(r"([0-9]+)(?:-([0-9]+))?", match[1]):
            for number in range(int(first), min(int(last or first), _MOST_MODES) + 1):
                value = text.split("; ") if key == "regions" else value_of(key, text)
                found.setdefault(str(number), {})[key] = value
    return found
