"""What an assessment returns. These classes are also the JSON form, the stored form and the OpenAPI schemas."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from rfexposure.model import (
    BodyPart,
    Device,
    DishZone,
    Installation,
    MeasuredFigure,
    Population,
    PowerInput,
    SarFigure,
    Station,
    Verdict,
    WorkingFigure,
)
from rfexposure.model.figures import DIGITS, significant

MarginDb = Annotated[
    float | None,
    Meta(description="How far power could rise and still pass; negative past the limit; null if unknown."),
]
MaxPowerDbm = Annotated[
    float | None,
    Meta(
        description="The largest stated power, EIRP or ERP that passes, before tune-up and duty cycle. "
        "Rounded down to 0.001 dB; null if none does."
    ),
]
MaxGainDbi = Annotated[
    float | None,
    Meta(
        description="The largest gain that passes at the stated conducted power; for MIMO chains, the "
        "directional gain. Rounded down to 0.001 dB."
    ),
]
MaxGainPerAntennaDbi = Annotated[
    float | None,
    Meta(
        description="For MIMO chains: the largest gain that every antenna may have. Rounded down to 0.001 dB."
    ),
]
PermittedGainDbi = Annotated[
    float | None,
    Meta(description="The largest gain, or less where the band's cap on radiated power binds first."),
]
PermittedGainClause = Annotated[str | None, Meta(description="The clause that sets the permitted gain.")]
PassingDistanceCm = Annotated[
    float | None,
    Meta(description="The smallest distance that passes, by any method. Rounded up to 0.001 cm."),
]
MinDistanceCm = Annotated[
    float | None, Meta(description="Where the far-field ratio reaches 1, even under 20 cm.")
]
ComplianceDistanceCm = Annotated[
    dict[str, float | None],
    Meta(
        description="For fixed and vehicle antennas, by population: the least distance that passes, and at least "
        "20 cm. Null if none is shown to pass."
    ),
]
Advice = Annotated[str | None, Meta(description="What to do when the verdict is not a pass.")]


class Notice(Struct, frozen=True, gc=False):
    """A warning. Programs should act on the code; the message is for people."""

    code: str
    message: str


class Check(Struct, omit_defaults=True, gc=False):
    """One method's figure against its limit."""

    value: float
    limit: float
    unit: str
    ratio: Annotated[float, Meta(description="In power terms, so a field ratio is squared.")]
    passed: bool
    frequency_mhz: Annotated[float, Meta(description="Where in the band the limit was taken.")]
    clause: str
    compared: Annotated[str | None, Meta(description="Which power an exemption was judged on.")] = None
    index: Annotated[float | None, Meta(description="KDB 447498: (mW/mm)·√GHz, unrounded.")] = None
    rounded_index: Annotated[float | None, Meta(description="KDB 447498: the index that decides.")] = None
    index_limit: float | None = None
    position: Annotated[str | None, Meta(description="Of the highest measured figure.")] = None
    upper_bound: Annotated[bool, Meta(description="The measured figure is only an upper bound.")] = False
    measured_at_cm: Annotated[float | None, Meta(description="Where that figure was measured.")] = None


Effect = Literal["reference", "heating", "stimulation", "peak"]


class FieldCheck(Struct, gc=False):
    """A measured field against one of its levels. The method's own check is the strictest of these."""

    method: str
    effect: Effect
    check: Check


class GainCap(Struct, gc=False):
    """The cap on radiated power in the mode's band. It is no exposure limit, and changes no verdict."""

    eirp_dbm: float
    gain_dbi: Annotated[
        float | None,
        Meta(
            description="That reaches it, with no duty cycle; rounded down. Null if the power alone is over a cap."
        ),
    ]
    clause: str
    applies_to: str
    assumes_a_client: Annotated[
        bool, Meta(description="No `station` is stated, and other stations have another cap or none.")
    ] = False


