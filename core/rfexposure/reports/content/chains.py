"""The table of MIMO chains, which a reviewer compares with the test report."""

from collections.abc import Iterator
from itertools import groupby

from rfexposure.model.figures import decibels
from rfexposure.model.results import ModeInput
from rfexposure.reports.content.view import MODE, NONE, NUMBER, View, label, numbers
from rfexposure.reports.document import Column, Table, text_column
from rfexposure.wording.exhibit_layout import ALL_CHAINS, CHAINS_HEAD
from rfexposure.wording.labels import value_in_words


def _rows(read: ModeInput) -> Iterator[list[str]]:
    """Neighbouring chains that are alike share a row."""
    for chain, run in groupby(enumerate(read.chains), lambda entry: entry[1]):
        places = [place for place, _ in run]
        yield [numbers(places), chain.power or NONE, "", chain.gain, ""]
    powers = [NONE, NONE]
    if read.power_input == "power" and read.level_dbm is not None:
        powers = [f"{decibels(read.level_dbm + added_db)} dBm" for added_db in (0, read.tolerance_db)]
    gain = NONE if read.gain_dbi is None else f"{decibels(read.gain_dbi)} dBi"
    yield [ALL_CHAINS, *powers, gain, value_in_words("correlation", read.correlation)]


def chain_table(view: View) -> Iterator[Table]:
    rows = [
        [str(place + 1), label(read.transmitter, read.mode), *row]
        for place, read in view.inputs
        if "chains" in read.given
        for row in _rows(read)
    ]
    _, _, chain, *figures, combined = CHAINS_HEAD
    if rows:
        yield Table(
            [NUMBER, MODE, text_column(chain, 0.6), *map(Column, figures), text_column(combined, 1.6)],
            rows,
            caption="MIMO chains",
            note="A chain's figures are its own. The total has the sum of the powers, and the directional gain by "
            "KDB 662911.",
        )
