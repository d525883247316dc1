"""What a reviewer sends: decisions, and corrections of a reading."""

import re
from typing import Any, get_args

from marshmallow import ValidationError, fields, post_load, validate, validates_schema

from rfexposure.engine.outcomes import Decision
from rfexposure.intake import limits
from rfexposure.intake.fields import Choice, Count, Flag, Items, StrictSchema, Text
from rfexposure.reading.layout_files import COLUMN_ROLES, COLUMN_UNITS
from rfexposure.review.acts import Ruling
from rfexposure.review.papers import LETTER_TYPES
from rfexposure_service.api.inputs import whole_number
from rfexposure_workers.store.review.history import VERSION_PATTERN

_UNDO = "Takes back the earlier change here."
_ANY_TEXT = Text("", max_length=limits.MAX_REQUEST_BYTES)


def _storable(value: object) -> None:
    """Checks a value that is stored before the engine validates it.

    JSON allows values that the archive and the review's documents cannot hold.
    """
    if isinstance(value, str):
        _ANY_TEXT.deserialize(value)
    elif isinstance(value, int | float) and not abs(value) < 2**63:
        raise ValidationError("A number is too large. Write quantities as text with a unit.")
    elif isinstance(value, dict | list):
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            _storable(each)


def _encodable(text: str) -> None:
    """A file's own text may have control characters, but never half of a surrogate pair."""
    if found := re.search("[\ud800-\udfff]", text):
        raise ValidationError(f"The text has the lone surrogate U+{ord(found[0]):04X}. Remove it.")


def _long_text(description: str) -> Text:
    return Text(description, max_length=limits.MAX_TEXT_LENGTH)


def _version(description: str) -> fields.String:
    return fields.String(
        validate=validate.Regexp(VERSION_PATTERN, error="Pass a review's `version` as it is."),
        metadata={"description": description},
    )


def seen_version() -> fields.String:
    return _version(
        "The `version` of the review that you saw. If a later act bears on yours, the answer is 409."
    )


class OnAReading(StrictSchema):
    comment = _long_text("For the record. The lab does not see it.")
    correction = Text("The `correction` of the review that you saw. If that has changed, the answer is 409.")
    seen = seen_version()


class CommentSchema(StrictSchema):
    """A comment for the record."""

    comment = Text("The lab does not see it.", max_length=limits.MAX_TEXT_LENGTH, blank=False, required=True)
    finding = Text("The id of the point that it is about. Default: the whole.")


class AssignmentSchema(StrictSchema):
    """Whether you are working on it."""

    is_taken = Flag("True takes it for you, and false makes it nobody's.", required=True)
    seen = seen_version()


class ReviewSchema(OnAReading):
    """A reviewer's decision on a filing."""

    decision = Choice("decision", get_args(Decision), required=True)
    message = _long_text("Added to the letter, while this decision stands.")


class FindingDecisionRequestSchema(OnAReading):
    """A reviewer's decision on a finding or a note."""

    decision = Choice(
        "decision",
        get_args(Ruling),
        "`open` takes an earlier decision back.",
        required=True,
    )


