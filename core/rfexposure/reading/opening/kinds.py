"""What a file is, by its content."""

import zipfile
from typing import BinaryIO, Literal

from rfexposure.intake import limits
from rfexposure.intake.text import unicode_encoding
from rfexposure.model.errors import InputError
from rfexposure.reading.document import Format
from rfexposure.reading.opening.packages import UNPACKING_ERRORS, open_package

_READABLE = "Give a PDF, DOCX, XLSX, XLS, ODS, CSV, JSON, PNG, JPEG, TIFF or ZIP file."
PICTURE_STARTS = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"II*\x00": "tiff", b"MM\x00*": "tiff"}
_OTHER_TYPES = (
    ((b"GIF8",), "a GIF picture"),
    ((b"{\\rtf",), "an RTF file"),
    ((b"Rar!",), "a RAR archive"),
    ((b"7z\xbc\xaf",), "a 7-Zip archive"),
    ((b"\x1f\x8b",), "a gzip archive"),
    ((b"\x7fELF", b"MZ\x90"), "a program"),
    ((b"<!DOCTYPE html", b"<!doctype html", b"<html", b"<HTML"), "a web page"),
    ((b"<?xml",), "an XML file"),
)
_OLE = b"\xd0\xcf\x11\xe0"
_OLE_SEARCH_BYTES = 32 * 2**20


def kind_by_content(file: BinaryIO) -> Format | Literal["zip"]:
    """Any text is 'csv'. Raises InputError, naming the type, for what cannot be read."""
    file.seek(0)
    start = file.read(1024)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _packaged(file)
    if start.startswith(_OLE):
        return _compound(start + file.read(_OLE_SEARCH_BYTES))
    if start.startswith(tuple(PICTURE_STARTS)):
        return "picture"
    if b"%PDF-" in start:
        return "pdf"
    for marks, name in _OTHER_TYPES:
        if start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(marks):
            raise _unreadable(name)
    if b"\x00" in start and unicode_encoding(start) in ("utf-8", "utf-8-sig"):
        raise _unreadable("a binary file of an unknown type")
    return "csv"


def format_of(file: BinaryIO) -> Format:
    kind = kind_by_content(file)
    if kind == "zip":
        raise InputError.at("", "This is a ZIP archive, and not one document. Unpack it first.")
    return kind


def check_size(file: BinaryIO, format: Format) -> None:
    most_bytes = limits.MAX_DOCUMENT_BYTES if format in ("pdf", "picture", "docx") else limits.MAX_SHEET_BYTES
    if file.seek(0, 2) > most_bytes:
        raise InputError.at("", f"The file is over {most_bytes // 2**20} MiB. Split it.")
    if not file.tell():
        raise InputError.at("", "The file is empty. Get it again.")
    file.seek(0)


def _unreadable(name: str) -> InputError:
    return InputError.at("", f"This is {name}. {_READABLE}")


def _packaged(file: BinaryIO) -> Format | Literal["zip"]:
    archive = open_package(file)
    names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return "xlsx"
    if "xl/workbook.bin" in names:
        raise _unreadable("a binary Excel workbook (.xlsb)")
    if "[Content_Types].xml" in names:
        if any(name.startswith("word/") for name in names):
            return "docx"
        raise _unreadable("an Office file that is neither a workbook nor a Word document")
    if {"mimetype", "content.xml"} <= names:
        if b"spreadsheet" in _media_type(archive):
            return "ods"
        raise _unreadable("an OpenDocument file that is not a spreadsheet")
    return "zip"


def _media_type(archive: zipfile.ZipFile) -> bytes:
    try:
        with archive.open("mimetype") as member:
            return member.read(100)
    except UNPACKING_ERRORS:
        raise InputError.at("", "The file is damaged. Save it again.") from None


def _compound(content: bytes) -> Format:
    """Office's old container names its streams in UTF-16. Newer files with a password use it too."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError.at("", "The file is locked with a password. Save a copy without one.")
    if "WordDocument".encode("utf-16-le") in content:
        raise _unreadable("an old Word file (.doc)")
    return "xls"
