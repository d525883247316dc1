"""The marshmallow fields and base schema that the request is built from. Every message says what to fix."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from marshmallow import EXCLUDE, Schema, ValidationError, fields, validates_schema

from rfexposure.intake import limits
from rfexposure.model.errors import nearest, quoted
from rfexposure.radio.quantities import MAX_LENGTH, QuantityError
from rfexposure.rules import REGIONS, why_unknown

MESSAGES: dict[str, Any] = {
    "required": "This field is required.",
    "null": "Null is not a value; leave the field out.",
}
# DOCX and XLSX cannot hold these, and terminals would obey them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class StrictSchema(Schema):
    """Refuses unknown keys, naming the nearest known one."""

    error_messages = {"type": "Expected an object, written {...}."}  # noqa: RUF012

    class Meta:
        unknown = EXCLUDE

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def refuse_unknown_keys(self, data: object, original: object, **_: Any) -> None:
        if isinstance(original, Mapping) and (
            unknown := [key for key in original if key not in self.declared_fields]
        ):
            raise ValidationError(
                {
                    str(key): [
                        f"Unknown key {quoted(key)}. The nearest is {nearest(str(key), self.declared_fields)!r}."
                    ]
                    for key in unknown[: limits.MAX_FAULTS]
                }
            )


class Quantity(fields.Field[Any]):
    def __init__(
        self, parse: Callable[[object], Any], description: str, example: str, **options: Any
    ) -> None:
        metadata = {
            "type": "string",
            "maxLength": MAX_LENGTH,
            "description": description,
            "examples": [example],
        }
        messages: dict[str, Any] = MESSAGES | {
            "required": f"This field is required. Write it like '{example}'."
        }
        super().__init__(metadata=metadata, error_messages=messages, **options)
        self.parse = parse
        self.parse_text = lru_cache(maxsize=4096)(parse)

    def deserialize(self, value: Any, *arguments: Any, **options: Any) -> Any:
        """Nearly every value is text, which needs none of marshmallow's checks for what is missing or null."""
        if type(value) is str:
            return self._deserialize(value, None, None)
        return super().deserialize(value, *arguments, **options)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        try:
            return self.parse_text(value) if isinstance(value, str) else self.parse(value)
        except QuantityError as error:
            raise ValidationError(str(error)) from None


class Text(fields.Field[str]):
    def __init__(
        self,
        description: str,
        *,
        max_length: int = limits.MAX_NAME_LENGTH,
        blank: bool = True,
        **options: Any,
    ) -> None:
        metadata = {"type": "string", "maxLength": max_length, "description": description}
        super().__init__(
            metadata=metadata | ({} if blank else {"minLength": 1}), error_messages=MESSAGES, **options
        )
        self.max_length, self.blank = max_length, blank

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> str:
        if not isinstance(value, str):
            raise ValidationError(f"{quoted(value)} is not text. Put it in quotes.")
        if len(value) > self.max_length:
            raise ValidationError(f"The text is longer than {self.max_length} characters. Shorten it.")
        if not self.blank and not value.strip():
            raise ValidationError("The text is empty. Give a name.")
        if found := _UNPRINTABLE.search(value):
            raise ValidationError(f"The text has the control character U+{ord(found[0]):04X}. Remove it.")
        return value


class Choice(fields.Field[Any]):
    """One of a set of names, in any case."""

    def __init__(self, noun: str, choices: Iterable[str], description: str = "", **options: Any) -> None:
        self.noun, self.choices = noun, {choice.lower(): choice for choice in choices}
        metadata = {"type": "string", "enum": list(map(str, self.choices.values()))}
        metadata |= {"description": description} if description else {}
        super().__init__(metadata=metadata, error_messages=MESSAGES, **options)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        if isinstance(value, str) and (choice := self.choices.get(value.strip().lower())) is not None:
            return choice
        raise ValidationError(
            f"Unknown {self.noun} {quoted(value)}. Use one of {', '.join(self.choices.values())}."
        )


class _RegionChoice(Choice):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() not in self.choices:
            raise ValidationError(why_unknown(value))
        return super()._deserialize(value, attr, data)


def region_choice(description: str = "", **options: Any) -> Choice:
    return _RegionChoice("region", REGIONS, description, **options)


