"""An exhibit's results, as claims for the audit. Each figure is claimed, compared with its input, or listed."""

import re
from math import isclose
from typing import Any

from rfexposure.intake.band_names import parse_band
from rfexposure.model import LEAST_PUSH_TO_TALK_DUTY_FACTOR, MEASURED_KEYS, Verdict
from rfexposure.model.errors import quoted
from rfexposure.model.results import Unchecked
from rfexposure.radio.quantities import QuantityError, parse_distance_cm, parse_fraction
from rfexposure.reading.document import Row, printable
from rfexposure.reading.own.inputs import Inputs, ModeRow
from rfexposure.reading.own.tables import Printed, number_of, text_of
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS
from rfexposure.wording import exhibit_layout as layout

_VERDICTS = {words.casefold(): verdict for verdict, words in layout.VERDICT_WORDS.items()}
_WITH_UNIT = re.compile(r"(.*?)(?: ?\(([^()]*)\))?")
_FIGURE = re.compile(r"<?[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]{1,2})?")
_STEPS = {layout.CONDUCTED: "average_power", layout.EIRP: "eirp"}
_NOT_COMPARED = ("Zone", "Position")  # the first headings of a dish study, and of figures by position


class Results:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.unchecked: list[Unchecked] = []
        self.verdicts: list[Verdict] = []
        self.shown: dict[str, set[str]] = {}  # by region, the numbers of the modes that have a row
        self.summed: set[str] = set()  # the regions that have a sum
        self._was_asked = "open_question" in inputs.request
        self._terms: list[str] = []  # of a sum, whose table may run over a page

    def read(self, table: Printed) -> bool:
        """Whether it is a table of results."""
        head = table.head
        if not table.region:
            return False
        if tuple(head) == layout.SUM_HEAD:
            for row in table.body:
                self._sum_row(table.region, row)
        elif head[:2] == ["No.", "Mode"] and head[-1] == layout.RESULT:
            for row in table.body:
                self._mode_row(table, row)
        elif tuple(head) == layout.COVER_SHEET_HEAD:
            for row in table.body:
                self._cover_sheet_row(table.region, row)
        elif (
            head[0] in _NOT_COMPARED
            or head[:3] == ["No.", "Mode", "Frequency"]
            or table.caption == layout.COMPLIANCE_DISTANCES
        ):
            self.leave_unchecked(table, "This table of the exhibit is not read back.")
        else:
            return False
        return True

    def leave_unchecked(self, table: Printed, reason: str) -> None:
        for row in table.body:
            for position in range(1, len(row.cells)):
                if re.match(r"[-<]?[0-9.]+($|e| ?×| [mk]?[A-Zdm])", text_of(row, position)):
                    self._skip(row, position, reason)

    def _skip(self, row: Row, position: int, reason: str) -> None:
        self.unchecked.append(Unchecked(printable(row.cell(position)), reason, location=row.locate(position)))

    def _figure(self, row: Row, position: int, unit: str = "") -> str | None:
        """With its unit. An upper bound is audited as its figure."""
        number = number_of(row, position)
        if _FIGURE.fullmatch(number):
            return f"{number.lstrip('<')} {unit.replace('A·turns', 'A')}".strip()
        if number:
            self._skip(row, position, "It is not a number.")
        return None

    def _claim(
        self,
        owner: dict[str, Any],
        at: str,
        about: dict[str, Any],
        row: Row,
        figures: dict[str, tuple[int, str | None]],
    ) -> None:
        """`figures` has each figure's column and text."""
        summed = (mode for name in about.get("transmitters", ()) for mode in self.inputs.transmitters[name])
        if not self.inputs.not_measured.isdisjoint([at, *(mode.pointer for mode in summed)]):
            for position in (position for position, text in figures.values() if text):
                self._skip(row, position, "It may rest on a measurement of another mode.")
            return
        claims = owner.setdefault("claims", [])
        pointer = f"{at}/claims/{len(claims)}"
        placed = {
            key: self.inputs.place(f"{pointer}/{key}", row, position, text)
            for key, (position, text) in figures.items()
            if text
        }
        claims.extend([about | placed] * bool(placed))

    def _verdict(self, row: Row, position: int) -> tuple[int, str | None]:
        verdict = verdict_of(text_of(row, position))
        if verdict is None:
            self._skip(row, position, "It is not a verdict.")
            self.inputs.ask(
                f"What is the result on {row.location}? {quoted(text_of(row, position))} is not one."
            )
            return position, None
        self.verdicts.append(verdict)
        if verdict is Verdict.EVALUATION_REQUIRED and self._was_asked:
            self._skip(row, position, "It may rest on the open question.")
            return position, None
        return position, str(verdict)

    def _mode_named(self, row: Row) -> ModeRow:
        mode = self.inputs.mode_of(row, text_of(row, 0))
        names = (text_of(mode.row, 1), text_of(mode.row, 1) + text_of(mode.row, 2))
        if _letters(text_of(row, 1)) not in map(_letters, names):
            self._skip(row, 1, "The table of inputs gives this number another name.")
        return mode

    def _contradicts(self, row: Row, position: int, number: str, text: str) -> None:
        self._skip(row, position, "It does not agree with the table of inputs.")
        self.inputs.ask(f"Which is right for No. {number}: {text}, or the table of inputs?")

    def _mode_row(self, table: Printed, row: Row) -> None:
        mode, rules, head = self._mode_named(row), REGIONS[table.region], table.head
        self.shown.setdefault(table.region, set()).add(text_of(row, 0))
        verdict = self._verdict(row, len(head) - 1)
        by_heading = {layout.quantity_heading(method): method for method in rules.methods}
        exemption = by_heading.get(table.caption)
        claims: list[tuple[str, dict[str, tuple[int, str | None]]]] = []
        ratio = None
        for position in range(2, len(head) - 1):
            heading = _WITH_UNIT.fullmatch(head[position])
            assert heading
            title, unit = heading[1], heading[2] or ""
            if title == layout.MEASURED_AT:
                self._measured_at(mode, table.region, row, position)
                continue
            if title == layout.POSITION or not (text := self._figure(row, position, unit)):
                continue
            if title in (layout.FREQUENCY, layout.RANGE):
                self._restated(mode, table.region, row, position, text, title)
            elif title in _STEPS:
                self.inputs.step(mode, row, position, text, _STEPS[title])
            elif title == layout.RATIO and claims:
                ratio = position, text
            elif title in (layout.LIMIT, layout.THRESHOLD) and claims:
                claims[-1][1]["limit"] = position, text
            elif (
                method := exemption
                if title in (layout.JUDGED, layout.INDEX, layout.ROUNDED_INDEX)
                else by_heading.get(title)
            ):
                claims.append((method, {"value": (position, text)}))
            else:
                self._skip(row, position, "Its heading is not understood.")
        if claims:
            strictest = max(reversed(claims), key=lambda claim: _printed_ratio(claim[1]))[1]
            strictest |= {"verdict": verdict} | ({"ratio": ratio} if ratio else {})
        for method, figures in claims:
            self._claim(mode.fields, mode.pointer, {"region": rules.id, "method": method}, row, figures)

    def _restated(self, mode: ModeRow, region: str, row: Row, position: int, text: str, title: str) -> None:
        """A frequency or a distance that contradicts the table of inputs leaves open which is right."""
        try:
            if title == layout.FREQUENCY:
                bands, at_mhz = parse_band(mode.fields["frequency"]).possible_bands, float(text.split()[0])
                agrees = any(low * (1 - 1e-6) <= at_mhz <= high * (1 + 1e-6) for low, high in bands)
            else:
                agrees = self._is_distance_of(mode, region, text)
        except (KeyError, QuantityError):
            agrees = False
        if not agrees:
            self._contradicts(row, position, text_of(row, 0), text)

    def _measured_at(self, mode: ModeRow, region: str, row: Row, position: int) -> None:
        """It must be the distance of one of the mode's figures. A figure with none of its own is at the mode's."""
        lists = (
            value for key, value in mode.fields.items() if key in MEASURED_KEYS and isinstance(value, list)
        )
        known = {figure.get("distance") for figures in lists for figure in figures}
        for text in (f"{each.strip()} cm" for each in text_of(row, position).split("/") if each):
            if not (
                text in known
                or self._is_distance_of(mode, "", text)
                or self._is_distance_of(mode, region, text)
            ):
                self._contradicts(row, position, text_of(row, 0), text)

    def _is_distance_of(self, mode: ModeRow, region: str, text: str) -> bool:
        try:
            distance_cm = 0.0 if text in ("touching", "implanted") else parse_distance_cm(text)
        except QuantityError:
            return False
        if mode.pointer in self.inputs.not_measured:  # it may be judged where the device was measured
            return True
        stated_cm = mode.distance_cm(region)
        return stated_cm is not None and isclose(distance_cm, stated_cm, rel_tol=1e-5)

    def _sum_row(self, region: str, row: Row) -> None:
        figure = 3, self._figure(row, 3)
        if text_of(row, 1) == layout.SUM:
            self.summed.add(region)
            terms, self._terms = self._terms, []
            if self.inputs.only_asks_about(terms):
                self._skip(row, 3, "It is an open question whether these transmitters send together.")
                return
            about = {"region": region, "transmitters": terms}
            self._claim(
                self.inputs.request, "", about, row, {"value": figure, "verdict": self._verdict(row, 4)}
            )
            return
        mode = self._mode_named(row)
        self._terms.append(mode.transmitter)
        title, _, position = text_of(row, 2).removesuffix(layout.FOR_HEATING).partition(layout.AT_POSITION)
        if method := _method_named(region, title):
            about = {"region": region, "method": method} | ({"position": position} if position else {})
            self._claim(mode.fields, mode.pointer, about, row, {"ratio": figure})
        elif figure[1]:
            self._skip(row, 3, "A weighted ratio is compared only as a part of its sum.")

    def _cover_sheet_row(self, region: str, row: Row) -> None:
        number, duty_cycle, separation, highest, title = (text_of(row, position) for position in range(2, 7))
        mode = self.inputs.mode_of(row, number)
        if not _is_duty_cycle_of(mode, duty_cycle):
            self._contradicts(row, 3, number, duty_cycle)
        if not self._is_distance_of(mode, region, separation):
            self._contradicts(row, 4, number, separation)
        figure, _, unit = highest.rpartition(" ")
        if figure and (method := _method_named(region, title)):
            value = 5, self._figure(row._replace(cells=[figure] * len(row.cells)), 5, unit)
            self._claim(
                mode.fields, mode.pointer, {"region": region, "method": method}, row, {"value": value}
            )
        else:
            self._skip(row, 5, "It is not understood.")


