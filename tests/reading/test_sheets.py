"""Sheets as labs keep them. Each is read rightly, or refused with the cell that is in doubt."""

import io
import time
import zipfile
from math import log10, pi

import pytest
import xlsxwriter

from rfexposure.engine.outcomes import assess_filing
from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.files import read_filings
from rfexposure.reading.options import SheetOptions

F, P, G = "Frequency (MHz)", "Power (dBm)", "Gain (dBi)"
DOUBLE_DB = 10 * log10(2)


def sheet(*lines):
    return "\n".join(lines).encode()


def workbook(*worksheets, edit=None):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for rows in worksheets:
            worksheet = book.add_worksheet()
            for number, row in enumerate(rows):
                worksheet.write_row(number, 0, row)
        if edit:
            edit(book, worksheet)
    return file.getvalue()


def read(content, settings=("distance=20 cm",), regions=("US",), **options):
    kind = "xlsx" if content.startswith(b"PK") else "csv"
    filings, reading = read_filings(io.BytesIO(content), kind, SheetOptions(regions, settings, **options))
    return [assess_filing(filing) for filing in filings], reading


def result(content, **options):
    (outcome,), _ = read(content, **options)
    assert outcome.error is None
    return outcome.result


def eirps_dbm(content, **options):
    return [10 * log10(mode.eirp_mw) for mode in result(content, **options).regions["US"].modes]


def dbm(*figures):
    return pytest.approx(list(figures), abs=0.011)


def refusal(content, **options):
    try:
        outcomes, _ = read(content, **options)
    except InputError as error:
        return error.errors[0]
    return next(outcome.error.errors[0] for outcome in outcomes if outcome.error)


def codes(assessed):
    return {warning.code for warning in assessed.warnings}


# fmt: off
@pytest.mark.parametrize(("headings", "cells", "conducted_dbm"), [
    ("Conducted power (mW)", "100", 20),
    ("Power in W", "1", 30),
    ("Power/dBm", "20", 20),
    ("Power", "100 mW", 20),
    ("Power（W）", "１", 30),
    ("Power (dBm) at 2.4 GHz", "20", 20),
    (P, "−3", -3),
    (f"{P},Tolerance (dB)", "17,2", 19),
    (f"{P},Tolerance (%)", "17,100", 17 + DOUBLE_DB),
    (f"{P},± (dB)", "17,2", 19),
    (f"{P},容差 (dB)", "17,2", 19),
    (f"{P},Tune-up margin (dB)", "17,2", 19),
    (f"{P},Tolerance (dB)", "17,+1/-2", 18),
    (f"{P},Tolerance (dB)", "17,-2~+1", 18),
    (f"{P},Power tolerance (dBm)", "17,±2", 19),
    (f"{P},Tune-up tolerance (dBm)", "17.2,17±2", 19),
    (f"{P},Max tune-up tolerance (dBm)", "17,19", 19),
    (f"{P},Tune-up power limit (dBm)", "17,19", 19),
    (f"{P},Upper limit of tune-up (dBm)", "17,19", 19),
    ("Tune-up (dBm)", "23 +1/-2", 24),
    ("Tune-up range (dBm)", "15~17", 17),
    ("Measured power (dBm),Target power (dBm),Tolerance (dB)", "17.3,17,1", 18),
    ("Measured power (dBm),Max tune-up (dBm)", "20,18", 20),
    (f"{P},Tolerance (dB),Max tune-up power (dBm)", "17,1,18", 18),
    (f"{P},Tolerance (dB),Max power (dBm)", "17,1,18", 18),
    ("Power + tolerance (dBm),Tolerance (dB)", "18,1", 18),
    ("Max power excluding tune-up (dBm),Tolerance (dB)", "17,2", 19),
    ("Max power w/o tolerance (dBm),Tolerance (dB)", "17,2", 19),
    ("Power not including tolerance (dBm),Tolerance (dB)", "17,2", 19),
    (f"{P},Class 1 power (dBm)", "10,20", 20),
    (f"{P},Power 20 MHz BW (dBm)", "10,20", 20),
    (f"{P},Power setting", "10,20", 10),
    ("Ant 1 (dBm),Ant 2 (dBm),Total (dBm)", "17,17,20.01", 20.01),
    ("Ant 1 (dBm),Ant 2 (dBm),Ant 1+2 (dBm)", "17,17,20.01", 20.01),
    ("Ant 1 (dBm),Ant 2 (dBm),Total (dBm)", "17,18,-", 18),
    (f"{P},Cable loss (dB)", "20,2", 18),
    (f"{P},Return loss (dB)", "20,12", 20),
    (f"{P},Path loss (dB)", "20,40", 20),
    (f"{P},Attenuation (dB)", "20,10", 20),
    ("Power at antenna (dBm),Cable loss (dB)", "20,2", 20),
    (f"{P},Duty cycle (%)", "20,10", 10),
    (f"{P},Duty cycle", "20,1/10", 10),
    (f"{P},Duty factor", "20,0.1", 10),
    ("Time-averaged power (dBm),Duty cycle (%)", "20,10", 20),
    ("Burst power (dBm),Frame average power (dBm),Duty cycle (%)", "30,20,10", 20),
])
def test_power_columns(headings, cells, conducted_dbm):
    assert eirps_dbm(sheet(f"{F},{G},{headings}", f"2437,3,{cells}")) == dbm(conducted_dbm + 3)


