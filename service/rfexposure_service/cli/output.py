"""What `assess` is to write: the format, the style, and the lab's details and template."""

from pathlib import Path
from typing import Any, NamedTuple

from rfexposure.intake import limits
from rfexposure.intake.request import check_lab
from rfexposure.intake.text import load_json
from rfexposure.model.errors import Fault, InputError
from rfexposure.reports import check_report
from rfexposure_service.cli.common import REPORT_FORMATS

_BY_EXTENSION = {
    "": "text",
    "txt": "text",
    "json": "json",
    "jsonl": "json",
    **{each: each for each in REPORT_FORMATS},
}
# A report saved with one of these extensions would be opened by a program that cannot read it.
_OF_OTHER_DOCUMENTS = (
    "doc",
    "docm",
    "odt",
    "rtf",
    "xls",
    "ods",
    "csv",
    "md",
    "png",
    *filter(None, _BY_EXTENSION),
)


class Look(NamedTuple):
    style: str
    lab: dict[str, Any] | None
    template: bytes | None


def format_of(asked: str | None, output: Path | None, style: str) -> str:
    extension = output.suffix.lower().removeprefix(".") if output else ""
    if asked in REPORT_FORMATS and extension != asked and extension in _OF_OTHER_DOCUMENTS:
        raise InputError.at(
            "-o", f"A {asked} report cannot be written as .{extension}. Name a .{asked} file."
        )
    if asked:
        return asked
    if extension == "csv":
        raise InputError.at("-o", "There is no CSV report. For a table of verdicts, use --summary.")
    if extension not in _BY_EXTENSION:
        known = ", ".join(f".{each}" for each in _BY_EXTENSION if each)
        raise InputError.at("-o", f"No .{extension} file is written. Use one of {known}, or give --format.")
    return "pdf" if style == "exhibit" and not extension else _BY_EXTENSION[extension]


def look_of(format: str, style: str, lab: Path | None, template: Path | None) -> Look:
    if style == "exhibit":
        check_report({}, format, None, style)
    if template and format != "docx":
        raise InputError.at("--template", "A Word template is for DOCX reports. Add --format docx.")
    return Look(style, _lab(lab) if lab else None, _template(template) if template else None)


def _start_of(path: Path, most_bytes: int) -> bytes:
    """Reads one byte more than is allowed, so that a larger file is refused without being read in full."""
    with path.open("rb") as file:
        return file.read(most_bytes + 1)


def _lab(path: Path) -> dict[str, Any]:
    try:
        return check_lab(load_json(_start_of(path, limits.MAX_REQUEST_BYTES)))
    except InputError as error:
        raise InputError(
            Fault(f"{path}{each.pointer and ' '}{each.pointer}", each.detail) for each in error.errors
        ) from None


def _template(path: Path) -> bytes:
    from rfexposure.reports.renderers.docx.template import check_template  # slow to import

    check_template(content := _start_of(path, limits.MAX_TEMPLATE_BYTES))
    return content
