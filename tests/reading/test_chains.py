"""A sheet with a column for each MIMO chain, and cells that are pasted into the form."""

import io

import pytest

from rfexposure.reading.options import SheetOptions
from rfexposure.reading.preview import has_headings, preview
from tests.support.reading import refusal, result

POWERS = "Frequency (MHz),Distance (cm),Ant 1 power (dBm),Ant 2 power (dBm)"
GAINS = "Ant 1 gain (dBi),Ant 2 gain (dBi)"


def sheet(headings, *rows):
    return "\n".join([f"Regions,{POWERS},{headings}", *(f"US,2437,20,{row}" for row in rows)]).encode()


# Two equal chains add 3.01 dB to the power, and as much to the gain if they are correlated.
@pytest.mark.parametrize(
    ("headings", "row", "power_dbm", "gain_dbi", "chains"),
    [
        (GAINS, "17,17,3,3", 20.01, 6.01, 2),
        ("Gain (dBi)", "17,17,3", 20.01, 6.01, 2),
        (f"Total (dBm),{GAINS}", "17,17,20.01,3,3", 20.01, 6.01, 2),
        ("Directional gain (dBi)", "17,17,4", 20.01, 4, 0),
        (GAINS, "-,18,5,3", 18, 3, 0),
    ],
)
def test_chains_are_added(headings, row, power_dbm, gain_dbi, chains):
    (read,) = result(sheet(headings, row)).inputs
    assert (read.level_dbm, read.gain_dbi) == pytest.approx((power_dbm, gain_dbi), abs=0.005)
    assert len(read.chains) == chains


def test_a_density_that_takes_the_chains_to_be_uncorrelated_is_no_finding():
    assessed = result(sheet("Gain (dBi),Power density (mW/cm2)", "17,17,3,0.0398"))  # 200 mW at 20 cm
    assert assessed.findings == []
    assert assessed.regions["US"].modes[0].eirp_mw == pytest.approx(400, rel=1e-3)
    assert "chains_together" in [each.code for each in assessed.warnings]


def test_a_blank_chain_is_asked_about():
    assert refusal(sheet(GAINS, "17,17,3,3", "18,,3,3")).startswith("E3: The blank")


@pytest.mark.parametrize(("cell", "is_warned"), [("", True), ("-", False)])
def test_a_blank_chain_with_no_row_above_is_not_left_out_silently(cell, is_warned):
    warnings = result(sheet(GAINS, f"18,{cell},3,3", "17,17,3,3")).warnings
    assert any("E2 is blank" in each.message for each in warnings) is is_warned


@pytest.mark.parametrize(
    ("cells", "is_headed"),
    [
        ("Band\tSAR\nWi-Fi\t1.9", True),
        ("Sendeleistung\n20", True),
        ("High power\t2437\t20\nLow power\t2437\t10", False),
        ("LTE B13\nLTE B2", False),
    ],
)
def test_headings_are_told_from_cells(cells, is_headed):
    assert has_headings(io.BytesIO(cells.encode()), SheetOptions()) is is_headed


@pytest.mark.parametrize(
    ("more", "power"),
    [("\n2437\t5\t0", "5 W"), ("\tPower density (mW/cm2)\n2437\t5\t0\t0.000995", "5 mW")],
)
def test_the_forms_unit_counts_where_the_table_shows_none(more, power):
    options = SheetOptions(("US",), ("distance=20 cm",))
    (filing,) = preview(
        io.BytesIO(f"Frequency\tPower\tGain (dBi){more}".encode()), options, {"power": "W"}, 1
    ).first
    assert f'"power":"{power}"' in filing.request