@pytest.mark.parametrize(("headings", "cells", "gain_dbi"), [
    ("Antenna gain (dBd)", "0", 2.15),
    ("Gain (dBi),Gain (numeric)", "3,2", 3),
    ("G (numeric)", "10", 10),
    ("Gain (ratio)", "10", 10),
    ("Antenna", "Yagi 9 dBi", 9),
    (f"{G},Directional gain (dBi)", "3,6", 6),
    (f"{G},Beamforming gain (dB)", "3,2", 5),
    (f"{G},Array gain (dB),Directional gain (dBi)", "3,2,5", 5),
    ("Ant 1 gain (dBi),Ant 2 gain (dBi),Directional gain (dBi)", "3,3,6", 6),
    ("Ant 1 gain (dBi),Ant 2 gain (dBi)", "3,-", 3),
    ("Net gain (dBi),Cable loss (dB)", "3,2", 3),
    ("EIRP (dBm)", "24", 4),
])
def test_gain_columns(headings, cells, gain_dbi):
    assert eirps_dbm(sheet(f"{F},{P},{headings}", f"2437,20,{cells}")) == dbm(20 + gain_dbi)


@pytest.mark.parametrize(("headings", "cells", "eirp_dbm"), [
    ("ERP (dBm)", "20", 22.15),
    ("EIRP (dBm),Tolerance (dB)", "17,2", 19),
    ("EIRP (dBm),Tolerance (dB),Max EIRP (dBm)", "17,2,19", 19),
    ("Max EIRP before tune-up (dBm),Tolerance (dB)", "17,2", 19),
    ("Measured power (dBm),Max tune-up (dBm),EIRP (dBm)", "17,19,20", 22),
    (f"{P},Duty cycle (%),Time-averaged EIRP (dBm)", "30,10,23", 23),
    ("Field strength (dBuV/m) @ 3 m", "120", 10 * log10(1000 * 3**2 / 30)),
    ("Field strength (dBuV/m),Measurement distance (m)", "120,3", 10 * log10(1000 * 3**2 / 30)),
])
def test_radiated_columns(headings, cells, eirp_dbm):
    assessed = sheet(f"{F},{headings}", f"2437,{cells}")
    assert eirps_dbm(assessed) == dbm(eirp_dbm)
    assert result(assessed).inputs[0].distance_cm == 20


