"""From a data row to a mode of the request."""

import re
from collections.abc import Callable, Sequence
from math import isclose, prod

from rfexposure.audit.agreement import AGREES_WITHIN, base_range, base_value
from rfexposure.intake.layers import POWER_KEYS
from rfexposure.model import (
    MEASURED_KEYS,
    MOBILE_FROM_CM,
    SAR_1G,
    SAR_10G,
    SMALL_ANTENNAS_UNDER_MHZ,
    Mode,
    Population,
    Printed,
)
from rfexposure.model.errors import quoted
from rfexposure.radio import bands, physics
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import from_db
from rfexposure.reading.document import printable
from rfexposure.reading.lexicon.frequencies import as_text, bands_in
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.radios import CHARGER, Radio, radio_of
from rfexposure.reading.lexicon.roles import POWERS, Role
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.lexicon.words import TERMS
from rfexposure.reading.modes.cells import Cell, CellReader, DataRow, has_unit, with_unit
from rfexposure.reading.modes.chains import by_chains
from rfexposure.reading.modes.columns import ON_TO_OFF, ON_TO_TOTAL, Column
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Entry, Input
from rfexposure.reading.modes.gains import GainColumns
from rfexposure.reading.modes.layout import AT_SAFE_DISTANCE, EDITION, Layout
from rfexposure.reading.modes.measurements import MeasuredColumns
from rfexposure.reading.modes.powers import PowerColumns
from rfexposure.reading.modes.printed import PrintedColumns
from rfexposure.reading.modes.studies import read_dish, read_permitted_gains
from rfexposure.reading.modes.supply import name_radio, settings_for, supply_band, supply_gain, supply_station
from rfexposure.rules import REGIONS, REGULATORS, why_unknown

_CHOICES = {
    Role.POPULATION: ("population", {each.value: f".*(?:{TERMS[each]}).*" for each in Population}),
    Role.BODY_PART: (
        "body_part",
        {
            "head_body": "head.{1,5}(body|trunk)|head|body",
            "extremity": "extremit(y|ies)|limbs?",
            "implant": "implant",
        },
    ),
}


def _frequency_text(text: str, column: Column) -> str:
    """'6/2437' is a channel and its frequency; '2402/2441/2480' is a band; words may stand around either."""
    listed = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?(?: ?/ ?[0-9]+(?:\.[0-9]+)?)+) ?([kMG]Hz)?", text)
    if listed:
        figures = [float(each) for each in listed[1].split("/")]
        if len(figures) == 2 and column.says("mode") and figures[1] > 1.2 * figures[0]:
            text = f"{figures[1]:.10g} {listed[2] or ''}"
        elif max(figures) <= 1.2 * min(figures):
            text = f"{min(figures):.10g}-{max(figures):.10g} {listed[2] or ''}"
        return with_unit(text.strip(), column)
    if re.fullmatch(
        r"[0-9.]+(?:e[-+]?[0-9]+)? ?(?:[kMG]Hz)?(?: ?(?:[-~]|to) ?[0-9.]+ ?(?:[kMG]Hz)?)?", text, re.I
    ):
        return with_unit(text, column)
    found = [
        band for band in bands_in(text, column.unit) if column.unit != "MHz" or "Hz" in text or band[0] > 200
    ]
    return as_text(bands.spanning(found)) if found else with_unit(text, column)


def _distance_text(text: str, column: Column) -> str:
    return with_unit(text.replace("> ", ">").replace("< ", "<"), column)


def _is_round(distance: Printed) -> bool:
    """Such a distance is declared, and not the rounding of one that was worked out."""
    return "." not in distance.digits and distance.unit == "cm" and distance.number % 5 == 0


