"""EIRP, ERP and field strength: the input where a row has no conducted power, and else printed working."""

from math import isclose

from rfexposure.model import WorkingFigure
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import DIPOLE_GAIN, from_db, to_db
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.modes.entries import Entry
from rfexposure.reading.modes.power_cells import (
    SAME_WITHIN,
    Power,
    is_printable,
    least_mw,
    maximum_mw,
    shows,
)

_KEYS = {Role.EIRP: "eirp", Role.ERP: "erp", Role.FIELD_STRENGTH: "field_strength"}
_MOST_TUNE_UP_DB = 3


def _to_eirp(cell: Power) -> float:
    return DIPOLE_GAIN if cell.column.role is Role.ERP else 1.0


def _is_either(cell: Power) -> bool:
    """Its heading names both EIRP and ERP, or neither."""
    return cell.column.role is not Role.FIELD_STRENGTH and cell.column.says("eirp") == cell.column.says("erp")


def _includes_tune_up(cell: Power) -> bool:
    has_it = cell.column.says("with_tune_up") or (
        cell.column.says("tune_up") and not cell.column.says("without_tune_up")
    )
    return bool(cell.value.tolerance_factor) or has_it


def _refuse_either(entry: Entry, cell: Power) -> Power:
    if cell.column.says("eirp") and cell.column.says("erp"):
        question = "ERP and EIRP differ by 2.15 dB. Give each a column of its own."
        entry.row.ask(cell.column, question, "it is taken as EIRP, though it may be ERP.")
        entry.doubt("power_in_doubt", DIPOLE_GAIN)
    return cell


def _factor(entry: Entry, key: str) -> float:
    parse = {
        "tolerance": q.parse_tolerance,
        "loss": q.parse_loss,
        "duty_cycle": q.parse_fraction,
        "gain": q.parse_gain,
    }
    return parse[key](entry.fields[key]) if key in entry.fields else 1.0


def read_radiated(entry: Entry, cells: list[Power]) -> Power:
    """The lab begins with the leftmost kind, and converts that. A tune-up figure further right is an input too."""
    peaks = [cell for cell in cells if not cell.column.is_averaged] or cells
    inputs = [
        cell
        for cell in peaks
        if cell.column.role is peaks[0].column.role or _includes_tune_up(cell) or cell.column.says("nominal")
    ]
    chosen = _refuse_either(entry, max(inputs, key=lambda cell: least_mw(cell) * _to_eirp(cell)))
    key = _KEYS[chosen.column.role or Role.EIRP]
    entry.fields[key] = chosen.text
    factor = _factor(entry, "tolerance")
    is_maximum = chosen.column.says("maximum", "tune_up") and any(
        isclose(each.value.power_mw * factor, chosen.value.power_mw, rel_tol=SAME_WITHIN)
        for each in inputs
        if each is not chosen
    )
    is_final = bool(chosen.value.tolerance_factor) or chosen.column.says("with_tune_up") or is_maximum
    if is_final and entry.fields.pop("tolerance", None):
        message = f"Column {chosen.column.name} includes tune-up, so the tolerance is not added again."
        entry.row.warn("tolerance_included", message)
    eirps_mw = [maximum_mw(each) * _to_eirp(each) for each in inputs]
    for cell in cells:
        is_before_tune_up = any(shows(cell, mw / _to_eirp(cell)) for mw in eirps_mw) and not shows(
            cell, max(eirps_mw) / _to_eirp(cell)
        )
        if cell in inputs or is_before_tune_up or not is_printable(cell):
            entry.saw(key, cell)
        elif not _gave_the_duty_cycle(entry, cell, max(eirps_mw)):
            entry.step("erp" if cell.column.role is Role.ERP else "eirp", cell)
            _doubt_if_higher(entry, cell, max(eirps_mw) * _factor(entry, "tolerance"))
    return chosen


def _gave_the_duty_cycle(entry: Entry, cell: Power, peak_eirp_mw: float) -> bool:
    share = maximum_mw(cell) * _to_eirp(cell) / peak_eirp_mw
    if not cell.column.is_averaged or "duty_cycle" in entry.fields or share >= 1 - SAME_WITHIN:
        return False
    entry.take("duty_cycle", cell, f"{100 * share:.4g} %")
    entry.row.warn(
        "duty_cycle_derived", f"The duty cycle is column {cell.column.name} over the EIRP of the burst."
    )
    return True


def _doubt_if_higher(entry: Entry, cell: Power, eirp_mw: float) -> None:
    if (excess := least_mw(cell) * _to_eirp(cell) / eirp_mw) > 1 + 2 * SAME_WITHIN:
        entry.doubt("power_in_doubt", excess)


