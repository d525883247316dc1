"""Sending files as a batch: one as the whole body, and several as a multipart form that is streamed from disk."""

import uuid
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import msgspec
from urllib3.fields import format_multipart_header_param

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.files import MEDIA_TYPES, kind_of
from rfexposure.reading.options import SheetOptions
from rfexposure_service.cli.client import Client
from rfexposure_service.cli.common import printable
from rfexposure_service.cli.inputs import folder_files

_Piece = bytes | Path


def _named(paths: Sequence[Path], output: Path) -> Iterator[tuple[str, Path]]:
    """Names each file by its path from the given folder down, so that parent directories are not revealed."""
    for path in paths:
        if not path.is_dir():
            yield path.name, path
            continue
        found = folder_files(path, [output.resolve()])
        yield from ((str(path.resolve().name / each.relative_to(path)), each) for each in found)


def _body(paths: Sequence[Path], output: Path) -> tuple[list[_Piece], dict[str, str]]:
    if len(paths) == 1 and not paths[0].is_dir():
        with paths[0].open("rb") as file:
            kind = kind_of(paths[0].name, file.read(1 << 16))
        return [paths[0]], {
            "Content-Type": MEDIA_TYPES[kind],  # the service tells a document's own type by its content
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(printable(paths[0].name), safe='')}",
        }
    boundary, pieces = uuid.uuid4().hex, list[_Piece]()
    for name, path in _named(paths, output):
        path.open("rb").close()  # fail now if it is unreadable, not halfway through the upload
        filename = format_multipart_header_param("filename", printable(name))
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="files"; {filename}\r\n\r\n'
        pieces += [head.encode(), path, b"\r\n"]
    return [*pieces, f"--{boundary}--\r\n".encode()], {
        "Content-Type": f"multipart/form-data; boundary={boundary}"
    }


def _blocks(pieces: Sequence[_Piece]) -> Iterator[bytes]:
    for piece in pieces:
        if isinstance(piece, bytes):
            yield piece
        else:
            with piece.open("rb") as file:
                yield from iter(partial(file.read, 1 << 18), b"")


def upload(client: Client, paths: Sequence[Path], output: Path, options: SheetOptions) -> Any:
    """Returns the batch."""
    pieces, headers = _body(paths, output)
    size_bytes = sum(len(piece) if isinstance(piece, bytes) else piece.stat().st_size for piece in pieces)
    if size_bytes > limits.MAX_FILE_BYTES:
        raise InputError.at("", f"The upload is over {limits.MAX_FILE_BYTES // 2**20} MiB. Send it in parts.")
    # With the key, a retry cannot make a second batch.
    headers |= {"Content-Length": str(size_bytes), "Idempotency-Key": str(uuid.uuid4())}
    single = {"sheet": options.sheet, "encoding": options.encoding, "decimal": options.decimal}
    reference = printable(paths[0].resolve().name if paths[0].is_dir() else paths[0].name)[:180]
    query = {"reference": reference + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")}
    lists = {"region": options.regions, "set": options.settings, "ignore": options.ignore}
    given = {name: value for name, value in (query | lists | single).items() if value}
    path = f"/v1/batches?{urlencode(given, doseq=True)}"
    return client.persistently(
        lambda: msgspec.json.decode(client.call("POST", path, headers, _blocks(pieces)).data)
    )
