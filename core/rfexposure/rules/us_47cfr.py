"""United States: the limits of 47 CFR 1.1310 and the exemptions of 1.1307(b)(3)."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import inf, log10, nextafter, pi, sqrt

from msgspec.structs import replace

from rfexposure.model import Band, BodyPart, Mode, Population, Request
from rfexposure.model.results import Notice
from rfexposure.radio.bands import WIFI_6000, is_unlicensed
from rfexposure.radio.physics import Powers, wavelength_cm
from rfexposure.rules.curve import Curve, Lowest, segment
from rfexposure.rules.exemption import (
    JUST_OVER_ONE,
    LOADS,
    NOT_FOR_IMPLANTS,
    Checked,
    Compared,
    Exemption,
    FlatExemption,
    Load,
    NotAtThisDistance,
    Span,
    Threshold,
    outside,
    rows_at,
)
from rfexposure.rules.limits import (
    Levels,
    LimitTable,
    PrintedTable,
    Row,
    SarLimits,
    by_population,
    frequency_range,
)
from rfexposure.rules.region import DeviceClasses, GroupRule, Member, NearField, Region
from rfexposure.rules.source import REGULATION_COPY, Source, stricter_reading
from rfexposure.rules.us_kdb680106 import CLOSED_BAND, WIRELESS_POWER, is_in_closed_band
from rfexposure.rules.us_peak_separation import peak_separation
from rfexposure.rules.us_power_caps import POWER_CAPS

MPE = Source("47 CFR", "1.1310(e)(1)", "2021-05-03", REGULATION_COPY)

# fmt: off
OCCUPATIONAL = LimitTable("Maximum permissible exposure, occupational/controlled", MPE, [
    #   f from   to        E         H         S
    Row(0.3,     3,        "614",    "1.63",   "100"),
    Row(3,       30,       "1842/f", "4.89/f", "900/f^2"),
    Row(30,      300,      "61.4",   "0.163",  "1"),
    Row(300,     1500,     "-",      "-",      "f/300"),
    Row(1500,    100_000,  "-",      "-",      "5"),
], s_unit="mW/cm²", averaging="up to 6 min")

GENERAL = LimitTable("Maximum permissible exposure, general population/uncontrolled", MPE, [
    Row(0.3,     1.34,     "614",    "1.63",   "100"),
    Row(1.34,    30,       "824/f",  "2.19/f", "180/f^2"),
    Row(30,      300,      "27.5",   "0.073",  "0.2"),
    Row(300,     1500,     "-",      "-",      "f/1500"),
    Row(1500,    100_000,  "-",      "-",      "1"),
], s_unit="mW/cm²", averaging="up to 30 min")
# fmt: on

SAR = SarLimits(
    MPE.at("1.1310(b) and (c)", REGULATION_COPY),
    head_body=by_population(1.6, 8, mass_g=1),
    extremity=by_population(4, 20, mass_g=10),
    whole_body_w_kg={Population.GENERAL: 0.08, Population.OCCUPATIONAL: 0.4},
    high_mhz=6000,
)


ONE_MILLIWATT = 1.0
# (ii)(B) has no such term. But 1 mW in 1 g is 1 W/kg, and over 1 cm² it is 1 mW/cm², so neither exceeds a limit.
SUMMED_OVER_ONE_MILLIWATT = Notice(
    "guidance",
    "A source of at most 1 mW counts by its power over 1 mW, which bounds what it can deposit. That is an "
    "evaluation: the 1 mW exemption itself may not be combined with others (47 CFR 1.1307(b)(3)(i)(A)).",
)


class OneMilliwatt(FlatExemption):
    method = "fcc_1mw"
    title = "1 mW exemption"
    source = MPE.at("1.1307(b)(3)(i)(A)", REGULATION_COPY)
    compares = Compared.CONDUCTED
    stands_alone = True
    sums_past_threshold = False
    sum_caveats = (SUMMED_OVER_ONE_MILLIWATT,)
    highest_mw = 1.0

    # The clause names no range; outside the range of the limits there is nothing to be exempt from.
    RANGE_MHZ = (SAR.low_mhz, GENERAL.high_mhz)

    def threshold(self, mode: Mode, distance_cm: float) -> Threshold | str:
        if not mode.band.within(*self.RANGE_MHZ):
            return outside(*self.RANGE_MHZ)
        return Threshold(ONE_MILLIWATT, mode.judged_band.low_mhz)

    def printed(self) -> PrintedTable:
        row = [frequency_range(*self.RANGE_MHZ), f"{ONE_MILLIWATT:g}"]
        return PrintedTable(
            self.title,
            self.source,
            ["f (MHz)", "P (mW)"],
            [row],
            "At any distance. In a sum, such a source counts by P/(1 mW).",
        )


class SarBased(Exemption):
    method = "fcc_sar_exemption"
    title = "SAR-based exemption"
    source = MPE.at("1.1307(b)(3)(i)(B)", REGULATION_COPY)
    # 2.1091(c)(1) tests ERP alone from 20 to 40 cm; the greater of the two is the stricter reading.
    compares = Compared.GREATER_WITH_ERP

    ERP_20CM_MW = ((300, 1500, "2040 fG"), (1500, 6000, "3060"))
    NEAREST_CM, REFERENCE_CM, FARTHEST_CM = 0.5, 20.0, 40.0
    EXTREMITY_FACTOR = 2.5
    EXTREMITY = Source("KDB 447498 D04 v01", "extremity factor", "2021-11-29", None)
    other_sources = (EXTREMITY,)

    _ERP_20CM = Curve(segment(*row) for row in ERP_20CM_MW)
    _UNDER_5_MM = Notice("guidance", "The rule gives no threshold under 5 mm, so the value at 5 mm is used.")
    _EXTREMITY_IS_GUIDANCE = Notice(
        "guidance", f"The extremity factor of {EXTREMITY_FACTOR} is FCC guidance; it is not in the CFR."
    )

    @classmethod
    @lru_cache(maxsize=4096)
    def _curves(cls, band: Band) -> list[tuple[float, float, float]]:
        """(ERP20, x, f) at the band's edges and break. Between those, Pth is monotonic in f."""
        breaks = [low_mhz for low_mhz, _, _ in cls.ERP_20CM_MW if band.low_mhz < low_mhz < band.high_mhz]
        curves = []
        for frequency_mhz in sorted({*band, *breaks}):
            erp_mw = min(row.at(frequency_mhz) for row in cls._ERP_20CM.segments)
            curves.append((erp_mw, -log10(60 / (erp_mw * sqrt(frequency_mhz / 1000))), frequency_mhz))
        return curves

    def _lowest(self, mode: Mode, distance_cm: float) -> tuple[float, float]:
        scaled = min(max(distance_cm, self.NEAREST_CM), self.REFERENCE_CM) / self.REFERENCE_CM
        return min([(erp * scaled**x, f) for erp, x, f in self._curves(mode.judged_band)])

    def misapplied_mw(self, mode: Mode) -> float | None:
        return self._lowest(mode, mode.distance_cm)[0]

    @classmethod
    @lru_cache(maxsize=4096)
    def _refusal(cls, band: Band, body_part: BodyPart) -> str | None:
        if body_part is BodyPart.IMPLANT:
            return NOT_FOR_IMPLANTS
        return None if cls._ERP_20CM.covers(band) else outside(cls._ERP_20CM.low_mhz, cls._ERP_20CM.high_mhz)

    def threshold(self, mode: Mode, distance_cm: float) -> Threshold | str:
        if refusal := self._refusal(mode.band, mode.body_part):
            return refusal
        if distance_cm > self.FARTHEST_CM:
            return NotAtThisDistance(f"Only up to {self.FARTHEST_CM:g} cm.")
        limit_mw, frequency_mhz = self._lowest(mode, distance_cm)
        notices = (self._UNDER_5_MM,) if distance_cm < self.NEAREST_CM else ()
        if mode.body_part is BodyPart.EXTREMITY:
            return Threshold(
                self.EXTREMITY_FACTOR * limit_mw,
                frequency_mhz,
                recalled=self.EXTREMITY,
                confirmed_mw=limit_mw,
                notices=(*notices, self._EXTREMITY_IS_GUIDANCE),
            )
        return Threshold(limit_mw, frequency_mhz, notices=notices)

    def span(self, mode: Mode, power_mw: float) -> Span | None:
        if self._refusal(mode.band, mode.body_part):
            return None
        if mode.body_part is BodyPart.EXTREMITY:
            power_mw /= self.EXTREMITY_FACTOR
        from_cm = 0.0
        for erp_mw, x, _ in self._curves(mode.judged_band):
            if power_mw > erp_mw:
                return None
            from_cm = max(from_cm, self.REFERENCE_CM * (power_mw / erp_mw) ** (1 / x))
        return (from_cm if from_cm > self.NEAREST_CM else 0.0, nextafter(self.FARTHEST_CM, inf))

    def terms(self, checked: Checked) -> Iterator[str]:
        yield from super().terms(checked)
        if any(mode.distance_cm > self.REFERENCE_CM for mode, _ in checked):
            yield f"Up to {self.FARTHEST_CM:g} cm, a separation d over {self.REFERENCE_CM:g} cm adds nothing."
        else:
            yield "The separation is d."
        if any(mode.body_part is BodyPart.EXTREMITY for mode, _ in checked):
            yield f"For limbs the threshold is {self.EXTREMITY_FACTOR:g} times as high."

    def formulas(self, checked: Checked) -> Iterator[Sequence[str]]:
        reference = f'{self.REFERENCE_CM:g} " cm"'
        yield f"{self.symbol} ≤ ERP_20 (d/{{{reference}}})^x", "x = − log_10 (60/{ERP_20 √fG})"
        rows = rows_at(self.ERP_20CM_MW, [check for _, check in checked])
        yield [f'ERP_20 = {formula} " mW" {scope}' for formula, scope in rows]

    def printed(self) -> PrintedTable:
        return PrintedTable(
            self.title,
            self.source,
            ["f (MHz)", "ERP20 (mW)"],
            [[frequency_range(low, high), formula] for low, high, formula in self.ERP_20CM_MW],
            f"Pth = ERP20·(d/20 cm)^x from {self.NEAREST_CM:g} to 20 cm, and ERP20 to {self.FARTHEST_CM:g} cm; "
            f"x = −log10(60/(ERP20·√fG)). Extremities: × {self.EXTREMITY_FACTOR}.",
        )