class DishZoneResult(Struct, gc=False):
    """The highest power density in one zone of a dish."""

    zone: DishZone
    value_w_m2: Annotated[float | None, Meta(description="Null for a feed whose diameter is not given.")]
    exceeds: Annotated[list[Population], Meta(description="Whose limit it exceeds; both if it is unknown.")]


class DishFinding(Struct, gc=False):
    """A part of the antenna at which a limit is exceeded, wherever people are stated to be."""

    zone: DishZone
    population: Population
    value_w_m2: float
    limit_w_m2: float
    message: str


class DishStudy(Struct, gc=False):
    """The zones of OET Bulletin 65, for both populations."""

    efficiency: float
    near_zone_to_cm: float
    far_zone_from_cm: float
    off_axis_degrees: float
    limit_w_m2: dict[str, float]
    safe_distance_cm: Annotated[dict[str, float], Meta(description="On the axis, by population.")]
    zones: list[DishZoneResult]
    findings: list[DishFinding]


class InGroup(Struct, omit_defaults=True, gc=False):
    """What still passes while the rest of each of the mode's groups sends, unchanged."""

    max_power_dbm: MaxPowerDbm
    max_gain_dbi: MaxGainDbi
    passing_distance_cm: PassingDistanceCm
    max_gain_per_antenna_dbi: MaxGainPerAntennaDbi = None
    permitted_gain_dbi: PermittedGainDbi = None
    permitted_gain_clause: PermittedGainClause = None


class ChainInput(Struct, omit_defaults=True, gc=False):
    """One MIMO chain, as typed."""

    gain: str
    power: str = ""


class ModeInput(Struct, omit_defaults=True, gc=False):
    """How one mode of the request was read."""

    transmitter: str
    mode: str
    given: Annotated[dict[str, str], Meta(description="The mode's fields as typed, inherited ones too.")]
    low_mhz: float
    high_mhz: float
    distance_cm: float
    population: Population
    body_part: BodyPart
    power_input: Annotated[PowerInput | None, Meta(description="Null for a measured mode with no power.")]
    level_dbm: Annotated[float | None, Meta(description="The stated level; EIRP for a field strength.")]
    tolerance_db: float
    gain_dbi: float | None
    loss_db: float
    duty_cycle: float
    reflection_factor: float
    dish_diameter_cm: float | None = None
    antenna_bandwidth_percent: float | None = None
    push_to_talk: bool = False
    mid_band: bool = False
    interpolate_distance: bool = False
    near_zone_factor: Annotated[
        float, Meta(description="A dish's stated efficiency over its gain's, if higher.")
    ] = 1.0
    measured: Annotated[dict[str, list[MeasuredFigure]], Meta(description="By the request's key.")] = {}
    measured_on_another_mode: Annotated[
        list[str], Meta(description="The keys of the transmitter's measurements that do not cover this mode.")
    ] = []
    station: Annotated[Station | None, Meta(description="As stated, or as a downlink's name implies.")] = None
    installation: Installation | None = None
    other_direction_mhz: Annotated[
        list[float],
        Meta(description="The edges of the band's other direction, if the mode is judged in both."),
    ] = []
    chains: list[ChainInput] = []
    correlation: Annotated[str, Meta(description="By which the chains' gains were combined.")] = ""


class Conditions(Struct, frozen=True, gc=False):
    """The inputs that may differ from those in the result's `inputs`."""

    low_mhz: float
    high_mhz: float
    distance_cm: float
    population: Population
    body_part: BodyPart
    reflection_factor: float


