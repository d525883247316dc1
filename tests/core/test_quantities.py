import itertools
import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from rfexposure.radio import quantities as q
from tests.support.seeds import TIMES

PARSERS = [parser for name, parser in vars(q).items() if name.startswith("parse_")]


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (q.parse_power, "20 dBm", (100, 1)),
        (q.parse_power, "−10dBW", (100, 1)),
        (q.parse_power, "0.1\u00a0W", (100, 1)),
        (q.parse_power, "250 µW", (0.25, 1)),
        (q.parse_power, "1.5 kW", (1.5e6, 1)),
        (q.parse_power, "10±3 dBm", (10, 1.99526)),
        (q.parse_power, "10 dBm +/- 3 dB", (10, 1.99526)),
        (q.parse_power, "100±10 mW", (100, 1.1)),
        (q.parse_power, "25 W ± 20 %", (25_000, 1.2)),
        (q.parse_field_strength, "95.229 dBuV/m @ 3 m", (1, 1)),
        (q.parse_field_strength, "1 V/m at 3 m", (300, 1)),
        (q.parse_frequency, "2402–2480 MHz", (2402, 2480)),
        (q.parse_frequency, "9.538 to 10.56 GHz", (9538, 10560)),
        (q.parse_frequency, "900 MHz - 1.2 GHz", (900, 1200)),
        (q.parse_frequency, "125kHz", (0.125, 0.125)),
        (q.parse_distance_cm, "8 in", 20.32),
        (q.parse_distance_cm, "1 ft", 30.48),
        (q.parse_distance_cm, "<5 mm", 0),
        (q.parse_distance_cm, "≤ 20 cm", 0),
        (q.parse_distance_cm, ">20 cm", 20),
        (q.parse_gain, "0 dBd", 1.64059),
        (q.parse_gain, "1.58 linear", 1.58),
        (q.parse_tolerance, "20 %", 1.2),
        (q.parse_fraction, "1/8", 0.125),
        (lambda text: q.parse_density(text).value, "1 mW/cm²", 10),
    ],
)
def test_quantity_is_read(parse, text, expected):
    value = parse(text)
    if isinstance(value, q.Level):
        value = (value.power_mw, value.tolerance_factor or 1)
    assert value == approx(expected, rel=1e-4)


def test_a_change_of_unit_stays_exactly_on_a_boundary():
    assert q.parse_distance_cm("0.2 m") == q.parse_distance_cm("200 mm") == 20
    assert q.parse_frequency("1.34e-3 GHz") == (1.34, 1.34)


@pytest.mark.parametrize(
    ("parse", "text", "mend"),
    [
        (q.parse_power, 16.4, "'16.4 dBm'"),
        (q.parse_power, "16.4", "no unit"),
        (q.parse_power, "16.4 dBi", "wrong unit"),
        (q.parse_power, "NaN dBm", "finite"),
        (q.parse_power, "1e999 mW", "outside"),
        (q.parse_power, "10^6 mW", "finite"),
        (q.parse_power, "10² W", "finite"),
        (q.parse_frequency, "0.3...6 GHz", "finite"),
        (q.parse_power, "0 W", "above zero"),
        (q.parse_power, "1,500 mW", "comma"),
        (q.parse_power, "12±-1 dBm", "outside"),
        (q.parse_frequency, "2480-2402 MHz", "reversed"),
        (q.parse_fraction, "101 %", "100 %"),
        (q.parse_fraction, "1/0", "above 0"),
        (q.parse_fraction, "1:7", "on:off"),
        (q.parse_loss, "-1 dB", "minus"),
        (q.parse_gain, "2 dB", "dBi"),
        (q.parse_distance_cm, "-1 cm", "outside"),
        (q.parse_field_strength, "96 dBuV/m", "distance"),
    ],
)
def test_refusal_gives_the_mend(parse, text, mend):
    with pytest.raises(q.QuantityError, match=mend):
        parse(text)


def _spellings(unit):
    return {"".join(letters) for letters in itertools.product(*((c.lower(), c.upper()) for c in unit))}


def _readings(parse, unit):
    for spelling in _spellings(unit):
        try:
            yield spelling, parse(f"5 {spelling}")[0]
        except q.QuantityError:
            continue


def test_milli_and_mega_are_never_confused():
    assert dict(_readings(q.parse_power, "mW")) == {"mW": 5, "mw": 5}
    assert dict(_readings(q.parse_frequency, "MHz")) == dict.fromkeys(_spellings("MHz") - {"mHz", "mHZ"}, 5)


PIECES = [
    *"0123456789.-+±e/@<% ,",
    "dBm",
    "mW",
    "MHz",
    "cm",
    "to",
    "dB",
    "dBi",
    "dBuV/m",
    "m",
    "999",
    "e308",
    "٣",
]


@settings(max_examples=300 * TIMES)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
@example("1" * 1_000_000)
@example("1e999/1e999")
def test_any_text_gives_a_finite_value_or_our_error(text):
    for parse in PARSERS:
        try:
            value = parse(text)
        except q.QuantityError as error:
            assert len(str(error)) < 400
        else:
            numbers = value if isinstance(value, tuple) else [getattr(value, "number", value)]
            assert all(math.isfinite(number) for number in numbers if number is not None)
