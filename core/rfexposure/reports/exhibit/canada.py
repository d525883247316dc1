"""The figures that an applicant copies into the RSS-102 cover sheet and declaration."""

from collections.abc import Iterator

from rfexposure import exhibit_layout as layout
from rfexposure.figures import significant
from rfexposure.model import Population, Verdict
from rfexposure.reports.content.view import RegionView, method_title, separation
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Fields, Heading, Paragraph
from rfexposure.rules.ca_rss102_6 import CA

_USES = {Population.GENERAL: "General public use", Population.OCCUPATIONAL: "Controlled use"}


def cover_sheet(region: RegionView, details: Details) -> Iterator[Block]:
    """There is nothing to declare for a device that does not pass."""
    rules, modes = region.rules, region.result.modes
    if CA.id not in (rules.id, rules.family) or region.result.verdict is not Verdict.PASS:
        return
    device, names = details.result.device, details.stated.get("ised", {})
    standard = rules.ruleset.partition(" and ")[0]
    worst = max(modes, key=lambda mode: mode.checks[mode.basis or ""].ratio)
    method, read = worst.basis or "", region.inputs[worst.input]
    check = worst.checks[method]
    figure = f"{region.units.figures(check)[0]} {region.units.unit_of(check)}"
    several = "Several, sending together" if region.result.groups else "Several, never together"
    pairs = [
        ("Company number", device.ic_id.partition("-")[0] if "-" in device.ic_id else ""),
        ("PMN", names.get("pmn", device.name)),
        ("HVIN", names.get("hvin", device.model)),
        ("FVIN", names.get("fvin", "")),
        ("HMN", names.get("hmn", "")),
        ("Standard", standard),
        ("Limits", _USES[read.population]),
        ("Duty cycle", f"{significant(100 * read.duty_cycle)} %"),
        ("Separation", separation(read)),
        (layout.COVER_SHEET_VALUE, f"{figure} ({method_title(method)}, No. {worst.input + 1})"),
        ("Obtained by", "Measurement" if method.startswith("measured") else "Calculation"),
        ("Transmitters", "One" if len({mode.transmitter for mode in modes}) == 1 else several),
    ]
    yield Heading("For the RSS-102 cover sheet and declaration")
    yield Fields([(name, text) for name, text in pairs if text])
    is_exempt = all(rules.exemption(mode.basis or "") for mode in modes)
    yield Paragraph(
        f"Declaration: the device {'is exempt from routine evaluation under' if is_exempt else 'was evaluated under'} "
        f"{standard} and meets its exposure limits. The figures above are those of this report."
    )
