"""The input and output types. This module has the validated request, and `results` has the answer.

In a request, inheritance is resolved and every quantity is a number in the unit that its name gives.
"""

from collections.abc import Container, Iterable
from enum import StrEnum
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct
from msgspec.structs import replace

MOBILE_FROM_CM = 20.0
# The nearest distance in the US and Canadian exemptions, which labs therefore state for a device that is worn.
STANDS_FOR_CONTACT_CM = 0.5
# The customary share of talk time. A lower duty cycle depends on usage, so it is not source-based.
LEAST_PUSH_TO_TALK_DUTY_FACTOR = 0.5
SMALL_ANTENNAS_UNDER_MHZ = 30.0  # below, antennas are loops or short rods, far under 0 dBi

PowerInput = Literal["power", "eirp", "erp", "field_strength"]


class Population(StrEnum):
    GENERAL = "general"
    OCCUPATIONAL = "occupational"


class BodyPart(StrEnum):
    HEAD_BODY = "head_body"
    EXTREMITY = "extremity"
    IMPLANT = "implant"


class Station(StrEnum):
    CLIENT = "client"
    ACCESS_POINT = "access_point"
    BASE_STATION = "base_station"


class Installation(StrEnum):
    FIXED = "fixed"
    VEHICLE = "vehicle"


# No two of these share any tissue. Free text could split a sum by a misspelling.
WORN_AT_HEAD_OR_BODY = ("left_ear", "right_ear", "torso")
WORN_AT = (*WORN_AT_HEAD_OR_BODY, "left_arm", "right_arm", "left_leg", "right_leg")


class Verdict(StrEnum):
    PASS = "pass"
    EVALUATION_REQUIRED = "evaluation_required"
    FAIL = "fail"


VERDICTS_WORST_FIRST = (Verdict.FAIL, Verdict.EVALUATION_REQUIRED, Verdict.PASS)


def worst(verdicts: list[Verdict]) -> Verdict:
    return next(verdict for verdict in VERDICTS_WORST_FIRST if verdict in verdicts)


class Band(NamedTuple):
    low_mhz: float
    high_mhz: float

    def within(self, low_mhz: float, high_mhz: float) -> bool:
        return low_mhz <= self.low_mhz and self.high_mhz <= high_mhz

    def middle(self) -> "Band":
        middle_mhz = (self.low_mhz + self.high_mhz) / 2
        return Band(middle_mhz, middle_mhz)


class Printed(Struct, frozen=True):
    """A figure as a filing printed it. Its last digit says how closely it can be checked."""

    text: str
    digits: str
    number: float
    last_digit: float
    unit: str  # empty for an index or a ratio
    pointer: str = ""  # where it stands in the request


GainFigure = Literal["permitted_gain", "exposure_gain", "cap_gain"]
DishZone = Literal["feed", "surface", "near", "transition", "far", "ground", "off_axis_near", "off_axis_far"]
DishFigure = Literal[
    "feed_density",
    "surface_density",
    "near_density",
    "transition_density",
    "far_density",
    "ground_density",
    "off_axis_near_density",
    "off_axis_far_density",
    "near_zone_end",
    "far_zone_start",
]
WorkingFigure = Literal[
    "power",
    "average_power",
    "eirp",
    "erp",
    "gain",
    "power_density",
    "e_field",
    "h_field",
    GainFigure,
    DishFigure,
]
SarFigure = Literal[
    "tune_up_scaling", "duty_scaling", "reported_sar", "highest_sar", "sar_sum", "peak_separation_ratio"
]


class SarStep(Struct, frozen=True):
    """A figure of a SAR report, with the printed terms that it is worked from."""

    figure: SarFigure
    value: Printed
    terms: tuple[Printed, ...]
    position: str = ""
    guess: str = ""  # as in a claim


class Working(Struct, frozen=True):
    """An intermediate figure that a filing printed on the way to its result. It is held against no limit."""

    figure: WorkingFigure
    value: Printed
    of: str | None = None  # the power or gain that it was worked from, if that is not the mode's own
    region: str | None = None  # only for a permitted gain
    guess: str = ""  # as in a claim


