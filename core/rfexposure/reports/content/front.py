"""The summary, the method and the inputs."""

from collections.abc import Iterator, Sequence

from rfexposure.model import Verdict
from rfexposure.model.figures import decibels, ratio_text, significant
from rfexposure.model.results import ModeInput
from rfexposure.radio.physics import DIPOLE_GAIN
from rfexposure.reports.content.chains import chain_table
from rfexposure.reports.content.device_class import device_class
from rfexposure.reports.content.manual import manual_distance_cm
from rfexposure.reports.content.measurements import figure_tables, is_listed
from rfexposure.reports.content.review import coverage
from rfexposure.reports.content.view import (
    MODE,
    NONE,
    NUMBER,
    VERDICT_WORDS,
    RegionView,
    View,
    allowed,
    flagged,
    frequency,
    label,
    method_title,
    numbers,
    power,
    separation,
)
from rfexposure.reports.details import Details
from rfexposure.reports.document import Block, Column, Heading, Paragraph, Table, text_column
from rfexposure.rules.region import Region
from rfexposure.wording.exhibit_layout import BY_CHAIN, NO_POWER, ON_ANOTHER_MODE, POWER_KINDS
from rfexposure.wording.labels import title_of, value_in_words

CONCLUSIONS = {
    Verdict.PASS: "Pass: every mode and every group of transmitters is shown to comply.",
    Verdict.FAIL: "Fail: a limit that applies is exceeded.",
    Verdict.EVALUATION_REQUIRED: "Evaluation required: calculation alone does not show compliance.",
}
_IN_MAIN_TABLE = {"frequency", "tolerance", "gain", "loss", "duty_cycle", "distance"}


def summary_table(view: View) -> Table:
    return Table(
        [
            text_column("Region and rules", 2.8),
            text_column("Verdict", 1.1),
            Column("Margin (dB)", 0.8),
            text_column("Closest to its limit", 2.4),
            Column("Distance for the manual", 1.1),
        ],
        [
            [
                f"{region.rules.name}\n{region.result.ruleset}",
                VERDICT_WORDS[region.result.verdict],
                allowed(region.result.margin_db),
                _closest(region),
                _manual_distance(manual_distance_cm(region)),
            ]
            for region in view.regions
        ],
        note="The margin is how far every power could rise and still pass; it is negative past the limit. A "
        "dash means that calculation gives no figure.",
        flagged=flagged(region.result.verdict is Verdict.PASS for region in view.regions),
    )


def _manual_distance(distance_cm: float | None) -> str:
    return NONE if distance_cm is None else f"{significant(distance_cm, 6)} cm" if distance_cm else "touching"


def _closest(region: RegionView) -> str:
    mode = region.worst_mode()
    if mode.verdict is region.result.verdict:
        groups = [g for g in region.result.groups if g.margin_db is not None and mode.margin_db is not None]
        group = min(groups, key=lambda each: each.margin_db or 0, default=None)
        if (
            group is None
            or (group.margin_db or 0) >= (mode.margin_db or 0)
            or mode.verdict is not Verdict.PASS
        ):
            method = f"\n{method_title(mode.deciding_method)}" if mode.deciding_method else ""
            return f"No. {mode.input + 1}, {_short(label(mode.transmitter, mode.mode))}{method}"
    else:
        group = next((each for each in region.result.groups if each.verdict is region.result.verdict), None)
        if group is None:
            return "An open question; see the warnings"
    total = "no sum" if group.ratio is None else f"sum {ratio_text(group.ratio)}"
    return f"{_short(' + '.join(group.transmitters))}\nSending together, {total}"


def _short(text: str) -> str:
    """Keeps the summary to one page; the full name is in the region's section."""
    return text if len(text) <= 48 else f"{text[:47]}…"