def verdict_of(text: str) -> Verdict | None:
    return _VERDICTS.get(text.partition(",")[0].casefold())


def _letters(name: str) -> str:
    """A name may be broken over lines anywhere."""
    return "".join(filter(str.isalnum, name))


def _is_duty_cycle_of(mode: ModeRow, text: str) -> bool:
    least = LEAST_PUSH_TO_TALK_DUTY_FACTOR if mode.fields.get("push_to_talk") is True else 0.0
    try:
        stated = max(least, parse_fraction(mode.fields.get("duty_cycle", "100 %")))
        return isclose(parse_fraction(text), stated, rel_tol=1e-3)
    except QuantityError:
        return False


def _method_named(region: str, title: str) -> str | None:
    return next((each for each in REGIONS[region].methods if METHODS[each].title == title), None)


def _printed_ratio(figures: dict[str, tuple[int, str | None]]) -> float:
    """Of one of a row's figures to its limit, to tell which of them the row's ratio is for."""
    value, limit = (figures.get(key, (0, None))[1] for key in ("value", "limit"))
    if not (value and limit and float(limit.split()[0])):
        return 0.0
    ratio = float(value.split()[0]) / float(limit.split()[0])
    return ratio * ratio if value.endswith(("V/m", "A/m")) else ratio
