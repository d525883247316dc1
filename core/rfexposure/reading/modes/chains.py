"""A sheet that gives each MIMO chain a column of power, and perhaps one of gain."""

from collections.abc import Mapping

from rfexposure.model.figures import decibels
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import to_db
from rfexposure.reading.modes.cells import Cell
from rfexposure.reading.modes.entries import Entry
from rfexposure.reading.modes.power_cells import Power, maximum_mw

_TOGETHER = (
    "The chains of a row are taken to send together, and to be correlated unless `correlation` is set. "
    "If they take turns, give each a row."
)


def total_of(powers: Mapping[str, Power]) -> Power:
    first, *others = powers.values()
    if not others:
        return first
    text = f"{to_db(sum(map(maximum_mw, powers.values()))):.6g} dBm"
    return Cell(first.column, text, q.parse_power(text))


def combine(entry: Entry, powers: Mapping[str, Power], total: Power) -> None:
    """Gives the entry its total power and its directional gain, by which its printed figures are read."""
    row, fields, gains = entry.row, entry.fields, entry.chain_gains
    fields["power"] = total.text
    if lacking := [cell for chain, cell in powers.items() if gains and chain not in gains]:
        row.refuse(lacking[0].column, "This chain has a power but no gain. Give each chain both.")
        return
    if len(powers) == 1:
        if gains:
            fields["gain"] = gains[next(iter(powers))]
        return
    row.warn("chains_together", _TOGETHER)
    row.guesses.append(_TOGETHER)
    if "gain" not in fields or entry.has_directional_gain:
        return
    entry.chains = [
        {"power": cell.text, "gain": gains.get(chain, fields["gain"])} for chain, cell in powers.items()
    ]
    trial = entry.copy()
    by_chains(trial)
    if trial.mode and trial.mode.gain_linear:
        fields["gain"] = f"{decibels(to_db(trial.mode.gain_linear))} dBi"


def by_chains(entry: Entry) -> None:
    """The request gets the chains themselves, so that its report lists them."""
    if entry.chains:
        del entry.fields["power"], entry.fields["gain"]
        entry.fields["chains"] = entry.chains
        entry.inputs = [
            each._replace(key="chains") if each.key in ("power", "gain") else each for each in entry.inputs
        ]
