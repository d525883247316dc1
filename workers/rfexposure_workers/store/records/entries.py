"""What a filing can be found by. It is drawn from the stored documents, so those of any release can be found."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import msgspec
from msgspec import Raw, Struct

from rfexposure.engine.outcomes import TriageRow
from rfexposure.intake.limits import MAX_NAME_LENGTH
from rfexposure.intake.text import load_json
from rfexposure.model.applications import ApplicationResult, file_name
from rfexposure_workers.store.encoding import inflate, unpack
from rfexposure_workers.store.records.job import Job, Status

APPLICATION = "application"  # the facet that only applications have
# The facets that a review adds. NOW stands before each facet of the corrected reading.
CORRECTED, DECIDED, ASSIGNED, NOW = "corrected", "decided", "assigned", "now "

_LONGEST_WORDS = 500  # of one field; an applicant's address can be long
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Entry(NamedTuple):
    position: int | None  # in its batch
    status: str
    verdict: str | None
    findings: int
    reference: str
    device: str
    file: str
    words: str = ""  # a line for each name that it goes by, folded
    facets: tuple[str, ...] = ()  # such as 'verdict:pass'


class Hit(NamedTuple):
    ordinal: int
    owner: Job
    entry: Entry  # without its words and facets


class Wanted(NamedTuple):
    text: str  # folded
    facets: tuple[str, ...]
    in_batches: bool
    or_in_id: bool = False  # the text may be part of the job's id instead
    only_held: bool = False
    lacks: tuple[str, ...] = ()  # facets
    updated_after_ms: int | None = None
    is_about_reviews: bool = False

    def fits(self, job_id: str, entry: Entry) -> bool:
        has_text = self.text in entry.words or (self.or_in_id and self.text in job_id)
        own = set(entry.facets)
        return has_text and own.issuperset(self.facets) and own.isdisjoint(self.lacks)


class Names(Struct):
    """Of the reading in force. A PDF that was not read has those that it prints."""

    fcc_id: str
    applicant: str
    regions: list[str]


class _Names(Struct):
    """A request that failed may hold anything here."""

    device: Any = None
    report: Any = None
    regions: Any = None


class _Filing(Struct, array_like=True):
    line: int
    request: str = ""
    faults: Raw = Raw()
    notices: Raw = Raw()
    reference: str = ""
    account: Raw = Raw()
    file: str = ""
    origin: Raw = Raw()
    printed_names: dict[str, str] = {}


class _Finding(Struct):
    cause: str | None
    changes_verdict: bool


class _Audit(Struct):
    findings: list[_Finding]


class _Result(Struct):
    audit: _Audit | None = None


_NAMES = msgspec.json.Decoder(_Names)


def folded(text: str) -> str:
    """Without case, odd spaces or ligatures, which text from a PDF often has."""
    return " ".join(unicodedata.normalize("NFKC", _storable(text)).casefold().split())


def _storable(text: str) -> str:
    return _UNSTORABLE.sub("", text)


def finding_facets(causes: Iterable[str], changes_verdict: bool) -> list[str]:
    """The values of the `finding` filter that a filing has."""
    causes = list(causes)
    return [*causes, *["any"] * bool(causes), *["changes_verdict"] * changes_verdict]


def _texts(holder: Any, *keys: str) -> list[str]:
    values = (holder.get(key) for key in keys) if isinstance(holder, dict) else ()
    return [value for value in values if isinstance(value, str)]


def _spellings(id: str) -> list[str]:
    """An FCC ID is written with and without a hyphen after its grantee code: five characters from a digit, or three."""
    grantee_length = 5 if id[:1].isdigit() else 3
    grantee, product = id[:grantee_length], id[grantee_length:].lstrip("- ")
    return [f"{grantee}-{product}", grantee + product, re.sub(r"[\s-]", "", id)]


def _regions(names: _Names) -> list[str]:
    listed = names.regions[:20] if isinstance(names.regions, list) else []
    return [each for each in listed if isinstance(each, str)]


def _names_in(request: str | bytes) -> _Names:
    try:
        return _NAMES.decode(request)
    except (ValueError, RecursionError):
        with suppress(ValueError):  # the slower reader, which the engine uses, takes more
            return msgspec.convert(load_json(request), _Names)
    return _Names()


def _completed(entry: Entry, names: _Names, findings: Iterable[str], more_words: Iterable[str] = ()) -> Entry:
    words = [entry.reference, entry.device, entry.file, *more_words, *_texts(names.device, "fcc_id", "ic_id")]
    words += [each.replace("-", "") for each in _texts(names.device, "ic_id")]
    words += [spelling for each in _texts(names.device, "fcc_id") for spelling in _spellings(each)]
    words += _texts(names.device, "name", "model", "manufacturer") + _texts(
        names.report, "applicant", "number"
    )
    facets = [
        f"status:{entry.status}",
        f"verdict:{entry.verdict}",
        f"reference:{entry.reference}",
        *["single"] * (entry.position is None),
        *(f"region:{region.strip().upper()}" for region in _regions(names)),
        *(f"finding:{finding}" for finding in findings),
    ]
    return entry._replace(
        reference=_storable(entry.reference),
        device=_storable(entry.device),
        file=_storable(entry.file),
        words="\n".join(dict.fromkeys(folded(each[:_LONGEST_WORDS]) for each in words if each)),
        facets=tuple(dict.fromkeys(facets)),
    )


def entry_of(job: Job, request: bytes | None, result: bytes | None) -> Entry:
    """Of a single assessment, from its packed documents."""
    audit = msgspec.msgpack.decode(inflate(result), type=_Result).audit if result and job.findings else None
    findings = audit.findings if audit else []
    facets = finding_facets(
        (each.cause or "unexplained" for each in findings), any(each.changes_verdict for each in findings)
    )
    verdict = job.verdict and job.verdict.value
    entry = Entry(None, job.status.value, verdict, job.findings, job.reference, job.device, "")
    return _completed(entry, unpack(request, _Names) if request else _Names(), facets)


def application_entry(job: Job, result: ApplicationResult | None) -> Entry:
    verdict = job.verdict and job.verdict.value
    entry = Entry(None, job.status.value, verdict, job.findings, job.reference, job.device, "")
    names = [
        name
        for each in (result.documents if result else ())
        for name in (file_name(each.file), each.report_number)
    ]
    completed = _completed(entry, _Names(result and msgspec.to_builtins(result.device)), (), names)
    return completed._replace(facets=(APPLICATION, *(each for each in completed.facets if each != "single")))


def assessed_entry(row: TriageRow) -> Entry:
    """Without its words and facets."""
    status, verdict = (Status.SUCCEEDED, row.verdict.value) if row.verdict else (Status.FAILED, None)
    return Entry(row.index, status.value, verdict, row.findings, row.reference, row.device, row.file)


def corrected_facets(row: TriageRow) -> list[str]:
    findings = finding_facets(row.causes, row.changes_verdict)
    facets = _completed(assessed_entry(row), _Names(regions=row.regions), findings).facets
    return [CORRECTED, *(NOW + each for each in facets if not each.startswith("reference:"))]


def names_of(request: str | bytes, printed_names: Mapping[str, str]) -> Names:
    """What a list shows of a filing besides its reference and its device."""
    names = _names_in(request) if request else _Names(printed_names, printed_names)
    regions = [each.strip().upper() for each in _regions(names)]
    fcc_id, applicant = (
        "".join(_texts(*each)) for each in ((names.device, "fcc_id"), (names.report, "applicant"))
    )
    return Names(
        _storable(fcc_id[:MAX_NAME_LENGTH]),
        _storable(applicant[:MAX_NAME_LENGTH]),
        list(map(_storable, regions)),
    )


def words_of(row: TriageRow, request: str) -> str:
    return _completed(assessed_entry(row), _names_in(request), ()).words


def entries_of(batch: Job, start: int, filings: bytes, rows: bytes | None) -> list[Entry]:
    """Of one chunk of a finished batch. A chunk with no rows was cancelled."""
    entries, assessed = [], unpack(rows, list[TriageRow]) if rows else []
    for place, filing in enumerate(unpack(filings, list[_Filing])):
        printed = filing.printed_names
        names = _Names(printed, printed) if printed else _names_in(filing.request)
        entry = Entry(start + place, Status.CANCELLED.value, None, 0, filing.reference, "", filing.file)
        findings = []
        if assessed:
            row = assessed[place]
            entry, findings = assessed_entry(row), finding_facets(row.causes, row.changes_verdict)
        if not batch.terms.erased_around(start + place):
            entries.append(_completed(entry, names, findings, [batch.reference]))
    return entries
