"""The RSS-102 cover sheet and declaration, on a page that can be signed and filed by itself."""

from collections.abc import Iterable, Iterator, Sequence

from rfexposure.model import BodyPart, Installation, Population, Verdict
from rfexposure.model.figures import ratio_text, significant
from rfexposure.model.results import ModeResult
from rfexposure.reports.content.view import RegionView, method_title, separation
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Fields, Heading, Paragraph, Table, text_column
from rfexposure.reports.exhibit.tables import fitted
from rfexposure.wording import exhibit_layout as layout

_LIMITS = {Population.GENERAL: "General public", Population.OCCUPATIONAL: "Controlled use"}
_PORTABLE_USES = {
    BodyPart.HEAD_BODY: "Head or body",
    BodyPart.EXTREMITY: "Limbs",
    BodyPart.IMPLANT: "Implant",
}


def cover_sheet(region: RegionView, details: Details) -> Iterator[Block]:
    """There is nothing to declare for a device that does not pass."""
    rules, modes = region.rules, region.result.modes
    if not rules.has_cover_sheet or region.result.verdict is not Verdict.PASS:
        return
    device, names = details.result.device, details.stated.get("ised", {})
    standard = layout.standard_of(rules.ruleset)
    several = "Several, sending together" if region.result.groups else "Several, never together"
    pairs = [
        ("Company number", device.ic_id.partition("-")[0] if "-" in device.ic_id else ""),
        ("ISED ID", device.ic_id),
        ("Applicant", details.text("applicant")),
        ("Manufacturer", device.manufacturer),
        ("PMN", names.get("pmn", device.name)),
        ("HVIN", names.get("hvin", device.model)),
        ("FVIN", names.get("fvin", "")),
        ("HMN", names.get("hmn", "")),
        ("Standard", standard),
        ("Transmitters", "One" if len({mode.transmitter for mode in modes}) == 1 else several),
        ("Report number", details.number),
        ("Revision", details.text("revision")),
        ("Status", details.status),
    ]
    yield Heading(layout.cover_sheet_heading(rules.ruleset), 1, new_page=True)
    yield Heading("Cover sheet")
    yield Fields([(name, text) for name, text in pairs if text])
    worst = _worst_of_each_kind(region)
    rows = [_row(region, mode, *kind) for kind, mode in worst.items()]
    yield fitted(layout.COVER_SHEET_HEAD, rows, text=(0, 1, 6, 7))
    if notes := " ".join(_notes(region, worst.values())):
        yield Paragraph(notes, "note")
    is_exempt = all(rules.exemption(mode.basis or "") for mode in modes)
    yield Heading("Declaration")
    yield Paragraph(
        f"The device {'is exempt from routine evaluation under' if is_exempt else 'was evaluated under'} {standard} "
        "and meets its exposure limits. I declare that this cover sheet and the report that it summarises are "
        "correct, that I made or supervised the evaluation, and that it followed the methods of that standard."
    )
    yield Table(
        list(map(text_column, layout.DECLARATION_HEAD, (2.4, 2.4, 2.6, 1.3))),
        [[details.text("lab"), details.text("approved_by"), "", ""]],
        is_to_sign=True,
    )


def _worst_of_each_kind(region: RegionView) -> dict[tuple[str, str, str], ModeResult]:
    """By use, limits and method. The sheet has a part for each, and a SAR cannot be ranked against a power density."""
    parts: dict[tuple[str, str, str], list[ModeResult]] = {}
    for mode in region.result.modes:
        read = region.inputs[mode.input]
        away = "Fixed" if read.installation is Installation.FIXED else "Mobile"
        use = away if region.is_mobile(mode) else _PORTABLE_USES[read.body_part]
        parts.setdefault((use, _LIMITS[read.population], mode.basis or ""), []).append(mode)
    return {
        kind: max(modes, key=lambda mode: mode.checks[mode.basis or ""].ratio)
        for kind, modes in parts.items()
    }


def _row(region: RegionView, mode: ModeResult, use: str, limits: str, method: str) -> Sequence[str]:
    read, check = region.inputs[mode.input], mode.checks[method]
    return (
        use,
        limits,
        str(mode.input + 1),
        f"{significant(100 * read.duty_cycle)} %",
        separation(read),
        f"{region.units.figures(check)[0]} {region.units.unit_of(check)}",
        method_title(method),
        "Measurement" if method.startswith("measured") else "Calculation",
    )


def _notes(region: RegionView, shown: Iterable[ModeResult]) -> Iterator[str]:
    if len(region.result.modes) > 1:
        yield "Each row is for the mode of its kind that comes nearest to its limit."
    if sums := [each.ratio for each in region.result.groups if each.ratio and len(each.terms) > 1]:
        yield f"For transmitters that send together, the ratios add up to at most {ratio_text(max(sums))}."
    for mode in shown:
        measured_at_cm = mode.checks[mode.basis or ""].measured_at_cm
        if measured_at_cm not in (None, region.inputs[mode.input].distance_cm):
            yield f"No. {mode.input + 1} was measured at {significant(measured_at_cm or 0, 6)} cm."
