"""The request's fields. These schemas validate it and describe it in the OpenAPI document."""

from collections.abc import Callable
from typing import get_args

from rfexposure.intake import limits
from rfexposure.intake.band_names import parse_band
from rfexposure.intake.fields import (
    Choice,
    Count,
    Flag,
    Items,
    Metadata,
    Object,
    Quantity,
    StrictSchema,
    Text,
    TextOrItems,
    region_choice,
)
from rfexposure.intake.report_details import ReportSchema
from rfexposure.model import (
    WORN_AT,
    BodyPart,
    Installation,
    MeasuredFigure,
    Population,
    SarFigure,
    Station,
    Verdict,
    WorkingFigure,
)
from rfexposure.radio import quantities
from rfexposure.radio.physics import REFLECTION_FACTORS, Correlation
from rfexposure.rules import REGIONS
from rfexposure.rules.methods import METHODS

_MOST_REGIONS = 2 * len(REGIONS)


def _guess() -> Text:
    description = "What was guessed in reading the filing. With it, a mismatch is a note and not a finding."
    return Text(description, max_length=limits.MAX_TEXT_LENGTH)


class GroupClaimSchema(StrictSchema):
    """What a filing printed for a simultaneous sum."""

    region = region_choice(required=True)
    method = Choice(
        "method", METHODS, "The method of its terms. Left out, any that the region can sum agrees."
    )
    transmitters = Items(
        Text("A transmitter id."),
        "The group. May be left out where the region has only one.",
        most=limits.MAX_TRANSMITTERS,
    )
    modes = Items(
        Count("A mode's number within its transmitter.", limits.MAX_MODES),
        "For each of the transmitters, the one mode that is summed. Default: its worst.",
        least=2,
        most=limits.MAX_TRANSMITTERS,
    )
    value = Quantity(
        quantities.parse_printed,
        "The printed sum of ratios, or of SAR, densities, fields or powers.",
        "0.0696",
    )
    limit = Quantity(quantities.parse_printed, "The printed limit of the sum.", "1")
    min_distance = Quantity(quantities.parse_printed, "The printed safe distance.", "5.3 cm")
    position = Text("Of a sum by position. Default: the worst.", blank=False)
    verdict = Choice("verdict", Verdict, "The printed conclusion.")
    peak_separation = Quantity(
        quantities.parse_length_cm, "With it, the claim is about two transmitters' SAR peaks.", "80 mm"
    )
    separation_ratio = Quantity(quantities.parse_printed, "The printed SPLSR of those peaks.", "0.03")
    guess = _guess()


class ClaimSchema(StrictSchema):
    """What a filing printed for a mode. Copy each figure with the digits it was printed with."""

    region = region_choice(required=True)
    method = Choice("method", METHODS, required=True)
    value = Quantity(quantities.parse_printed, "With no unit, the KDB 447498 index.", "0.00445 mW/cm2")
    limit = Quantity(quantities.parse_printed, "The printed limit or threshold.", "1 mW/cm2")
    ratio = Quantity(quantities.parse_printed, "The printed value over its limit, or per cent.", "0.45 %")
    min_distance = Quantity(quantities.parse_printed, "The printed safe distance.", "1.4 cm")
    verdict = Choice("verdict", Verdict, "The printed conclusion.")
    any_channel = Flag("The filing does not say for which frequency of the band its figures are.")
    position = Text("The claim is about the measured figures at this position only.", blank=False)
    state = Text("The claim is about the measured figures in this state only.", blank=False)
    distance = Quantity(
        quantities.parse_distance_cm, "The claim is about those at this distance only.", "15 cm"
    )
    population = Choice("population", Population, "Whom the figures are for. Default: the mode's.")
    body_part = Choice("body part", BodyPart, "What the figures are for. Default: the mode's.")
    guess = _guess()


