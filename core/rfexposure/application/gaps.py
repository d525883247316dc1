"""What was not understood. An application with a gap is never verified, and one that may hide a radio stops a pass."""

from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.application.dossier import Dossier
from rfexposure.application.points import figure_text
from rfexposure.model.applications import ApplicationDocument, DocumentKind, OpenQuestion, Place, file_name
from rfexposure.reading.product.read import ReadDocument

_OF_RADIOS = ("band", "conducted_power", "eirp", "power")


class Gap(NamedTuple):
    question: OpenQuestion
    stops_a_pass: bool


def _trouble(dossier: Dossier, document: ReadDocument) -> tuple[str, bool] | None:
    """Why the document is not understood, and whether that stops a pass."""
    kind, faults = document.kind, dossier.faults[document.number]
    quantities = {each.quantity for each in document.facts}
    if kind is DocumentKind.SAR_REPORT:
        return "The results of a measured SAR report are not read.", True
    if kind in (DocumentKind.RADIO_TEST_REPORT, DocumentKind.GRANT) and quantities.isdisjoint(_OF_RADIOS):
        if _is_the_rest_of_another(dossier, document):
            return None
        # An EU certificate lists standards, and no radios.
        is_a_certificate = (
            kind is DocumentKind.GRANT and document.is_opened and not {"US", "CA"} & set(document.regions)
        )
        return (
            None
            if is_a_certificate
            else (faults[0].detail if faults else "No band and no power was found in it.", True)
        )
    if faults and (kind is DocumentKind.EXPOSURE_REPORT or document.is_opened or not document.is_kind_set):
        return (
            f"{'Its assessment of exposure was not read. ' if document.is_opened else ''}{faults[0].detail}",
            True,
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
        pictured = (
            f"Pages that are only a picture, and are not read: {len(each.pictured_pages)}."
            if each.pictured_pages
            else ""
        )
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
            place = Place(file=document.file, document=document.number, page=1 if document.pages else None)
            message = f"{file_name(document.file)} is not understood. {trouble[0]}"
            yield Gap(OpenQuestion(code="not_understood", message=message, places=[place]), trouble[1])
    for fact in dossier.unplaced:
        message = f"Which radio sends the {figure_text(fact)} of {fact.place}? No band is given with it."
        yield Gap(OpenQuestion(code="figures_unknown", message=message, places=[fact.place]), True)
    for radio in dossier.radios:
        shown = [each for each in radio.facts if each.quantity == "band"]
        if shown and radio.rows and not radio.powers:
            message = (
                f"No measured power of {radio.title} was found, so the assessed one is compared with nothing."
            )
            yield Gap(OpenQuestion(code="figures_unknown", message=message, places=[shown[0].place]), False)
