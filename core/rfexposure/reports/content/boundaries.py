"""How far workers and the public must keep from each antenna of a fixed station or a vehicle."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from rfexposure.model import Population
from rfexposure.model.figures import significant
from rfexposure.model.results import ModeResult
from rfexposure.reports.content.view import RegionView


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
    """A transmitter's antennas are told apart by their gains."""
    gains: dict[str, dict[float | None, list[int]]] = {}
    for mode in modes:
        gains.setdefault(mode.transmitter, {}).setdefault(region.given[mode.input].gain_dbi, []).append(
            mode.input
        )
    return {
        name if len(own) == 1 or gain_dbi is None else f"{name} ({significant(gain_dbi)} dBi)": places
        for name, own in gains.items()
        for gain_dbi, places in own.items()
    }
