"""An exhibit's tables of inputs, as a request."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from rfexposure.intake import limits
from rfexposure.intake.fields import Items, Object
from rfexposure.model import BodyPart
from rfexposure.model.errors import InputError, quoted
from rfexposure.model.results import ReadFigure
from rfexposure.radio.quantities import QuantityError, parse_distance_cm
from rfexposure.reading.document import Row, printable
from rfexposure.reading.own.tables import Printed, number_of, text_of
from rfexposure.reading.settings import FIELDS, MODE_FIELDS, value_of
from rfexposure.rules import REGIONS
from rfexposure.wording import exhibit_layout as layout
from rfexposure.wording.labels import key_of, value_as_typed

_POWER_KEYS = {kind: key for key, kind in layout.POWER_KINDS.items()}
_MEASURED_KEYS = {
    f"{layout.MEASURED_CAPTION}: {title}": key for key, title in layout.MEASURED_QUANTITIES.items()
}
_RUN = re.compile(r"([0-9]{1,4})(?: ?[-–] ?([0-9]{1,4}))?")
_JUDGED_OTHERWISE = re.compile(re.escape(layout.JUDGED_OTHERWISE).replace(r"\{\}", "([-–, 0-9]+)"))
_NUMBERED = re.compile(r"\( ?No\. ?([0-9][-–, 0-9]*)\)")


@dataclass
class ModeRow:
    transmitter: str
    pointer: str
    fields: dict[str, Any]
    row: Row

    def distance_cm(self, region: str = "") -> float | None:
        """None if it cannot be read; the request is then refused."""
        if self.fields.get("body_part") == BodyPart.IMPLANT:
            return 0.0
        by_region = {
            str(e.get("region")).upper(): e.get("distance") for e in self.fields.get("distance_by_region", ())
        }
        family = REGIONS[region].family if region else None
        try:
            return parse_distance_cm(
                by_region.get(region) or by_region.get(family or "") or self.fields["distance"]
            )
        except (KeyError, QuantityError):
            return None


def _refusal(row: Row, detail: str) -> InputError:
    return InputError.at(str(row.location), f"{detail} Mend the exhibit, or assess the request itself.")


def _object_of(text: str, field: Object, key: str) -> dict[str, object]:
    """From 'gain 3 dBi, power 17 dBm'."""
    names = "|".join(name.replace("_", " ") for name in field.schema.fields)
    pairs = re.findall(rf"(?:^|, )({names}) (.*?)(?=, (?:{names}) |$)", text)
    found = {name.replace(" ", "_"): value for name, value in pairs}
    return {
        name: value_of(own, value_as_typed(own, value)) if (own := f"{key}.{name}") in FIELDS else value
        for name, value in found.items()
    }


def _value_of(key: str, words: str) -> object:
    field = FIELDS.get(key)
    if key == "regions":
        return words.split("; ")
    if isinstance(field, Object):
        return _object_of(value_as_typed(key, words), field, key)
    if isinstance(field, Items) and isinstance(field.inner, Object):
        return [_object_of(each, field.inner, key) for each in words.split("; ")]
    return value_of(key, value_as_typed(key, words))


class Inputs:
    def __init__(self) -> None:
        self.modes: dict[str, ModeRow] = {}  # by number
        self.transmitters: dict[str, list[ModeRow]] = {}
        self.request: dict[str, Any] = {}
        self.figures: list[ReadFigure] = []
        # The pointers of the modes whose figures rest on another's measurement.
        self.not_measured: set[str] = set()

    def read(self, table: Printed) -> bool:
        """Whether it is a table of inputs."""
        head, measured = table.head, _MEASURED_KEYS.get(table.caption)
        is_measured = measured and head[:2] == ["No.", "Mode"] and not table.region
        if not (table.is_inputs or tuple(head) in (layout.FURTHER_HEAD, layout.CHAINS_HEAD) or is_measured):
            return False
        for row in table.body:
            if table.is_inputs:
                self._mode(head, row)
            elif measured and is_measured:
                self._measured(measured, head, row)
            elif tuple(head) == layout.CHAINS_HEAD:
                self._chain(row)
            else:
                self._further(row)
        return True

    def note_other_uses(self, prose: str) -> None:
        """Where a mode is judged as near as the device was measured, the table of inputs may not show why."""
        if any(key.startswith("measured") for mode in self.modes.values() for key in mode.fields):
            for found in _JUDGED_OTHERWISE.finditer(prose):
                numbers = [
                    range(int(first), int(last or first) + 1) for first, last in _RUN.findall(found[1])
                ]
                listed = (
                    mode
                    for n, mode in self.modes.items()
                    if n.isdecimal() and any(int(n) in r for r in numbers)
                )
                self.not_measured.update(mode.pointer for mode in listed)

    def ask(self, question: str) -> None:
        self.request.setdefault("open_question", printable(question, limits.MAX_TEXT_LENGTH))

    def only_asks_about(self, transmitters: list[str]) -> bool:
        """Whether a printed sum is that of an open question, and of no group that the inputs state."""
        groups = self.request.get("simultaneous", [list(self.transmitters)])
        is_stated = any(Counter(transmitters) <= Counter(group) for group in groups)
        return "open_question" in self.request and not is_stated

    def mode_of(self, row: Row, number: str) -> ModeRow:
        if number not in self.modes:
            raise _refusal(row, f"The table of inputs has no mode with the number {quoted(number)}.")
        return self.modes[number]

    def place(self, pointer: str, row: Row, position: int, text: str) -> str:
        self.figures.append(ReadFigure(pointer, text, row.locate(position)))
        return text

    def _mode(self, head: list[str], row: Row) -> None:
        number, transmitter = text_of(row, 0), printable(row.cell(1))
        if number in self.modes or not transmitter or len(self.modes) >= limits.MAX_MODES:
            raise _refusal(row, "Each mode needs a number of its own and a transmitter.")
        own = self.transmitters.setdefault(transmitter, [])
        pointer = f"/transmitters/{list(self.transmitters).index(transmitter)}/modes/{len(own)}"
        name = printable(text_of(row, 2)) or transmitter
        if any(each.fields["name"] == name for each in own):  # they differed only in their spaces
            name = printable(f"No. {number} {name}")
        own.append(mode := ModeRow(transmitter, pointer, {"name": name}, row))
        self.modes[number] = mode
        for position in range(3, len(head)):
            key, text = key_of(head[position]), text_of(row, position)
            if head[position] == layout.POWER and text != layout.NO_POWER:
                text, _, kind = text.rpartition(", ")
                if kind not in _POWER_KEYS:
                    raise _refusal(row, f"The power must end in one of {', '.join(_POWER_KEYS)}.")
                key = _POWER_KEYS[kind]
            if text and text not in (layout.NO_POWER, layout.BY_CHAIN):
                mode.fields[key] = self.place(f"{pointer}/{key}", row, position, text)

    def step(self, mode: ModeRow, row: Row, position: int, text: str, figure: str) -> None:
        """A figure that follows from the mode's inputs, to be audited."""
        steps = mode.fields.setdefault("working", [])
        pointer = f"{mode.pointer}/working/{len(steps)}/value"
        steps.append({"figure": figure, "value": self.place(pointer, row, position, text)})

    def _chain(self, row: Row) -> None:
        mode, numbers = self.mode_of(row, text_of(row, 0)), text_of(row, 2)
        if numbers == layout.ALL_CHAINS:
            for position, figure in ((3, "power"), (4, "power"), (5, "gain")):
                if text := text_of(row, position):
                    self.step(mode, row, position, text, figure)
            return
        chains, run = mode.fields.setdefault("chains", []), _RUN.fullmatch(numbers)
        if not run or int(run[1]) != len(chains) + 1 or int(run[2] or run[1]) > limits.MAX_CHAINS:
            raise _refusal(row, f"The chains must be numbered from 1 on, and {quoted(numbers)} is not next.")
        while len(chains) < int(run[2] or run[1]):
            pointer = f"{mode.pointer}/chains/{len(chains)}"
            cells = ((key, at, text_of(row, at)) for key, at in (("power", 3), ("gain", 5)))
            chains.append(
                {key: self.place(f"{pointer}/{key}", row, at, text) for key, at, text in cells if text}
            )

    def _further(self, row: Row) -> None:
        scope, key, text = text_of(row, 0), key_of(text_of(row, 1)), text_of(row, 2)
        if text_of(row, 1) == layout.ON_ANOTHER_MODE:
            # The exhibit does not print what was measured, so the scaling cannot be repeated.
            self.not_measured.update(mode.pointer for mode in self._modes_in(row, scope))
            self.ask(f"What is the measured figure of No. {scope}? The one given is from another mode.")
            return
        if key not in FIELDS and key != "regions":
            raise _refusal(row, f"The input {quoted(text_of(row, 1))} is not known.")
        if key in MODE_FIELDS or key == "regions":
            for mode in self._modes_in(row, scope):
                if key in mode.fields:
                    raise _refusal(row, f"The input {quoted(text_of(row, 1))} is given twice for a mode.")
                mode.fields[key] = value = _value_of(key, text)
                if isinstance(value, str):
                    self.place(f"{mode.pointer}/{key}", row, 2, value)
            return
        listed = (mode for numbers in _NUMBERED.findall(text) for mode in self._modes_in(row, numbers))
        named = list(dict.fromkeys(mode.transmitter for mode in listed))
        if key == "simultaneous":
            if text == layout.NOT_STATED:
                self.ask("Which radios can send together? The exhibit does not say.")
            elif len(named) < 2 and text != layout.NEVER_TOGETHER:
                raise _refusal(row, "The transmitters that send together need their numbers.")
            self.request.setdefault(key, []).extend([named] * bool(named))
        elif key == "sar_peak_separation":
            position = re.search(r"\), at (.+)$", text)
            pair = {"transmitters": named, "distance": text.partition(",")[0]}
            self.request.setdefault(key, []).append(pair | ({"position": position[1]} if position else {}))
        elif key == "open_question":
            self.ask(text)
        elif key in self.request:
            raise _refusal(row, f"The input {quoted(text_of(row, 1))} is given twice.")
        else:
            self.request[key] = _value_of(key, text)

    def _modes_in(self, row: Row, scope: str) -> list[ModeRow]:
        if scope == layout.EVERY_MODE:
            return list(self.modes.values())
        runs = [_RUN.fullmatch(run.strip()) for run in scope.split(",")]
        numbers = [range(int(run[1]), int(run[2] or run[1]) + 1) for run in runs if run]
        if len(numbers) < len(runs) or not all(numbers):
            raise _refusal(row, f"{quoted(scope)} is no list of the modes' numbers.")
        return [self.mode_of(row, str(number)) for run in numbers for number in run]

    def _measured(self, key: str, head: list[str], row: Row) -> None:
        mode, unit = (
            self.mode_of(row, text_of(row, 0)),
            layout.MEASURED_QUANTITIES[key].rpartition("(")[2][:-1],
        )
        where: dict[str, str] = {}
        for position in range(2, len(head)):
            if not (text := text_of(row, position)):
                continue
            if head[position] == layout.STATE:
                where["state"] = printable(text)
            elif head[position] == layout.MEASURED_FROM:
                where["distance"] = f"{text} cm"
            else:
                heading = re.fullmatch(r"(.*?)(?: at ([0-9.]+ cm))?", head[position])
                assert heading
                figures = mode.fields.setdefault(key, [])
                if not isinstance(figures, list):
                    raise _refusal(row, "The mode's measurement is given twice.")
                pointer = f"{mode.pointer}/{key}/{len(figures)}/value"
                figure = {
                    "value": self.place(pointer, row, position, f"{number_of(row, position)} {unit}")
                } | where
                figure |= {"position": printable(heading[1])} if heading[1] != layout.ANYWHERE else {}
                figures.append(figure | ({"distance": heading[2]} if heading[2] else {}))
