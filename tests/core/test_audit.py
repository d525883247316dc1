import copy
import json
from pathlib import Path

import pytest
from pytest import approx

import rfexposure
from tests.support import slips
from tests.support.filings import GAUGE, request, validation_request
from tests.support.seeds import TIMES, seeds

KDB = "US-KDB447498-V06"
# Rows of public filings. Which are wrong, and why, is model-labelled and was recomputed by script.
FILINGS = [json.loads(line) for line in Path(__file__).with_name("audits.jsonl").read_text().splitlines()]
CAUSES = {
    "unexplained": None,
    "power_rounded_to_0.01_mw": "input_rounded_early",
    "formula_used_below_100_mhz": "formula_outside_range",
}


def audit(claim, region="US", distance="20 cm", **mode):
    claims = [{"region": region, "method": "kdb447498_v06" if region == KDB else "power_density", **claim}]
    return rfexposure.assess(request(region, distance, claims=claims, **mode)).audit


@pytest.mark.parametrize("case", FILINGS, ids=lambda case: case["id"])
def test_public_filing(case):
    expected = [CAUSES.get(case["slip"], case["slip"])] if "slip" in case else []
    assert [finding.cause for finding in rfexposure.assess(case["request"]).findings] == expected


@pytest.mark.slow
def test_injected_slips_are_found_and_named_and_correct_filings_draw_no_finding():
    score = slips.score(seeds(300))
    assert score.false_alarms == []
    assert score.moved > 200 * TIMES
    assert score.found / score.moved >= 0.99
    assert score.named / score.moved >= 0.95


@pytest.mark.parametrize(
    ("claim", "causes"),
    [
        ({"value": "0.01989 mW/cm2", "limit": "10 W/m2", "min_distance": "2.82 cm", "verdict": "pass"}, []),
        ({"value": "0.01 mW/cm2"}, []),
        ({"value": "0.02008 mW/cm2"}, []),
        ({"value": "0.02011 mW/cm2"}, [None]),
        ({"min_distance": "20 cm"}, []),
        ({"limit": "2 mW/cm2"}, [None]),  # one unit of the last digit, but over 10 %
        ({"limit": "5 mW/cm2"}, ["limit_of_other_population"]),
        ({"value": "0.01899 mW/cm2"}, ["digits_transposed"]),
    ],
)
def test_agreement(claim, causes):
    assert [finding.cause for finding in audit(claim, eirp="100 mW").findings] == causes


@pytest.mark.parametrize(
    "claim", [{"value": "2.630"}, {"value": "2.5"}, {"value": "2.504"}, {"value": "8 mW", "limit": "9.58 mW"}]
)
def test_each_printed_form_of_the_kdb_index_agrees(claim):
    assert audit(claim, KDB, "5 mm", power="8.4 mW").findings == []


def test_a_mid_band_limit_is_a_note_unless_it_changes_the_verdict():
    band = {"frequency": "902-928 MHz"}
    harmless = audit({"limit": "0.610 mW/cm2"}, eirp="1 W", **band)
    assert (harmless.findings, [note.code for note in harmless.notes]) == ([], ["mid_band_limit"])
    (finding,) = audit({"limit": "0.610 mW/cm2"}, eirp="3.05 W", **band).findings
    assert (finding.cause, finding.changes_verdict) == ("mid_band_limit", True)


def test_the_extremity_threshold_on_a_body_worn_device_changes_the_verdict():
    data = validation_request("2fsk-portable-on-the-body")
    for mode, index in zip(data["transmitters"][0]["modes"], ("6.18982", "6.23468", "6.28555"), strict=True):
        mode["claims"] = [
            {"region": KDB, "method": "kdb447498_v06", "value": index, "limit": "7.50", "verdict": "pass"}
        ]
    found = [
        (f.figure, f.cause, f.claimed, f.computed, f.lenient, f.changes_verdict)
        for f in rfexposure.assess(data).findings
    ]
    assert found == [("limit", "threshold_10g_for_1g", 7.5, 3.0, True, True)] * 3


def test_an_unprinted_gain_is_implied():
    data = validation_request("bluetooth")
    del data["transmitters"][0]["gain"]
    for mode, value in zip(
        data["transmitters"][0]["modes"], ("0.000186", "0.000208", "0.000234"), strict=True
    ):
        mode["claims"] = [
            {"region": "US", "method": "power_density", "value": f"{value} mW/cm2", "verdict": "pass"}
        ]
    found = rfexposure.assess(data).audit
    assert found.findings == []
    assert [note.implied_gain_dbi for note in found.notes] == approx([1.70] * 3, abs=0.005)