class WorkingSchema(StrictSchema):
    """A figure that a filing printed on the way to its result."""

    figure = Choice("figure", (*get_args(WorkingFigure), *get_args(SarFigure)), required=True)
    value = Quantity(quantities.parse_printed, "With the digits it was printed with.", "19.95 mW")
    of = Quantity(
        quantities.checked_power_or_gain,
        "The power or gain it was worked from. Default: the mode's.",
        "13 dBm",
    )
    terms = Items(
        Quantity(quantities.parse_printed, "With the digits it was printed with.", "0.79 W/kg"),
        "What a figure of a SAR report is worked from.",
        most=limits.MAX_TERMS_OF_A_STEP,
    )
    position = Text("Where a figure of a SAR report was measured.", blank=False)
    region = region_choice("Of a permitted gain. Default: the first that caps radiated power.")
    verdict = Choice("verdict", Verdict, "The printed conclusion for the zone of a dish's density.")
    population = Choice("population", Population, "Whose limit that conclusion is about, if the study says.")
    guess = _guess()


class ChainSchema(StrictSchema):
    """One MIMO chain."""

    gain = Quantity(quantities.parse_gain, "This chain's antenna gain.", "3 dBi", required=True)
    power = Quantity(quantities.parse_power, "Conducted. Give it on every chain or on none.", "17 dBm")


class CoilSchema(StrictSchema):
    """The coil of an inductive device, which then never passes on a far-field figure."""

    turns = Count("Number of turns.", 100_000, required=True)
    current = Quantity(quantities.parse_current_a, "The highest RMS current.", "1.2 A", required=True)
    size = Quantity(quantities.parse_length_cm, "Outer diameter or edge.", "45 mm", required=True)


class ChargerSchema(StrictSchema):
    """For the six conditions of KDB 680106. One that is not stated stays open."""

    coil_power = Quantity(
        quantities.parse_power, "The most from one coil. Default: the mode's power.", "15 W"
    )
    client_in_contact = Flag("A client that draws the highest load touches the charger.")
    coils = Count("How many coils can be energized at once.", 1000)
    measured_with_all_coils = Flag("The fields were measured with all of them at full load.")


class _WhereMeasured(StrictSchema):
    position = Text("Such as 'head' or 'top'. Without one, the figure counts at every position.", blank=False)
    distance = Quantity(quantities.parse_distance_cm, "Default: the mode's.", "15 cm")
    state = Text("The load or operating state, such as 'battery 1 %'.", blank=False)


def _figures_of(name: str, parse: Callable[[object], MeasuredFigure], example: str) -> type[StrictSchema]:
    value = Quantity(parse, "The figure, or an upper bound with '<'.", example, required=True)
    members = {"value": value, "__doc__": "One figure of a measurement, and where it was made."}
    return type(f"{name}FigureSchema", (_WhereMeasured,), members)


_SAR = _figures_of("Sar", quantities.parse_sar, "0.8 W/kg")
_DENSITY = _figures_of("Density", quantities.parse_density, "0.25 mW/cm2")
_E_FIELD = _figures_of("EField", quantities.parse_e_field, "10 V/m")
_H_FIELD = _figures_of("HField", quantities.parse_h_field, "0.4 A/m")


def _measured(schema: type[StrictSchema], description: str, example: str) -> TextOrItems:
    value = schema._declared_fields["value"]
    assert isinstance(value, Quantity)
    return TextOrItems(Quantity(value.parse, description, example), schema, limits.MAX_FIGURES)


class PeakSeparationSchema(StrictSchema):
    """The gap between the SAR peaks of one pair."""

    transmitters = Items(Text("A transmitter id."), "The pair.", least=2, most=2, required=True)
    position = Text("Default: every position that has no entry of its own.", blank=False)
    distance = Quantity(quantities.parse_length_cm, "Between the peaks.", "80 mm", required=True)


class RegionDistanceSchema(StrictSchema):
    """The distance in one region."""

    region = region_choice("US and CA cover their editions.", required=True)
    distance = Quantity(quantities.parse_distance_cm, "From the antenna to a person.", "31 cm", required=True)


class _Exposure(StrictSchema):
    """Fields that a mode inherits from its transmitter, and a transmitter from the request."""

    distance = Quantity(
        quantities.parse_distance_cm,
        "From the antenna to a person, in mm, cm, m, in or ft. An upper bound such as '<5 mm' means touching.",
        "20 cm",
    )
    distance_by_region = Items(
        Object(RegionDistanceSchema), "Regions that have another distance.", most=_MOST_REGIONS
    )
    population = Choice("population", Population, "Default: general.")
    body_part = Choice("body part", BodyPart, "Default: head_body.")
    station = Choice(
        "station", Station, "Selects the power caps, and the direction of a cellular band. Default: client."
    )
    installation = Choice(
        "installation",
        Installation,
        "Adds the compliance distances for workers and the public. Default: fixed for a base station or a dish.",
    )
    ground_reflection = Choice("reflection", REFLECTION_FACTORS, "Density × 1 (default), × 2.56 or × 4.")
    uncertainty = Quantity(
        quantities.parse_tolerance,
        "Expanded, in power terms. Over 30 % it lowers EU and UK limits.",
        "1.5 dB",
    )