class ZoneVerdict(Struct, frozen=True):
    """What a dish study concluded for one zone."""

    figure: DishFigure
    verdict: Verdict
    population: Population | None  # None where the study does not say
    pointer: str


class Claim(Struct, frozen=True):
    """What a filing printed for one mode by one method."""

    region: str
    method: str
    value: Printed | None = None
    limit: Printed | None = None
    min_distance: Printed | None = None
    verdict: Verdict | None = None
    ratio: Printed | None = None
    any_channel: bool = False
    # Set where the claim covers only some of the mode's measured figures:
    position: str = ""
    state: str = ""
    distance: float | None = None  # in cm
    pointer: str = ""
    # Set where the figures are for other people, or another part of the body, than the mode is assessed for:
    population: Population | None = None
    body_part: BodyPart | None = None
    guess: str = ""  # what was guessed in reading the filing, so that a mismatch is no finding

    @property
    def is_partial(self) -> bool:
        return bool(self.position or self.state or self.distance is not None)


class GroupClaim(Struct, frozen=True):
    """What a filing printed for a simultaneous sum."""

    region: str
    transmitters: tuple[str, ...]
    method: str | None = None
    value: Printed | None = None
    limit: Printed | None = None
    min_distance: Printed | None = None
    verdict: Verdict | None = None
    modes: tuple[int, ...] = ()  # for each transmitter the one mode that is summed, from 1
    position: str = ""
    pointer: str = ""
    # Set for a claim on the SAR peaks of two transmitters, which need not form a group:
    peak_separation_cm: float | None = None
    separation_ratio: Printed | None = None
    guess: str = ""  # as in a claim


class Coil(Struct, frozen=True):
    turns: int
    current_a: float
    size_cm: float


class Charger(Struct, frozen=True):
    """What KDB 680106 asks about a charger. None means not stated."""

    coil_power_mw: float | None = None
    client_in_contact: bool | None = None
    coils: int | None = None
    measured_with_all_coils: bool | None = None


SAR_1G, SAR_10G, WHOLE_BODY_SAR = "measured_sar_1g", "measured_sar_10g", "measured_sar_whole_body"
INCIDENT_DENSITY, ABSORBED_DENSITY = "measured_power_density", "measured_absorbed_power_density"
E_FIELD, H_FIELD = "measured_e_field", "measured_h_field"
LOCAL_SAR = (SAR_1G, SAR_10G)
MEASURED_FIELDS = (E_FIELD, H_FIELD)
MEASURED_KEYS = (SAR_1G, SAR_10G, WHOLE_BODY_SAR, INCIDENT_DENSITY, ABSORBED_DENSITY, *MEASURED_FIELDS)


def name_key(name: str) -> str:
    """Positions and states that differ only in case or spacing are the same."""
    return "".join(name.casefold().split())


class MeasuredFigure(Struct, frozen=True, omit_defaults=True):
    """One figure of a measurement."""

    value: Annotated[float, Meta(description="In W/kg, W/m², V/m or A/m.")]
    upper_bound: bool = False
    position: Annotated[str, Meta(description="Without one, it counts at every position.")] = ""
    distance_cm: Annotated[float | None, Meta(description="Without one, it is at the mode's.")] = None
    state: str = ""
    body_part: Annotated[
        BodyPart | None, Meta(description="Set where its position or its mass means another than the mode's.")
    ] = None


class AsABaseStation(NamedTuple):
    """Above this level, a mode with no stated station is judged in its band's downlink too."""

    above_mw: float
    downlink: Band


class Use(NamedTuple):
    """A part of the body, and how near to it the device is used."""

    body_part: BodyPart
    distance_cm: float
    lacks_sar: bool = False  # the radio has local SAR, but only at limbs or from further out


class PeakSeparation(Struct, frozen=True):
    """The gap between the SAR peaks of two transmitters."""

    transmitters: frozenset[str]
    position: str  # as `name_key` gives it; empty for all
    distance_cm: float


