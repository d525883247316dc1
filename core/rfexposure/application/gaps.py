"""What was not understood. An application with a gap is never verified, and one that may hide a radio stops a pass."""

from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.application.dossier import OF_RADIOS, Dossier
from rfexposure.application.points import figure_text
from rfexposure.application.radios import Radio
from rfexposure.model import SMALL_ANTENNAS_UNDER_MHZ
from rfexposure.model.applications import (
    ASSESSMENTS,
    POWER_QUANTITIES,
    ApplicationDocument,
    DocumentKind,
    DocumentPlace,
    OpenQuestion,
    file_name,
)
from rfexposure.reading.product.read import ReadDocument
from rfexposure.rules import REGIONS

_SAME_RULES = {"UK": "EU", "NZ": "AU"}


class Gap(NamedTuple):
    question: OpenQuestion
    stops_a_pass: bool


def _trouble(dossier: Dossier, document: ReadDocument) -> tuple[str, bool] | None:
    """Why the document is not understood, and whether that stops a pass."""
    kind, faults = document.kind, dossier.faults[document.number]
    quantities = {each.quantity for each in document.facts}
    if kind is DocumentKind.SAR_REPORT and not (document.filings or faults):
        return "An earlier release did not read its results. Submit the application again.", True
    if kind in OF_RADIOS and quantities.isdisjoint(("band", *POWER_QUANTITIES)):
        # An EU certificate lists standards, and no radios.
        is_a_certificate = kind is DocumentKind.GRANT and {"US", "CA"}.isdisjoint(document.regions)
        if (is_a_certificate and document.is_opened) or _is_the_rest_of_another(dossier, document):
            return None
        return faults[0].detail if faults else "No band and no power was found in it.", True
    if faults and document.is_opened:
        return f"Its assessment of exposure was not read. {faults[0].detail}", True
    if faults and (kind in ASSESSMENTS or not document.is_kind_set):
        return faults[0].detail, True
    if document.illegible_places and not (kind is DocumentKind.OTHER and document.is_kind_set):
        may_hide_a_radio = kind in (*OF_RADIOS, DocumentKind.OTHER)
        return (
            f"Much of the picture on {document.illegible_places[0]} is too unclear to be read.",
            may_hide_a_radio,
        )
    if kind is DocumentKind.ANTENNA_SHEET and "gain" not in quantities:
        return "No gain was found in it.", False
    return None


def _is_the_rest_of_another(dossier: Dossier, document: ReadDocument) -> bool:
    return any(
        document.report_number
        and each.report_number == document.report_number
        and any(fact.unit == "dBm" for fact in each.facts)
        for each in dossier.documents
    )


def listed(dossier: Dossier) -> list[ApplicationDocument]:
    documents = []
    for each in dossier.documents:
        trouble = _trouble(dossier, each)
        left_out = {
            "Pages that are only a picture, and are not read": each.pictured_pages,
            "Scanned pages that did not seem to matter, and are only skimmed": each.skimmed_pages,
        }
        pictured = " ".join(f"{what}: {len(pages)}." for what, pages in left_out.items() if pages)
        documents.append(
            ApplicationDocument(
                number=each.number,
                file=each.file,
                kind=each.kind,
                pages=each.pages,
                report_number=each.report_number,
                is_understood=trouble is None,
                remark=trouble[0] if trouble else pictured,
            )
        )
    return documents


def gaps_in(dossier: Dossier) -> Iterator[Gap]:
    for document in dossier.documents:
        if trouble := _trouble(dossier, document):
            message = f"{file_name(document.file)} is not understood. {trouble[0]}"
            yield Gap(
                OpenQuestion(code="not_understood", message=message, places=[_front_of(document)]), trouble[1]
            )
    for fact in dossier.unplaced:
        message = f"Which radio sends the {figure_text(fact)} of {fact.place}? No band is given with it."
        yield Gap(OpenQuestion(code="figures_unknown", message=message, places=[fact.place]), True)
    for radio in dossier.radios:
        yield from _not_compared(dossier, radio)
    assessed = {REGIONS[name].family or name for each in dossier.assessments for name in each.request.regions}
    for document in dossier.of_kind(*OF_RADIOS):
        tested = {_SAME_RULES.get(each, each) for each in document.regions}
        if assessed and tested and tested.isdisjoint(_SAME_RULES.get(each, each) for each in assessed):
            message = f"{file_name(document.file)} is for {', '.join(document.regions)}, whose limits are not assessed."
            yield Gap(
                OpenQuestion(code="figures_unknown", message=message, places=[_front_of(document)]), False
            )


def _not_compared(dossier: Dossier, radio: Radio) -> Iterator[Gap]:
    shown = [each for each in radio.facts if each.quantity == "band"]
    if shown and radio.rows and not radio.powers:
        message = (
            f"No measured power of {radio.title} was found, so the assessed one is compared with nothing."
        )
        # A report that gives no power at all has one that was missed. A coil's report has none.
        facts = (fact for each in shown for fact in dossier.by_number[each.document].facts)
        is_missed = radio.band.low_mhz >= SMALL_ANTENNAS_UNDER_MHZ and all(
            each.unit != "dBm" for each in facts
        )
        yield Gap(OpenQuestion(code="figures_unknown", message=message, places=[shown[0].place]), is_missed)
    if radio.powers and radio.rows and all(row.mode.duty_factor < 1 for row in radio.rows):
        message = f"The duty cycle of {radio.title} is not compared with the test reports. Check that none is higher."
        yield Gap(
            OpenQuestion(code="figures_unknown", message=message, places=[radio.rows[0].place("duty_cycle")]),
            False,
        )


def _front_of(document: ReadDocument) -> DocumentPlace:
    return DocumentPlace(file=document.file, document=document.number, page=1 if document.pages else None)
