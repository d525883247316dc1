"""How far workers and the public must keep from each antenna of a fixed station or a vehicle."""

import re
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from rfexposure.model import Population
from rfexposure.model.figures import significant
from rfexposure.model.results import ModeResult
from rfexposure.reports.content.view import RegionView, label

_UNNAMED = re.compile(r"mode [0-9]+")


class Boundary(NamedTuple):
    workers_cm: int
    public_cm: int


def boundaries(
    region: RegionView, modes: Sequence[ModeResult], passing: Sequence[RegionView]
) -> dict[Boundary, list[str]]:
    """Each with its antennas' names; empty where one is not known. `modes` are the mobile ones of a device that passes.

    A distance that was not assessed is the farthest that any of the `passing` regions needs, so that one manual serves.
    """
    for_workers = _distances_cm(region, modes, passing, Population.OCCUPATIONAL)
    if (for_public := _distances_cm(region, modes, passing, Population.GENERAL)) is None:
        return {}
    is_for_the_public = all(region.in_region[each.input].population is Population.GENERAL for each in modes)
    if for_workers is None or (
        is_for_the_public and any(for_workers[at] > cm for at, cm in for_public.items())
    ):
        if not is_for_the_public:
            return {}
        for_workers = for_public  # what passes for the public passes for workers
    found: dict[Boundary, list[str]] = {}
    for name, places in _antennas(region, modes).items():
        workers_cm, public_cm = (
            ceil(round(max(each[place] for place in places), 9)) for each in (for_workers, for_public)
        )
        found.setdefault(Boundary(workers_cm, max(workers_cm, public_cm)), []).append(name)
    return found


def _distances_cm(
    region: RegionView, modes: Sequence[ModeResult], passing: Sequence[RegionView], population: Population
) -> dict[int, float] | None:
    """By mode. The assessed distances hold for the sums only if all of them are kept."""
    assessed_cm = {
        mode.input: read.distance_cm
        for mode in modes
        if (read := region.in_region[mode.input]).population is population
    }
    if len(assessed_cm) == len(modes):
        return assessed_cm
    found = {}
    for mode in modes:
        needed_cm = [
            _needed_cm(each, mode, population) for each in passing if mode.input in each.modes_by_input
        ]
        if None in needed_cm:
            return None
        found[mode.input] = max([assessed_cm.get(mode.input, 0), *filter(None, needed_cm)])
    return found


def _needed_cm(region: RegionView, mode: ModeResult, population: Population) -> float | None:
    is_summed = any(mode.transmitter in group.transmitters for group in region.result.groups)
    own = region.result if is_summed else region.modes_by_input[mode.input]
    return own.compliance_distance_cm.get(population)


def _antennas(region: RegionView, modes: Sequence[ModeResult]) -> dict[str, list[int]]:
    """A transmitter's antennas are told apart by their gains. One that has a single mode is called after it."""
    gains: dict[str, dict[float | None, list[ModeResult]]] = {}
    for mode in modes:
        gains.setdefault(mode.transmitter, {}).setdefault(region.given[mode.input].gain_dbi, []).append(mode)
    found: dict[str, list[int]] = {}
    for transmitter, own in gains.items():
        for gain_dbi, (first, *others) in own.items():
            name = transmitter
            if len(own) > 1:
                is_named = not (others or _UNNAMED.fullmatch(first.mode))
                name = label(transmitter, first.mode if is_named else None)
                name += "" if gain_dbi is None else f" ({significant(gain_dbi)} dBi)"
            found.setdefault(name, []).extend(mode.input for mode in (first, *others))
    return found
