"""The table of permitted antenna gains, band by band, for a module's manual."""

from collections.abc import Iterator
from typing import TypeVar

from msgspec.structs import replace

from rfexposure.intake.band_names import names_cellular_band
from rfexposure.model import Band, Station
from rfexposure.model.figures import decibels
from rfexposure.model.results import GainCap, InGroup, ModeInput, ModeResult
from rfexposure.radio.bands import is_a_cellular_uplink
from rfexposure.reports.content.view import NONE, NUMBER, RegionView, allowed, frequency
from rfexposure.reports.document import Column, Table, text_column

_Answers = TypeVar("_Answers", ModeResult, InGroup)


def is_module(region: RegionView) -> bool:
    """Whether the device looks like a module: a mobile mode has no gain yet, or sends as a cellular client."""
    reads = [region.inputs[mode.input] for mode in region.result.modes if region.is_mobile(mode)]
    cellular = _cellular_transmitters(region)
    return any(
        read.power_input == "power"
        and (read.gain_dbi is None or (_is_cellular(read, cellular) and _is_a_client(read)))
        for read in reads
    )


def _cellular_transmitters(region: RegionView) -> set[str]:
    """Those whose every band is a cellular uplink. A two-way radio may use the same frequencies."""
    others = {
        read.transmitter
        for read in region.given
        if read.push_to_talk or not is_a_cellular_uplink(Band(read.low_mhz, read.high_mhz))
    }
    return {read.transmitter for read in region.given} - others


def _is_cellular(read: ModeInput, transmitters: set[str]) -> bool:
    return read.transmitter in transmitters or names_cellular_band(read.given["frequency"])


def _is_a_client(read: ModeInput) -> bool:
    return read.station in (None, Station.CLIENT) and not read.other_direction_mhz


def without_assumed_caps(region: RegionView) -> RegionView:
    """For the exhibit, which is signed. A cellular uplink with a power within the cap is a client's."""
    cellular = _cellular_transmitters(region)

    def shown(mode: ModeResult) -> ModeResult:
        cap, read = mode.gain_cap, region.inputs[mode.input]
        is_within = all(each.code != "power_cap_exceeded" for each in mode.warnings)
        if not (cap and cap.assumes_a_client) or (is_within and _is_cellular(read, cellular)):
            return mode
        in_group = mode.in_group and _by_exposure_alone(mode.in_group, cap)
        return replace(_by_exposure_alone(mode, cap), gain_cap=None, in_group=in_group)

    return RegionView(
        region.rules, replace(region.result, modes=list(map(shown, region.result.modes))), region.given
    )


def _by_exposure_alone(answers: _Answers, cap: GainCap) -> _Answers:
    if answers.permitted_gain_clause != cap.clause:
        return answers
    return replace(answers, permitted_gain_dbi=answers.max_gain_dbi, permitted_gain_clause="Exposure")


def gain_table(region: RegionView) -> Iterator[Table]:
    """Only for a module, or where a cap limits the gain. Elsewhere the table would repeat the largest gains."""
    modes = [mode for mode in region.result.modes if mode.permitted_gain_clause]
    if not (modes and is_module(region)) and all(
        mode.permitted_gain_dbi == mode.max_gain_dbi for mode in modes
    ):
        return
    has_caps, shared = any(mode.gain_cap for mode in modes), any(mode.in_group for mode in modes)

    def row(mode: ModeResult) -> list[str]:
        read, binding = region.inputs[mode.input], mode.in_group or mode
        return [
            *region.name(mode),
            frequency(read),
            decibels((read.level_dbm or 0) + read.tolerance_db),
            allowed(mode.max_gain_dbi),
            *([allowed(binding.max_gain_dbi)] if shared else []),
            *([allowed(mode.gain_cap.gain_dbi if mode.gain_cap else None)] if has_caps else []),
            allowed(binding.permitted_gain_dbi),
            binding.permitted_gain_clause or NONE,
        ]

    def is_over(mode: ModeResult) -> bool:
        stated_dbi, permitted_dbi = (
            region.inputs[mode.input].gain_dbi,
            (mode.in_group or mode).permitted_gain_dbi,
        )
        if mode.gain_cap and mode.gain_cap.gain_dbi is None:
            return True
        return stated_dbi is not None and permitted_dbi is not None and stated_dbi > permitted_dbi + 0.01

    notes = [
        "The permitted gain is the lowest of the columns before it, rounded down. It holds at the assessed distance."
    ]
    if shared:
        notes.append(
            "With other radios: while they send, unchanged; a dash means that their share is unknown or leaves none."
        )
    if has_caps:
        notes.append(
            "A cap is on the power while sending, for a client unless another station is stated. A dash there: "
            "none is applied, or the power alone is over it."
        )
    else:
        notes.append("No cap on radiated power is applied.")
    if any(map(is_over, modes)):
        notes.append("A marked row's stated gain or power is more than is permitted.")
    if any(mode.max_gain_per_antenna_dbi is not None for mode in modes):
        notes.append("For MIMO it is the directional gain.")
    yield Table(
        [
            NUMBER,
            text_column("Mode", 1.45),
            text_column("Frequency", 2.6),
            Column("Sends (dBm)", 0.8),
            Column("Exposure, alone (dBi)", 1.05),
            *([Column("With other radios (dBi)", 1.05)] if shared else []),
            *([Column("Power cap (dBi)", 0.8)] if has_caps else []),
            Column("Permitted (dBi)", 1.05),
            text_column("Set by", 2.75),
        ],
        list(map(row, modes)),
        caption="Permitted antenna gain",
        note=" ".join(notes),
        flagged=[place for place, mode in enumerate(modes) if is_over(mode)],
    )