def remedy(view: View) -> Iterator[Paragraph]:
    """For a device that does not pass: the one distance, and the one change of power, with which it would."""
    found, options = view.result.all_regions, []
    if not found or view.verdict is Verdict.PASS or len(view.regions) < len(view.result.regions):
        return
    if found.passing_distance_cm is not None:
        options.append(f"with every antenna at {_manual_distance(found.passing_distance_cm)}")
    if found.power_change_db is not None:
        options.append(f"with every power {decibels(-found.power_change_db)} dB lower")
    measured = any(key.startswith(("measured", "coil")) for read in view.result.inputs for key in read.given)
    if options:
        stay = " Modes with a measurement or a coil stay as they are." if measured else ""
        yield Paragraph(f"It would pass in every requested region {', or '.join(options)}.{stay}", "verdict")


def beside_the_verdict(view: View) -> Iterator[Paragraph]:
    """What a pass does not say: that an inquiry is needed, or that a dish is not safe to touch."""
    inquiries = [region.result.inquiry.message for region in view.regions if region.result.inquiry]
    yield from map(Paragraph, dict.fromkeys(inquiries))
    places = sorted(
        {m.input for region in view.regions for m in region.result.modes if m.dish and m.dish.findings}
    )
    if places:
        yield Paragraph(
            f"A limit is exceeded at the dish itself, for No. {numbers(places)}. See its findings."
        )


def summary(view: View, details: Details) -> Iterator[Block]:
    yield Heading("Summary", 1, new_page=True, key="summary")
    yield Paragraph(CONCLUSIONS[view.verdict], "verdict")
    yield from remedy(view)
    yield summary_table(view)
    yield from beside_the_verdict(view)
    codes = {notice.code for region in view.regions for notice in region.warnings}
    if not all(map(details.check_of, view.unconfirmed)):
        yield Paragraph(
            "A pass rests on figures that are not confirmed against their source. See the warnings."
        )
    for citation in view.unconfirmed:
        if check := details.check_of(citation):
            yield Paragraph(f"The lab has checked {citation} against the published text: {check}.")
    if codes:
        named = ", ".join(sorted(code.replace("_", " ") for code in codes))
        yield Paragraph(f"Warnings, given in full under each region: {named}.")
    if view.warnings:
        yield Paragraph(f"Warnings about the inputs, given in full with them: {len(view.warnings)}.")
    if view.result.audit and view.result.reading:
        yield Paragraph(coverage(view))
    if view.findings:
        changing = sum(finding.changes_verdict for finding in view.findings)
        yield Paragraph(
            f"Review findings: {len(view.findings)}. Of these, {changing} would change a verdict."
        )


def decision_rule(view: View) -> str:
    rule = "The decision rule is simple acceptance (ILAC-G8:09/2019): a figure at or below its limit passes"
    if view.warned("uncertainty_applied"):
        return f"{rule}. Where noted, the limit is first lowered for the uncertainty, as a guard band."
    return f"{rule}, with no guard band."


def _formula_when_portable(rules: Region) -> str:
    if not rules.predicts_when_portable:
        return ""
    country = f"{rules.article} {rules.name.partition(',')[0]}".strip()
    return f"In {country} the formula counts there too, above {rules.sar.high_mhz / 1000:g} GHz. "


def method(view: View, test_reports: Sequence[str]) -> Iterator[Block]:
    yield Heading("Method and decision rule", 1, new_page=True)
    yield Paragraph(
        "Exposure is calculated from the declared inputs below. Each power is raised by its tune-up tolerance "
        "and averaged by its source-based duty cycle. A band is judged at the frequency where each limit is "
        "most restrictive, unless a warning says otherwise."
    )
    yield Paragraph(
        "From 20 cm on a device is mobile, and the far-field formula of OET Bulletin 65 is compared with the "
        "limits. Closer than that it is portable, and needs an exemption or a measurement. "
        + "".join(dict.fromkeys(_formula_when_portable(region.rules) for region in view.regions))
        + "No exemption overrides an exceeded limit, unless the source's whole power is too low to deposit that "
        "much. For transmitters that send together, the ratios of each one's worst mode are added."
    )
    yield Paragraph(device_class(view))
    if any(read.measured for _, read in view.inputs):
        yield Paragraph(
            "Measured figures are taken as declared, and the highest of each kind counts. In the near field E and H "
            "must each be shown, and neither is derived from the other. Figures that name a position are summed "
            "position by position."
        )
    yield Paragraph(
        f"{decision_rule(view)} Verdicts come from unrounded figures. Distances that protect people are rounded "
        "up; margins and allowed powers and gains are rounded down."
    )
    if test_reports:
        yield Paragraph(f"Referenced test reports: {'; '.join(test_reports)}.")