class ModeResult(Struct, omit_defaults=True, gc=False):
    """One mode in one region. Powers include tune-up and duty cycle."""

    transmitter: str
    mode: str
    input: Annotated[int, Meta(description="This mode's position in the result's `inputs`.")]
    verdict: Verdict
    basis: Annotated[str | None, Meta(description="The method that shows compliance; null unless a pass.")]
    deciding_method: Annotated[
        str | None, Meta(description="The basis, the limit exceeded, or the method that came closest.")
    ]
    power_mw: Annotated[float | None, Meta(description="Null for a measured mode with no power.")]
    eirp_mw: float | None
    erp_mw: float | None
    min_distance_cm: MinDistanceCm
    margin_db: MarginDb
    max_power_dbm: MaxPowerDbm
    max_gain_dbi: MaxGainDbi
    passing_distance_cm: PassingDistanceCm
    in_group: InGroup | None
    checks: dict[str, Check]
    not_applicable: Annotated[dict[str, str], Meta(description="The region's other methods, with reasons.")]
    warnings: list[Notice]
    advice: Advice
    max_gain_per_antenna_dbi: MaxGainPerAntennaDbi = None
    permitted_gain_dbi: PermittedGainDbi = None
    permitted_gain_clause: PermittedGainClause = None
    gain_cap: GainCap | None = None
    field_checks: list[FieldCheck] = []
    dish: DishStudy | None = None
    in_region: Annotated[
        Conditions | None, Meta(description="Where the region has its own distance, or overrules an input.")
    ] = None
    judged_at: Annotated[
        Conditions | None,
        Meta(
            description="Where the checks are for the band's other direction, or for where the device was measured."
        ),
    ] = None
    compliance_distance_cm: ComplianceDistanceCm = {}


class Term(Struct, gc=False):
    """A transmitter's worst mode in a sum. A null ratio means that no method gives it a term."""

    transmitter: str
    mode: str
    input: int
    method: str | None
    ratio: float | None


class PairRatio(Struct, gc=False):
    """KDB 447498: one pair's SAR to peak location separation ratio."""

    transmitters: list[str]
    sar_sum_w_kg: float
    distance_mm: Annotated[float | None, Meta(description="Null if the request has none for this pair.")]
    ratio: float | None
    limit: float
    passed: bool


class PositionSum(Struct, omit_defaults=True, gc=False):
    """A group's sum at one position."""

    position: str
    ratio: float | None
    verdict: Verdict
    basis: str | None
    terms: list[Term]
    stimulation_ratio: float | None = None
    pairs: list[PairRatio] = []


class GroupResult(Struct, omit_defaults=True, gc=False):
    """Transmitters that send together. With figures by position, it is about the worst position."""

    transmitters: list[str]
    ratio: Annotated[float | None, Meta(description="The sum of the terms; null if one is missing.")]
    verdict: Verdict
    basis: Annotated[str | None, Meta(description="The clause under which the group passes.")]
    clause: str
    margin_db: MarginDb
    min_distance_cm: MinDistanceCm
    terms: list[Term]
    stimulation_ratio: Annotated[
        float | None, Meta(description="Up to 10 MHz: the sum of unsquared peak field ratios.")
    ]
    warnings: list[Notice]
    advice: Advice
    pairs: Annotated[
        list[PairRatio],
        Meta(description="The ten worst, where the sum exceeds 1 and peak separations are given."),
    ] = []
    position: str | None = None
    positions: list[PositionSum] = []
    worn_at: Annotated[
        str | None, Meta(description="For radios that are summed apart: this sum's place.")
    ] = None
    worn_elsewhere: Annotated[
        list[str], Meta(description="The radios that send with these, at other places.")
    ] = []


class Condition(Struct, gc=False):
    """One condition of a checklist."""

    text: str
    met: Annotated[bool | None, Meta(description="Null if the request does not show it either way.")]
    detail: str


class Inquiry(Struct, gc=False):
    """Whether a charger needs an inquiry to the FCC before it is filed. That is no failed limit."""

    required: Annotated[bool | None, Meta(description="Null while a condition is open and none is missed.")]
    clause: str
    conditions: list[Condition]
    message: str