class MpeBased(Exemption):
    method = "fcc_mpe_exemption"
    title = "MPE-based exemption"
    source = MPE.at("1.1307(b)(3)(i)(C)", REGULATION_COPY)
    compares = Compared.ERP

    # fmt: off
    ERP_W_PER_M2 = (
        (0.3,   1.34,     "1920"),
        (1.34,  30,       "3450/f^2"),
        (30,    300,      "3.83"),
        (300,   1500,     "0.0128 f"),
        (1500,  100_000,  "19.2"),
    )
    # fmt: on
    _MW_PER_CM2 = Curve(segment(low, high, formula, factor=0.1) for low, high, formula in ERP_W_PER_M2)

    def load(self, mode: Mode, powers: Powers) -> Load | None:
        # Where ERP is hard to obtain, power may replace it for a radiator of at most λ/4.
        short = mode.antenna_size_cm and mode.antenna_size_cm <= wavelength_cm(mode.band.high_mhz) / 4
        if short and powers.erp_mw is None:
            return LOADS[Compared.CONDUCTED](powers)
        return super().load(mode, powers)

    @classmethod
    @lru_cache(maxsize=4096)
    def _for_band(cls, band: Band, judged: Band, body_part: BodyPart) -> tuple[Lowest, float] | str:
        """The threshold at 1 cm, and λ/2π."""
        if body_part is BodyPart.IMPLANT:
            return NOT_FOR_IMPLANTS
        lowest = cls._MW_PER_CM2.lowest(judged)
        if not lowest or not cls._MW_PER_CM2.covers(band):
            return outside(cls._MW_PER_CM2.low_mhz, cls._MW_PER_CM2.high_mhz)
        return lowest, NEAR_FIELD.ends_cm(band)

    def threshold(self, mode: Mode, distance_cm: float) -> Threshold | str:
        found = self._for_band(mode.band, mode.judged_band, mode.body_part)
        if isinstance(found, str):
            return found
        (mw_per_cm2, frequency_mhz), nearest_cm = found
        if distance_cm < nearest_cm:
            return NotAtThisDistance(f"Only from λ/2π = {nearest_cm:.4g} cm on.")
        return Threshold(mw_per_cm2 * distance_cm * distance_cm, frequency_mhz)

    def misapplied_mw(self, mode: Mode) -> float | None:
        lowest = self._MW_PER_CM2.lowest(mode.judged_band)
        return lowest.value * mode.distance_cm**2 if lowest else None

    def span(self, mode: Mode, power_mw: float) -> Span | None:
        found = self._for_band(mode.band, mode.judged_band, mode.body_part)
        if isinstance(found, str):
            return None
        (mw_per_cm2, _), nearest_cm = found
        return (max(nearest_cm, sqrt(power_mw / mw_per_cm2)), inf)

    def terms(self, checked: Checked) -> Iterator[str]:
        yield from super().terms(checked)
        yield "The distance R is in m and at least λ/2π, and f is in MHz."

    def formulas(self, checked: Checked) -> Iterator[Sequence[str]]:
        for formula, scope in rows_at(self.ERP_W_PER_M2, [check for _, check in checked]):
            yield f'{self.symbol} ≤ {formula} R^2 " W"', scope

    def printed(self) -> PrintedTable:
        return PrintedTable(
            self.title,
            self.source,
            ["f (MHz)", "ERP (W) / R² (m²)"],
            [[frequency_range(low, high), formula] for low, high, formula in self.ERP_W_PER_M2],
            "From R = λ/2π on.",
        )