@pytest.mark.parametrize(("headings", "cells", "distance_cm"), [
    ("R (cm)", "30", 30),
    ("Test separation (mm)", "5", 0.5),
    ("Distance (mm)", "<5", 0),
    ("Spacing to user (mm)", "5", 0.5),
    ("Cable (m)", "5", 20),
    ("Range (m)", "50", 20),
    ("Antenna to antenna separation (cm)", "50", 20),
    ("H (A/m)", "5", 20),
    ("Safe distance (cm)", "2.8", 20),
])
def test_only_a_distance_to_people_is_the_distance(headings, cells, distance_cm):
    (mode,) = result(sheet(f"{F},{P},{G},{headings}", f"2437,20,0,{cells}")).inputs
    assert mode.distance_cm == distance_cm


@pytest.mark.parametrize(("headings", "cells", "band"), [
    (F, "2402–2480", (2402, 2480)),
    (F, "2402～2480", (2402, 2480)),
    (F, "2402/2441/2480", (2402, 2480)),
    ("Freq. (GHz)", "2.4 to 2.5", (2400, 2500)),
    ("Channel/Frequency (MHz)", "6/2437", (2437, 2437)),
    (f"{F},Channel width (MHz)", "2437,20", (2437, 2437)),
    (f"Band (GHz),{F}", "5,5200", (5200, 5200)),
    (f"Frequency band,{F}", "2.4G WLAN,2437", (2437, 2437)),
])
def test_frequency_columns(headings, cells, band):
    (mode,) = result(sheet(f"{headings},{P},{G}", f"{cells},20,0")).inputs
    assert (mode.low_mhz, mode.high_mhz) == band


@pytest.mark.parametrize(("headings", "cells", "cell"), [
    (f"{P},Power tolerance (dBm)", "17,2", "C2"),
    (f"{P},Tune-up tolerance", "17,2 dBm", "C2"),
    ("Power (W),Power tolerance (W)", "50,10", "C2"),
    ("Tune-up power (dBm),Tolerance (dB)", "17,1", "B2"),
    ("Power", "17", "B2"),
    ("POWER (MW)", "17", "B2"),
    ("Power (dBm/MHz)", "8", "B2"),
    ("Power (mW)", '"1,000"', "B2"),
    (f"{P},{P}", "17,18", "C2"),
    (f"{P},,{G}", "17,19,3", "C2"),
    ("Chain 0 EIRP (dBm),Chain 1 EIRP (dBm)", "17,17", "B1"),
    ("Chain 0 (dBm),Chain 1 (dBm),Max tune-up power (dBm)", "17,17,18", "B1"),
    ("Ant 1 (dBm),Ant 2 (dBm),Ant 1 gain (dBi),Ant 2 gain (dBi)", "17,17,3,-", "C2"),
    ("Power per chain (dBm),Number of chains", "17,4", "B1"),
    ("Ant 1 (dBm),Ant 2 (dBm),Total (dBm)", "17,17,", "D2"),
    ("Ant 1 max tune-up (dBm),Ant 2 max tune-up (dBm),Total (dBm)", "18,18,20", "D2"),
    (f"{P},Ant 1 gain (dBi),Ant 2 gain (dBi)", "20,3,3", "D2"),
    (f"{P},Beamforming gain (dB)", "20,3", "C2"),
    (f"{P},Gain (dB)", "20,3", "C2"),
    ("ERP/EIRP (dBm)", "30", "B2"),
    ("EIRP (dBm),Max tune-up (dBm)", "17,19", "C2"),
    (f"{P},Duty cycle", "20,0.5", "C2"),
    (f"{P},Duty factor", "20,8.3", "C2"),
    ("Field strength (dBuV/m) @ 3 m,Distance (m)", "80,3", "C2"),
    (f"{P},Max tune-up (dBm),Measured 1g SAR (W/kg)", "17,20,1.0", "D1"),
])
def test_what_is_ambiguous_names_its_cell(headings, cells, cell):
    assert refusal(sheet(f"{F},{headings}", f"2437,{cells}")).pointer == cell