class RegionResult(Struct, omit_defaults=True, gc=False):
    """Everything that one region's rules say about the device."""

    ruleset: str
    verdict: Verdict
    margin_db: MarginDb
    manual_distance_cm: Annotated[
        float | None,
        Meta(
            description="The least separation for the user manual: whole centimetres and at least 20 for "
            "a mobile device, the assessed distance for a portable one. Null if none is shown to pass."
        ),
    ]
    modes: list[ModeResult]
    groups: list[GroupResult]
    inquiry: Annotated[Inquiry | None, Meta(description="In the US, for a device with wireless power.")] = (
        None
    )
    compliance_distance_cm: ComplianceDistanceCm = {}
    passes_in_contact: Annotated[
        bool,
        Meta(description="For portable antennas that are assessed at up to 5 mm: they pass at 0 mm too."),
    ] = False


class AllRegions(Struct, gc=False):
    """Two changes, either of which passes in every requested region. Modes with a measurement stay as they are."""

    passing_distance_cm: Annotated[
        float | None,
        Meta(
            description="One distance for every antenna: at least 20 cm for a mobile device, and at least the "
            "stated one for a portable device. Null if none is shown to pass."
        ),
    ]
    power_change_db: Annotated[
        float | None,
        Meta(
            description="To add to every power; negative where they must fall. Rounded down to 0.01 dB; null "
            "if none is shown to pass."
        ),
    ]


class Location(Struct, frozen=True, omit_defaults=True, gc=False):
    """Where something stands in a document: a page and a box, or a sheet and a cell."""

    page: Annotated[int | None, Meta(description="From 1.")] = None
    box: Annotated[
        tuple[float, ...] | None,  # client generators cannot take the schema of a tuple of four
        Meta(description="Left, top, right and bottom, in points from the top left of the page as shown."),
    ] = None
    sheet: Annotated[str | None, Meta(description="A worksheet, or a Word file's table.")] = None
    cell: Annotated[str | None, Meta(description="Such as C7, or a row or a paragraph.")] = None

    def __str__(self) -> str:
        if self.page:
            return f"page {self.page}"
        return f"{self.sheet}!{self.cell}" if self.sheet else self.cell or ""


Confidence = Annotated[
    float | None,
    Meta(
        description="Only for what was recognised in a picture: from 0 to 1, of its least certain character."
    ),
]


class ReadFigure(Struct, frozen=True, omit_defaults=True, gc=False):
    """A figure of the request, and where it was read."""

    pointer: str
    text: str
    location: Location
    confidence: Confidence = None


Explanation = Literal["repeated", "follows", "rule_text", "other_quantity"]


class Explained(Struct, frozen=True, gc=False):
    """A quantity of the document that is no figure of the request, and needs no checking."""

    text: str
    explanation: Annotated[
        Explanation,
        Meta(
            description="It repeats an input, follows from the inputs, is a rule's own, or is another quantity."
        ),
    ]
    location: Location


class Reading(Struct, omit_defaults=True):
    """The document that a request was read from."""

    format: str
    figures: list[ReadFigure]
    file: str = ""
    certainty: Annotated[str, Meta(description="Of the least certain mode: proven, plain or guessed.")] = ""
    explained: list[Explained] = []
    revision: Annotated[str, Meta(description="As the report prints it, apart from its number.")] = ""
    issued: Annotated[str, Meta(description="The report's date of issue, as YYYY-MM-DD.")] = ""


Figure = Literal[
    "value",
    "limit",
    "min_distance",
    "verdict",
    "method",
    "ratio",
    "separation_ratio",
    WorkingFigure,
    SarFigure,
]


class AuditedTerm(Struct):
    """What one transmitter adds to a printed sum, in the finding's unit."""

    transmitter: str
    mode: str
    value: float