RADIATOR_SPACING_CM = 2.0


def _all_within_one_milliwatt(transmitters: Sequence[Sequence[Member]], request: Request) -> float:
    if request.methods is not None and OneMilliwatt.method not in request.methods:
        return inf
    if not all(each.mode.band.within(*OneMilliwatt.RANGE_MHZ) for modes in transmitters for each in modes):
        return inf
    ratios = [max(each.power_mw or inf for each in modes) / ONE_MILLIWATT for modes in transmitters]
    spaced = (request.radiator_spacing_cm or 0) >= RADIATOR_SPACING_CM
    # 1.1307(b)(2): an exemption is from the evaluation, not from the limits.
    measured = sum(max(each.measured_ratio for each in modes) for modes in transmitters)
    return max(max(ratios) if spaced else sum(ratios) * JUST_OVER_ONE, measured)


_UNLICENSED = stricter_reading(
    "By its name this is a U-NII or unlicensed PCS radio, so the general population's limits apply and not the "
    "workers' (47 CFR 2.1091(d)(1), 2.1093(d)(1))."
)
_MAY_BE_UNLICENSED = Notice(
    "not_calculated",
    "The radio is taken not to be a U-NII or unlicensed PCS one, such as Wi-Fi or DECT, for which workers' limits "
    "are not allowed (47 CFR 2.1091(d)(1), 2.1093(d)(1)). If it is one, set its `population` to general.",
)