class _Emission(_Exposure):
    """Fields that a mode inherits from its transmitter."""

    regions = Items(
        region_choice(), "Where this applies; US and CA cover their editions.", most=_MOST_REGIONS
    )
    worn_at = Choice("place", WORN_AT, "Radios that are worn at different places are summed apart.")
    frequency = Quantity(
        parse_band,
        "A frequency or a band in kHz, MHz or GHz, or a band's name such as 'LTE B13' or 'LTE B13 DL'.",
        "2402-2480 MHz",
    )
    power = Quantity(quantities.parse_power, "Conducted, in dBm, dBW, uW, mW, W or kW.", "12±1 dBm")
    eirp = Quantity(quantities.parse_power, "Radiated, over an isotropic antenna.", "20 dBm")
    erp = Quantity(quantities.parse_power, "Radiated, over a half-wave dipole.", "500 mW")
    field_strength = Quantity(
        quantities.parse_field_strength,
        "Radiated, as measured; also in dBuA/m. It may stand beside `power`.",
        "96.72 dBuV/m @ 3 m",
    )
    tolerance = Quantity(quantities.parse_tolerance, "Tune-up, in dB or %; added to the power.", "1 dB")
    gain = Quantity(
        quantities.parse_gain,
        "In dBi, dBd or linear. Beside a radiated input, it is used only to find the conducted power.",
        "2 dBi",
    )
    power_source = Text("Where the power was taken from, such as a test report's page. Reports print it.")
    gain_source = Text("Where the gain was taken from. Reports print it.")
    loss = Quantity(quantities.parse_loss, "Between the conducted port and the antenna.", "1 dB")
    duty_cycle = Quantity(quantities.parse_fraction, "Source-based, in % or as 1/8. Default: 100 %.", "25 %")
    chains = Items(Object(ChainSchema), "MIMO chains, in place of gain.", most=limits.MAX_CHAINS)
    correlation = Choice(
        "correlation", get_args(Correlation), "Of the chains (KDB 662911). Default: the stricter."
    )
    spatial_streams = Count(
        "The fewest spatial streams that the chains carry. Default: 1.", limits.MAX_CHAINS
    )
    antenna_size = Quantity(quantities.parse_length_cm, "The radiator's largest dimension.", "3 cm")
    antenna_bandwidth = Quantity(quantities.parse_fraction, "At −7 dB; allows EN 62479 Annex B.", "3.4 %")
    dish_diameter = Quantity(quantities.parse_length_cm, "Selects the OET 65 aperture model.", "1.2 m")
    aperture_efficiency = Quantity(
        quantities.parse_fraction, "Of a dish. It counts if it is higher than the gain implies.", "65 %"
    )
    feed_diameter = Quantity(quantities.parse_length_cm, "Of a dish's feed flange or subreflector.", "8 cm")
    off_axis_angle = Quantity(
        quantities.parse_angle_degrees, "For a dish's far zone. Default: 1 deg.", "5 deg"
    )
    eirp_cap = Quantity(
        quantities.parse_cap_mw,
        "For the permitted gain, in place of the band's own cap; or 'none'.",
        "36 dBm",
    )
    wireless_power = Flag("It is a charger. Under 30 MHz it then counts as a coil.")
    charger = Object(ChargerSchema)
    push_to_talk = Flag("The duty cycle then counts as at least 50 %. New Zealand has an exemption for it.")
    coil = Object(CoilSchema)
    measured_sar_1g = _measured(_SAR, "As reported: scaled to tune-up.", "0.8 W/kg")
    measured_sar_10g = _measured(_SAR, "As reported: scaled to tune-up.", "<0.5 W/kg")
    measured_sar_whole_body = _measured(
        _SAR, "From 20 cm on, a mode can pass on this and its local SAR together.", "0.02 W/kg"
    )
    measured_power_density = _measured(
        _DENSITY, "Incident, at the stated distance, scaled to tune-up.", "0.25 mW/cm2"
    )
    measured_absorbed_power_density = _measured(
        _DENSITY, "In tissue, over 4 cm², scaled to tune-up.", "5 W/m2"
    )
    measured_e_field = _measured(_E_FIELD, "RMS while it sends, scaled to tune-up. Also in dBuV/m.", "10 V/m")
    measured_h_field = _measured(
        _H_FIELD, "RMS while it sends, scaled to tune-up. Also in uT and dBuA/m.", "0.4 A/m"
    )
    claims = Items(
        Object(ClaimSchema), "What a filing printed, to be audited.", least=0, most=limits.MAX_CLAIMS
    )
    working = Items(
        Object(WorkingSchema),
        "Printed steps on the way to a result, to be audited.",
        least=0,
        most=limits.MAX_WORKING,
    )
    unsummed_radio = Text(
        "Names the mode's radio when nobody has said whether it sends with the others. The device then passes "
        "only if it would also pass with that radio sending.",
        blank=False,
    )
    power_in_doubt = Quantity(
        quantities.parse_tolerance, "How much higher the power may be. A pass must hold with it too.", "1 dB"
    )
    gain_in_doubt = Quantity(
        quantities.parse_tolerance, "How much higher the gain may be. A pass must hold with it too.", "2 dB"
    )
    distance_in_doubt = Quantity(
        quantities.parse_distance_cm, "How near people may come. A pass must hold there too.", "10 cm"
    )
    usage = Quantity(
        quantities.parse_fraction,
        "The share of time that users choose to send. It is never applied; the audit names it as a cause.",
        "50 %",
    )


