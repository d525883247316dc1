"""ZIP containers, which XLSX, DOCX and ODS files are too. Their sizes are proved before anything parses them."""

import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import BinaryIO
from xml.parsers import expat

from rfexposure.intake import limits
from rfexposure.model.errors import InputError

DAMAGE = (
    zipfile.BadZipFile, zlib.error, expat.ExpatError, KeyError, EOFError, RuntimeError, UnicodeError, OSError,
)  # fmt: skip

# An offset that lies outside the file raises the last two.
UNPACKING_ERRORS = (*DAMAGE, ValueError, OverflowError)

Attributes = dict[str, str]

_ENTRY_BYTES_AT_MOST = 1024  # in the archive's directory, for a member with a long name


def open_package(file: BinaryIO) -> zipfile.ZipFile:
    too_many = InputError.at("", f"The archive has over {limits.MAX_ZIP_MEMBERS:,} members. Split it.")
    try:
        # The directory's size is known before it is parsed, which for millions of members takes long.
        end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
        if end and end[zipfile._ECD_SIZE] > _ENTRY_BYTES_AT_MOST * limits.MAX_ZIP_MEMBERS:  # type: ignore[attr-defined]
            raise too_many
        archive = zipfile.ZipFile(file)
    except InputError:
        raise
    except UNPACKING_ERRORS:
        detail = "The file is damaged: it starts as a ZIP, XLSX or DOCX file, but is not whole. Get it again."
        raise InputError.at("", detail) from None
    if len(archive.infolist()) > limits.MAX_ZIP_MEMBERS:
        raise too_many
    return archive


def verify_methods(archive: zipfile.ZipFile) -> None:
    """Office programs use only these. zipfile unpacks the others without regard to the declared size."""
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in archive.infolist()
    ):
        raise zipfile.BadZipFile


def verify_sizes(archive: zipfile.ZipFile) -> None:
    """zipfile stops at the declared size and checks the CRC, so reading everything once proves the sizes."""
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise InputError.at(
            "", f"The file unpacks to over {limits.MAX_UNPACKED_BYTES // 2**20} MiB. Split it."
        )
    for entry in archive.infolist():
        # One byte more than declared: an entry that understates its size must not reach a parser.
        declared = entry.file_size
        entry.file_size += 1
        try:
            with archive.open(entry) as member:
                if sum(map(len, iter(partial(member.read, 1 << 20), b""))) != declared:
                    raise zipfile.BadZipFile
        except (ValueError, OverflowError):  # from an offset that lies outside the file
            raise zipfile.BadZipFile from None
        entry.file_size = declared


def scan_xml(
    archive: zipfile.ZipFile,
    path: str,
    element: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise expat.ExpatError

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda name, attributes: element(name.rpartition(":")[2], attributes)
    parser.CharacterDataHandler, parser.buffer_text = text, True
    with archive.open(path) as member:
        # Older expat parses an unfinished tag again for each block, so ParseFile's small ones are slow on a long tag.
        while block := member.read(1 << 20):
            parser.Parse(block, False)
        parser.Parse(b"", True)