class Mode(Struct, frozen=True, kw_only=True):
    """One way in which a transmitter sends."""

    transmitter: str
    name: str
    band: Band
    judged_band: Band  # where limits are looked up: the band, or its middle on request
    distance_cm: float
    power_input: PowerInput | None  # None for a measured mode that states no power
    # As stated, before tune-up and duty cycle; EIRP for a field strength. Infinite if no power is stated, so that the
    # mode meets no threshold.
    level_mw: float
    population: Population = Population.GENERAL
    body_part: BodyPart = BodyPart.HEAD_BODY
    regions: frozenset[str] | None = None
    distance_by_region_cm: dict[str, float] = {}
    other_uses: tuple[Use, ...] = ()  # at which the device was measured
    worn_at: str = ""
    station: Station | None = None  # None where it is neither stated nor follows from the band's name
    installation: Installation | None = None
    # Of a cellular band, where it is open in which of the two the mode sends.
    other_direction: Band | None = None
    is_beyond_a_client: bool = False  # no station is stated, and no client has this power
    as_a_base_station: AsABaseStation | None = None
    is_unlicensed: bool = False  # its name or its station shows a U-NII or unlicensed PCS radio
    tolerance_factor: float = 1.0
    gain_linear: float | None = None  # the directional gain, where there are several chains
    chains: tuple[tuple[str, str], ...] = ()  # each one's gain and power, as typed
    correlation: str = ""  # by which their gains are combined
    loss_factor: float = 1.0
    duty_factor: float = 1.0
    reflection_factor: float = 1.0
    uncertainty: float = 0.0  # relative, in power terms
    antenna_size_cm: float | None = None
    antenna_bandwidth_percent: float | None = None
    dish_diameter_cm: float | None = None
    aperture_efficiency: float | None = None  # as stated
    near_zone_factor: float = 1.0  # the stated efficiency over the one that the gain implies; at least 1
    feed_diameter_cm: float | None = None
    off_axis_degrees: float | None = None
    eirp_cap_mw: float | None = None  # in place of the band's own; infinite for none
    push_to_talk: bool = False
    charger: Charger | None = None  # for wireless power
    coil: Coil | None = None
    is_coil: bool = False  # the mode states a coil, or is a charger or a reader under 30 MHz
    measured: dict[str, tuple[MeasuredFigure, ...]] = {}  # by the request's key
    # True with a measured figure, a coil, or a field strength beside the power. Each holds for one power, antenna and
    # distance, so nothing is scaled from it.
    has_measurement: bool = False
    # The keys of inherited measurements that do not cover this mode, each with how strong this mode is in comparison.
    measured_on_another_mode: dict[str, float] = {}
    duty_raised_by: float = 1.0  # for push-to-talk: the duty cycle that counts, over the stated one
    population_was_changed: bool = False
    array_gain_factor: float | None = (
        None  # for chains: directional gain over that of each antenna, if all are alike
    )
    field_measured_at_cm: float | None = None
    has_cdd_array_gain: bool = False
    interpolate_distance: bool = False
    claims: tuple[Claim, ...] = ()
    working: tuple[Working, ...] = ()
    sar_steps: tuple[SarStep, ...] = ()
    zone_verdicts: tuple[ZoneVerdict, ...] = ()
    # What the source leaves open. No figure uses these, but a pass must hold with them too.
    unsummed_radio: str | None = None
    power_doubt_factor: float = 1.0
    gain_doubt_factor: float = 1.0
    nearest_in_doubt_cm: float | None = None
    usage_factor: float = 1.0  # only for naming a slip
    given: dict[str, str] = {}  # the fields as typed, for reports

    @property
    def unapplied_tolerance(self) -> float:
        """The tolerance for measured figures. They include tune-up, but with no power it can only be for them."""
        return 1.0 if self.power_input else self.tolerance_factor

    def is_mobile_at(self, distance_cm: float) -> bool:
        return distance_cm >= MOBILE_FROM_CM and self.body_part is not BodyPart.IMPLANT

    def is_for(self, use: Use) -> bool:
        """Whether the mode is declared for this use, or for a stricter one."""
        return self.distance_cm <= use.distance_cm and self.body_part in (use.body_part, BodyPart.HEAD_BODY)

    @property
    def measured_parts(self) -> tuple[BodyPart, ...]:
        """The parts whose limits its local SAR must meet: those of its figures, and always its own."""
        parts = [each.body_part or self.body_part for key in LOCAL_SAR for each in self.measured.get(key, ())]
        return tuple(dict.fromkeys([*parts, self.body_part])) if parts else ()

    @property
    def has_limb_sar_only(self) -> bool:
        return self.measured_parts == (BodyPart.EXTREMITY,)

    def distance_of(self, figure: MeasuredFigure) -> float:
        return self.distance_cm if figure.distance_cm is None else figure.distance_cm

    def highest(self, key: str) -> float:
        """The highest figure of a measurement; 0 if there is none."""
        return max((figure.value for figure in self.measured.get(key, ())), default=0.0)

    def moved_to(self, distance_cm: float) -> "Mode":
        """The mode with people at another distance. Its measured figures stay where they were measured."""
        measured = {
            key: tuple(replace(each, distance_cm=self.distance_of(each)) for each in figures)
            for key, figures in self.measured.items()
        }
        return replace(self, distance_cm=distance_cm, measured=measured)

    def in_band(self, band: Band) -> "Mode":
        return replace(self, band=band, judged_band=band if self.judged_band == self.band else band.middle())


