"""From a mode's inherited fields to a Mode, with the checks that span several fields."""

from math import inf, isclose
from typing import Any, cast

from msgspec.structs import replace

from rfexposure.intake.band_names import Frequency
from rfexposure.intake.cited import with_what_it_cites
from rfexposure.intake.claims import read_sar_steps, read_working, read_zone_verdicts
from rfexposure.intake.figure_parts import with_body_parts
from rfexposure.intake.layers import POWER_KEYS, SIDE_BY_SIDE, Layer
from rfexposure.intake.stations import as_named, links_of
from rfexposure.model import (
    LEAST_PUSH_TO_TALK_DUTY_FACTOR,
    MEASURED_KEYS,
    SMALL_ANTENNAS_UNDER_MHZ,
    BodyPart,
    Charger,
    Claim,
    Coil,
    Installation,
    MeasuredFigure,
    Mode,
    Population,
    PowerInput,
    Station,
)
from rfexposure.model.errors import Fault, quoted
from rfexposure.radio import physics
from rfexposure.radio.quantities import Level

# Real reflectors lie well inside this. Outside it, the diameter, gain or frequency is mistyped, and a
# diameter that is too large would understate the near-zone density.
APERTURE_EFFICIENCY = (0.2, 1.0)

_MEASURED = frozenset(MEASURED_KEYS)
_OF_THE_STATION = frozenset(("station", "installation", "worn_at", "distance_by_region"))
_NOT_GIVEN_TEXT = frozenset(
    (
        "id",
        "name",
        "modes",
        "claims",
        "working",
        "unsummed_radio",
        "power_in_doubt",
        "gain_in_doubt",
        "distance_in_doubt",
        "usage",
    )
)


