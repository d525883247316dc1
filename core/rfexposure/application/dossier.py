"""An application's documents, with their facts sorted by radio and their assessments worked out."""

import re
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from rfexposure.application.assessed import Assessment, Row, assessment_of
from rfexposure.application.radios import Radio, highest, radios_of, rows_of
from rfexposure.application.sheets import gains_in_band, unless_anothers
from rfexposure.model import Device
from rfexposure.model.applications import (
    ASSESSMENTS,
    POWER_QUANTITIES,
    DocumentKind,
    FactQuantity,
    ProductFact,
    file_name,
)
from rfexposure.model.errors import Fault
from rfexposure.reading.product.radios import are_one_band, fits, may_be_one_radio
from rfexposure.reading.product.read import GRANTS_CAP, ReadDocument

OF_RADIOS = (DocumentKind.RADIO_TEST_REPORT, DocumentKind.GRANT)
NOT_READ = "it may be in an exposure report that was not read"

_NO_BAND = "the document does not say for which band it holds"


def bare_identifier(text: str) -> str:
    return re.sub(r"[\s-]", "", text.upper())


class Dossier:
    def __init__(self, documents: Sequence[ReadDocument]) -> None:
        names = Counter(file_name(each.file) for each in documents)
        self.documents = documents = [
            replace(each, facts=[replace(fact, has_a_namesake=True) for fact in each.facts])
            if names[file_name(each.file)] > 1
            else each
            for each in documents
        ]
        self.by_number = {each.number: each for each in documents}
        self.faults: dict[int, list[Fault]] = {each.number: list(each.faults) for each in documents}
        self.assessments = self._assessments()
        self.rows = [row for each in self.assessments for row in each.rows]
        stated = [
            fact
            for each in self.of_kind(*OF_RADIOS)
            for fact in each.facts
            if fact.doubt != GRANTS_CAP or self._is_of_the_product(each)
        ]
        self.radios = radios_of([each for each in stated if each.band])
        self.unplaced: list[ProductFact] = []  # powers of which no document tells the radio
        for fact in stated:
            if fact.band is None and fact.quantity in (*POWER_QUANTITIES, "gain"):
                self._place(fact)
        for radio in self.radios:
            radio.rows = rows_of(radio, self.rows)
            families = {row.family for row in radio.rows}
            if not radio.name and len(families) == 1:  # a grant names no radio
                radio.name = families.pop()
        self.radios += self._only_assessed()
        has_one_band = all(are_one_band(self.radios[0].signal, each.signal) for each in self.radios[1:])
        reported = {radio: radio.gain for radio in self.radios}
        for sheet in self.of_kind(DocumentKind.ANTENNA_SHEET, DocumentKind.MANUAL):
            for radio in self.radios:
                gains = gains_in_band(sheet.facts, radio, is_the_only_band=has_one_band)
                radio.facts += [unless_anothers(each, radio, reported) for each in gains]

    def of_kind(self, *kinds: DocumentKind) -> list[ReadDocument]:
        return [each for each in self.documents if each.kind in kinds]

    def kind_of(self, fact: ProductFact) -> DocumentKind:
        return self.by_number[fact.document].kind

    def stated(self, quantity: FactQuantity) -> list[ProductFact]:
        return [fact for each in self.documents for fact in each.facts if fact.quantity == quantity]

    def _assessments(self) -> list[Assessment]:
        """A test report's section that only repeats the exposure report is left out."""
        found: list[Assessment] = []
        for document in sorted(
            self.documents, key=lambda each: each.kind is not DocumentKind.EXPOSURE_REPORT
        ):
            for position, filing in enumerate(document.filings):
                outcome = assessment_of(document, position, filing)
                if not isinstance(outcome, Assessment):
                    self.faults[document.number] += outcome.errors[:1]
                    continue
                is_repeated = any(outcome.result.inputs == each.result.inputs for each in found)
                if document.kind is DocumentKind.EXPOSURE_REPORT or not is_repeated:
                    found.append(outcome)
        return found

    def _is_of_the_product(self, grant: ReadDocument) -> bool:
        """The cap of a contained module's grant is no antenna of its host."""
        own = {bare_identifier(each.text) for each in grant.facts if each.quantity == "fcc_id"}
        return all(bare_identifier(each.result.device.fcc_id) in ("", *own) for each in self.assessments)

    def _place(self, fact: ProductFact) -> None:
        """An appendix may leave the band to the report's other part."""
        number = self.by_number[fact.document].report_number
        same_report = {each.number for each in self.documents if number and each.report_number == number}
        possible = [
            each
            for each in self.radios
            if may_be_one_radio(each.name, fact.radio) and fits(fact.radio, each.band)
        ]
        siblings = [each for each in possible if any(own.document in same_report for own in each.facts)]
        radios = siblings or possible
        numbered = [
            each for radio in radios for each in radio.facts if self.by_number[each.document].report_number
        ]
        is_of_another_report = number and numbered and not siblings
        if fact.quantity == "gain" and is_of_another_report and any(each.gains for each in radios):
            return
        if len(radios) == 1:
            # A report that gives other powers their band may mean another radio by this one.
            is_apart = any(each.unit == "dBm" and each.band for each in self.by_number[fact.document].facts)
            doubt = fact.doubt or (_NO_BAND if (is_apart or is_of_another_report) and not fact.radio else "")
            radios[0].facts.append(replace(fact, **radios[0].band._asdict(), doubt=doubt))
        elif fact.quantity == "gain":
            for radio in siblings:
                radio.facts.append(replace(fact, **radio.band._asdict(), doubt=fact.doubt or _NO_BAND))
        elif not any(abs(fact.number - own.number) < 0.01 for each in radios for own in each.powers):
            self.unplaced.append(fact)  # it is no summary of a figure that has its band

    def _only_assessed(self) -> list[Radio]:
        """Radios that only the exposure report has. An antenna's sheet may still speak of them."""
        taken = {row for radio in self.radios for row in radio.rows}
        radios: list[Radio] = []
        for row in (row for row in self.rows if row not in taken):
            signal = row.signal
            own = next(
                (each for each in radios if each.name == signal.radio and are_one_band(each.signal, signal)),
                None,
            )
            if own is None:
                radios.append(own := Radio(signal.radio, signal.band or row.mode.band))
            own.rows.append(row)
        return radios

    def stands_behind(self, radio: Radio) -> Radio | None:
        """A stronger radio of another family with the same one transmitter in the exposure report, so with no sum."""

        def strength(each: Radio) -> tuple[float, str]:
            power = highest(each.powers_that_count())
            return power.number if power else -999, each.title

        own = {(row.assessment, row.mode.transmitter) for row in radio.rows}
        for other in self.radios if len(own) == 1 and radio.family else ():
            is_another = other.family not in ("", radio.family) and strength(other) > strength(radio)
            if is_another and own == {(row.assessment, row.mode.transmitter) for row in other.rows}:
                return other
        return None

    def family_of(self, row: Row) -> str:
        """A row that names no radio is of the one that the test reports have in its band."""
        families = {each.family for each in self.radios if row in each.rows}
        return row.family or (families.pop() if len(families) == 1 else "")

    def said(self, says: str) -> list[frozenset[str]]:
        """The families of each sentence on sending together that says this."""
        return [said.families for each in self.documents for said in each.together if said.says == says]

    def are_apart(self, families: set[str]) -> bool:
        """A document says that these never send together, and none says that two of them can."""
        is_denied = any(not named or families <= named for named in self.said("never"))
        return is_denied and not any(
            len(named) < 2 or len(families & named) > 1 for named in self.said("can")
        )

    @property
    def facts(self) -> list[ProductFact]:
        """As they were placed. Of an antenna's sheet that has the bands in use, only the gains in those."""
        placed = {fact.id: fact for radio in reversed(self.radios) for fact in radio.facts}
        used_sheets = {
            fact.document for fact in placed.values() if self.kind_of(fact) is DocumentKind.ANTENNA_SHEET
        }
        facts = (placed.get(fact.id, fact) for each in self.documents for fact in each.facts)
        return [each for each in facts if each.id in placed or each.document not in used_sheets]

    @property
    def has_unread_assessment(self) -> bool:
        """Then a radio that has no row here may have one there."""
        return any(not each.filings for each in self.of_kind(DocumentKind.SAR_REPORT)) or any(
            self.faults[each.number] and (each.is_opened or each.kind in ASSESSMENTS)
            for each in self.documents
        )

    @property
    def device(self) -> Device:
        """By the word of the test reports and grants first."""
        documents = sorted(self.documents, key=lambda each: each.kind not in OF_RADIOS)
        reports = [each for each in documents if each.kind in (DocumentKind.RADIO_TEST_REPORT, *ASSESSMENTS)]
        names = {}
        for key in Device.__struct_fields__:
            texts = [
                fact.text
                for each in documents
                for fact in each.facts
                if fact.quantity == key and not fact.of_a_module
            ]
            texts += [each.names[key] for each in reports if key in each.names and not key.endswith("_id")]
            texts = texts or [text for each in self.assessments if (text := getattr(each.result.device, key))]
            names[key] = Counter(texts).most_common(1)[0][0] if texts else ""
        return Device(**names)
