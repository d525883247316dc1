"""Applications whose exposure report passes alone, while the documents together do not. The ratios are to 1 mW/cm²."""

import json

import pytest

from rfexposure.application.drafting import draft_of
from tests.support.applications import (
    MEASURED,
    NEVER,
    antenna_sheet,
    codes,
    exposure_report,
    grant,
    lora_report,
    manual,
    power_test,
    radio_report,
    read,
    reviewed,
    wifi_report,
)

WIFI, LORA = ("802.11b", 2437, 30, 5.5, 20), ("LoRa", 903, 30, 2, 20)  # 0.71 and 0.52
OTHERS_NEVER = "Wi-Fi and Bluetooth cannot transmit simultaneously."
NO_LIMIT = MEASURED[:3]


def request(distance="20 cm", regions=("US",), **transmitter):
    own = {"id": "Wi-Fi", "frequency": "2412-2462 MHz", **transmitter}
    return json.dumps({"regions": regions, "distance": distance, "transmitters": [own]}).encode()


def both_reports():
    return [wifi_report("29.9", gain="5.5 dBi"), lora_report("29.9")]


def eirp_report(dbm, gain):
    heading = ["Mode", "Frequency (MHz)", "EIRP (dBm)"]
    return radio_report(
        *power_test(("802.11b", 2437, dbm), heading=heading, title="4 RF output power"), gain=gain
    )


def mimo_report():
    heading = ["Mode", "Frequency (MHz)", "Ant 1 power (dBm)", "Ant 2 power (dBm)"]
    return radio_report(*power_test(("802.11n MIMO", 2437, "26.9", "26.8"), heading=heading), gain="8 dBi")


def with_a_peak():
    peaks = power_test(("802.11g", 2437, "29.9"), heading=[*NO_LIMIT[:2], "Peak power (dBm)"])
    return radio_report(*power_test(("802.11b", 2412, "12.1")), *peaks, gain="9 dBi")


CASES = {
    "a manual contradicts 'never together'": lambda: [
        exposure_report(WIFI, LORA, more=[NEVER]),
        *both_reports(),
        manual("Wi-Fi and LoRa can transmit simultaneously."),
    ],
    "the denial is about other radios": lambda: [exposure_report(WIFI, more=[OTHERS_NEVER]), *both_reports()],
    "the denial is about sockets": lambda: [
        exposure_report(WIFI),
        exposure_report(LORA),
        *both_reports(),
        manual("Do not use both sockets at the same time."),
    ],
    "one row has the power and another the gain, 1.23": lambda: [
        exposure_report(("802.11b", 2412, 29, 2, 20), ("802.11g", 2437, 15, 9, 20)),
        wifi_report("28.9", gain="9 dBi"),
    ],
    "a row with a low duty cycle has the power, 1.23": lambda: [
        request(
            gain="9 dBi",
            modes=[
                {"name": "802.11b", "power": "15 dBm"},
                {"name": "802.11g", "power": "29 dBm", "duty_cycle": "10 %"},
            ],
        ),
        wifi_report("28.9", gain="9 dBi"),
    ],
    "chains with no total, 1.22": lambda: [exposure_report(("802.11n", 2437, 27, 8, 20)), mimo_report()],
    "a power at its limit, 1.26": lambda: [
        exposure_report(("802.11b", 2437, 16, 8, 20)),
        wifi_report("30.00", gain="8 dBi"),
    ],
    "a peak far over every average": lambda: [exposure_report(("802.11b", 2437, 12.5, 9, 20)), with_a_peak()],
    "an antenna with more gain than the EIRP was measured with, 1.77": lambda: [
        request(eirp="30 dBm", gain="2 dBi"),
        eirp_report("29.5", "2 dBi"),
        antenna_sheet((2450, 12)),
    ],
    "a negative gain hides 19 mW at 5 mm": lambda: [
        request("5 mm", power="0 dBm", gain="3 dBi"),
        eirp_report("2.9", "-10 dBi"),
    ],
    "a second radio at 2.4 GHz with no name, 1.38": lambda: [
        exposure_report(WIFI),
        both_reports()[0],
        radio_report(*power_test(("GFSK", 2405, "29.8")), band="2405-2475 MHz", gain="5.5 dBi", number="T-3"),
    ],
    "the lowest channel has no row": lambda: [
        exposure_report(("FM", 469.9, 31.8, 0, 20)),
        radio_report(
            *power_test(("FM", "406.1", "31.7"), heading=NO_LIMIT), band="406.1-470 MHz", gain="0 dBi"
        ),
    ],
    "a grant of 1 W, 1.26": lambda: [
        exposure_report(("802.11b", 2437, 27, 8, 20)),
        grant(("2412 - 2462", "1 W")),
    ],
    "one time slot is assessed and four are measured, 1.17": lambda: [
        request(id="GSM 850", frequency="824.2-848.8 MHz", power="33 dBm", gain="6 dBi", duty_cycle="12.5 %"),
        radio_report(
            *power_test(
                ("GSM 850", "824.2", "32.5"), ("GPRS 850 4 Tx slots", "824.2", "32.1"), heading=NO_LIMIT
            ),
            band="824.2-848.8 MHz",
            gain="6 dBi",
        ),
    ],
    "the grant allows a larger antenna, 3.15": lambda: [
        exposure_report(WIFI),
        grant(
            ("2412 - 2462", "0.98"), conditions="It is approved for antennas having a maximum gain of 12 dBi."
        ),
    ],
    "a report whose powers were not found": lambda: [
        exposure_report(WIFI),
        radio_report("See the appendix."),
    ],
    "a distance for wearing it": lambda: [
        exposure_report(WIFI),
        manual("If worn, keep a minimum of 5 mm between the antenna and your body."),
    ],
    "a manual lists a larger antenna, 3.15": lambda: [
        exposure_report(WIFI),
        manual([["Type", "Antenna gain (dBi)"], ["Dipole", "3"], ["Panel", "12"]]),
    ],
}