def test_a_method_that_does_not_apply_is_a_finding():
    (finding,) = audit({"value": "0.796 mW/cm2", "verdict": "pass"}, "US", "10 cm", eirp="1 W").findings
    assert (finding.figure, finding.cause, finding.changes_verdict) == (
        "method",
        "formula_outside_range",
        True,
    )


def test_a_pass_printed_over_a_failing_figure_is_a_finding():
    (finding,) = audit({"value": "1.99 mW/cm2", "verdict": "pass"}, eirp="10 W").findings
    assert (finding.figure, finding.computed, finding.changes_verdict) == ("verdict", "fail", True)


def test_every_slip_that_fits_is_given():
    (finding,) = audit(
        {"value": "0.01989 mW/cm2"}, power="20 dBm", tolerance="2 dB", gain="0 dBi", loss="0 dB"
    ).findings
    assert finding.causes == ["tune_up_left_out"]
    (finding,) = audit({"value": "0.03153 mW/cm2"}, power="20 dBm", tolerance="2 dB", gain="2 dBi").findings
    assert finding.causes[:2] == ["tune_up_left_out", "gain_left_out"]


def test_the_gravest_finding_comes_first():
    def mode(eirp, value):
        return {
            "eirp": eirp,
            "claims": [{"region": "US", "method": "power_density", "value": f"{value} W/m2"}],
        }

    result = rfexposure.assess(request(modes=[mode("1 W", 5.55), mode("1 W", 1.5), mode("10 W", 9.9)]))
    assert [(f.mode, f.lenient, f.changes_verdict) for f in result.findings] == [
        ("mode 3", True, True),
        ("mode 2", True, False),
        ("mode 1", False, False),
    ]


@pytest.mark.parametrize(
    ("region", "value", "causes"),
    [
        ("US", "0.069621", []),
        ("US", "6.96 %", []),
        ("EU", "0.0696", []),  # labs add densities, though the H field is stricter
        ("US", "0.02802", ["milder_mode_summed"]),
        ("US", "0.000497", ["transmitter_missing"]),
    ],
)
def test_a_printed_sum(region, value, causes):
    data = copy.deepcopy(GAUGE) | {
        "claims": [{"region": region, "value": value, "limit": "1", "verdict": "pass"}]
    }
    assert [finding.cause for finding in rfexposure.assess(data).findings] == causes


def sum_findings(claim, count, region="US", distance="20 cm", top=None, **mode):
    others = [{"frequency": "2450 MHz", **mode}] * (count - 1)
    top = {"claims": [{"region": region, **claim}], **(top or {})}
    return rfexposure.assess(request(region, distance, *others, top=top, **mode)).findings


def test_truncated_terms_may_not_hide_an_excess():
    (finding,) = sum_findings({"value": "0.7"}, 6, eirp="955 mW")
    assert (finding.computed, finding.changes_verdict) == (approx(1.14, rel=1e-3), True)
    assert sum_findings({"value": "0.03"}, 3, eirp="30 mW") == []  # 0.01 three times


def test_a_sum_is_judged_by_its_own_method():
    """The threshold at 50 cm is 4.8 W."""
    (finding,) = sum_findings({"method": "fcc_mpe_exemption", "value": "0.2083"}, 2, "US", "50 cm", erp="1 W")
    assert (finding.cause, finding.lenient, finding.computed) == (
        "transmitter_missing",
        True,
        approx(2 / 4.8),
    )
    (finding,) = sum_findings(
        {"value": "0.313"}, 2, "US", "50 cm", {"methods": ["fcc_mpe_exemption"]}, erp="3 W"
    )
    assert finding.changes_verdict


@pytest.mark.parametrize(
    ("claim", "region", "distance", "mode"),
    [
        ({"method": "fcc_1mw", "value": "0.8"}, "US", "5 mm", {"power": "0.4 mW", "gain": "0 dBi"}),
        ({"value": "0.250", "limit": "1.6"}, KDB, "5 mm", {"power": "3 mW"}),
        ({"value": "0.250 W/kg"}, KDB, "5 mm", {"power": "3 mW"}),
        ({"value": "0.1213"}, "US", "20 cm", {"field_strength": "120 dBuV/m @ 3 m"}),
        (
            {"value": "0.063", "verdict": "pass"},
            "US",
            "20 cm",
            {
                "power": "20 dBm",
                "claims": [{"region": "US", "method": "power_density", "value": "0.0315 mW/cm2"}],
            },
        ),
    ],
)
def test_right_sums_draw_no_finding(claim, region, distance, mode):
    assert sum_findings(claim, 2, region, distance, **mode) == []