class ModeReader:
    def __init__(self, pointer: str, owners: dict[str, Layer], faults: list[Fault]) -> None:
        self.pointer, self.owners, self.faults = pointer, owners, faults
        self.values = {key: layer.parsed[key] for key, layer in owners.items() if key in layer.parsed}
        self.measured_keys = (
            () if _MEASURED.isdisjoint(owners) else [k for k in MEASURED_KEYS if k in self.values]
        )

    def refuse(self, key: str, detail: str) -> None:
        owner = self.owners.get(key)
        self.faults.append(Fault(f"{owner.pointer if owner else self.pointer}/{key}", detail))

    def check_presence(self) -> None:
        """The checks that need only the keys, and so run even where some values are faulty."""
        owners = self.owners
        if "frequency" not in owners:
            self.refuse("frequency", "A frequency is required. Write it like '2402-2480 MHz'.")
        if "distance" not in owners:
            self.faults.append(Fault("/distance", "A distance is required. Write it like '20 cm'."))
        stated = [key for key in POWER_KEYS if key in owners]
        chains = owners["chains"].children("chains") if "chains" in owners else []
        powered = ["power" in chain.typed for chain in chains]
        if len(stated) > 1 and set(stated) != SIDE_BY_SIDE:
            self.refuse(stated[1], f"Both {stated[0]} and {stated[1]} are given. Keep only one of them.")
        elif any(powered) and (stated or not all(powered)):
            self.refuse("chains", "Give a power on every chain, or one total power for the mode; not a mix.")
        elif not stated and not any(powered) and (_MEASURED.isdisjoint(owners) or "dish_diameter" in owners):
            self.refuse("power", "One of power, eirp, erp and field_strength is required, like '16.4 dBm'.")
        for key in (
            ("aperture_efficiency", "feed_diameter", "off_axis_angle")
            if "dish_diameter" not in owners
            else ()
        ):
            if key in owners:
                self.refuse(key, "This is for a dish. Give its dish_diameter too.")
        if "charger" in owners and self.values.get("wireless_power") is False:
            self.refuse("charger", "wireless_power is false. Remove one of the two.")
        if "chains" in owners and "gain" in owners:
            self.refuse("gain", "The chains have their own gains. Remove this gain or the chains.")
        if "dish_diameter" in owners and "gain" not in owners:
            self.refuse("gain", "A dish needs its gain. Write it like '43.2 dBi'.")

    def read(self, transmitter: str, name: str, request: Layer, claims: tuple[Claim, ...]) -> Mode:
        values = self.values
        power_input = cast(PowerInput, next((key for key in POWER_KEYS if key in values), "power"))
        chains = values.get("chains", [])
        has_power = power_input in values or any("power" in chain for chain in chains)
        level: Level = values.get(power_input) or (_total(chains) if has_power else Level(inf))
        frequency: Frequency = values["frequency"]
        band = frequency.band or frequency.possible_bands[0]
        coil, bandwidth = values.get("coil"), values.get("antenna_bandwidth")
        body_part = values.get("body_part", BodyPart.HEAD_BODY)
        population, duty_factor = values.get("population", Population.GENERAL), values.get("duty_cycle", 1.0)
        least_duty_factor = LEAST_PUSH_TO_TALK_DUTY_FACTOR if values.get("push_to_talk") else 0.0
        is_charger = values.get("wireless_power", "charger" in values)
        implant = body_part is BodyPart.IMPLANT
        mode = Mode(
            transmitter=transmitter,
            name=name,
            band=band,
            judged_band=band.middle() if request.parsed.get("band_frequency") == "mid" else band,
            distance_cm=0.0 if implant else values["distance"],
            power_input=power_input if has_power else None,
            level_mw=level.power_mw,
            population=Population.GENERAL if implant else population,
            population_was_changed=implant and population is not Population.GENERAL,
            body_part=body_part,
            regions=frozenset(values["regions"]) if "regions" in values else None,
            tolerance_factor=self._tolerance_factor(level),
            gain_linear=self._directional_gain(chains, power_input) if chains else values.get("gain"),
            array_gain_factor=self._array_gain(chains, power_input) if chains else None,
            chains=self._chains_as_typed() if chains else (),
            correlation=self._correlation(chains, power_input) if chains else "",
            loss_factor=values.get("loss", 1.0),
            duty_factor=max(duty_factor, least_duty_factor),
            duty_raised_by=max(1.0, least_duty_factor / duty_factor),
            reflection_factor=physics.REFLECTION_FACTORS[values.get("ground_reflection", "none")],
            uncertainty=round(values["uncertainty"] - 1, 12) if "uncertainty" in values else 0.0,
            antenna_size_cm=values.get("antenna_size"),
            antenna_bandwidth_percent=bandwidth and 100 * bandwidth,
            dish_diameter_cm=values.get("dish_diameter"),
            aperture_efficiency=values.get("aperture_efficiency"),
            feed_diameter_cm=values.get("feed_diameter"),
            off_axis_degrees=values.get("off_axis_angle"),
            eirp_cap_mw=values.get("eirp_cap"),
            charger=_charger(values.get("charger", {})) if is_charger else None,
            is_coil=bool(coil or (is_charger and band.low_mhz < SMALL_ANTENNAS_UNDER_MHZ)),
            push_to_talk=values.get("push_to_talk", False),
            coil=coil and Coil(coil["turns"], coil["current"], coil["size"]),
            measured={key: _figures(values[key]) for key in self.measured_keys},
            has_measurement=bool(self.measured_keys or coil),
            field_measured_at_cm=level.measured_at_cm,
            has_cdd_array_gain=values.get("correlation") == "cdd" and len(chains) > physics.CDD_FREE_CHAINS,
            interpolate_distance=request.parsed.get("interpolate_distance", False),
            claims=claims,
            working=read_working(self.owners["working"], self.faults) if "working" in values else (),
            sar_steps=read_sar_steps(self.owners["working"], self.faults) if "working" in values else (),
            zone_verdicts=read_zone_verdicts(self.owners["working"], self.faults)
            if "working" in values
            else (),
            unsummed_radio=values.get("unsummed_radio"),
            power_doubt_factor=values.get("power_in_doubt", 1.0),
            gain_doubt_factor=values.get("gain_in_doubt", 1.0),
            nearest_in_doubt_cm=values.get("distance_in_doubt"),
            usage_factor=values.get("usage", 1.0),
            given={
                key: _as_given(key, layer.typed[key])
                for key, layer in self.owners.items()
                if key not in _NOT_GIVEN_TEXT
            },
        )
        if "power_source" in values or "gain_source" in values:
            mode = with_what_it_cites(mode)
        if frequency.name or mode.dish_diameter_cm or not _OF_THE_STATION.isdisjoint(values):
            mode = self._as_its_station(mode, frequency)
        if mode.dish_diameter_cm:
            mode = self._as_a_dish(mode)
        if power_input == "power" and "field_strength" in values:
            mode = _with_field(mode, values["field_strength"])
        mode = as_named(mode, frequency.name)
        return with_body_parts(mode) if self.measured_keys else mode

    def _as_its_station(self, mode: Mode, frequency: Frequency) -> Mode:
        values, station = self.values, self.values.get("station")
        is_fixed = station is Station.BASE_STATION or mode.dish_diameter_cm
        by_region = values.get("distance_by_region", ()) if mode.body_part is not BodyPart.IMPLANT else ()
        mode = replace(
            mode,
            station=frequency.sender or station,
            installation=values.get("installation", Installation.FIXED if is_fixed else None),
            worn_at=values.get("worn_at", ""),
            distance_by_region_cm={each["region"]: each["distance"] for each in by_region},
        )
        if len(mode.distance_by_region_cm) < len(by_region):
            self.refuse("distance_by_region", "A region has two distances. Remove one.")
        if mode.worn_at and any(
            map(mode.is_mobile_at, [mode.distance_cm, *mode.distance_by_region_cm.values()])
        ):
            self.refuse("worn_at", "From 20 cm on a radio is not worn. Remove this, or correct the distance.")
        if not frequency.cellular:
            return mode
        links = links_of(frequency.cellular, station, mode)
        if isinstance(links, str):
            mend = "Remove the mode, or set `station` to the kind that does."
            self.refuse("frequency", f"{quoted(frequency.name)} is {links}. {mend}")
            return mode
        return replace(
            mode.in_band(links.band),
            other_direction=links.other_direction,
            is_beyond_a_client=links.is_beyond_a_client,
            as_a_base_station=links.as_a_base_station,
        )

    def _tolerance_factor(self, level: Level) -> float:
        stated: float | None = self.values.get("tolerance")
        if stated and level.tolerance_factor and not isclose(stated, level.tolerance_factor):
            self.refuse(
                "tolerance", "The power has a different ± of its own. State the tune-up in one place."
            )
        return level.tolerance_factor or stated or 1.0

    def _chains_as_typed(self) -> tuple[tuple[str, str], ...]:
        return tuple((each["gain"], each.get("power", "")) for each in self.owners["chains"].typed["chains"])

    def _correlation(self, chains: list[dict[str, Any]], power_input: PowerInput) -> physics.Correlation:
        # The stricter default: a higher gain raises EIRP, but lowers the power recovered from a radiated input.
        correlation: physics.Correlation = self.values.get(
            "correlation", "correlated" if power_input == "power" else "uncorrelated"
        )
        if power_input != "power" and (
            correlation == "cdd" or self.values.get("spatial_streams", 1) == len(chains)
        ):
            return "uncorrelated"  # both take the highest gain, which would understate that power
        return correlation

    def _directional_gain(self, chains: list[dict[str, Any]], power_input: PowerInput) -> float:
        streams = self.values.get("spatial_streams", 1)
        if streams > len(chains):
            self.refuse("spatial_streams", f"{len(chains)} chains carry at most {len(chains)} streams.")
            streams = 1
        return physics.directional_gain(
            [chain["gain"] for chain in chains],
            self._correlation(chains, power_input),
            streams,
            [_maximum_mw(chain["power"]) for chain in chains if "power" in chain],
        )

    def _array_gain(self, chains: list[dict[str, Any]], power_input: PowerInput) -> float:
        return self._directional_gain([chain | {"gain": 1.0} for chain in chains], power_input)

    def _as_a_dish(self, mode: Mode) -> Mode:
        assert mode.dish_diameter_cm and mode.gain_linear
        at_low, at_high = [
            mode.gain_linear / physics.Dish(mode.dish_diameter_cm, f).ideal_gain for f in mode.band
        ]
        if (mode.feed_diameter_cm or 0) >= mode.dish_diameter_cm:
            self.refuse("feed_diameter", "The feed is as large as the dish. Check the unit of each.")
        least, most = APERTURE_EFFICIENCY
        if at_low < least or at_high > most:
            self.refuse(
                "dish_diameter",
                f"With this gain and frequency the aperture efficiency would be {at_low:.3g}; a dish has "
                f"{least} to {most}. Check the three, or leave the diameter out.",
            )
        return replace(mode, near_zone_factor=max(1.0, (mode.aperture_efficiency or 0) / at_low))


