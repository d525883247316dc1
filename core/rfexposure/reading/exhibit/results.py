"""An exhibit's results, as claims for the audit. Each figure is claimed, compared with its input, or listed."""

import re
from math import isclose
from typing import Any

from rfexposure import exhibit_layout as layout
from rfexposure.intake.band_names import parse_band
from rfexposure.quantities import QuantityError, parse_distance_cm
from rfexposure.reading.document import Row, printable
from rfexposure.reading.exhibit.inputs import Inputs, ModeRow
from rfexposure.reading.exhibit.tables import Printed, number_of, text_of
from rfexposure.results import Unchecked
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS

_VERDICTS = {words: str(verdict) for verdict, words in layout.VERDICT_WORDS.items()}
_WITH_UNIT = re.compile(r"(.*?)(?: ?\(([^()]*)\))?")
_FIGURE = re.compile(r"<?[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]{1,2})?")
_STEPS = {layout.CONDUCTED: "average_power", layout.EIRP: "eirp"}
_NOT_COMPARED = ("Zone", "Position")  # the first headings of a dish study, and of figures by position


class Results:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.unchecked: list[Unchecked] = []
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
        elif table.is_fields:
            self._cover_sheet(table)
            return False
        elif head[0] in _NOT_COMPARED or head[:3] == ["No.", "Mode", "Frequency"]:
            self.leave_unchecked(table, "This table of the exhibit is not read back.")
        else:
            return False
        return True

    def leave_unchecked(self, table: Printed, reason: str) -> None:
        for row in table.body:
            for position in range(1, len(row.cells)):
                if re.match(r"[-<]?[0-9.]+($|e| [mk]?[A-Zdm])", number_of(row, position)):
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
        claims = owner.setdefault("claims", [])
        pointer = f"{at}/claims/{len(claims)}"
        placed = {
            key: self.inputs.place(f"{pointer}/{key}", row, position, text)
            for key, (position, text) in figures.items()
            if text
        }
        claims.extend([about | placed] * bool(placed))

    def _verdict(self, row: Row, position: int) -> tuple[int, str | None]:
        verdict = _VERDICTS.get(text_of(row, position).partition(",")[0])
        if verdict is None:
            self._skip(row, position, "It is not a verdict.")
        return position, verdict

    def _mode_row(self, table: Printed, row: Row) -> None:
        mode, rules, head = self.inputs.mode_of(row, text_of(row, 0)), REGIONS[table.region], table.head
        by_heading = {layout.quantity_heading(method): method for method in rules.methods}
        exemption = by_heading.get(table.caption)
        claims: list[tuple[str, dict[str, tuple[int, str | None]]]] = []
        ratio = None
        for position in range(2, len(head) - 1):
            heading = _WITH_UNIT.fullmatch(head[position])
            assert heading
            title, unit = heading[1], heading[2] or ""
            if title == layout.POSITION or not (text := self._figure(row, position, unit)):
                continue
            if title in (layout.FREQUENCY, layout.RANGE):
                self._restated(mode, row, position, text, title)
            elif title in _STEPS:
                self._step(mode, row, position, text, _STEPS[title])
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
            strictest |= {"verdict": self._verdict(row, len(head) - 1)} | ({"ratio": ratio} if ratio else {})
        for method, figures in claims:
            self._claim(mode.fields, mode.pointer, {"region": rules.id, "method": method}, row, figures)

    def _step(self, mode: ModeRow, row: Row, position: int, text: str, figure: str) -> None:
        steps = mode.fields.setdefault("working", [])
        pointer = f"{mode.pointer}/working/{len(steps)}/value"
        steps.append({"figure": figure, "value": self.inputs.place(pointer, row, position, text)})

    def _restated(self, mode: ModeRow, row: Row, position: int, text: str, title: str) -> None:
        """A frequency or a distance that contradicts the table of inputs leaves open which is right."""
        try:
            if title == layout.FREQUENCY:
                band, at_mhz = parse_band(mode.fields["frequency"]), float(text.split()[0])
                agrees = band.low_mhz * (1 - 1e-6) <= at_mhz <= band.high_mhz * (1 + 1e-6)
            else:
                agrees = isclose(
                    parse_distance_cm(text), parse_distance_cm(mode.fields["distance"]), rel_tol=1e-5
                )
        except (KeyError, QuantityError):
            agrees = False
        if not agrees:
            self._skip(row, position, "It does not agree with the table of inputs.")
            self.inputs.ask(f"Which is right for No. {text_of(row, 0)}: {text}, or the table of inputs?")

    def _sum_row(self, region: str, row: Row) -> None:
        figure = 3, self._figure(row, 3)
        if text_of(row, 1) == layout.SUM:
            about, self._terms = {"region": region, "transmitters": self._terms}, []
            self._claim(
                self.inputs.request, "", about, row, {"value": figure, "verdict": self._verdict(row, 4)}
            )
            return
        mode = self.inputs.mode_of(row, text_of(row, 0))
        self._terms.append(mode.transmitter)
        title, _, position = text_of(row, 2).removesuffix(layout.FOR_HEATING).partition(layout.AT_POSITION)
        if method := _method_named(region, title):
            about = {"region": region, "method": method} | ({"position": position} if position else {})
            self._claim(mode.fields, mode.pointer, about, row, {"ratio": figure})
        elif figure[1]:
            self._skip(row, 3, "A weighted ratio is compared only as a part of its sum.")

    def _cover_sheet(self, table: Printed) -> None:
        for name, row, position in table.fields():
            if name != layout.COVER_SHEET_VALUE:
                continue
            found = re.fullmatch(r"(.+?) (\S+) \((.+), No\. ([0-9]+)\)", text_of(row, position))
            if not (found and (method := _method_named(table.region, found[3]))):
                self._skip(row, position, "It is not understood.")
                continue
            mode, number = self.inputs.mode_of(row, found[4]), row._replace(cells=[found[1]] * 4)
            about = {"region": table.region, "method": method}
            self._claim(
                mode.fields,
                mode.pointer,
                about,
                row,
                {"value": (position, self._figure(number, position, found[2]))},
            )


def _method_named(region: str, title: str) -> str | None:
    return next((each for each in REGIONS[region].methods if METHODS[each].title == title), None)


def _printed_ratio(figures: dict[str, tuple[int, str | None]]) -> float:
    """Of one of a row's figures to its limit, to tell which of them the row's ratio is for."""
    value, limit = (figures.get(key, (0, None))[1] for key in ("value", "limit"))
    if not (value and limit and float(limit.split()[0])):
        return 0.0
    ratio = float(value.split()[0]) / float(limit.split()[0])
    return ratio * ratio if value.endswith(("V/m", "A/m")) else ratio
