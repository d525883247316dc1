"""Measured E and H, and a charger's checklist. Expected values are worked from the rules' tables."""

import pytest
from pytest import approx

import rfexposure
from tests.support.filings import codes, mode_result, region_result, request

QI = {"frequency": "127.7 kHz", "wireless_power": True, "measured_e_field": "10 V/m"}
NFC = {"frequency": "13.56 MHz", "measured_e_field": "5 V/m", "measured_h_field": "0.05 A/m"}
DECLARED = {"coil_power": "15 W", "client_in_contact": True, "coils": 1}


def at(*figures):
    return [
        {"position": position, "distance": distance, "value": value} for position, distance, value in figures
    ]


@pytest.mark.parametrize("text", ["0.4 A/m", "400 mA/m", "0.50265 µT", "502.65 nT", "112.041 dBuA/m"])
def test_every_unit_gives_the_same_h_field(text):
    assert mode_result(**QI, measured_h_field=text).checks["measured_h_field"].value == approx(0.4, rel=1e-4)


@pytest.mark.parametrize(
    ("region", "population", "frequency", "e_limit", "h_limit"),
    [
        ("US", "general", "85 kHz", 83, 90),
        ("US", "general", "100 kHz", 614, 1.63),
        ("US", "general", "90-205 kHz", 83, 1.63),
        ("US", "occupational", "200 kHz", 614, 1.63),
        ("US", "occupational", "13.56 MHz", 1842 / 13.56, 4.89 / 13.56),
        ("US", "general", "2440 MHz", 61.4, 0.1629),
        ("CA", "general", "3 kHz", 83, 90),
        ("CA", "general", "6.78 MHz", 33.41, 0.1077),
        ("EU", "general", "3 kHz", 87, 5),
        ("EU", "general", "360 kHz", 87, 2.028),
        ("EU", "occupational", "50 kHz", 170, 79.58),
        ("ICNIRP-1998", "occupational", "80 kHz", 610, 20),
        ("AU", "general", "100 kHz", 83, 21),
        ("AU", "general", "13.56 MHz", 48.37, 2.2 / 13.56),
    ],
)
def test_the_strictest_level_counts(region, population, frequency, e_limit, h_limit):
    fields = QI | {"frequency": frequency, "measured_h_field": "0.01 A/m", "population": population}
    mode = mode_result(region, **fields)
    assert mode.verdict == "pass"
    limits = [mode.checks[method].limit for method in ("measured_e_field", "measured_h_field")]
    assert limits == approx([e_limit, h_limit], rel=1e-3)


@pytest.mark.parametrize(
    ("region", "frequency"), [("AU", "85 kHz"), ("NZ", "85 kHz"), ("EU", "2 kHz"), ("AU", "90-205 kHz")]
)
def test_below_the_tables_nothing_passes(region, frequency):
    assert (
        mode_result(region, **QI | {"frequency": frequency}, measured_h_field="1 mA/m").verdict
        == "evaluation_required"
    )


def test_in_the_us_only_a_charger_has_levels_under_300_khz():
    reader = mode_result(frequency="125 kHz", measured_e_field="1 V/m", measured_h_field="0.1 A/m")
    assert reader.verdict == "evaluation_required"
    assert "wireless_power" in reader.advice


@pytest.mark.parametrize("lacking", ["measured_e_field", "measured_h_field"])
def test_in_the_near_field_one_field_is_not_enough(lacking):
    mode = mode_result("EU", **{key: value for key, value in NFC.items() if key != lacking})
    assert (mode.verdict, lacking in mode.advice) == ("evaluation_required", True)


def test_one_field_is_enough_to_fail():
    assert mode_result("EU", frequency="13.56 MHz", measured_h_field="0.08 A/m").verdict == "fail"


def test_in_the_far_field_one_is_enough():
    assert (
        mode_result("EU", "1 m", frequency="900 MHz", measured_e_field="10 V/m").basis == "measured_e_field"
    )
    large = mode_result("EU", "1 m", frequency="900 MHz", measured_e_field="10 V/m", antenna_size="1 m")
    assert large.verdict == "evaluation_required"


