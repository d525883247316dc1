import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import rfexposure
from rfexposure.intake.schemas import RequestSchema, TransmitterSchema
from tests.support.filings import GAUGE, codes, many_modes, mode_result, request
from tests.support.seeds import TIMES


def faults(data):
    with pytest.raises(rfexposure.InputError) as caught:
        rfexposure.assess(data)
    return {fault.pointer: fault.detail for fault in caught.value.errors}


def test_every_fault_is_listed_with_its_place_and_mend():
    found = faults(
        {
            "regions": ["US", "Mars"],
            "distance": 20,
            "transmitters": [
                None,
                {"id": "a", "frequency": "2480-2402 MHz", "power": "1 mW", "eirp": "1 mW", "gian": "2 dBi"},
                {"id": "a", "modes": [{"power": float("nan"), "duty_cycle": "120 %"}]},
            ],
            "simultaneous": [["a", "b"]],
        }
    )
    expected = {
        "/regions/1": "US, US-KDB447498-V06",
        "/distance": "'20 cm'",
        "/transmitters/0": "Null",
        "/transmitters/1/frequency": "reversed",
        "/transmitters/1/eirp": "only one",
        "/transmitters/1/gian": "'gain'",
        "/transmitters/2/id": "twice",
        "/transmitters/2/modes/0/frequency": "required",
        "/transmitters/2/modes/0/power": "dBm",
        "/transmitters/2/modes/0/duty_cycle": "100 %",
        "/simultaneous/0/1": "'a'",
    }
    assert found.keys() == expected.keys()
    assert all(mend in found[pointer] for pointer, mend in expected.items())


@pytest.mark.parametrize(
    ("data", "pointer"),
    [
        ([], ""),
        (request(power="1 mW", regions=["EU"]), "/regions/0"),
        (request(power="12±1 dBm", tolerance="2 dB"), "/transmitters/0/tolerance"),
        (request(power="1 W", gain="3 dBi", dish_diameter="2 m"), "/transmitters/0/dish_diameter"),
        (request(power="1 W", gain="3 dBi", chains=[{"gain": "3 dBi"}]), "/transmitters/0/gain"),
        (request(chains=[{"gain": "3 dBi", "power": "1 W"}, {"gain": "3 dBi"}]), "/transmitters/0/chains"),
        (request(power="1 W", top={"reference": "a\x00b"}), "/reference"),
        (request(power="1 W", top={"report": {"logo": "/etc/logo.png"}}), "/report/logo"),
        (request(power="1 W", top={"report": {"logo": "AAAA"}}), "/report/logo"),
        (
            request(power="1 W", claims=[{"region": "EU", "method": "e_field", "value": "1 V/m"}]),
            "/transmitters/0/claims/0/region",
        ),
        (
            request(power="1 W", claims=[{"region": "US", "method": "power_density", "value": "1"}]),
            "/transmitters/0/claims/0/value",
        ),
        (request(power="1 W", top={"claims": [{"region": "US", "value": "0.1"}]}), "/claims/0/transmitters"),
        (many_modes(2001), "/transmitters"),
        (GAUGE | {"simultaneous": [["radar"]] * 501}, "/simultaneous"),
    ],
)
def test_fault_is_placed(data, pointer):
    assert list(faults(data)) == [pointer]


def test_a_mode_inherits_and_its_own_kind_of_power_replaces_the_inherited_one():
    modes = [{}, {"eirp": "50 mW", "distance": "1 m"}]
    result = rfexposure.assess(request(power="10 mW", gain="10 dBi", modes=modes))
    assert [mode.eirp_mw for mode in result.regions["US"].modes] == approx([100, 50])
    assert [read.distance_cm for read in result.inputs] == [20, 100]


def test_tune_up_loss_and_duty_cycle():
    mode = mode_result(power="100 mW", tolerance="20 %", loss="10 dB", gain="4 linear", duty_cycle="1/4")
    assert (mode.power_mw, mode.eirp_mw, mode.erp_mw) == approx((30, 12, 12 / 1.64))


def test_the_same_tune_up_in_two_places_is_added_once():
    assert mode_result(power="9±1 dBm", tolerance="1 dB").power_mw == approx(10)


def test_gain_only_recovers_conducted_power_from_a_radiated_input():
    mode = mode_result(erp="100 mW", gain="2 linear")
    assert (mode.eirp_mw, mode.power_mw) == approx((164, 82))
    assert "gain_assumed" not in codes(mode)
    assert "gain_assumed" in codes(mode_result(erp="100 mW"))


def test_gain_is_never_assumed_for_a_conducted_power():
    mode = mode_result(power="2 mW")
    assert (mode.verdict, mode.eirp_mw) == ("evaluation_required", None)
    assert "gain" in mode.not_applicable["power_density"]


def test_a_mode_that_no_region_assesses_is_reported():
    result = rfexposure.assess(request(eirp="1 mW", modes=[{}, {"regions": ["EU"]}]))
    assert codes(result) == {"mode_not_assessed"}


KEYS = st.sampled_from(sorted({*RequestSchema().fields, *TransmitterSchema().fields}))
LEAVES = st.sampled_from(
    [None, True, 1, 2.5, "", "US", "tx", "1 mW", "2 dBi", "1 cm", "1 GHz", "1 dB", "1 %"]
)
JUNK = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3)
)


@settings(max_examples=80 * TIMES)
@given(st.dictionaries(KEYS, JUNK, max_size=2), st.dictionaries(KEYS, JUNK, max_size=2))
def test_any_shape_gives_a_result_or_our_error(top, mode):
    data = request(power="1 mW")
    data["transmitters"][0] |= mode
    try:
        assert rfexposure.assess(data | top).regions
    except rfexposure.InputError as error:
        assert error.errors
