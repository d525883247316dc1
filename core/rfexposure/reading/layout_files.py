"""Checking a taught layout, as it is sent to the service or stands in an exported file."""

from typing import BinaryIO

import msgspec
from msgspec import Struct

from rfexposure.intake import limits
from rfexposure.intake.text import unicode_encoding
from rfexposure.model.errors import InputError, quoted
from rfexposure.radio.quantities import PRINTED_UNITS
from rfexposure.reading.lexicon.roles import IGNORED, Role
from rfexposure.reading.options import TaughtLayout

COLUMN_ROLES = (IGNORED, *Role)
COLUMN_UNITS = tuple(
    dict.fromkeys(
        [
            *("kHz", "MHz", "GHz", "dB", "dBi", "dBd", "linear", "dBuV/m"),
            *(
                unit
                for base in ("mW", "cm", "W/m2", "V/m", "A/m", "W/kg", "")
                for unit in PRINTED_UNITS[base]
                if unit
            ),
        ]
    )
)
_LEAST_HEADINGS = 2


class LayoutList(Struct):
    """Oldest first. Saved as a file, it is what the command line's `--layouts` takes."""

    items: list[TaughtLayout]


def can_be_taught(headings: list[str]) -> bool:
    """Too few headings would fit tables that have nothing else in common."""
    worded = sum(any(map(str.isalpha, each)) for each in headings)
    is_small = (
        len(headings) <= limits.MAX_LAYOUT_COLUMNS and sum(map(len, headings)) <= limits.MAX_LAYOUT_TEXT
    )
    return worded >= _LEAST_HEADINGS and is_small


def check_layout(layout: TaughtLayout, pointer: str = "") -> None:
    if not can_be_taught(layout.headings):
        detail = (
            f"Give {_LEAST_HEADINGS} to {limits.MAX_LAYOUT_COLUMNS} headings in words, "
            f"with up to {limits.MAX_LAYOUT_TEXT:,} characters in all."
        )
        raise InputError.at(f"{pointer}/headings", detail)
    free = set(range(len(layout.headings)))
    for number, column in enumerate(layout.columns):
        place = f"{pointer}/columns/{number}"
        if column.position not in free:
            detail = f"Name each column once, by a position from 0 to {len(layout.headings) - 1}."
            raise InputError.at(f"{place}/position", detail)
        free.remove(column.position)
        if column.role not in COLUMN_ROLES:
            raise InputError.at(
                f"{place}/role", f"{quoted(column.role)} is no role. Export the layouts again."
            )
        if column.unit not in ("", *COLUMN_UNITS):
            raise InputError.at(
                f"{place}/unit", f"{quoted(column.unit)} is no unit. Export the layouts again."
            )


def read_layouts(file: BinaryIO) -> tuple[TaughtLayout, ...]:
    content = file.read(limits.MAX_LAYOUT_FILE_BYTES + 1)
    if len(content) > limits.MAX_LAYOUT_FILE_BYTES:
        raise InputError.at(
            "", f"The file is over {limits.MAX_LAYOUT_FILE_BYTES >> 20} MiB. Export the layouts again."
        )
    try:
        layouts = msgspec.json.decode(
            content.decode(unicode_encoding(content)).lstrip("\ufeff"), type=LayoutList
        ).items
    except (ValueError, RecursionError) as error:
        raise InputError.at("", f"This is no file of layouts ({error}). Export them again.") from None
    for number, layout in enumerate(layouts):
        check_layout(layout, f"/items/{number}")
    return tuple(layouts)