@pytest.mark.parametrize(
    ("region", "frequency", "verdict"),
    [
        ("US", "127.7 kHz", "pass"),
        ("US", "6.78 MHz", "evaluation_required"),
        ("CA", "6.78 MHz", "pass"),
        ("CA", "13.56 MHz", "evaluation_required"),
        ("EU", "13.56 MHz", "pass"),
        ("EU", "900 MHz", "evaluation_required"),
    ],
)
def test_close_to_the_body_fields_stand_in_for_sar_only_at_low_frequencies(region, frequency, verdict):
    assert (
        mode_result(region, "5 mm", **QI | {"frequency": frequency}, measured_h_field="0.01 A/m").verdict
        == verdict
    )


def test_fields_never_pass_an_implant():
    assert mode_result("EU", **NFC, body_part="implant").verdict == "evaluation_required"


@pytest.mark.parametrize(
    ("h_field", "duty_cycle", "verdict"),
    [
        ("1.4 A/m", "25 %", "pass"),
        ("1.5 A/m", "25 %", "fail"),
        ("3.5 A/m", "1 %", "pass"),
        ("3.7 A/m", "1 %", "fail"),
    ],
)
def test_a_duty_cycle_relieves_heating_but_not_the_peak(h_field, duty_cycle, verdict):
    """At 1 MHz: 0.73 A/m averaged, and 6.93 times that at the peak, which is 3.58 A/m RMS."""
    mode = mode_result("EU", **QI | {"frequency": "1 MHz"}, measured_h_field=h_field, duty_cycle=duty_cycle)
    assert mode.verdict == verdict


@pytest.mark.parametrize(
    ("region", "frequency", "h_field"),
    [("CA", "127.7 kHz", "91 A/m"), ("US", "85 kHz", "91 A/m"), ("EU", "50 kHz", "5.1 A/m")],
)
def test_a_duty_cycle_does_not_relieve_stimulation(region, frequency, h_field):
    mode = mode_result(region, **QI | {"frequency": frequency}, measured_h_field=h_field, duty_cycle="0.1 %")
    assert mode.verdict == "fail"


def test_heating_and_stimulation_are_summed_apart():
    coil = QI | {"measured_e_field": "1 V/m", "measured_h_field": "3 A/m"}
    canada, europe = (region_result(name, "20 cm", coil, **coil).groups[0] for name in ("CA", "EU"))
    heating = 2 * (3 / (0.73 / 0.1277)) ** 2
    assert (canada.ratio, canada.stimulation_ratio, canada.verdict) == (
        approx(heating),
        approx(6 / 90),
        "pass",
    )
    assert (europe.ratio, europe.stimulation_ratio, europe.verdict) == (
        approx(heating),
        approx(6 / 5),
        "fail",
    )


def test_a_level_for_stimulation_alone_adds_nothing_to_heating():
    wifi = {"frequency": "2437 MHz", "eirp": "2 W"}
    group = region_result(
        "CA", "20 cm", wifi, **QI | {"frequency": "85 kHz"}, measured_h_field="80 A/m"
    ).groups[0]
    assert (group.terms[0].ratio, group.verdict) == (0, "pass")


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        (at(("top", "20 cm", "1 A/m"), ("side", "15 cm", "1 A/m")), "pass"),
        (at(("top", "20 cm", "1 A/m"), ("side", "15 cm", "2 A/m")), "evaluation_required"),
        (at(("top", "20 cm", "1 A/m"), ("top", "2 cm", "9 A/m")), "pass"),
        (at(("top", "20 cm", "1 A/m"), ("side", "30 cm", "1 A/m")), "evaluation_required"),
        (at(("top", "20 cm", "1 A/m"), ("top", "30 cm", "2 A/m")), "fail"),
        ("<2 A/m", "evaluation_required"),
    ],
)
def test_each_position_needs_a_figure_from_where_people_are_or_nearer(figures, verdict):
    assert mode_result(**QI, measured_h_field=figures).verdict == verdict


def test_measured_fields_settle_what_the_coil_exemption_does_not():
    coil = {"turns": 20, "current": "5 A", "size": "4 cm"}
    mode = mode_result("CA", "10 mm", **QI, measured_h_field="4 A/m", coil=coil)
    assert (mode.checks["ised_ns_exemption"].passed, mode.verdict) == (False, "pass")


