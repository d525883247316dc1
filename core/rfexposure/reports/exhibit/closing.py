"""The conclusion, the manual's statement, and what ISO/IEC 17025 asks a report to say about itself."""

from collections.abc import Iterator

from rfexposure.model import Verdict
from rfexposure.reports.content import front
from rfexposure.reports.content.manual import colocation, manual_distance_cm, statement
from rfexposure.reports.content.view import NONE, RegionView, View
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Heading, Paragraph, Table, text_column
from rfexposure.rules import prediction
from rfexposure.wording.exhibit_layout import CONCLUSIONS, VERDICT_WORDS

_STATEMENTS = (
    "The results apply only to the device and the inputs that are stated here. Inputs that do not come from a test "
    "report of this laboratory were supplied by the client, and can affect the validity of the results. {} This "
    "report shall not be reproduced except in full without the laboratory's written approval."
)


def _named(regions: list[RegionView]) -> str:
    names = [f"{each.rules.article} {each.rules.name}".strip() for each in regions]
    names = [name.replace(", ", " (") + (")" if ", " in name else "") for name in names]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def conclusion(view: View, details: Details) -> Iterator[Block]:
    yield Heading("Conclusion", 1)
    yield from _verdict(view, Verdict.FAIL)
    yield from _verdict(view, Verdict.EVALUATION_REQUIRED)
    if view.questions:
        yield Paragraph("No pass can be given until each open question under “Further inputs” is answered.")
    yield from front.remedy(view)
    yield from _verdict(view, Verdict.PASS)
    yield from map(Paragraph, view.warned("mid_band"))
    yield from front.beside_the_verdict(view)
    has_dish = any(mode.dish for region in view.regions for mode in region.result.modes)
    sources = [*view.unconfirmed, *([prediction.OFF_AXIS.citation] if has_dish else [])]
    if unconfirmed := "; ".join(citation for citation in sources if not details.check_of(citation)):
        yield Paragraph(f"This result rests on figures not yet confirmed against the text of {unconfirmed}.")
    yield from (
        Paragraph(f"Note: {each.message}", "note")
        for each in view.warnings
        if each.code in ("mode_not_assessed", "measurement_not_judged")
    )
    if remarks := details.text("remarks"):
        yield Paragraph(f"Remarks: {remarks}")
    yield from _manual(view)


def _verdict(view: View, verdict: Verdict) -> Iterator[Paragraph]:
    if regions := [each for each in view.regions if each.result.verdict is verdict]:
        text = f"{VERDICT_WORDS[verdict]}. {CONCLUSIONS[verdict].format(_named(regions))}"
        # Where another region gives no pass, the device may need that test all the same.
        spared = view.result.verdict is Verdict.PASS and all(map(_needs_no_sar_test, regions))
        yield Paragraph(text + (" No SAR test is required." if spared else ""), "verdict")


def _needs_no_sar_test(region: RegionView) -> bool:
    portable = [mode for mode in region.result.modes if not region.is_mobile(mode)]
    return bool(portable) and all(region.rules.exemption(mode.basis or "") for mode in portable)


def _manual(view: View) -> Iterator[Block]:
    passing = [region for region in view.regions if region.result.verdict is Verdict.PASS]
    distances_cm = {region: cm for region in passing if (cm := manual_distance_cm(region)) is not None}
    said = [(region, each) for region, cm in distances_cm.items() for each in statement(region, cm, passing)]
    said += [(region, each) for region in distances_cm for each in colocation(region)]
    regions_of: dict[tuple[str, str, str], list[RegionView]] = {}
    for region, each in sorted(said, key=lambda pair: pair[1].style == "note"):  # notes follow every quote
        regions_of.setdefault((each.text, each.style, each.language), []).append(region)
    if regions_of:
        yield Heading("Statement for the user manual")
    said_for = view.regions
    for (text, style, language), regions in regions_of.items():
        if language == "en" and style == "quote" and regions != said_for:
            yield Paragraph(f"For {_named(said_for := regions)}:", "verdict")
        yield Paragraph(text, "quote" if style == "quote" else "note", "fr" if language == "fr" else "en")


def statements(view: View, details: Details, *, has_annex: bool) -> Iterator[Block]:
    yield Heading("Statements and approval", 1, keeps_the_rest=True)
    yield Paragraph(_STATEMENTS.format(front.decision_rule(view)))
    revision = details.text("revision")
    history = [
        [each["revision"], each.get("date") or NONE, each.get("change") or NONE]
        for each in details.stated.get("history", ())
    ]
    if not history or (revision and all(row[0] != revision for row in history)):
        history.append([revision or NONE, details.date, details.text("change") or "This issue"])
    if details.sign_off:
        history = [[name, details.date if name == revision else day, change] for name, day, change in history]
    yield Table(
        [text_column("Revision"), text_column("Date", 1.5), text_column("Change", 6)],
        history,
        "Revision history",
    )
    yield Table(
        [
            text_column("Approval", 1.3),
            text_column("Name and title", 3),
            text_column("Signature", 3),
            text_column("Date", 1.4),
        ],
        details.signatures(),
        is_to_sign=True,
    )
    yield Paragraph(f"— End of report{'; the annex for Canada follows' if has_annex else ''} —", "end")