def _duty_text(text: str, column: Column) -> str:
    if column.unit == "dB" and re.fullmatch(r"[-+]?[0-9.]+( ?dB)?", text):
        return f"{100 * from_db(-abs(float(text.removesuffix('dB')))):.4g} %"
    if column.unit in (ON_TO_TOTAL, ON_TO_OFF) and (
        pair := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?: ?([0-9]+(?:\.[0-9]+)?)", text)
    ):
        return f"{pair[1]}/{float(pair[2]) + (float(pair[1]) if column.unit == ON_TO_OFF else 0):g}"
    if "/" in text or has_unit(text) or not re.fullmatch(r"[0-9]*\.?[0-9]+", text):
        return text
    if column.unit != "%" and column.says("factor") and float(text) > 1:
        raise q.QuantityError(
            f"{quoted(text)} could be per cent or 1 in {text}. Write '{text} %' or '1/{text}'."
        )
    if column.unit == "%" or float(text) > 1:
        return f"{text} %"
    if column.unit or column.says("factor") or float(text) == 1:
        return f"{100 * float(text):.12g} %"
    raise q.QuantityError(
        f"{quoted(text)} could be a fraction or per cent. Add '%', or head the column 'Duty factor'."
    )


_PLAIN_INPUTS: dict[str, tuple[Role, Callable[[str], float], Callable[[str, Column], str]]] = {
    "distance": (Role.DISTANCE, q.parse_distance_cm, _distance_text),
    "loss": (Role.LOSS, q.parse_loss, with_unit),
    "duty_cycle": (Role.DUTY_CYCLE, q.parse_fraction, _duty_text),
}
# In a table of calculations, a row may have one SAR with no position.
_WITH_SAR = _PLAIN_INPUTS | {
    key: (role, lambda text: q.parse_sar(text).value, with_unit)
    for key, role in ((SAR_1G, Role.SAR_1G), (SAR_10G, Role.SAR_10G))
}
_SAYS_CHARGER = re.compile(r"charg|\bwpt\b|\bqi2?\b|wireless power", re.I)