def test_sar_settles_heating_and_leaves_stimulation_to_the_fields():
    def verdict(h_field):
        return mode_result("CA", "0 mm", **QI, measured_h_field=h_field, measured_sar_1g="0.1 W/kg").verdict

    assert (verdict("80 A/m"), verdict("95 A/m")) == ("pass", "fail")


def test_an_exemption_does_not_pass_over_a_measured_excess():
    assert mode_result("EU", **NFC | {"measured_h_field": "0.1 A/m"}, power="1 mW").verdict == "fail"


def test_a_charger_never_passes_on_what_it_radiates():
    radiated = {"frequency": "6.78 MHz", "field_strength": "20 dBuA/m @ 3 m"}
    assert mode_result(**radiated).verdict == "pass"
    assert mode_result(**radiated, wireless_power=True).verdict == "evaluation_required"


def test_a_transmitters_fields_do_not_pass_a_stronger_mode():
    modes = [{"power": "5 W"}, {"power": "15 W"}]
    result = region_result(**QI, measured_h_field="0.4 A/m", modes=modes)
    assert [mode.verdict for mode in result.modes] == ["pass", "evaluation_required"]


def test_with_no_power_a_tolerance_raises_the_measured_figures():
    mode = mode_result(**QI, measured_h_field="1.5 A/m", tolerance="1 dB")
    assert (mode.power_mw, mode.verdict, "stricter_reading" in codes(mode)) == (
        None,
        "evaluation_required",
        True,
    )


def test_a_field_strength_beside_the_power_gives_the_eirp():
    both = {"frequency": "13.56 MHz", "field_strength": "10 dBuA/m @ 3 m"}
    mode = mode_result("EU", "0 mm", **both, power="15 mW")
    assert (mode.power_mw, mode.eirp_mw, mode.basis) == (
        15,
        approx(4.264e-4, rel=1e-3),
        "low_power_exemption",
    )
    assert mode_result("US", "0 mm", **both, power="200 mW").verdict == "evaluation_required"


def checklist(*arguments, **changes):
    return region_result(
        "US", *arguments, **QI | {"measured_h_field": "0.4 A/m", "charger": DECLARED} | changes
    )


def test_a_charger_that_meets_all_six_conditions_needs_no_inquiry():
    result = checklist()
    assert (result.verdict, result.inquiry.required, codes(result.modes[0])) == ("pass", False, set())
    assert region_result("CA", **QI, measured_h_field="0.4 A/m").inquiry is None


@pytest.mark.parametrize(
    ("number", "changes"),
    [
        (1, {"frequency": "1 MHz"}),
        (2, {"charger": DECLARED | {"coil_power": "15.1 W"}}),
        (3, {"charger": DECLARED | {"client_in_contact": False}}),
        (4, {"distance": "10 cm"}),
        (5, {"measured_h_field": "0.815 A/m"}),
        (5, {"measured_e_field": "307 V/m"}),
        (5, {"measured_h_field": "1 A/m", "duty_cycle": "10 %"}),
        (6, {"charger": DECLARED | {"coils": 3, "measured_with_all_coils": False}}),
    ],
)
def test_a_missed_condition_means_an_inquiry_and_no_failed_limit(number, changes):
    result = checklist(**changes)
    assert [each.met for each in result.inquiry.conditions] == [n != number for n in range(1, 7)]
    assert (result.verdict, result.inquiry.required) == ("pass", True)
    assert "inquiry_required" in codes(result.modes[0])


def test_a_condition_that_is_not_stated_stays_open():
    inquiry = checklist(charger={}).inquiry
    assert [each.met for each in inquiry.conditions] == [True, None, None, True, True, None]
    assert inquiry.required is None