def _with_its_population(mode: Mode) -> Mode:
    if mode.is_unlicensed and mode.population is Population.OCCUPATIONAL:
        return replace(mode, population=Population.GENERAL, population_was_changed=True)
    return mode


def _may_be_unlicensed(mode: Mode) -> bool:
    return mode.population is Population.OCCUPATIONAL and is_unlicensed(mode.band)


def _formula_may_pass(band: Band) -> bool:
    """Labs file the far-field figure from inside λ/2π, but they measure Wi-Fi above 6 GHz."""
    return band.high_mhz <= SAR.high_mhz or band.low_mhz > WIFI_6000.high_mhz


NEAR_FIELD = NearField(1 / (2 * pi), "λ/2π", _formula_may_pass, measurements_count=True)
LEVELS = {Population.GENERAL: Levels(GENERAL), Population.OCCUPATIONAL: Levels(OCCUPATIONAL)}

_ONE_MILLIWATT = OneMilliwatt()

US = Region(
    id="US",
    name="United States",
    article="the",
    ruleset="47 CFR 1.1307(b)(3) and 1.1310",
    levels=LEVELS,
    sar=SAR,
    near_field=NEAR_FIELD,
    device_classes=DeviceClasses(
        mobile=MPE.at("2.1091(b)", REGULATION_COPY),
        portable=MPE.at("2.1093(b)", REGULATION_COPY),
        fixed=MPE.at("1.1307(b)(2)", REGULATION_COPY),
    ),
    exemptions=[_ONE_MILLIWATT, SarBased(), MpeBased()],
    harmless_within=_ONE_MILLIWATT,
    own_reading=_with_its_population,
    summation=MPE.at("1.1307(b)(3)(ii)(B)", REGULATION_COPY),
    group_rules=[
        GroupRule(
            MPE.at("1.1307(b)(3)(ii)(A)", REGULATION_COPY),
            f"Together under 1 mW, or each at most 1 mW with radiators {RADIATOR_SPACING_CM:g} cm apart.",
            _all_within_one_milliwatt,
        ),
        peak_separation(
            SarBased.EXTREMITY.at("SAR to peak location separation ratio", None), SAR, on_estimates=False
        ),
    ],
    predicts_when_portable=True,  # 2.1093(d)(1)
    mixed_sums_use_general_limit=True,
    wireless_power=WIRELESS_POWER,
    power_caps=POWER_CAPS,
    reminders=[
        (lambda mode: mode.is_unlicensed and mode.population_was_changed, _UNLICENSED),
        (_may_be_unlicensed, _MAY_BE_UNLICENSED),
        (is_in_closed_band, CLOSED_BAND),
    ],
    units="mW/cm² and cm",
    restricts_colocation=True,
)
