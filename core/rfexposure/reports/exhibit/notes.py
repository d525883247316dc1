"""The advice and the warnings that belong in a signed report."""

import re
from collections.abc import Iterator

from rfexposure.assessment.permitted_gain import STATE_THE_STATION
from rfexposure.model import Verdict
from rfexposure.model.results import ModeResult, Notice
from rfexposure.reports.content.view import RegionView, numbers
from rfexposure.reports.document import Paragraph
from rfexposure.reports.exhibit.results import is_worn_alone
from rfexposure.rules.exemption import Compared

# Sources and mid-band limits have a line each in the conclusion. The lab chooses its edition before it signs.
_SAID_ELSEWHERE = ("unverified_source", "superseded_edition", "mid_band")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_INSTRUCTION = re.compile(r"^(?:Give|State|Remove|Check) |`")


def _for_a_reviewer(message: str) -> str:
    """The message without the sentences that tell the engineer what to enter. The full report keeps those."""
    return " ".join(each for each in _SENTENCE_END.split(message) if not _INSTRUCTION.search(each))


def _matters(region: RegionView, mode: ModeResult, notice: Notice) -> bool:
    if notice.code == "gain_assumed":  # it matters only to a threshold on the conducted power
        rule = region.rules.exemption(mode.deciding_method or "")
        return bool(rule and rule.compares not in (Compared.EIRP, Compared.ERP))
    if notice.code == "limit_not_checked" and mode.power_mw is None:  # it is judged by its measurement alone
        return False
    if notice.code == "power_cap_exceeded":  # a signed report accuses nobody on an assumption
        return not notice.message.endswith(STATE_THE_STATION)
    return notice.code not in _SAID_ELSEWHERE


def notes(region: RegionView) -> Iterator[Paragraph]:
    """What stands between the device and a pass, and then each warning that bears on the figures."""
    advice: dict[str, list[int]] = {}
    warnings: dict[str, list[int]] = {}
    for mode in region.result.modes:
        if mode.verdict is not Verdict.PASS and mode.advice:
            advice.setdefault(mode.advice, []).append(mode.input)
        for notice in mode.warnings:
            if _matters(region, mode, notice) and (text := _for_a_reviewer(notice.message)):
                warnings.setdefault(text, []).append(mode.input)
    groups = region.result.groups
    yield from (Paragraph(f"No. {numbers(places)}: {text}") for text, places in advice.items())
    on_sums = dict.fromkeys(_for_a_reviewer(group.advice or "") for group in groups)
    yield from (Paragraph(f"On the sum: {text}") for text in on_sums if text)
    yield from (
        Paragraph(f"Note on No. {numbers(places)}: {text}", "note") for text, places in warnings.items()
    )
    of_sums = (
        _for_a_reviewer(each.message)
        for group in groups
        if not is_worn_alone(group)
        for each in group.warnings
        if each.code not in _SAID_ELSEWHERE
    )
    yield from (
        Paragraph(f"Note on the sum: {text}", "note")
        for text in dict.fromkeys(of_sums)
        if text and text not in warnings
    )