def stated_power(read: ModeInput) -> str:
    if read.power_input is None:
        return NO_POWER
    return f"{read.given.get(read.power_input, BY_CHAIN)}, {POWER_KINDS[read.power_input]}"


def stated(read: ModeInput, key: str) -> str:
    return BY_CHAIN if key == "gain" and "chains" in read.given else read.given.get(key, NONE)


def inputs(view: View) -> Iterator[Block]:
    yield Heading("Inputs", 1, key="inputs")
    optional = [
        (key, title)
        for key, title in (
            ("tolerance", "Tune-up"),
            ("gain", "Gain"),
            ("loss", "Loss"),
            ("duty_cycle", "Duty cycle"),
        )
        if any(stated(read, key) != NONE for _, read in view.inputs)
    ]
    yield Table(
        [
            NUMBER,
            MODE,
            text_column("Frequency", 2.6 if any("(" in frequency(read) for _, read in view.inputs) else 1.6),
            text_column("Power", 1.8),
            *(Column(title, 0.9) for _, title in optional),
            Column("Distance", 0.9),
        ],
        [
            [
                str(place + 1),
                label(read.transmitter, read.mode),
                frequency(read),
                stated_power(read),
                *(stated(read, key) for key, _ in optional),
                read.given["distance"],
            ]
            for place, read in view.inputs
        ],
        caption="As given",
    )
    if others := further_inputs(view):
        yield Table(
            [text_column("Modes"), text_column("Input", 1.5), text_column("Value", 4)],
            others,
            caption="Further inputs",
        )
    yield from chain_table(view)
    yield from figure_tables(view)
    yield _derived(view)
    yield from (Paragraph(notice.message) for notice in view.warnings)


def further_inputs(view: View) -> list[list[str]]:
    """Rows for the inputs that the main table has no column for: the modes' numbers, the field and its value."""
    others: dict[tuple[str, str], list[int]] = {}
    for place, read in view.inputs:
        for key, text in read.given.items():
            has_a_table = is_listed(read, key) or (key == "chains" and read.chains)
            if key not in _IN_MAIN_TABLE and key != read.power_input and not has_a_table:
                others.setdefault((title_of(key), value_in_words(key, text)), []).append(place)
        for key in read.measured_on_another_mode:
            text = f"{title_of(key)}. It is scaled to this mode, and can stop a pass but not give one."
            others.setdefault((ON_ANOTHER_MODE, text), []).append(place)
    return [[numbers(places), title, text] for (title, text), places in others.items()]


def _derived(view: View) -> Table:
    results = {mode.input: mode for region in view.regions for mode in region.result.modes}

    def exposure(read: ModeInput) -> str:
        return f"{read.population}, {read.body_part.replace('_', ' and ')}, {separation(read)}"

    return Table(
        [
            NUMBER,
            MODE,
            text_column("Exposure", 2.6),
            Column("Gain (dBi)", 0.8),
            Column("Conducted (mW)"),
            Column("EIRP (mW)"),
            Column("ERP (mW)"),
        ],
        [
            [
                str(place + 1),
                label(read.transmitter, read.mode),
                exposure(read),
                NONE if read.gain_dbi is None else decibels(read.gain_dbi),
                *map(power, (results[place].power_mw, results[place].eirp_mw, results[place].erp_mw)),
            ]
            for place, read in view.inputs
            if place in results
        ],
        caption="As assessed: time-averaged, with tune-up",
        note=f"EIRP = conducted power ÷ loss × gain. ERP = EIRP ÷ {DIPOLE_GAIN}. A dash: no gain or no power is given.",
    )