def test_the_methods_filed_by_decide_whether_the_verdict_changes():
    claim = {"method": "fcc_mpe_exemption", "value": "500 mW", "verdict": "pass"}
    (finding,) = audit(claim, erp="1 W", top={"methods": ["fcc_mpe_exemption"]}).findings
    assert finding.changes_verdict


@pytest.mark.parametrize(
    ("claim", "region", "distance", "mode", "causes"),
    [
        ({"value": "0.01 mW/cm2", "min_distance": "1.6 cm"}, "US", "20 cm", {"power": "14 dBm"}, []),
        ({"min_distance": "8 in"}, "US", "20 cm", {"eirp": "1 W"}, []),
        ({"min_distance": "5 mm"}, KDB, "5 mm", {"power": "1 mW"}, []),
        (
            {"value": "0.06008 mW/cm2"},
            "US",
            "20 cm",
            {"field_strength": "120 dBuV/m @ 3 m", "tolerance": "1 dB"},
            ["tune_up_left_out"],
        ),
        ({"value": "1.9"}, KDB, "5 mm", {"power": "7.5 dBm", "tolerance": "1.5 dB"}, ["tune_up_left_out"]),
        (
            {"method": "ised_sar_exemption", "limit": "10 mW"},
            "CA",
            "10 mm",
            {"eirp": "1 mW", "frequency": "5800 MHz"},
            ["limit_of_other_band"],
        ),
    ],
)
def test_conventions_alone_and_with_a_slip(claim, region, distance, mode, causes):
    assert [finding.cause for finding in audit(claim, region, distance, **mode).findings] == causes


def test_the_printed_index_is_rounded_before_it_decides():
    (finding,) = audit(
        {"value": "3.033"}, KDB, "5 mm", frequency="2300 MHz", power="10 mW", tolerance="2 dB"
    ).findings
    assert finding.changes_verdict


@pytest.mark.parametrize(
    ("gain", "claim", "figures"),
    [
        ("3 dBi", {"value": "15.0 mW", "verdict": "pass"}, []),
        ("3 dBi", {"value": "29.9 mW", "ratio": "1.50", "verdict": "evaluation_required"}, []),
        ("3 dBi", {"value": "22.0 mW"}, ["value"]),
        ("-3 dBi", {"value": "7.52 mW"}, ["value"]),
        ("1 dBi", {"verdict": "evaluation_required"}, ["verdict"]),
    ],
)
def test_en_62479_may_be_judged_on_eirp_where_that_is_the_larger(gain, claim, figures):
    found = audit({"method": "low_power_exemption", **claim}, "EU", "5 mm", power="15 mW", gain=gain)
    assert [finding.figure for finding in found.findings] == figures


def test_a_larger_figure_for_en_62479_implies_the_gain_that_is_not_given():
    found = audit({"method": "low_power_exemption", "value": "15.85 mW"}, "EU", "5 mm", power="10 mW")
    assert (found.findings, found.checked, found.notes[0].implied_gain_dbi) == ([], 0, approx(2, abs=0.01))


@pytest.mark.parametrize(
    ("region", "first", "printed"),
    [
        ("EU", {"power": "2 mW", "gain": "2 linear"}, ["0.150", "0.250"]),  # by power, and by EIRP
        (
            "CA-RSS102-5",
            {"power": "2 mW", "gain": "0 dBi"},
            ["0.1875", "0.750"],
        ),  # by 0.4 W/kg, and by threshold
        (KDB, {"power": "0.1 mW", "frequency": "13.56 MHz"}, ["0.126", "0.276"]),  # by 1 mW, and by 0.4 W/kg
    ],
)
def test_a_sum_of_the_larger_terms_that_labs_add_draws_no_finding(region, first, printed):
    def findings(value):
        other, claims = (
            {"frequency": "2450 MHz", "power": "1 mW", "gain": "0 dBi"},
            [{"region": region, "value": value}],
        )
        return len(
            rfexposure.assess(request(region, "5 mm", other, top={"claims": claims}, **first)).findings
        )

    assert [findings(value) for value in (*printed, "0.900")] == [0, 0, 1]


@pytest.mark.parametrize(
    ("power", "claim", "findings"),
    [
        ("2 mW", {"method": "low_power_exemption", "value": "8.00 mW", "limit": "20 mW"}, 0),
        ("6 mW", {"value": "1.20", "verdict": "fail"}, 0),
        ("4 mW", {"value": "0.80", "verdict": "fail"}, 1),
    ],
)
def test_a_sum_under_en_62479_may_be_of_eirp(power, claim, findings):
    radio = {"frequency": "2450 MHz", "power": power, "gain": "2 linear"}
    data = request("EU", "5 mm", radio, top={"claims": [{"region": "EU", **claim}]}, **radio)
    assert len(rfexposure.assess(data).findings) == findings
