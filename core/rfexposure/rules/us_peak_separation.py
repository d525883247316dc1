"""The SAR to peak location separation ratio of KDB 447498, by which a group passes though its SAR sum does not."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from math import inf
from typing import NamedTuple

from rfexposure.model import BodyPart, Population, Request
from rfexposure.model.results import PairRatio
from rfexposure.rules.exemption import AT_MOST_ONE, JUST_OVER_ONE
from rfexposure.rules.limits import SarLimits
from rfexposure.rules.region import GroupRule, Member
from rfexposure.rules.source import Source

#                                1 g                        10 g
SPLSR_LIMIT = {BodyPart.HEAD_BODY: 0.04, BodyPart.EXTREMITY: 0.10}
_ROUNDS_UP_BY = 0.005  # the ratio is rounded to two decimals


class _Portables(NamedTuple):
    sar_w_kg: dict[str, float]  # each transmitter's highest
    limit: float
    others: float  # the higher of the two sums that must still hold: of mobile and of unmeasured sources


def _portables(
    sar: SarLimits, on_estimates: bool, transmitters: Sequence[Sequence[Member]], request: Request
) -> _Portables | None:
    """None where the rule does not apply."""
    if not (request.sar_peak_separation_cm or request.peak_separations):
        return None
    sars_w_kg, limit = {}, max(SPLSR_LIMIT.values())
    portables, mobile_sum, unmeasured_sum = 0, 0.0, 0.0
    for modes in transmitters:
        highest_w_kg = mobile_ratio = unmeasured_ratio = 0.0
        for each in modes:
            mode, term, w_kg = each.mode, each.term, each.sar_w_kg
            if term is None or mode.body_part not in SPLSR_LIMIT:
                return None
            if mode.is_mobile_at(mode.distance_cm):
                mobile_ratio = max(mobile_ratio, 0.0 if term.kind == "sar" else each.ratio)
            elif mode.band.high_mhz > sar.high_mhz or (term.kind == "density" and not w_kg):
                return (
                    None  # a portable source that is judged by density or fields has no pair to be tested in
                )
            elif term.kind == "exemption":  # its term bounds the share of the general limit that it can reach
                w_kg = max(w_kg, term.ratio * sar.limit(Population.GENERAL, mode.body_part).w_kg)
                unmeasured_ratio = max(unmeasured_ratio, term.ratio)
            if w_kg:
                highest_w_kg, limit = max(highest_w_kg, w_kg), min(limit, SPLSR_LIMIT[mode.body_part])
        if highest_w_kg:
            sars_w_kg[modes[0].mode.transmitter] = highest_w_kg
        # A transmitter sends one mode at a time, so one with a mobile mode is not always part of a pair.
        portables += all(not each.mode.is_mobile_at(each.mode.distance_cm) for each in modes)
        mobile_sum += mobile_ratio
        unmeasured_sum += 0.0 if on_estimates else unmeasured_ratio
    # With no portable pair, only the mixed sum is left.
    return _Portables(sars_w_kg, limit, max(mobile_sum, unmeasured_sum)) if portables > 1 else None


def _in_power_terms(splsr: float | None, limit: float) -> float:
    return inf if splsr is None else float(splsr / (limit + _ROUNDS_UP_BY)) ** (1 / 1.5) * JUST_OVER_ONE


def separation_ratio(sum_w_kg: float, distance_cm: float) -> float:
    return float(sum_w_kg**1.5) / (10 * distance_cm)


def is_far_enough(splsr: float | None, limit: float) -> bool:
    return _in_power_terms(splsr, limit) <= AT_MOST_ONE


def _pairs_of(found: _Portables, request: Request) -> Iterator[PairRatio]:
    """With one separation for all, only the strongest pair. Else every pair, up to the first that has none."""
    sars, stated = found.sar_w_kg, {each.transmitters: each.distance_cm for each in request.peak_separations}
    names = list(sars) if stated else sorted(sars, key=sars.__getitem__)[-2:]
    for pair in combinations(names, 2):
        sum_w_kg = sars[pair[0]] + sars[pair[1]]
        distance_cm = stated.get(frozenset(pair), request.sar_peak_separation_cm)
        splsr = distance_cm and separation_ratio(sum_w_kg, distance_cm)
        passed = is_far_enough(splsr, found.limit)
        yield PairRatio(list(pair), sum_w_kg, distance_cm and 10 * distance_cm, splsr, found.limit, passed)
        if distance_cm is None:
            return


def _pairs(
    sar: SarLimits, on_estimates: bool, transmitters: Sequence[Sequence[Member]], request: Request
) -> list[PairRatio]:
    found = _portables(sar, on_estimates, transmitters, request)
    return list(_pairs_of(found, request)) if found else []


def _ratio(
    sar: SarLimits, on_estimates: bool, transmitters: Sequence[Sequence[Member]], request: Request
) -> float:
    found = _portables(sar, on_estimates, transmitters, request)
    if found is None:
        return inf
    ratios = [_in_power_terms(pair.ratio, pair.limit) for pair in _pairs_of(found, request)]
    return max(found.others, *ratios) if ratios else inf


def peak_separation(source: Source, sar: SarLimits, *, on_estimates: bool) -> GroupRule:
    """`on_estimates`: whether the rule also waives the sum for exempt sources, which have no measured peak."""
    return GroupRule(
        source,
        "Each portable pair has (SAR1 + SAR2)^1.5 / R ≤ {:.2f} (1 g) or {:.2f} (10 g), R in mm, and the other "
        "ratios sum to at most 1.".format(*SPLSR_LIMIT.values()),
        partial(_ratio, sar, on_estimates),
        partial(_pairs, sar, on_estimates),
    )
