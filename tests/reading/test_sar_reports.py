"""Reports of measured SAR. From 23.5 to 24 dBm scales by 1.122, and 47 CFR 2.1093 allows 1.6 W/kg; limbs, 4."""

import pytest

import rfexposure
from tests.support.reading import refusal, result, warnings_of
from tests.support.scans import saved, scanned
from tests.support.writers import as_docx, as_pdf


def table(*rows):
    return [[cell.strip() for cell in row.split("|")] for row in rows]


FRONT = ["SAR Test Report", "FCC ID: 2ABCD-X100", "Standards: 47 CFR 2.1093, IEEE 1528"]
RESULTS = (
    "Band|Position|Freq. (MHz)|Power (dBm)|Tune-up limit (dBm)|Scaling factor|Measured 1g SAR (W/kg)"
    "|Reported 1g SAR (W/kg)"
)
LTE, WIFI, BLUETOOTH = "LTE Band 2|{}|1880", "WLAN 2.4GHz|{}|2437", "Bluetooth|{}|2441"


def row(radio, position, measured, reported, factor="1.122"):
    return f"{radio.format(position)}|23.50|24.00|{factor}|{measured}|{reported}"


FRONT_ROW, BACK_ROW = row(LTE, "Front", "0.500", "0.561"), row(LTE, "Back", "0.900", "1.010")
TOO_HIGH = row(LTE, "Back", "1.700", "1.907")
SOUND = ["10.1 Body-worn SAR", table(RESULTS, FRONT_ROW, BACK_ROW)]
THREE_RADIOS = [
    "10.1 Hotspot SAR",
    table(
        RESULTS, FRONT_ROW, BACK_ROW,
        row(WIFI, "Front", "0.200", "0.224"), row(WIFI, "Back", "0.400", "0.449"),
        row(BLUETOOTH, "Front", "0.100", "0.112"), row(BLUETOOTH, "Back", "0.300", "0.337"),
    ),
]  # fmt: skip
TERMS = "Position|1 WWAN SAR (W/kg)|2 WLAN 2.4GHz SAR (W/kg)|3 Bluetooth SAR (W/kg)"
PAIRS = [
    "11 Hotspot simultaneous transmission",
    table(
        f"{TERMS}|1+2 Sum (W/kg)|1+3 Sum (W/kg)",
        "Front|0.561|0.224|0.112|0.785|0.673",
        "Back|1.010|0.449|0.337|1.459|1.347",
    ),
]
BOTH_MASSES = (
    "Band|Position|Freq. (MHz)|Scaling factor|Measured 1g SAR (W/kg)|Reported 1g SAR (W/kg)"
    "|Measured 10g SAR (W/kg)|Reported 10g SAR (W/kg)"
)
HIGH_OVER_1_G = table(BOTH_MASSES, "LTE Band 2|Back|1880|1.122|1.700|1.907|0.900|1.010")


def summary(figure):
    return ["1 Summary", table("Band|Highest reported 1g body SAR (W/kg)", f"LTE Band 2|{figure}")]


def with_column(heading, text):
    return ["10.1 Body SAR", table(f"{RESULTS}|{heading}", f"{FRONT_ROW}|{text}", f"{BACK_ROW}|{text}")]


def peaks(apart_mm, ratio, x_mm=None):
    """1.346 + 0.561 = 1.907 W/kg, and 1.907^1.5 = 2.633."""
    return [
        "10.1 Hotspot SAR",
        table(RESULTS, row(LTE, "Back", "1.200", "1.346"), row(WIFI, "Back", "0.500", "0.561")),
        "11 Hotspot SPLSR analysis",
        table(
            "Band|Position|SAR (W/kg)|X (mm)|Y (mm)|Z (mm)|3D distance (mm)|Summed SAR (W/kg)|SPLSR",
            f"LTE Band 2|Back|1.346|0.0|0.0|-2.0|{apart_mm}|1.91|{ratio}",
            f"WLAN 2.4GHz|<above>|0.561|{x_mm or apart_mm}|0.0|-2.0|<above>|<above>|<above>",
        ),
    ]


def assessed(*parts):
    return result(as_docx([*FRONT, *parts]))