class Flag(fields.Field[bool]):
    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(
            metadata={"type": "boolean", "description": description}, error_messages=MESSAGES, **options
        )

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(
                f"{quoted(value)} is neither true nor false. Write one of them, without quotes."
            )
        return value


class Count(fields.Field[int]):
    def __init__(self, description: str, most: int, **options: Any) -> None:
        metadata = {"type": "integer", "minimum": 1, "maximum": most, "description": description}
        super().__init__(metadata=metadata, error_messages=MESSAGES, **options)
        self.most = most

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> int:
        if type(value) is not int or not 1 <= value <= self.most:
            raise ValidationError(f"{quoted(value)} is not a whole number from 1 to {self.most}.")
        return value


class Items(fields.List[Any]):
    """A list whose length is checked before its items are."""

    def __init__(
        self, item: fields.Field[Any], description: str, *, least: int = 1, most: int, **options: Any
    ) -> None:
        metadata = {"description": description, "minItems": least, "maxItems": most}
        super().__init__(item, metadata=metadata, error_messages=MESSAGES, **options)
        self.least, self.most = least, most

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> list[Any]:
        if not isinstance(value, list | tuple):
            raise ValidationError(f"{quoted(value)} is not a list. Write it as [...].")
        if not self.least <= len(value) <= self.most:
            has = f"has {len(value)} items" if value else "is empty"
            raise ValidationError(f"The list {has}. Give {self.least} to {self.most}.")
        return super()._deserialize(value, attr, data, **kwargs)


class Metadata(fields.Field[dict[str, str]]):
    _KEY = Text("", max_length=limits.MAX_METADATA_KEY_LENGTH, blank=False)
    _VALUE = Text("", max_length=limits.MAX_METADATA_LENGTH)

    def __init__(self) -> None:
        described = {
            "type": "object",
            "description": "Your own keys and strings. They change no figure, and come back with the job.",
            "maxProperties": limits.MAX_METADATA_KEYS,
            "additionalProperties": {"type": "string", "maxLength": limits.MAX_METADATA_LENGTH},
        }
        super().__init__(metadata=described, error_messages=MESSAGES)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> dict[str, str]:
        if not isinstance(value, Mapping):
            raise ValidationError(f'{quoted(value)} is not an object. Write it like {{"order": "4711"}}.')
        if len(value) > limits.MAX_METADATA_KEYS:
            raise ValidationError(f"There are {len(value)} keys. Give up to {limits.MAX_METADATA_KEYS}.")
        for key, text in value.items():
            for what, field, given in (("The key", self._KEY, key), ("The value of", self._VALUE, text)):
                try:
                    field.deserialize(given)
                except ValidationError as error:
                    raise ValidationError(f"{what} {quoted(key)}: {error.messages[0]}") from None
        return dict(value)


class Object(fields.Nested):
    """marshmallow visits every field of a schema and a mode sets few, so only the given ones are visited."""

    def __init__(self, schema: type[Schema]) -> None:
        super().__init__(schema, error_messages=MESSAGES)
        self.required_keys = {name for name, field in schema._declared_fields.items() if field.required}

    def _deserialize(self, value: Any, *arguments: Any, **options: Any) -> Any:
        declared = self.schema.fields
        if not (isinstance(value, dict) and self.required_keys <= value.keys() <= declared.keys()):
            return super()._deserialize(value, *arguments, **options)
        loaded, faults = {}, {}
        for key, item in value.items():
            try:
                loaded[key] = declared[key].deserialize(item)
            except ValidationError as error:
                faults[key] = error.messages
                if error.valid_data:
                    loaded[key] = error.valid_data
        if faults:
            raise ValidationError({key: faults[key] for key in declared if key in faults}, valid_data=loaded)
        return loaded


class TextOrItems(fields.Field[Any]):
    """One quantity, or a list of objects that each give a quantity and where it applies."""

    def __init__(self, single: Quantity, schema: type[Schema], most: int) -> None:
        self.single, self.items = single, Items(Object(schema), "One for each place.", most=most)
        super().__init__(metadata=single.metadata, error_messages=MESSAGES)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        return (self.items if isinstance(value, list | tuple) else self.single).deserialize(value)