@pytest.mark.parametrize("amplifier", ["PA", "Amplifier", "Booster"])
def test_an_amplifiers_gain_is_not_a_slip_in_the_antennas_and_gives_no_pass(amplifier):
    """41 dBm of EIRP would give 2.5 mW/cm² at 20 cm."""
    assessed = result(sheet(f"{F},{P},{G},{amplifier} gain (dB)", "2437,20,6,15"))
    assert (assessed.verdict, assessed.findings) == ("evaluation_required", [])


@pytest.mark.parametrize(("lines", "expected"), [
    (["Exposure table", "", f"{F},{P},{G}", "2437,20,3", "", "Note: declared by the maker"], [23]),
    ([",,EIRP calculation", f"Mode,{F},{P},{G}", "a,2437,20,3"], [23]),
    (["Frequency,Gain,,Power,", "(MHz),(dBi),(numeric),(dBm),(mW)", "2437,0,1,20,100"], [20]),
    ([",,EIRP,", f"Mode,{F},(dBm),(mW)", "a,2437,20,100"], [20]),
    ([f"{F},{P},,,{G}", ",Ant 1,Ant 2,Total,", "2437,17,17,20.01,3"], [23.01]),
    ([f"| {F} | {P} | {G} |", "|---|---|---|", "| 2437 | 20 | 3 |"], [23]),
    ([f"{F}\t{P}\tAnt type/gain", "2437\t20\tSwivel", "\t\tDipole, 2dBi"], [22]),
    ([f"Mode,{F},{P},{G}", "a,2437,20,3", ",2462,21,"], [23, 24]),
    ([f"{F},{P},{G}", "2437,20,3", f"{F},{P},{G}", "2462,21,3"], [23, 24]),
    ([f"Mode,{F},{P},{G}", "a,2437,17,3", "*b,,27,3", "* worst case"], [20, 30]),
    ([f"Mode,{F},{P},{G}", "Ant 1,2437,17,3", "Ant 2,2437,17,3", "Total,,20,6"], [20, 20, 26]),
    ([f"Radio,{F},{P},{G}", "a,2437,17,3", "b,5200,17,3", "Total,,20,"], [20, 20]),
    ([f"Mode,{F},{P},{G}", "a,2400,17,3", "b,2500,17,3", "Total,4900,34,6"], [20, 20]),
    ([f"{F},{P},{G}", "2437,17,3", f"{F},Power (W),{G}", "450,1,3"], [20, 33]),
    ([f"Mode,{F},{P}", "Low power,2437,10", "High power,2437,30", f"{G},3"], [13, 33]),
    ([f"{F};{P};{G}", "2437;17,5;2,125"], [19.625]),
    ([f"{F},Power (mW),{G}", '2437,"1,000.0",0'], [30]),
    ([f"{F};Power (mW);{G}", "2437;1 000;0"], [30]),
    (["Frequenz (MHz);Sendeleistung (dBm);Toleranz (dB);Gewinn (dBi)", "2437;17,5;1,5;2"], [21]),
])
def test_layouts(lines, expected):
    assert eirps_dbm(sheet(*lines)) == dbm(*expected)


@pytest.mark.parametrize(("lines", "place"), [
    ([",Ant 1,Ant 2,", f"{F},{P},{P},{G}", "2437,17,17,3"], "B3"),
    ([f"{F},{P},{G}", "2437,17,3", ",approx. 27,"], "B3"),
    (["Frequency,Power,Gain", "see 2437 MHz,about 30 dBm,3 dBi or so", "2440 MHz,50 mW,2 dBi"], "B2"),
    ([f"{F},{P},Duty cycle (%)", "2437,17,10", "2462,17,"], "C3"),
    ([f"{F},{P},{G}", "2437,17,5,3"], "row 2"),
    ([f"Mode,{F},{P}", "a,2412,17", '"b,2437,17', "c,2462,27"], "row 3"),
    (["Tune-up tolerance: 2 dB", f"{F},{P},{G}", "2437,17,3"], "A1"),
    ([f"{F},{P},{G}", "2437,17,3", "Note: the tolerance is ±2 dB"], "A3"),
])
def test_doubtful_layouts_are_refused(lines, place):
    assert refusal(sheet(*lines)).pointer == place


