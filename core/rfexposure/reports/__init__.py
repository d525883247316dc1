"""Reports. They present a result and compute no verdict of their own."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rfexposure.errors import InputError
from rfexposure.reports.renderers import render_document
from rfexposure.results import Result

MEDIA_TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "json": "application/json",  # the document model, which the web page lays out
}
HTML_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
# Both libraries hold a whole document: Typst about 0.45 MB for each mode in each region, python-docx 0.1 MB.
MAX_PDF_MODES, MAX_DOCX_MODES = 4000, 10_000


def check_report(modes_by_region: Mapping[str, int], format: str, region: str | None) -> None:
    """Raises InputError unless this report can be made. A group counts as a mode."""
    if format not in MEDIA_TYPES:
        raise InputError.at("format", f"Unknown format {format!r}. Use one of {', '.join(MEDIA_TYPES)}.")
    if region is not None and region not in modes_by_region:
        raise InputError.at(
            "region", f"The result has no {region!r}. Use one of {', '.join(modes_by_region)}."
        )
    most = {"pdf": MAX_PDF_MODES, "docx": MAX_DOCX_MODES}.get(format)
    if most and region is None and sum(modes_by_region.values()) > most:
        detail = (
            f"A {format.upper()} holds up to {most} modes and groups in all. Ask for one region at a time."
        )
        raise InputError.at("region", detail)


def render_report(
    result: Result,
    format: str,
    *,
    details: Mapping[str, Any] | None = None,
    issued: date | None = None,
    region: str | None = None,
) -> bytes:
    """The report as a file. `details` is the request's `report` object; `region` selects one region alone."""
    check_report(
        {name: len(found.modes) + len(found.groups) for name, found in result.regions.items()}, format, region
    )
    from rfexposure.reports.build import build_document  # slow to import, and the API never renders

    return render_document(build_document(result, details or {}, issued or date.today(), region), format)