class Finding(Struct, kw_only=True):
    """A printed figure that does not follow from the filing's inputs and the rule."""

    region: str
    transmitter: Annotated[str, Meta(description="For a sum, the group's ids joined by ' + '.")]
    mode: str | None
    method: str
    figure: Figure
    claimed: float | str | None
    computed: float | str | None
    unit: Annotated[str, Meta(description="Of `claimed` and `computed`: the unit that the filing printed.")]
    cause: Annotated[str | None, Meta(description="The likeliest slip that reproduces the figure.")]
    causes: Annotated[list[str], Meta(description="Every slip that reproduces it.")]
    lenient: Annotated[bool, Meta(description="The filing understates exposure or overstates the limit.")]
    changes_verdict: bool
    message: str
    query: Annotated[str, Meta(description="A question that can be sent to the lab as it stands.")]
    pointer: Annotated[str, Meta(description="The printed figure's place in the request.")] = ""
    location: Annotated[Location | None, Meta(description="Its place in the document that was read.")] = None
    terms: Annotated[
        list[AuditedTerm], Meta(description="Of a sum. Fields and distances add as their squares.")
    ] = []

    def side_by_side(self) -> tuple[str, str]:
        """The printed and the computed figure, as text."""

        def text(value: float | str | None, digits: int) -> str:
            if value is None or isinstance(value, str):
                return (value or "–").replace("_", " ")
            return f"{significant(value, digits)} {self.unit}".strip()

        return text(self.claimed, 12), text(self.computed, DIGITS)


class Note(Struct, kw_only=True, omit_defaults=True):
    """A remark on a claim that is not a finding."""

    region: str
    transmitter: str
    mode: str | None
    method: str
    code: str
    message: str
    implied_gain_dbi: float | None = None
    location: Location | None = None
    pointer: Annotated[str, Meta(description="The figure's place in the request, if it is about one.")] = ""


class Unchecked(Struct, omit_defaults=True, gc=False):
    """A printed figure that was seen, but not compared with anything."""

    text: str
    reason: str
    pointer: Annotated[str, Meta(description="Its place in the request, if it has one.")] = ""
    location: Location | None = None


class Audit(Struct):
    """The filing's printed figures, recomputed. The gravest findings come first."""

    figures_checked: Annotated[dict[str, int], Meta(description="How many, by region.")]
    findings: list[Finding]
    notes: list[Note]
    checked: Annotated[int, Meta(description="How many printed figures were compared.")] = 0
    unchecked: Annotated[int, Meta(description="How many were seen, but could not be.")] = 0
    unchecked_figures: list[Unchecked] = []
    results_checked: Annotated[
        int | None, Meta(description="Those of `checked` that are no limit and no step of the working.")
    ] = None
    not_compared: Annotated[
        str, Meta(description="For a filed report that is audited alone, a sentence that says so.")
    ] = ""

    def __post_init__(self) -> None:
        # Derived here, so that results stored without the counts get them too.
        self.checked = sum(self.figures_checked.values())
        self.unchecked = len(self.unchecked_figures)


class Result(Struct, omit_defaults=True):
    """The assessment of one request. Numbers are unrounded unless their description says otherwise."""

    verdict: Verdict
    engine_version: str
    request_sha256: Annotated[str, Meta(description="Of the request as compact JSON with sorted keys.")]
    reference: str
    device: Device
    inputs: list[ModeInput]
    regions: dict[str, RegionResult]
    warnings: list[Notice]
    audit: Annotated[
        Audit | None, Meta(description="Present when there are printed figures, and for every filed report.")
    ] = None
    reading: Annotated[Reading | None, Meta(description="Present for a sheet or a filed report.")] = None
    all_regions: Annotated[
        AllRegions | None,
        Meta(description="Absent while a question is open, and in results stored without it."),
    ] = None
    radiator_spacing_cm: Annotated[float | None, Meta(description="As the request states it.")] = None

    @property
    def findings(self) -> list[Finding]:
        return self.audit.findings if self.audit else []

    @property
    def margin_db(self) -> float | None:
        return least_margin_db([region.margin_db for region in self.regions.values()])


def least_margin_db(margins_db: list[float | None]) -> float | None:
    """The least margin. It is unknown if any margin is, unless a known one is already negative."""
    known = [margin for margin in margins_db if margin is not None]
    least = min(known, default=None)
    return least if least is not None and (least < 0 or len(known) == len(margins_db)) else None
