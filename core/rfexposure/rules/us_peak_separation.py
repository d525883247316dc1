"""The SAR to peak location separation ratio of KDB 447498, by which a group passes though its SAR sum does not."""

from collections.abc import Sequence
from functools import partial
from math import inf

from rfexposure.model import BodyPart, Population, Request
from rfexposure.rules.exemption import JUST_OVER_ONE
from rfexposure.rules.limits import SarLimits
from rfexposure.rules.region import GroupRule, Member
from rfexposure.rules.source import Source

#                                1 g                        10 g
SPLSR_LIMIT = {BodyPart.HEAD_BODY: 0.04, BodyPart.EXTREMITY: 0.10}
_ROUNDS_UP_BY = 0.005  # the ratio is rounded to two decimals


def _ratio(
    sar: SarLimits, on_estimates: bool, transmitters: Sequence[Sequence[Member]], request: Request
) -> float:
    if request.sar_peak_separation_cm is None:
        return inf
    sars_w_kg, limit = [], max(SPLSR_LIMIT.values())
    portables, mobile_sum, unmeasured_sum = 0, 0.0, 0.0
    for modes in transmitters:
        highest_w_kg = mobile_ratio = unmeasured_ratio = 0.0
        for each in modes:
            mode, term, w_kg = each.mode, each.term, each.sar_w_kg
            if term is None or mode.body_part not in SPLSR_LIMIT:
                return inf
            if mode.is_mobile_at(mode.distance_cm):
                mobile_ratio = max(mobile_ratio, 0.0 if term.kind == "sar" else each.ratio)
            elif mode.band.high_mhz > sar.high_mhz:
                return inf  # a portable source that is judged by density has no pair to be tested in
            elif term.kind == "exemption":  # its term bounds the share of the general limit that it can reach
                w_kg = max(w_kg, term.ratio * sar.limit(Population.GENERAL, mode.body_part).w_kg)
                unmeasured_ratio = max(unmeasured_ratio, term.ratio)
            if w_kg:
                highest_w_kg, limit = max(highest_w_kg, w_kg), min(limit, SPLSR_LIMIT[mode.body_part])
        sars_w_kg += [highest_w_kg] if highest_w_kg else []
        # A transmitter sends one mode at a time, so one with a mobile mode is not always part of a pair.
        portables += all(not each.mode.is_mobile_at(each.mode.distance_cm) for each in modes)
        mobile_sum += mobile_ratio
        unmeasured_sum += 0.0 if on_estimates else unmeasured_ratio
    if portables < 2:
        return inf  # with no portable pair, only the mixed sum is left
    splsr = sum(sorted(sars_w_kg)[-2:]) ** 1.5 / (10 * request.sar_peak_separation_cm)
    return max(
        mobile_sum, unmeasured_sum, float(splsr / (limit + _ROUNDS_UP_BY)) ** (1 / 1.5) * JUST_OVER_ONE
    )


def peak_separation(source: Source, sar: SarLimits, *, on_estimates: bool) -> GroupRule:
    """`on_estimates`: whether it also spares exempt sources, which have no measured peak, their sum."""
    return GroupRule(
        source,
        "Each portable pair has (SAR1 + SAR2)^1.5 / R ≤ {:.2f} (1 g) or {:.2f} (10 g), R in mm, and the other "
        "ratios sum to at most 1.".format(*SPLSR_LIMIT.values()),
        partial(_ratio, sar, on_estimates),
    )
