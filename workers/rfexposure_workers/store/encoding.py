"""Every stored document is MessagePack in a zstd frame: unrounded figures take a quarter less than in JSON."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import TypeVar

import msgspec
import zstandard
from msgspec import Raw

T = TypeVar("T")

# As Python objects, a document takes about eight times its size. Larger ones are turned into JSON part by part.
WHOLE_UP_TO_BYTES = 1 << 19

_PARTS = msgspec.msgpack.Decoder(dict[str, Raw] | list[Raw] | str)


def pack(value: object) -> bytes:
    return zstandard.compress(msgspec.msgpack.encode(value), 3)


def inflate(stored: bytes) -> Raw:
    return Raw(zstandard.decompress(stored))


def unpack(stored: bytes, type: type[T]) -> T:
    return msgspec.msgpack.decode(inflate(stored), type=type)


def as_json(stored: bytes) -> bytes:
    return b"".join(json_pieces(inflate(stored)))


def json_pieces(document: Raw) -> Iterator[bytes]:
    """Without our classes, so that a document comes back just as the release that wrote it had it."""
    parts = _PARTS.decode(document) if len(document) > WHOLE_UP_TO_BYTES else None
    if isinstance(parts, dict):
        for place, (name, part) in enumerate(parts.items()):
            yield (b"," if place else b"{") + msgspec.json.encode(name) + b":"
            yield from json_pieces(part)
        yield b"}"
    elif isinstance(parts, list):
        for place, part in enumerate(parts):
            yield b"," if place else b"["
            yield from json_pieces(part)
        yield b"]"
    else:
        yield msgspec.json.encode(msgspec.msgpack.decode(document))


def in_blocks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Small pieces joined, so that each is not a write of its own."""
    block, size = [], 0
    for piece in pieces:
        block.append(piece)
        if (size := size + len(piece)) >= 1 << 16:
            yield b"".join(block)
            block, size = [], 0
    if block:
        yield b"".join(block)


def as_text(fields: Mapping[bytes, bytes]) -> dict[str, str]:
    return {name.decode(): value.decode() for name, value in fields.items()}


def this_second() -> datetime:
    """The time, as keys and endpoints store it."""
    return datetime.now(UTC).replace(microsecond=0)