@pytest.mark.parametrize(("headings", "cells"), [
    ("Limit (mW/cm²),Result", "1.0,PASS"),
    ("LIMIT (MW/CM2)", "1.0"),
    ("Reference level (W/m2)", "10"),
    ("General limit (mW/cm2),Occupational limit (mW/cm2)", "1,5"),
    ("Total PD (mW/cm2)", "0.5"),
    ("Distance (cm),PD at 40 cm (mW/cm2)", "20,0.005"),
    ("E field (V/m)", "8.66"),
    ("Limit (mW/cm2)", "f/1500"),
    ("S (W/m2)", "<1"),
])
def test_right_printed_results_draw_no_finding(headings, cells):
    density = 100 / (4 * pi * 20**2)
    content = sheet(f"{F},{P},{G},PD (mW/cm2),{headings}", f"2437,20,0,{density:.4f},{cells}")
    assert result(content).audit.findings == []
# fmt: on


def test_a_printed_eirp_above_power_and_gain_is_a_finding():
    (finding,) = result(sheet(f"{F},{P},{G},EIRP (dBm)", "2437,20,3,26")).audit.findings
    assert (finding.figure, finding.computed, str(finding.location)) == ("eirp", pytest.approx(23), "D2")


def test_a_wrong_printed_density_is_a_finding():
    (finding,) = result(sheet(f"{F},{P},{G},Power density (mW/cm2)", "2437,20,0,0.005")).audit.findings
    assert finding.computed == pytest.approx(100 / (4 * pi * 20**2))


def test_settings_supply_only_what_the_sheet_lacks():
    settings = ("distance=20 cm", "gain=1 dBi", "tolerance=2 dB")
    assert eirps_dbm(sheet("Tolerance: 2 dB", f"{F},{P}", "2437,17"), settings=settings) == dbm(20)
    assert eirps_dbm(sheet(f"{F},Target (dBm),{G}", "2437,17±1,5"), settings=settings) == dbm(23)


def test_a_reference_column_splits_filings_and_a_bad_one_stops_no_other():
    content = sheet(f"Reference,{F},{P},{G}", "A,2437,20,0", "B,2437,high,0", "A,2462,20,0")
    (first, second), _ = read(content)
    assert (first.reference, len(first.result.inputs)) == ("A", 2)
    assert (second.reference, second.error.errors[0].pointer) == ("B", "C3")


@pytest.mark.parametrize("heading", ["Transmitter", "Radio type", "Technology"])
def test_transmitters_are_summed(heading):
    assessed = result(sheet(f"{heading},{F},{P},{G}", "a,2437,20,0", "b,5200,20,0"))
    assert assessed.regions["US"].groups[0].ratio == pytest.approx(2 * 100 / (4 * pi * 20**2))


def test_rows_without_a_transmitter_carry_a_warning():
    assert "one_transmitter" in codes(result(sheet(f"{F},{P},{G}", "2437,20,0", "5200,20,0")))


@pytest.mark.parametrize("heading", ["Booster (dB)", "NTX"])
def test_an_ignored_column_that_may_add_is_named_in_the_result(heading):
    (outcome,), reading = read(sheet(f"{F},{P},{G},{heading}", "2437,20,0,4"))
    assert [column.column for column in reading.columns if column.read_as is None] == ["D"]
    assert "column_ignored" in codes(outcome.result)


def test_options_settle_what_is_ambiguous():
    assert eirps_dbm(sheet(f"{F};Power (mW);{G}", "2437;1.000;0"), decimal="comma") == dbm(30)
    assert eirps_dbm(sheet(f"{F},{P},,{G}", "2437,17,19,3"), ignore=("c",)) == dbm(20)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman"])