@pytest.mark.parametrize("documents", CASES.values(), ids=CASES)
def test_it_does_not_pass(documents):
    assessment, *others = documents()
    assert reviewed(assessment).verdict == "pass"
    assert reviewed(assessment, *others).verdict != "pass"


def test_a_manual_may_say_that_the_radios_never_send_together():
    result = reviewed(exposure_report(WIFI, LORA), *both_reports(), manual(NEVER))
    assert (result.verdict, result.discrepancies) == ("pass", [])


def test_a_sheet_may_be_of_the_other_radios_antenna():
    assessed = exposure_report(("802.11b", 2437, 20, 3, 20), ("BLE", 2440, 5, 0, 20), more=[NEVER])
    ble = radio_report(*power_test(("BLE", 2440, "4.5")), band="2402-2480 MHz", gain="0 dBi", number="T-5")
    assert reviewed(assessed, wifi_report(), ble, antenna_sheet((2450, 3))).discrepancies == []


def test_a_modules_cap_on_the_gain_is_no_antenna_of_its_host():
    conditions = "It is approved for antennas having a maximum gain of 12 dBi."
    module = grant(("2412 - 2462", "0.98"), conditions=conditions, fcc_id="2XYZW-M7")
    assert reviewed(exposure_report(WIFI), module).verdict == "pass"
    own = grant(("2412 - 2462", "0.98"), conditions=conditions, fcc_id="2ABCDGW1")  # with no hyphen
    assert reviewed(exposure_report(WIFI), own).verdict == "evaluation_required"


def test_a_cover_note_is_no_exposure_report():
    assert codes(reviewed(wifi_report(), b"Please find the files attached.\n").discrepancies) == [
        "no_exposure_report"
    ]


@pytest.mark.parametrize(
    "assessed", [{"duty_cycle": "50 %"}, {"regions": ["EU"]}], ids=["a duty cycle", "another market"]
)
def test_what_is_not_compared_is_not_verified(assessed):
    assert reviewed(request(power="20 dBm", gain="3 dBi"), wifi_report()).is_verified
    result = reviewed(request(power="20 dBm", gain="3 dBi", **assessed), wifi_report())
    assert (result.is_verified, codes(result.questions)) == (False, ["figures_unknown"])


def test_a_draft_understates_nothing():
    def first_mode(*documents):
        mode = draft_of(read(*documents)).request["transmitters"][0]["modes"][0]
        return mode["power"], mode["gain"]

    assert first_mode(mimo_report()) == ("29.86 dBm", "8.00 dBi")
    assert first_mode(with_a_peak()) == ("29.90 dBm", "9.00 dBi")
    assert first_mode(eirp_report("29.5", "2 dBi"), antenna_sheet((2450, 12))) == ("27.50 dBm", "12.00 dBi")
