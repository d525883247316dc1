"""Reports. They present a result and compute no verdict of their own."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rfexposure.model.errors import InputError
from rfexposure.model.results import Result
from rfexposure.reports.renderers import render_document
from rfexposure.reports.sign_off import SignOff

MEDIA_TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "json": "application/json",  # the document model, which the web page lays out
}
STYLES = ("full", "exhibit")
EXHIBIT_FORMATS = ("pdf", "docx", "html")
HTML_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
# Both libraries hold a whole document: Typst about 0.5 MB for each mode in each region, python-docx 0.1 MB.
MAX_PDF_MODES, MAX_DOCX_MODES = 4000, 10_000


def check_report(
    modes_by_region: Mapping[str, int], format: str, region: str | None, style: str = "full"
) -> None:
    """Raises InputError unless this report can be made. A group counts as a mode."""
    if style not in STYLES:
        raise InputError.at("style", f"Unknown style {style!r}. Use one of {', '.join(STYLES)}.")
    if style == "exhibit" and format not in EXHIBIT_FORMATS:
        raise InputError.at(
            "style", f"An exhibit comes as {', '.join(EXHIBIT_FORMATS)}. Choose one of those."
        )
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
    style: str = "full",
    lab: Mapping[str, Any] | None = None,
    template: bytes | None = None,
    sign_off: SignOff | None = None,
) -> bytes:
    """The report as a file.

    `details` is the request's `report` object, and `lab` supplies what that leaves out. `region` selects one region
    alone. `style` is "full" or "exhibit". `template` is a lab's own Word file; only DOCX uses it.
    `sign_off` replaces the typed names, dates and source checks, and marks the report as a draft until it is approved.
    """
    rows = {name: len(found.modes) + len(found.groups) for name, found in result.regions.items()}
    check_report(rows, format, region, style)
    # These are slow to import, and the API never renders.
    from rfexposure.reports.build import build_document
    from rfexposure.reports.details import Details
    from rfexposure.reports.exhibit import build_exhibit

    build = build_exhibit if style == "exhibit" else build_document
    document = build(Details(details or {}, result, issued or date.today(), lab, sign_off), region)
    document.template = template
    return render_document(document, format)