def test_coils_that_were_measured_one_by_one_are_added():
    second = QI | {"measured_h_field": "0.5 A/m", "charger": DECLARED}
    assert checklist("20 cm", second).inquiry.conditions[5].met is None
    assert checklist("20 cm", second | {"measured_h_field": "0.4 A/m"}).inquiry.required is False


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"measured_h_field": "10 V/m"}, "measured_h_field", "A/m"),
        ({"measured_h_field": "0 A/m"}, "measured_h_field", "upper bound"),
        ({"measured_h_field": ">1 A/m"}, "measured_h_field", "not a finite number"),
        ({"measured_h_field": []}, "measured_h_field", "Give 1 to"),
        ({"measured_h_field": [{"position": "A"}]}, "measured_h_field/0/value", "required"),
        ({"measured_h_field": [{"value": "1 A/m", "side": "A"}]}, "measured_h_field/0/side", "Unknown key"),
        ({"wireless_power": True}, "power", "required"),
    ],
)
def test_bad_input_names_its_place(fields, pointer, words):
    with pytest.raises(rfexposure.InputError) as caught:
        rfexposure.assess(request(**fields))
    (fault,) = caught.value.errors
    assert (fault.pointer, words in fault.detail) == (f"/transmitters/0/{pointer}", True)


@pytest.mark.parametrize("key", ["position", "state"])
def test_each_position_and_state_needs_both_fields(key):
    e_field, h_field = (
        [{key: name, "value": "5 V/m"} for name in ("one", "two")],
        [{key: "one", "value": "0.1 A/m"}],
    )
    result = checklist(measured_e_field=e_field, measured_h_field=h_field)
    assert (result.verdict, result.inquiry.conditions[4].met) == ("evaluation_required", None)
    assert "for two" in result.modes[0].advice


def test_a_higher_figure_from_nearer_does_not_hide_a_proven_excess():
    result = checklist(measured_h_field=at(("front", "15 cm", "3 A/m"), ("top", "20 cm", "2 A/m")))
    assert (result.verdict, result.inquiry.required) == ("fail", True)


@pytest.mark.parametrize(
    ("region", "ratio", "verdict"), [("EU", 0.6285, "pass"), ("NZ", 0.6285, "pass"), ("CA", 1.3553, "fail")]
)
def test_e_and_h_are_summed_apart_where_the_rule_says_so(region, ratio, verdict):
    """In the EU, (0.01/0.073)² + (0.057/0.073)². In Canada, (22/27.46)² + (0.057/0.06748)²."""
    mostly_h = {"frequency": "27.12 MHz", "measured_e_field": "2 V/m", "measured_h_field": "0.057 A/m"}
    group = region_result(
        region, "20 cm", mostly_h, **NFC | {"measured_e_field": "22 V/m", "measured_h_field": "0.01 A/m"}
    ).groups[0]
    assert (group.ratio, group.verdict) == (approx(ratio, rel=1e-3), verdict)


def test_a_figure_that_stands_in_for_another_position_fails_no_group():
    other = NFC | {"measured_h_field": at(("top", "20 cm", "0.01 A/m"), ("front", "20 cm", "0.06 A/m"))}
    assert (
        region_result(
            "EU", "20 cm", other, **NFC | {"measured_h_field": at(("top", "20 cm", "0.06 A/m"))}
        ).verdict
        == "evaluation_required"
    )


def test_a_charger_whose_own_coils_were_measured_together_still_adds_to_another():
    other = QI | {"measured_h_field": "0.7 A/m", "charger": DECLARED}
    result = checklist(
        "20 cm",
        other,
        measured_h_field="0.7 A/m",
        charger=DECLARED | {"coils": 2, "measured_with_all_coils": True},
    )
    assert result.inquiry.required is None


def test_a_coils_power_counts_like_any_other():
    modes = [{"charger": DECLARED | {"coil_power": watts}} for watts in ("5 W", "15 W")]
    assert [each.verdict for each in region_result(**QI, measured_h_field="0.4 A/m", modes=modes).modes] == [
        "pass",
        "evaluation_required",
    ]
    assert checklist(power="50 W").inquiry.conditions[1].met is False


@pytest.mark.parametrize(("printed", "findings"), [("pass", 1), ("fail", 0)])
def test_a_result_against_half_the_limit_is_audited_against_that(printed, findings):
    claims = [{"region": "US", "method": "measured_h_field", "limit": "0.815 A/m", "verdict": printed}]
    audit = rfexposure.assess(request(**QI, measured_h_field="1 A/m", claims=claims)).audit
    assert [each.changes_verdict for each in audit.findings] == [False] * findings