def positions_of(modes: Iterable[Mode]) -> dict[str, str]:
    """Each position's first spelling, by its key."""
    found: dict[str, str] = {}
    for figures in (figures for mode in modes for figures in mode.measured.values()):
        for figure in figures:
            if figure.position:
                found.setdefault(name_key(figure.position), figure.position)
    return found


class Device(Struct, frozen=True, omit_defaults=True):
    name: str = ""
    model: str = ""
    fcc_id: str = ""
    ic_id: str = ""
    manufacturer: str = ""


class Sum(NamedTuple):
    """The transmitters of a group that are summed at one place on the body."""

    transmitters: tuple[str, ...]
    worn_at: str = ""
    worn_elsewhere: tuple[str, ...] = ()  # the rest of the group


class Request(Struct, frozen=True, kw_only=True):
    regions: tuple[str, ...]
    modes: tuple[Mode, ...]
    groups: tuple[tuple[str, ...], ...]
    sha256: str
    reference: str = ""
    device: Device = Device()
    methods: frozenset[str] | None = None
    radiator_spacing_cm: float | None = None
    sar_peak_separation_cm: float | None = None  # for every pair
    peak_separations: tuple[PeakSeparation, ...] = ()
    claims: tuple[GroupClaim, ...] = ()
    open_question: str = ""
    worn_at: dict[str, str] = {}  # by transmitter, if all its modes are worn at one place

    def groups_among(self, present: Container[str]) -> list[tuple[str, ...]]:
        """The distinct groups of two or more that remain when only some transmitters are present."""
        distinct: dict[frozenset[str], tuple[str, ...]] = {}
        for group in self.groups:
            remaining = tuple(name for name in group if name in present)
            if len(remaining) > 1:
                distinct.setdefault(frozenset(remaining), remaining)
        return list(distinct.values())

    def sums_among(self, present: Container[str]) -> list[Sum]:
        """A sum for each group, or one for each place at which its members are worn. Others count at every place."""
        sums = []
        for group in self.groups_among(present):
            places = dict.fromkeys(self.worn_at[name] for name in group if name in self.worn_at)
            if len(places) < 2:
                sums.append(Sum(group))
                continue
            for place in places:
                here = tuple(name for name in group if self.worn_at.get(name, place) == place)
                sums.append(Sum(here, place, tuple(name for name in group if name not in here)))
        return sums