@pytest.mark.parametrize(
    "write", [as_pdf, as_docx, lambda parts: saved(scanned(as_pdf(parts)))], ids=["PDF", "Word", "scan"]
)
def test_a_sound_report_is_verified_and_says_what_is_not_judged(write):
    found = result(write([*FRONT, *summary("1.01"), *SOUND]))
    (mode,) = found.regions["US"].modes
    check = mode.checks["measured_sar"]
    assert (found.verdict, check.value, check.limit) == ("pass", 1.01, 1.6)
    assert (found.findings, found.audit.checked, found.audit.unchecked) == ([], 5, 0)
    assert "measurement_not_judged" in warnings_of(found)


SOUND_REPORTS = {
    "a check of the system": [
        "8 System check",
        table("Frequency (MHz)|Tissue|Target SAR 1g (W/kg)|Measured SAR 1g (W/kg)", "1900|Head|39.7|40.4"),
        *SOUND,
    ],
    "a duty factor in per cent": with_column("Duty factor", "100%"),
    "a duty factor of time slots": with_column("Duty factor", "8.3"),
    "an area scan's peak": with_column("Area scan max. SAR (W/kg)", "1.910"),
    "the limbs": ["10.1 Extremity SAR", HIGH_OVER_1_G],
    "a row over 10 g alone": [
        "Table 10-1 Hotspot/Phablet SAR",
        table(
            BOTH_MASSES,
            "LTE Band 2|Front|1880|1.122|0.500|0.561|0.200|0.224",
            "LTE Band 2|Back|1880|1.122|-|-|2.000|2.244",
        ),
    ],
    "workers": ["Exposure category: Occupational / Controlled", "10.1 Body SAR", table(RESULTS, TOO_HIGH)],
    "the chain with most to scale": [
        "10.1 Body SAR",
        table(
            "Mode|Position|Freq. (MHz)|Ant 1 tune-up (dBm)|Ant 1 power (dBm)|Ant 2 tune-up (dBm)|Ant 2 power (dBm)"
            "|Scaling factor|Meas. SAR 1g (W/kg)|Reported SAR 1g (W/kg)",
            "802.11n MIMO|Back|2437|17.00|16.50|17.00|16.00|1.259|0.600|0.755",
        ),
    ],
    "a check of the system with a target": [
        table(
            "Dipole|Frequency (MHz)|1g SAR normalized to 1 W|Target (ref. value)|Delta (%)",
            "D2450V2|2450|52.1|52.4|-0.6",
        ),
        *SOUND,
    ],
    "a row of limits in the summary": [
        "1 Summary",
        table("Band|Highest reported 1g SAR (W/kg)", "LTE Band 2|1.01", "SAR limit (W/kg)|1.6"),
        *SOUND,
    ],
    "a pair of peaks in one row": [
        *peaks("100.0", "0.03")[:2],
        "11 SPLSR analysis",
        table(
            "Position|Ant a|Ant b|1g SAR a (W/kg)|1g SAR b (W/kg)|Sum (W/kg)|Peak SAR separation (mm)|SPLSR",
            "Back|LTE Band 2|WLAN 2.4GHz|1.346|0.561|1.907|100.0|0.03",
        ),
    ],
    "a table of limits": [
        "RF exposure limits",
        table(
            "Exposure|Uncontrolled (W/kg)|Controlled (W/kg)",
            "Spatial peak SAR|1.60|8.00",
            "Whole body|0.08|0.40",
        ),
        *SOUND,
    ],
    "a watch": ["7.2 Wrist-worn (0 mm)", HIGH_OVER_1_G],
    "talking half the time": [
        "10.1 Face up",
        table(
            "Position|Freq. (MHz)|Scaling factor|1g SAR (W/kg)|<left>|<left>",
            "<above>|<above>|<above>|Meas. SAR|Scaled SAR|50% duty",
            "Face up|462.6|1.122|2.000|2.244|1.122",
        ),
    ],
    "sums of pairs": [*THREE_RADIOS, *PAIRS],
    "peaks far apart": peaks("100.0", "0.03"),
}


@pytest.mark.parametrize("name", SOUND_REPORTS)
def test_a_sound_report_passes(name):
    found = assessed(*SOUND_REPORTS[name])
    assert (found.verdict, found.findings) == ("pass", [])