def audit_beside_conducted(
    entry: Entry, radiated: list[Power], conducted: list[Power], chosen: Power
) -> None:
    """EIRP = power + gain − loss."""
    fields = [cell for cell in radiated if cell.column.role is Role.FIELD_STRENGTH]
    if radiated and "gain" not in entry.fields and "chains" not in entry.fields:
        source = max(radiated, key=lambda cell: least_mw(cell) * _to_eirp(cell))
        _derive_gain(entry, _refuse_either(entry, source), conducted, chosen)
        radiated = [cell for cell in radiated if cell is not source]
    to_eirp = _factor(entry, "gain") / _factor(entry, "loss")
    for cell in radiated:
        eirp_mw = maximum_mw(chosen) * _factor(entry, "tolerance") * to_eirp
        is_measured = any(shows(cell, maximum_mw(each) / _to_eirp(cell)) for each in fields)
        if _gave_the_tune_up(entry, cell, conducted, eirp_mw):
            continue
        if fit := _fit(entry, cell, conducted, chosen, to_eirp):
            entry.step(fit[0], cell, fit[1])
        elif is_measured:
            entry.saw("power", cell)
            _doubt_if_higher(entry, cell, eirp_mw)
        elif _gave_the_duty_cycle(entry, cell, eirp_mw):
            continue
        elif is_printable(cell) and "chains" not in entry.fields:
            entry.step("erp" if cell.column.role is Role.ERP else "eirp", cell)
            _doubt_if_higher(entry, cell, eirp_mw)
        else:
            entry.saw("power", cell)
            _doubt_if_higher(entry, cell, eirp_mw)


def _fit(
    entry: Entry, cell: Power, conducted: list[Power], chosen: Power, to_eirp: float
) -> tuple[WorkingFigure, str | None] | None:
    """The figure that the cell is, and the conducted power that it was worked from if that does not govern."""
    kinds: dict[WorkingFigure, float] = {"eirp": 1.0, "erp": DIPOLE_GAIN}
    if not _is_either(cell):
        del kinds["eirp" if cell.column.role is Role.ERP else "erp"]
    for source in [chosen, *conducted] if is_printable(cell) else ():
        levels_mw = [
            maximum_mw(source),
            source.value.power_mw,
            maximum_mw(source) * _factor(entry, "tolerance"),
        ]
        for figure, divisor in kinds.items():
            for level_mw in levels_mw if source is chosen else levels_mw[:1]:
                if any(
                    shows(cell, level_mw * to_eirp * duty / divisor)
                    for duty in (1, _factor(entry, "duty_cycle"))
                ):
                    return figure, None if source is chosen else source.text
    return None


def _gave_the_tune_up(entry: Entry, cell: Power, conducted: list[Power], eirp_mw: float) -> bool:
    """Some labs state the tune-up maximum as an EIRP, a little above the measured power plus gain."""
    excess_db = to_db(maximum_mw(cell) * _to_eirp(cell) / eirp_mw)
    has_tune_up = "tolerance" in entry.fields or any(_includes_tune_up(each) for each in conducted)
    if has_tune_up or not _includes_tune_up(cell) or not -0.005 < excess_db <= _MOST_TUNE_UP_DB:
        return False
    entry.take("tolerance", cell, f"{max(round(excess_db, 6), 0):.4g} dB")
    if not cell.column.says("eirp", "erp"):  # it may be conducted after all
        entry.doubt("power_in_doubt", _factor(entry, "gain"))
    return True


def _derive_gain(entry: Entry, radiated: Power, conducted: list[Power], chosen: Power) -> None:
    # Unless the heading says otherwise, the radiated figure may come from the power before tune-up.
    base = min(conducted, key=lambda cell: (round(to_db(cell.value.power_mw), 1), "dB" not in cell.text))
    maximum = maximum_mw(chosen) * _factor(entry, "tolerance")
    conducted_mw = maximum if _includes_tune_up(radiated) else base.value.power_mw
    conducted_mw *= (
        _factor(entry, "duty_cycle") if radiated.column.is_averaged and not chosen.column.is_averaged else 1
    )
    gain_db = to_db(maximum_mw(radiated) * _to_eirp(radiated) * _factor(entry, "loss") / conducted_mw)
    if gain_db < -0.05 and base.column.role is not Role.POWER and not base.column.says("conducted"):
        question = (
            f"This could be conducted, or the tune-up of column {radiated.column.name}. Say 'conducted' or 'EIRP' in "
            "its heading, or give the gain."
        )
        entry.row.ask(base.column, question, "it is taken as conducted, though it may be radiated.")
        entry.doubt("gain_in_doubt", from_db(-gain_db))
    entry.take("gain", radiated, f"{round(gain_db, 9):.6g} dBi")
    entry.row.warn(
        "gain_derived",
        f"With no gain, it is derived from columns {radiated.column.name} and {base.column.name}.",
    )
