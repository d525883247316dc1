"""Everything stored, as JSON Lines and back. Rendered files and metrics are left out; they are not records."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import get_args

import msgspec
from msgspec import Raw, Struct
from redis.exceptions import OutOfMemoryError

from rfexposure.errors import InputError, quoted
from rfexposure_workers.connection import paired
from rfexposure_workers.store import Store
from rfexposure_workers.store.api_keys import KEYS, ApiKey
from rfexposure_workers.store.encoding import as_json, as_text, pack
from rfexposure_workers.store.ids import ID_PATTERN, Kind, record_key
from rfexposure_workers.store.jobs import Job
from rfexposure_workers.store.server import FORMAT_VERSION, UnknownFormatError
from rfexposure_workers.store.webhooks import DELIVERY_KEPT_MS, Delivery, Endpoint

_COUNTS = ("total", "attempts", "findings", "succeeded", "failed")


class Header(Struct, tag="header"):
    format: int


class KeyLine(Struct, tag="key"):
    sha256: str
    key: ApiKey


class EndpointLine(Struct, tag="webhook"):
    tenant: str
    endpoint: Endpoint


class PartLine(Struct, tag="batch_part"):
    """A batch is too large for one line, so its documents come one by one, before its record."""

    id: str
    name: str
    document: Raw


class JobLine(Struct, tag="job"):
    kind: Kind
    id: str
    record: dict[str, str]
    documents: dict[str, Raw]
    parts: int = 0


class DeliveryLine(Struct, tag="delivery"):
    id: str
    record: dict[str, str]


class End(Struct, tag="end"):
    lines: int


Line = Header | KeyLine | EndpointLine | PartLine | JobLine | DeliveryLine | End


def export_lines(store: Store) -> Iterator[bytes]:
    count = 0
    for count, line in enumerate(_everything(store), start=1):  # noqa: B007
        yield msgspec.json.encode(line) + b"\n"
    yield msgspec.json.encode(End(count)) + b"\n"


def _suffixes(store: Store, prefix: str) -> Iterator[str]:
    names = {key.decode().removeprefix(prefix) for key in store.redis.scan_iter(f"{prefix}*", count=1000)}
    yield from sorted(names)


def _everything(store: Store) -> Iterator[Line]:
    yield Header(FORMAT_VERSION)
    yield from (KeyLine(digest, key) for digest, key in store.api_keys.all().items())
    for tenant in _suffixes(store, "rfx:webhooks:"):
        yield from (EndpointLine(tenant, endpoint) for endpoint in store.webhooks.endpoints(tenant).values())
    for kind in get_args(Kind):
        for job_id in filter(ID_PATTERN.fullmatch, _suffixes(store, f"rfx:{kind}:")):
            yield from _job_lines(store, kind, job_id)
    for delivery_id in _suffixes(store, "rfx:delivery:"):
        if record := as_text(store.redis.hgetall(f"rfx:delivery:{delivery_id}")):
            yield DeliveryLine(delivery_id, record)


def _job_lines(store: Store, kind: Kind, job_id: str) -> Iterator[Line]:
    key = record_key(kind, job_id)
    # Read together, so that the counts of a running batch agree with the chunks that are exported.
    flat, names = store.server.run("snapshot", key=key)
    record = paired(flat)
    documents = {}
    for name in sorted(each.decode() for each in names):
        stored = store.redis.hget(f"{key}:data", name)
        if stored is None:
            return  # erased meanwhile; parts with no record are dropped on import
        if kind == "batch":
            yield PartLine(job_id, name, Raw(as_json(stored)))
        else:
            documents[name] = Raw(as_json(stored))
    if record:
        yield JobLine(kind, job_id, as_text(record), documents, len(names) - len(documents))


def import_lines(store: Store, lines: Iterable[bytes]) -> Counter[str]:
    """What is already stored is kept as it is, so an import that was cut short can be run again."""
    counts, decoder, ended = Counter[str](), msgspec.json.Decoder(Line), False
    number, master = 0, store.redis
    for content in lines:
        if not content.strip():
            continue
        number += 1
        try:
            line = decoder.decode(content.removeprefix(b"\xef\xbb\xbf"))
            if (number == 1) != isinstance(line, Header) or (
                isinstance(line, End) and line.lines != number - 1
            ):
                raise ValueError("lines are missing or out of order")
            ended = isinstance(line, End)
            if outcome := _restore(store, line):
                counts[outcome] += 1
        except OutOfMemoryError:
            detail = (
                "Redis is full. Earlier lines are imported; raise its maxmemory, and run the import again."
            )
            raise InputError.at(f"line {number}", detail) from None
        except (ValueError, UnknownFormatError) as error:
            detail = f"This is not a whole export that this release can read ({error}). Earlier lines are imported."
            raise InputError.at(f"line {number}", detail) from None
    if not ended:
        raise InputError.at(
            f"line {number}", "The export ends early. Its lines so far are imported; export it again."
        )
    store.server.commit("settle")
    if store.redis is not master:
        raise InputError.at("", "Redis failed over meanwhile, so lines may be missing. Run the import again.")
    return counts


def _restore(store: Store, line: Line) -> str | None:
    """What to count the line as."""
    match line:
        case Header(version) if version != FORMAT_VERSION:
            raise UnknownFormatError(version)
        case KeyLine(digest, key):
            return "keys" if store.redis.hsetnx(KEYS, digest, msgspec.json.encode(key)) else "already present"
        case EndpointLine(tenant, endpoint):
            return "webhooks" if store.webhooks.restore(tenant, endpoint) else "already present"
        case PartLine(job_id, part, document):
            _stage(store, record_key("batch", job_id), {part: document})
        case JobLine():
            return _restore_job(store, line).replace(
                "added", "batches" if line.kind == "batch" else "assessments"
            )
        case DeliveryLine(delivery_id, record):
            msgspec.convert(record | {"id": delivery_id}, Delivery, strict=False)
            _check_whole_numbers(record)
            outcome = store.server.commit(
                "restore_delivery", id=delivery_id, delivery=record, keep_ms=DELIVERY_KEPT_MS
            )
            return str(outcome.decode()).replace("added", "deliveries")
    return None


def _stage(store: Store, key: str, documents: dict[str, Raw]) -> None:
    if documents and not store.redis.exists(key):
        store.server.stage(
            f"{key}:data", {name: pack(msgspec.json.decode(document)) for name, document in documents.items()}
        )


def _check_whole_numbers(record: dict[str, str]) -> None:
    for name, value in record.items():
        counted = name.endswith("_ms") or ":" in name or name in _COUNTS
        if counted and not re.fullmatch("0|[1-9][0-9]{0,14}", value):
            raise ValueError(f"{quoted(name)} is not a whole number")


def _restore_job(store: Store, line: JobLine) -> str:
    if line.record.get("format") != str(FORMAT_VERSION):
        raise UnknownFormatError(line.record.get("format"))
    # A script cannot undo its writes, so what it could stumble over is refused here.
    job = msgspec.convert(line.record | {"kind": line.kind, "id": line.id}, Job, strict=False)
    msgspec.json.decode(job.starts, type=list[int])
    _check_whole_numbers(line.record)
    _stage(store, record_key(line.kind, line.id), line.documents)
    staged = line.parts + len(line.documents)
    outcome = store.server.commit(
        "restore_record", kind=line.kind, id=line.id, record=line.record, staged=staged
    )
    if outcome == b"incomplete":
        raise ValueError(
            "some of the job's documents are missing; if Redis failed over, run the import again"
        )
    return str(outcome.decode())