class PlaceSchema(StrictSchema):
    """A location, just as the review or cells.json gives it."""

    page = Count("From 1.", limits.MAX_PAGES)
    box = Items(fields.Float(), "Left, top, right and bottom.", least=4, most=4)
    sheet = Text("A worksheet, or a Word file's table.")
    cell = Text("Such as C7.")

    @post_load
    def with_a_hashable_box(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return data | ({"box": tuple(data["box"])} if "box" in data else {})


class _Change(StrictSchema):
    undo = Flag(_UNDO)
    needed = ""

    @validates_schema
    def says_what_to_do(self, data: dict[str, Any], **_: Any) -> None:
        if (self.needed in data) == bool(data.get("undo")):
            raise ValidationError(f"Give either {self.needed}, or undo: true.")


class CellCorrectionSchema(_Change):
    """Another text for a cell, or for a phrase outside the tables. The file is read again with it."""

    needed = "text"
    location = fields.Nested(PlaceSchema, required=True)
    text = _long_text("What it should be read as. A unit in its heading still holds.")
    was = fields.String(
        validate=_encodable,
        metadata={"description": "Its text in the file. Needed in a Word paragraph of several lines."},
    )


class ColumnCorrectionSchema(_Change):
    """Another role for a column. The file is read again with it."""

    needed = "role"
    location = fields.Nested(PlaceSchema, required=True)
    role = Choice("role", COLUMN_ROLES)
    unit = Choice("unit", COLUMN_UNITS, "For its bare numbers. Default: that of its heading.")


class FieldCorrectionSchema(_Change):
    """Another value for one field of the request, whatever the file says."""

    needed = "value"
    pointer = fields.String(
        required=True,
        validate=validate.Regexp(
            r"^(/[a-z0-9_]{1,40}){1,8}$", error="Write it like /transmitters/0/modes/1/gain."
        ),
    )
    value = fields.Raw(
        allow_none=True,
        validate=_storable,
        metadata={"description": "As a request has it. Null removes the field."},
    )


def _changes(schema: type[StrictSchema], description: str) -> Items:
    return Items(fields.Nested(schema), description, most=limits.MAX_CHANGES)


def _object(description: str, *checks: validate.Validator, **options: Any) -> fields.Dict:
    return fields.Dict(metadata={"description": description}, validate=[_storable, *checks], **options)


class CorrectionSchema(OnAReading):
    """Changes to the reading. They add to those that are in force."""

    cells = _changes(CellCorrectionSchema, "Figures that were misread.")
    columns = _changes(ColumnCorrectionSchema, "Columns that were misunderstood.")
    set = _object(
        "What the document lacks, such as `frequency`, `regions` or `simultaneous`. A key such as `LoRa:gain` is "
        "for one radio. Null takes one back."
    )
    request = _object("The whole filing, keyed in. It replaces the reading and all earlier changes.")
    pages = _object(
        "With `request`: for a pointer into it, the page that its figures stand on.",
        validate.Length(max=limits.MAX_MODES),
        keys=fields.String(validate=validate.Length(max=limits.MAX_NAME_LENGTH)),
        values=Count("From 1.", limits.MAX_PAGES),
    )
    reset = Flag("Starts again from the original reading.")
    values = _changes(FieldCorrectionSchema, "Fields of the request.")

    @validates_schema
    def changes_something(self, data: dict[str, Any], **_: Any) -> None:
        if (
            not any(data.get(key) for key in ("cells", "columns", "set", "values", "reset"))
            and "request" not in data
        ):
            raise ValidationError("Nothing is changed. Give cells, columns, set, values, request or reset.")
        if "pages" in data and "request" not in data:
            raise ValidationError("These go with a keyed request. Send that too.", "pages")


class ColumnTeachingSchema(StrictSchema):
    """What one column holds."""

    position = fields.Integer(
        required=True, strict=True, metadata={"description": "Among the headings, from 0."}
    )
    role = Choice("role", COLUMN_ROLES, required=True)
    unit = Choice("unit", ("", *COLUMN_UNITS), "For its bare numbers. Default: that of its heading.")
    is_confirmed = Flag("The reader chose this itself, so it only settles the choices that the reader has.")

    @post_load
    def with_a_plain_role(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return data | {"role": str(data["role"])}


class TeachingSchema(StrictSchema):
    """A table's headings, and how its columns are to be read."""

    headings = Items(
        _long_text("A heading."), "From left to right.", most=limits.MAX_LAYOUT_COLUMNS, required=True
    )
    columns = Items(
        fields.Nested(ColumnTeachingSchema),
        "A column that is not listed is left to the reader.",
        most=limits.MAX_LAYOUT_COLUMNS,
        required=True,
    )
    replaces = Text(
        "The `version` of the layout that has these headings already. Without it, that gives 409."
    )


class ForgettingQuery(StrictSchema):
    seen = Text("The layout's `version`. If it has been taught again since, the answer is 409.")


class ActivityQuery(StrictSchema):
    since = _version("Only the acts that this `version` of the review lacks.")


class LetterQuery(StrictSchema):
    revision = whole_number(
        "A kept letter's number. Default: the letter as the review now stands.", 1, 10**6, None
    )


class ChangesSinceQuery(StrictSchema):
    since = Text("The earlier filing's id. Default: the likeliest of `earlier`.")


class LettersQuery(StrictSchema):
    letters = Choice("format", LETTER_TYPES, "The letters' format. Default: pdf.")