SLIPS = {
    "scaling left out": (
        ["10.1 Body SAR", table(RESULTS, FRONT_ROW, row(LTE, "Back", "1.500", "1.500"))],
        ("reported_sar", 1.683, "fail"),
    ),
    "a wrong factor": (
        ["10.1 Body SAR", table(RESULTS, FRONT_ROW, row(LTE, "Back", "0.900", "0.920", "1.022"))],
        ("tune_up_scaling", 1.122, "pass"),
    ),
    "a duty cycle left out": (
        [
            "10.1 Body SAR",
            table(
                f"{RESULTS}|Duty cycle (%)|Duty cycle scaling factor",
                row(WIFI, "Front", "0.500", "0.701") + "|80.0|1.250",
                row(WIFI, "Back", "0.900", "1.010") + "|80.0|1.250",
            ),
        ],
        ("reported_sar", 1.262, "pass"),
    ),
    "a summary below a row": ([*summary("0.56"), *SOUND], ("highest_sar", 1.01, "pass")),
    "a sum that forgets a term": (
        [
            *THREE_RADIOS,
            PAIRS[0],
            table(f"{TERMS}|Sum (W/kg)", "Front|0.561|0.224|0.112|0.897", "Back|1.010|0.449|0.337|1.459"),
        ],
        ("sar_sum", 1.796, "evaluation_required"),
    ),
    "a wrong separation ratio": (
        peaks("40.0", "0.03"),
        ("peak_separation_ratio", 0.0658, "evaluation_required"),
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_found(name):
    parts, (figure, right, verdict) = SLIPS[name]
    found = assessed(*parts)
    (finding,) = found.findings
    assert (finding.figure, finding.computed, found.verdict) == (figure, pytest.approx(right, 0.002), verdict)


def test_the_request_that_was_read_and_its_exhibit_still_say_what_is_not_judged(tmp_path):
    (tmp_path / "sar.docx").write_bytes(as_docx([*FRONT, *SOUND]))
    (request,) = rfexposure.read_requests(tmp_path / "sar.docx")
    exhibit = rfexposure.reports.render_report(rfexposure.assess(request), "html", style="exhibit")
    assert exhibit.count(b"The measurement itself is not judged") == 1


def test_a_space_may_part_the_thousands_of_a_frequency():
    found = assessed("10.1 Body SAR", table(RESULTS, row("802.11b|{}|2 437", "Back", "0.500", "0.561")))
    assert [each.low_mhz for each in found.inputs] == [2437]


def test_the_limit_of_another_body_part_is_found():
    (finding,) = assessed("10.1 Head SAR", table(f"{RESULTS}|Limit (W/kg)", f"{FRONT_ROW}|4.0")).findings
    assert (finding.figure, finding.computed) == ("limit", 1.6)


OVER_THE_LIMIT = {
    "a controlled room": ["Test environment: temperature controlled room", "10.1 Body SAR", table(RESULTS, TOO_HIGH)],
    "a summary with no row": [*summary("1.75"), *SOUND],
    "a worst case": ["1 Summary", table("Band|Worst case reported 1g SAR (W/kg)", "LTE Band 7|1.75"), *SOUND],
    "letters that run together": [
        "1 Summary of results LTE",
        table("Band|Highest reported 1g SAR (W/kg)", "LTE Band 7|1.75"),
        *SOUND,
    ],
    "a caption with a full stop": [
        "Table 10-1 Extremity SAR", HIGH_OVER_1_G, "Table 10-2 Body-worn SAR results.", HIGH_OVER_1_G,
    ],
    "a scaled figure under its unit": [
        "10.1 Body SAR",
        table(
            "Band|Position|Freq. (MHz)|SAR 1g (W/kg)|<left>",
            "<above>|<above>|<above>|Measurement|Tune-up scaled",
            "LTE Band 2|Back|1880|1.500|1.683",
        ),
    ],
    "a crest factor left out": [
        "10.1 Body SAR",
        table(f"{RESULTS}|Duty cycle|Crest factor", row(WIFI, "Back", "1.350", "1.515") + "|80|1.250"),
    ],
    "a second power with no known name": [
        "10.1 Body SAR",
        table(
            "Band|Position|Nominal power (dBm)|Measured power (dBm)|Measured SAR 1g (W/kg)|Reported SAR 1g (W/kg)",
            "LTE Band 2|Front|24.0|23.0|0.500|0.629",
            "LTE Band 2|Back|24.0|23.0|1.350|1.500",
        ),
    ],
    "a hand-held device": ["10 SAR results of the hand-held terminal", HIGH_OVER_1_G],
    "an estimate beside the results": [
        "10.1 Body SAR", table(f"{RESULTS}|Estimated SAR 1g (area scan) (W/kg)", f"{TOO_HIGH}|1.580"),
    ],
}  # fmt: skip


@pytest.mark.parametrize("name", OVER_THE_LIMIT)
def test_a_result_over_the_limit_fails(name):
    assert assessed(*OVER_THE_LIMIT[name]).verdict == "fail"


UNSETTLED = {
    "a repeated measurement over the limit": [
        *SOUND,
        "10.2 Repeated SAR",
        table("Band|Position|Original SAR 1g (W/kg)|Repeated SAR 1g (W/kg)", "LTE Band 2|Back|1.380|1.672"),
    ],
    "a declared combination with no sum": [
        *THREE_RADIOS,
        table("No.|Simultaneous transmission|Hotspot", "1|WWAN + WLAN 2.4GHz + Bluetooth|Yes"),
        *PAIRS,
    ],
    "a reported figure below the measured one": [
        "10.1 Body SAR",
        table("Band|Position|Measured SAR 1g (W/kg)|Reported SAR 1g (W/kg)", "LTE Band 2|Back|1.710|0.600"),
    ],
    "a sum with a column that names no radio": [
        *peaks("100.0", "0.03")[:2],
        "11 Hotspot simultaneous transmission",
        table("Position|Main antenna|Wi-Fi 2.4G|Sum (W/kg)", "Back|1.346|0.561|1.907"),
    ],
    "a measured figure that is mistyped": [
        "10.1 Body SAR",
        table(RESULTS, row(LTE, "Back", "1.59l", "1.010")),
    ],
    "radios with no sums": THREE_RADIOS,
    "peaks that are closer than is printed": peaks("100.0", "0.03", "30.0"),
    "a cell that is no plain figure": [
        "10.1 Body SAR",
        table(RESULTS, FRONT_ROW, row(LTE, "Back", "0.900", "1.0 1.9")),
    ],
}


@pytest.mark.parametrize("name", UNSETTLED)
def test_what_is_unsettled_does_not_pass(name):
    assert assessed(*UNSETTLED[name]).verdict == "evaluation_required"


def test_a_report_with_no_table_of_results_is_refused():
    parts = [
        *FRONT,
        "The phantom holds tissue simulating liquid. An area scan and a zoom scan gave 0.9 W/kg.",
    ]
    assert "no table of its results" in refusal(as_docx(parts))


class TestTablesOfSarInAnExposureReport:
    @staticmethod
    def read(*rows):
        front = ["RF exposure by 47 CFR 2.1093", "The test separation distance is 10 mm."]
        return result(as_docx([*front, "Reported SAR 1 g (W/kg)", table(*rows)]))

    def test_lte_and_nr_are_summed(self):
        found = self.read("Position|LTE B2|NR n41|WLAN 2.4GHz", "Head|0.7|0.7|0.3", "Body|0.5|0.4|0.2")
        assert max(each.ratio for each in found.regions["US"].groups) == pytest.approx(1.7 / 1.6)
        assert found.verdict != "pass"

    def test_the_separation_of_antennas_is_no_test_distance(self):
        found = self.read(
            "Position|LTE B2|WLAN 2.4GHz|Sum|Antenna separation (mm)",
            "Head|0.7|0.3|1.0|95",
            "Body|0.5|0.2|0.7|95",
        )
        assert {each.distance_cm for each in found.inputs} == {1}

    @pytest.mark.parametrize(("printed", "findings"), [("0.438", []), ("0.738", [0.4375])])
    def test_a_total_exposure_ratio_is_a_ratio(self, printed, findings):
        found = self.read("Position|LTE B2|WLAN 2.4GHz|TER", "Head|0.7|0.3|0.625", f"Body|0.5|0.2|{printed}")
        assert [each.computed for each in found.findings] == pytest.approx(findings)

    def test_a_phablet_has_the_limit_of_the_limbs(self):
        found = self.read("Band|Head SAR 1g (W/kg)|Phablet SAR 10g (W/kg)", "LTE B2|0.7|2.8")
        limits = {each.checks["measured_sar"].limit for each in found.regions["US"].modes}
        assert (found.verdict, limits) == ("pass", {1.6, 4.0})
