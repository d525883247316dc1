"""What a reviewer sends about an application."""

from typing import Any, get_args

from marshmallow import ValidationError, fields, validates_schema

from rfexposure.intake import limits
from rfexposure.intake.fields import Choice, Count, Flag, Items, Quantity, StrictSchema, Text
from rfexposure.model.applications import DocumentKind, FactQuantity
from rfexposure.radio.quantities import parse_frequency
from rfexposure_service.api.inputs import BatchQuery, whole_number
from rfexposure_service.api.review_inputs import OnAReading, PlaceSchema, seen_version

_MOST_NUMBER = 10**6


def _document(description: str = "The document's number.", **options: Any) -> Count:
    return Count(description, _MOST_NUMBER, **options)


class ApplicationQuery(BatchQuery):
    reference = Text("Your own name for the application.")


class LateFileQuery(StrictSchema):
    filename = Text("The file's name.", max_length=limits.MAX_FILE_NAME_LENGTH)
    replaces = whole_number("The number of the document that it revises.", 1, _MOST_NUMBER, None)
    seen = seen_version()


class DocumentChangeSchema(StrictSchema):
    """Another kind for a document, or its removal. A removed file is kept, and can be put back."""

    number = _document(required=True)
    kind = Choice(
        "kind", DocumentKind, "The file is read again as this kind. Null takes that back.", allow_none=True
    )
    removed = Flag("False puts it back.")


class FactAmendmentSchema(StrictSchema):
    """With `id`, a change to a fact or to a figure of the exposure report. Without it, a new fact."""

    id = Text("As the result gives it.")
    undo = Flag("Takes back the earlier change to it.")
    removed = Flag("It is not a fact about this product.")
    document = _document("Of a new fact: the number of its document.")
    page = Count("Of a new fact.", limits.MAX_PAGES)
    quantity = Choice("quantity", get_args(FactQuantity))
    value = fields.Float(metadata={"description": "In dBm, dBi or cm."})
    text = Text("Of an identifier.", max_length=100)
    of_a_module = Flag("The identifier is that of a contained module.")
    frequency = Quantity(parse_frequency, "Its frequency or band.", "2402-2480 MHz")
    radio = Text("Such as Wi-Fi, Bluetooth LE or LTE.", max_length=60)
    detector = Choice("detector", ("peak", "average", ""))


class ApplicationCorrectionSchema(OnAReading):
    """Changes to an application. They add to those that are in force."""

    documents = Items(fields.Nested(DocumentChangeSchema), "Changes to its files.", most=limits.MAX_CHANGES)
    facts = Items(fields.Nested(FactAmendmentSchema), "Changes to its facts.", most=limits.MAX_CHANGES)

    @validates_schema
    def changes_something(self, data: dict[str, Any], **_: Any) -> None:
        if not (data.get("documents") or data.get("facts")):
            raise ValidationError("Nothing is changed. Give documents or facts.")


class MoveSchema(StrictSchema):
    """Where a document belongs."""

    to = Text("The id of another application.", required=True)
    seen = seen_version()


class OwnQuerySchema(OnAReading):
    """A reviewer's own query to the lab."""

    text = Text(
        "As the letter should have it.", max_length=limits.MAX_TEXT_LENGTH, blank=False, required=True
    )
    document = _document("The number of the document that it is about.")
    location = fields.Nested(PlaceSchema, metadata={"description": "Where in that document."})

    @validates_schema
    def has_its_document(self, data: dict[str, Any], **_: Any) -> None:
        if "location" in data and "document" not in data:
            raise ValidationError("Give the document too.", "location")
