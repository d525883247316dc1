"""What the exposure reports assessed: a row for each of their modes, with the place of each figure."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from msgspec.structs import asdict

from rfexposure.engine.coverage import left_to_check
from rfexposure.engine.outcomes import Failure, assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.intake.layers import POWER_KEYS
from rfexposure.intake.request import parse_request
from rfexposure.intake.text import load_json
from rfexposure.model import Band, Mode, Request
from rfexposure.model.applications import UNITS, DocumentPlace, FactQuantity, ProductFact
from rfexposure.model.results import Location, Result
from rfexposure.radio.physics import DIPOLE_GAIN, to_db
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import BLUETOOTH
from rfexposure.reading.product.radios import Signal, family_of, fits, holds, one_signal, overlap, width_mhz
from rfexposure.reading.product.read import ReadDocument
from rfexposure.reading.product.words import CHAIN

_WIFI_CHANNELS_MHZ = (2412, 2437, 2462, 2472)  # those that labs test


@dataclass(eq=False)
class Assessment:
    """One filing of an exposure report, or of a test report's section on exposure."""

    document: ReadDocument
    position: int  # among the document's filings
    data: dict[str, Any]
    request: Request
    result: Result

    @property
    def left_to_check(self) -> str:
        """A filed report must have results that were recomputed. A table of inputs prints none."""
        audit = self.result.audit
        if audit is None:
            return ""
        return left_to_check(audit) or ("" if audit.checked else "no printed result was found")

    @property
    def lacks_a_sum(self) -> bool:
        return any(
            note.code == "no_simultaneous_assessment"
            for note in (self.result.audit.notes if self.result.audit else ())
        )

    def has_unread_figures_in(self, band: Band) -> bool:
        """No row accounts for a frequency in the band, nor for some result. A mere description has no result."""
        unchecked = self.result.audit.unchecked_figures if self.result.audit else []
        texts = [each.text for each in unchecked if not each.pointer]
        unread = [own for text in texts if "Hz" in text for own in bands_in(text)]
        has_a_result = any(re.search(r"(?i)w/c?m|v/m", text) for text in texts)
        return has_a_result and any(overlap(band, each) for each in unread)

    @cached_property
    def rows(self) -> list["Row"]:
        figures = self.result.reading.figures if self.result.reading else []
        places = {each.pointer: each.location for each in figures}
        pointers = [
            f"/transmitters/{number}" + (f"/modes/{place}" if "modes" in transmitter else "")
            for number, transmitter in enumerate(self.data["transmitters"])
            for place in range(len(transmitter.get("modes", [None])))
        ]
        return [
            Row(self, mode, pointer, places)
            for mode, pointer in zip(self.request.modes, pointers, strict=True)
        ]


def assessment_of(document: ReadDocument, position: int, filing: Filing) -> Assessment | Failure:
    outcome = assess_filing(filing, document.file)
    if outcome.result is None:
        assert outcome.error
        return outcome.error
    if outcome.result.audit:
        outcome.result.audit.not_compared = ""
    data = load_json(filing.request)
    return Assessment(document, position, data, parse_request(data), outcome.result)


@dataclass(eq=False)
class Row:
    """One mode of an assessment."""

    assessment: Assessment
    mode: Mode
    pointer: str
    places: dict[str, Location]

    @property
    def family(self) -> str:
        return family_of(self.signal.radio)

    @property
    def names_a_chain(self) -> bool:
        return bool(CHAIN.search(f"{self.mode.transmitter} {self.mode.name}".lower()))

    @cached_property
    def signal(self) -> Signal:
        """The band is that of its name, where that is wider than its channel."""
        mode = self.mode
        named = one_signal(mode.name) or one_signal(mode.transmitter)
        is_inherited = named and not one_signal(mode.name)  # as from the row above
        if (
            named
            and is_inherited
            and family_of(named.radio) == BLUETOOTH
            and mode.band.low_mhz in _WIFI_CHANNELS_MHZ
        ):
            named = None
        if named and not named.band:
            named = one_signal(f"{mode.transmitter} {mode.name}") or named
        if named is None or not fits(named.radio, mode.band):
            return Signal("", mode.band)
        is_a_channel = named.band is not None and not width_mhz(mode.band) and holds(named.band, mode.band)
        return Signal(named.radio, named.band if is_a_channel else mode.band)

    @property
    def level_dbm(self) -> float | None:
        """As stated, with tune-up and before any duty cycle. An ERP is given as EIRP."""
        mode = self.mode
        if mode.power_input is None:
            return None
        return to_db(
            mode.level_mw * mode.tolerance_factor * (DIPOLE_GAIN if mode.power_input == "erp" else 1)
        )

    @property
    def is_radiated(self) -> bool:
        return self.mode.power_input != "power"

    @property
    def gain_dbi(self) -> float | None:
        return None if self.mode.gain_linear is None else to_db(self.mode.gain_linear)

    def place(self, *keys: str) -> DocumentPlace:
        """Of the first of these figures that has one, or else of the row."""
        own = (self.places.get(f"{self.pointer}/{key}") for key in (*keys, "frequency", *POWER_KEYS))
        document = self.assessment.document
        return DocumentPlace(
            file=document.file, document=document.number, **asdict(next(filter(None, own), Location()))
        )

    def _fact(self, quantity: FactQuantity, value: float, text: str, *keys: str) -> ProductFact:
        return ProductFact(
            **asdict(self.place(*keys)),
            id=f"{self.assessment.document.number}.{self.assessment.position}{self.pointer}/{quantity}",
            quantity=quantity,
            value=round(value, 3),
            unit=UNITS[quantity],
            text=text,
            radio=self.signal.radio,
            mode=self.mode.name,
            **self.mode.band._asdict(),
        )

    def power(self) -> ProductFact | None:
        given = self.mode.given
        text = " + ".join(filter(None, (given.get(self.mode.power_input or ""), given.get("tolerance"))))
        level_dbm = self.level_dbm
        quantity: FactQuantity = "eirp" if self.is_radiated else "conducted_power"
        return None if level_dbm is None else self._fact(quantity, level_dbm, text, *POWER_KEYS)

    def gain(self) -> ProductFact | None:
        gain_dbi = self.gain_dbi
        return (
            None
            if gain_dbi is None
            else self._fact("gain", gain_dbi, self.mode.given.get("gain", ""), "gain")
        )

    def distance(self) -> ProductFact:
        return self._fact("distance", self.mode.distance_cm, self.mode.given.get("distance", ""), "distance")