def test_encodings_and_separators(encoding, separator):
    text = f"Mode,{F},{P},{G}\r\nFläche,2402–2480,17±1,3\r\n".replace(",", separator)
    assert result(text.encode(encoding)).inputs[0].mode == "Fläche"
    assert eirps_dbm(text.encode(encoding)) == dbm(21)


def test_a_stray_byte_names_its_cell():
    assert refusal(f"Mode,{F},{P}\n".encode("utf-8-sig") + b"\xff,2437,20").pointer == "A2"


def test_xlsx_merged_cells_percentages_and_formulas():
    def edit(book, worksheet):
        worksheet.merge_range("A2:A3", "WLAN")
        worksheet.merge_range("E2:E3", "", book.add_format({"num_format": "0%"}))
        worksheet.write("E2", 0.1, book.add_format({"num_format": "0%"}))
        worksheet.write_formula("C3", "=C2+1", None, 21)

    rows = [["Transmitter", F, P, G, "Duty cycle (%)"], [None, 2412, 20, 3], [None, 2462, None, 3]]
    assert eirps_dbm(workbook(rows, edit=edit)) == dbm(13, 14)


@pytest.mark.parametrize("cell", ["A2", "C2"])
def test_xlsx_error_cell_is_refused(cell):
    rows = [["Transmitter", F, P], ["a", 2412, 20]]
    content = workbook(rows, edit=lambda _, worksheet: worksheet.write_formula(cell, "=1/0", None, "#DIV/0!"))
    assert refusal(content).pointer == cell


def test_xlsx_reads_every_worksheet_unless_one_is_chosen():
    content = workbook([[F, P, G], [2412, 20, 0]], [[F, P, G], [2412, 30, 0]])
    assert eirps_dbm(content) == dbm(20, 30)
    assert refusal(content, sheet="Sheet3").pointer == "sheet"
    assert eirps_dbm(content, sheet="Sheet2") == dbm(30)


def test_xlsx_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    file = io.BytesIO(workbook([[F, P], [2412, 20]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", bytes(2**21))
    assert "unpacks to over 1 MiB" in refusal(file.getvalue()).detail


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_xlsx_packed_in_a_way_whose_size_cannot_be_bounded_is_refused(method):
    file = io.BytesIO(workbook([[F, P], [2412, 20]]))
    with zipfile.ZipFile(file, "a", method) as archive:
        archive.writestr("xl/media/padding", bytes(100))
    assert "damaged" in refusal(file.getvalue()).detail


@pytest.mark.slow
@pytest.mark.parametrize("cell", ["XFD1048576", "CZ1000000"])
def test_xlsx_with_a_far_off_cell_is_refused_quickly(cell):
    content = workbook([[F, P], [2412, 20]], edit=lambda _, worksheet: worksheet.write(cell, 1))
    start = time.process_time()
    assert "stray cells" in refusal(content).detail
    assert time.process_time() - start < 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n", "No heading row"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"\xd0\xcf\x11\xe0", "not XLS"),
    ],
)
def test_what_is_no_sheet_is_refused(content, cause):
    assert cause in refusal(content).detail


def test_where_radiated_power_was_measured_is_not_where_people_are():
    measured = result(
        sheet(f"{F},EIRP (dBm),Measurement distance (m)", "2440,30,3"), settings=("distance=5 mm",)
    )
    assert (measured.inputs[0].distance_cm, measured.verdict) == (0.5, "evaluation_required")
    assert refusal(sheet(f"{F},EIRP (dBm),Test distance (m)", "2440,30,3")).pointer == "C2"


def test_the_result_records_an_unused_setting_and_a_continued_blank():
    assessed = result(
        sheet(f"{F},{P},{G}", "2440,30,2", "5800,,2"), settings=("distance=20 cm", "gain=12 dBi")
    )
    assert {"setting_not_used", "blank_continues"} <= codes(assessed)