class ModeSchema(_Emission):
    """A band, channel, modulation or antenna option. It inherits every field that it does not set."""

    name = Text("Default: 'mode 1', 'mode 2' and so on.", blank=False)


class TransmitterSchema(_Emission):
    """A radio that sends one mode at a time. Without modes it is its own single mode."""

    id = Text("Unique in the request.", blank=False, required=True)
    modes = Items(Object(ModeSchema), "The ways in which it can send.", most=limits.MAX_MODES)


class DeviceSchema(StrictSchema):
    """What is being assessed."""

    name = Text("Product name.")
    model = Text("Model number.")
    fcc_id = Text("FCC ID.")
    ic_id = Text("ISED certification number.")
    manufacturer = Text("Manufacturer.")


class RequestSchema(_Exposure):
    """One filing: a device, its transmitters, and the regions to assess it for."""

    reference = Text("Your own name for the filing.")
    device = Object(DeviceSchema)
    regions = Items(region_choice(), "The rules to apply.", most=_MOST_REGIONS, required=True)
    transmitters = Items(
        Object(TransmitterSchema), "The radios.", most=limits.MAX_TRANSMITTERS, required=True
    )
    simultaneous = Items(
        Items(Text("A transmitter id."), "One group.", most=limits.MAX_TRANSMITTERS),
        "Groups of transmitters that can send together; [] for none. Default: all together.",
        least=0,
        most=limits.MAX_GROUPS,
    )
    methods = Items(
        Choice("method", METHODS),
        "The methods that may show compliance. Default: all. An exceeded limit fails whatever is listed.",
        most=2 * len(METHODS),
    )
    band_frequency = Choice("band frequency", ("worst", "mid"), "Where limits are taken. Default: worst.")
    interpolate_distance = Flag(
        "Interpolate between the distances of RSS-102 Issue 6's tables. Default: false."
    )
    radiator_spacing = Quantity(quantities.parse_distance_cm, "The least gap between two radiators.", "2 cm")
    sar_peak_separation = TextOrItems(
        Quantity(
            quantities.parse_length_cm, "The least gap between two SAR peaks, or one for each pair.", "80 mm"
        ),
        PeakSeparationSchema,
        limits.MAX_PEAK_SEPARATIONS,
    )
    claims = Items(Object(GroupClaimSchema), "Printed sums, to be audited.", least=0, most=limits.MAX_CLAIMS)
    open_question = Text(
        "What must be answered before anything passes; empty for nothing.", max_length=limits.MAX_TEXT_LENGTH
    )
    report = Object(ReportSchema)
    metadata = Metadata()