def _with_field(mode: Mode, field: Level) -> Mode:
    """A field strength beside the power gives the EIRP, unless a stated gain gives a higher one."""
    implied = field.power_mw * mode.loss_factor / mode.level_mw
    return replace(
        mode,
        gain_linear=max(implied, mode.gain_linear or 0),
        field_measured_at_cm=None if mode.gain_linear else field.measured_at_cm,
        has_measurement=True,
    )


def _charger(stated: dict[str, Any]) -> Charger:
    return Charger(
        stated["coil_power"].maximum_mw if "coil_power" in stated else None,
        stated.get("client_in_contact"),
        stated.get("coils"),
        stated.get("measured_with_all_coils"),
    )


def _figures(stated: MeasuredFigure | list[dict[str, Any]]) -> tuple[MeasuredFigure, ...]:
    if isinstance(stated, MeasuredFigure):
        return (stated,)
    return tuple(
        replace(
            each["value"],
            position=each.get("position", "").strip(),
            distance_cm=each.get("distance"),
            state=each.get("state", "").strip(),
        )
        for each in stated
    )


def _maximum_mw(level: Level) -> float:
    return level.power_mw * (level.tolerance_factor or 1.0)


def _total(chains: list[dict[str, Any]]) -> Level:
    levels: list[Level] = [chain["power"] for chain in chains]
    total_mw = sum(level.power_mw for level in levels)
    tuned = any(level.tolerance_factor for level in levels)
    return Level(total_mw, sum(map(_maximum_mw, levels)) / total_mw if tuned else None)


def _as_given(key: str, value: Any) -> str:
    """The value as text. A list of measured figures is only counted: it may be long, and the result has its numbers."""
    if type(value) is str:
        return value
    return f"a list of {len(value)}" if key in _MEASURED else _as_text(value)


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return "; ".join(map(_as_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {_as_text(item)}" for key, item in value.items())
    return str(value).lower()