class ModeReader:
    def __init__(
        self, layout: Layout, context: Context, reader: CellReader, sample: Sequence[DataRow]
    ) -> None:
        self.layout, self.context, self.reader = layout, context, reader
        self.powers, self.gains = PowerColumns(layout, reader, sample), GainColumns(layout, reader)
        self.claims = PrintedColumns(layout, reader, context)
        self.measured = (
            MeasuredColumns(layout, reader, self.claims) if layout.table.has_measurements else None
        )
        self.rivals: list[tuple[Column, ModeReader]] = []
        self.naming = layout.having(Role.TRANSMITTER, Role.MODE, Role.LABEL, Role.DEVICE, Role.FREQUENCY)
        self.others = [column for column in layout.having(None) if not column.origin]

    def label(self, row: DataRow, *roles: Role) -> str:
        columns = self.layout.having(*roles)
        return printable(" ".join(dict.fromkeys(map(row.text, columns)))) if columns else ""

    def read(self, row: DataRow, trying: bool = False) -> Entry:
        """`trying` is for weighing a reading, which needs only the mode and its printed figures."""
        entry = Entry(row, self.layout.table, transmitter=self.label(row, Role.TRANSMITTER))
        self._add_name(entry)
        entry.settings = settings_for(entry, self.context.settings)
        entry.fields |= {key: text for key, text in entry.settings.items() if key not in POWER_KEYS}
        self._add_supplied(entry)
        self._add_frequency(entry)
        supply_station(entry, self.context)
        self._mark_charger(entry)
        self._add_choices(entry)
        self._add_plain_inputs(entry)
        entry.regions = self._regions(entry)
        self.gains.read(entry)
        if not any(row.text(column) for column in self.layout.having(Role.GAIN)):
            supply_gain(entry, self.context, lambda trial: self._finish(trial, trying=True))
        self._finish(entry, trying)
        if trying:
            return entry
        self.claims.add_compared_power(entry)
        self._warn_of_unused_settings(entry)
        if self.rivals and entry.mode and not row.faults:
            self._doubt_by_rivals(entry, entry.mode)
        return entry

    def _add_supplied(self, entry: Entry) -> None:
        row = entry.row
        row.guesses += filter(None, [entry.table.guess])
        for key, supplied in self.layout.supplied.items():
            if key in entry.settings and key not in self.context.settings.mode:
                continue  # it is set for this radio
            entry.fields[key] = self._safe_distance(row) if supplied is AT_SAFE_DISTANCE else supplied.text
            entry.inputs += [Input(key, supplied.text, supplied.location)] if supplied.location else []
            row.warnings += filter(None, [supplied.notice])
            if key == "distance" and supplied.notice and supplied is not AT_SAFE_DISTANCE:
                row.guesses.append(supplied.notice.message)

    def _safe_distance(self, row: DataRow) -> str:
        """The most that its digits may stand for. Under 20 cm a far-field figure shows nothing."""
        cells = self.reader.read(row.copy(), self.layout.having(Role.PRINTED_DISTANCE), q.parse_printed)
        printed_cm = [
            base_value(cell.value)
            if _is_round(cell.value)
            else base_range(cell.value)[1] * (1 + AGREES_WITHIN)
            for cell in cells
            if cell.value.unit in q.LENGTH_CM
        ]
        return f"{max([MOBILE_FROM_CM, *printed_cm]):.4g} cm"

    def _doubt_by_rivals(self, entry: Entry, mode: Mode) -> None:
        """Rule 4: a pass must hold under every reading that is left."""
        own = physics.powers(mode)
        factors: dict[int, tuple[float, float]] = {}
        for column, reader in self.rivals if mode.power_input else ():
            other = reader.read(entry.row.copy(), trying=True)
            if other.mode is None or other.row.faults or not other.mode.power_input:
                continue
            theirs = physics.powers(other.mode)
            radiated = (theirs.eirp_mw or theirs.conducted_mw) / (own.eirp_mw or own.conducted_mw)
            conducted = theirs.conducted_mw / own.conducted_mw if mode.gain_linear else radiated
            before = factors.get(column.position, (1.0, 1.0))
            factors[column.position] = max(before[0], conducted), max(before[1], radiated)
            if not (isclose(radiated, 1, rel_tol=0.01) and isclose(other.mode.distance_cm, mode.distance_cm)):
                entry.guesses.append(f"Column {column.name} may be read in more than one way.")
                entry.doubt_distance(other.mode.distance_cm)
        power, gain = (prod(each[part] for each in factors.values()) for part in (0, 1))
        entry.doubt("power_in_doubt", power)
        entry.doubt("gain_in_doubt", gain / power)

    def _finish(self, entry: Entry, trying: bool = False) -> None:
        """From the powers on, which depend on the gain."""
        row, fields = entry.row, entry.fields
        try:
            printed = self.powers.read(entry)
        except q.QuantityError as error:  # of a gain that is derived from two powers
            row.refuse(None, str(error))
            return
        maxima = self.measured.read(entry) if self.measured else []
        if entry.measures and "distance" in entry.settings:  # the table's are the probe's
            fields["distance"] = entry.settings["distance"]
        if fields.keys().isdisjoint(POWER_KEYS) and not row.faults:
            fields |= {key: entry.settings[key] for key in POWER_KEYS if key in entry.settings}
            if fields.keys().isdisjoint((*POWER_KEYS, "chains", *MEASURED_KEYS)):
                row.refuse(None, "The row has no power. Give one, or delete the row.")
        if "gain" in fields:
            fields.pop("chains", None)
        by_chains(entry)
        if "distance" not in fields and not any(map(row.text, self.layout.having(Role.DISTANCE))):
            row.refuse(
                next(iter(self.layout.having(Role.DISTANCE)), None), "The distance is missing. Fill the cell."
            )
        elif "distance" in fields:
            self._refuse_measuring_distance(entry)
        if self.measured and entry.measures and not row.faults:
            self.measured.claim(entry, maxima)
        elif not row.faults:
            read_dish(entry, self.layout, self.context)
            self.claims.read(entry, printed)
            read_permitted_gains(entry, self.layout, self.reader, self.claims)
        for column in () if trying else self.layout.having(None):
            if is_figure(row.text(column)):
                entry.leave(column, "no calculation here takes or gives it")

    def _mark_charger(self, entry: Entry) -> None:
        """What is set for a charger is not for the Bluetooth radio beside it."""
        is_low = entry.band and entry.band.low_mhz < SMALL_ANTENNAS_UNDER_MHZ
        if not is_low or (entry.radio and entry.radio.technology != CHARGER):
            if not entry.radio or entry.radio.technology != CHARGER:
                entry.fields.pop("charger", None)
                entry.fields.pop("wireless_power", None)
            return
        own = f"{entry.label} {entry.row.title} {entry.table.title}"
        has_battery = any("batter" in column.heading.words for column in self.layout.having(Role.STATE))
        if (
            entry.radio
            or has_battery
            or _SAYS_CHARGER.search(own)
            or self.context.found.rules.is_about_a_charger
        ):
            entry.fields.setdefault("wireless_power", True)
        if entry.fields.get("wireless_power"):
            entry.radio = Radio(CHARGER)

    def _add_name(self, entry: Entry) -> None:
        row = entry.row
        words = [
            text
            for column in (*self.naming, *self.others[:2])
            if (text := row.text(column)) and (not is_figure(text) or column.role is Role.MODE)
        ]
        entry.label = printable(" ".join(dict.fromkeys(words)))
        name = self.label(row, Role.MODE) or self.label(row, Role.LABEL)
        name = name or (entry.label if not row.policy.asks or entry.table.is_block else "")
        if not row.policy.asks and row.title and radio_of(row.title) and not radio_of(name):
            name = printable(f"{re.sub(r'(?i)^.{12,} (?:of|for) ', '', row.title)} {name}")
        entry.fields["name"] = name
        entry.radio = name_radio(entry.label, row.title, entry.table.title)

    def _add_frequency(self, entry: Entry) -> None:
        row, columns = entry.row, self.layout.having(Role.FREQUENCY)
        # A cell such as 'LTE B2' gives the band by its name.
        named = [
            c
            for c in columns
            if not is_figure(row.text(c)) and radio_of(row.text(c)) and not bands_in(row.text(c), c.unit)
        ]
        cells = self.reader.read(
            row, [c for c in columns if c not in named], q.parse_frequency, _frequency_text
        )
        if cells:
            entry.band = bands.spanning([cell.value for cell in cells])
            entry.fields["frequency"] = next(
                (c.text for c in cells if c.value == entry.band), as_text(entry.band)
            )
            for cell in cells:
                entry.saw("frequency", cell)
        elif not row.faults:
            supply_band(entry, self.context, self.label(row, Role.MODE, Role.LABEL))
            if entry.band is None:
                # In a table that was turned, the row was a column.
                name = entry.fields["name"] if entry.table.sums_by_position else ""
                what = f"Column {quoted(name)}" if name else "The row"
                radio = entry.transmitter or (entry.radio.technology if entry.radio else entry.fields["name"])
                setting = quoted(f"{radio}:frequency=...") if radio else "frequency='2440 MHz'"
                detail = f"{what} has no frequency, and no name of a band. Give one, or set {setting}."
                row.refuse(next(iter(columns), None), detail)
        if not entry.fields["name"]:
            is_named = (not row.policy.asks or entry.table.is_block) and entry.band
            entry.fields["name"] = entry.fields["frequency"] if is_named else f"row {row.source.number}"

    def _add_plain_inputs(self, entry: Entry) -> None:
        row = entry.row
        for key, (role, parse, complete) in (_PLAIN_INPUTS if self.measured else _WITH_SAR).items():
            cells: list[Cell[float]] = self.reader.read(row, self.layout.having(role), parse, complete)
            for cell in [cell for cell in cells if cell.column.says("usage")]:
                if (
                    entry.fields.get("population") != "occupational"
                ):  # the public cannot be told how long to stay
                    entry.take("usage", cell)
                    cells.remove(cell)
            if len(cells) == 2 and sum(cell.column.says("share_of_time", "usage") for cell in cells) == 1:
                entry.saw(key, cells[1])
                share = cells[0].value * cells[1].value
                cells = [Cell(cells[0].column, f"{100 * share:.6g} %", share)]
            for cell in cells[1:]:
                entry.saw(key, cell)
                if not isclose(cell.value, cells[0].value, rel_tol=0.01):
                    row.refuse(
                        cell.column,
                        f"Column {cells[0].column.name} gives another {role}. Ignore one of them.",
                    )
            if cells:
                entry.take(key, cells[0])
            if cells and key == "duty_cycle" and cells[0].column.unit == "%" and cells[0].value <= 0.01:
                message = f"Figures up to 1 in column {cells[0].column.name} are read as per cent, as its heading says."
                row.warn("small_duty_cycle", message)

    def _warn_of_unused_settings(self, entry: Entry) -> None:
        for key, text in entry.settings.items():
            is_dropped = key in ("tolerance", "gain", "charger", "wireless_power") and key not in entry.fields
            if entry.fields.get(key) != text and not is_dropped:
                own = f"the {entry.row.policy.value}"
                message = (
                    f"The {key.replace('_', ' ')} that was set, {text}, is not used where {own} has its own."
                )
                entry.row.warn("setting_not_used", message)

    def _refuse_measuring_distance(self, entry: Entry) -> None:
        """Radiated power is measured from a metre or more away, and labs head that 'Distance' too."""
        distance_cm = q.parse_distance_cm(entry.fields["distance"])
        measured_at = entry.fields.get("field_strength", "").replace(" at ", "@").partition("@")[2].strip()
        same = bool(measured_at) and q.parse_distance_cm(measured_at) == distance_cm
        for column in self.layout.having(Role.DISTANCE) if self.layout.having(*POWERS) else ():
            of_the_test = column.says("test") and "separation" not in column.heading.words
            if not (entry.row.text(column) and distance_cm >= 100 and (same or of_the_test)):
                continue
            if "power" in entry.fields:
                message = (
                    f"Column {column.name} is taken as the distance to people. "
                    "Ignore it if the field was measured there."
                )
                entry.row.warn("distance_assumed", message)
            else:
                entry.row.refuse(
                    column,
                    "This seems to be where the field was measured, not where people are. Head it "
                    "'Measurement distance' and set the distance, or head it 'Separation'.",
                )

    def _add_choices(self, entry: Entry) -> None:
        for role, (key, spellings) in _CHOICES.items():
            if text := self.label(entry.row, role):
                fitting = [
                    name for name, words in spellings.items() if re.fullmatch(words, heading_of(text).words)
                ]
                if fitting:
                    entry.fields[key] = fitting[0]
                else:
                    question = f"Unknown {role} {quoted(text)}. Use one of {', '.join(spellings)}."
                    entry.row.ask(self.layout.having(role)[0], question, f"the strictest {role} is taken.")

    def _regions(self, entry: Entry) -> list[str]:
        row, columns, asked = entry.row, self.layout.having(Role.REGIONS), self.context.settings.regions
        if edition := entry.fields.pop(EDITION, None):
            return [edition if each == REGIONS[edition].family else each for each in self.context.regions]
        names = re.findall(r"[^\s,;/+]+", self.label(row, Role.REGIONS).upper()) if row.policy.asks else []
        names = [REGULATORS.get(name, name) for name in names]
        if not row.policy.asks and "regions" in entry.fields:
            named = entry.fields["regions"]
            return [each for each in self.context.regions if each in named or REGIONS[each].family in named]
        if unknown := [name for name in names if name not in REGIONS]:
            row.refuse(columns[0], why_unknown(unknown[0]))
            return []
        if not names:
            if not self.context.regions:
                row.refuse(next(iter(columns), None), "The regions are missing. Fill the cell.")
            return list(self.context.regions)
        entry.fields["regions"] = names
        own = [each for each in asked if each in names or REGIONS[each].family in names]
        if asked and not own:
            row.warn(
                "row_skipped",
                f"Rows for {', '.join(names)} alone are not assessed, as other regions are asked for.",
            )
        return own if asked else names
