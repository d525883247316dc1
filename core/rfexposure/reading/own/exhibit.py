"""This product's own exhibit, read back from its printed tables. Nothing hidden in the file is used."""

import re
from typing import Any

import msgspec

from rfexposure.engine import assess
from rfexposure.intake.filing import Account, Filing
from rfexposure.intake.layers import ALTERNATIVES
from rfexposure.model import Verdict
from rfexposure.model.errors import InputError
from rfexposure.model.results import Reading
from rfexposure.reading.document import Document, Line, printable
from rfexposure.reading.one_filing import OneFiling
from rfexposure.reading.own import consistency
from rfexposure.reading.own.inputs import Inputs
from rfexposure.reading.own.results import Results
from rfexposure.reading.own.tables import Printed, tables_in, text_of
from rfexposure.reading.settings import Settings
from rfexposure.wording import exhibit_layout as layout

_DEVICE = {
    "Device": "name",
    "Model": "model",
    "FCC ID": "fcc_id",
    "ISED ID": "ic_id",
    "Manufacturer": "manufacturer",
}
_RADIO_FIGURE = re.compile(r"dB|(?<![A-Za-z])[mk]?W\b|[VA]/m")
# These tables hold no input and no result.
_OUR_OTHER_HEADINGS = (
    "Revision",
    "Approval",
    "Modes",
    "",
    layout.INSTRUMENTS_HEAD[0],
    layout.DECLARATION_HEAD[0],
)
# An exhibit rounds what was measured, and does not print `methods`.
_WOULD_PASS = "Why does the exhibit not pass? Its printed inputs do, so it rests on more than it shows."


def exhibit_in(document: Document, settings: Settings) -> "Exhibit | None":
    if document.is_a_sheet:
        return None
    tables = list(tables_in(document))
    is_ours = any(each.is_inputs and each.caption == layout.INPUTS_CAPTION for each in tables)
    return Exhibit(document, tables, settings) if is_ours else None


def _passes(request: dict[str, Any]) -> bool:
    try:
        return assess(request).verdict is Verdict.PASS
    except InputError:
        return False


class Exhibit(OneFiling):
    def __init__(self, document: Document, tables: list[Printed], settings: Settings) -> None:
        super().__init__(document, settings)
        self.tables = tables

    def filing(self) -> Filing:
        inputs = Inputs()
        rest = [table for table in self.tables if not inputs.read(table)]
        lines = (block.text for block in self.document.blocks if isinstance(block, Line))
        prose, regions = " ".join(" ".join(lines).split()), self.tables[-1].regions
        inputs.note_other_uses(prose)
        consistency.doubt_contact(inputs, prose)
        results, named = Results(inputs), dict[str, str]()
        for table in rest:
            if results.read(table):
                continue
            if table.is_fields:
                named = {name: text_of(row, at) for name, row, at in table.fields()} | named
            elif table.head[0] not in _OUR_OTHER_HEADINGS and any(map(_RADIO_FIGURE.search, table.texts())):
                results.leave_unchecked(table, "The table is no part of the exhibit's layout.")
                inputs.ask(
                    f"Does the table on {table.rows[0].location} hold further modes? It is not understood."
                )
        for question in consistency.questions(results, prose, named.get(layout.RESULT, ""), regions):
            inputs.ask(question)
        results.unchecked += consistency.omissions(results, prose, regions)
        request = self._request(inputs, named)
        if set(results.verdicts) - {Verdict.PASS} and _passes(request):
            request["open_question"] = _WOULD_PASS
        account = Account(
            Reading(self.document.format, inputs.figures), results.unchecked, [], is_report=True
        )
        text = msgspec.json.encode(request).decode()
        return Filing(1, text, reference=request.get("reference", ""), account=account)

    def _request(self, inputs: Inputs, named: dict[str, str]) -> dict[str, Any]:
        regions = [*dict.fromkeys([*self.tables[-1].regions, *self.settings.regions])]
        if not regions:
            raise InputError.at("region", "The exhibit's section on a region is missing. Choose a region.")
        device = {key: printable(named[name]) for name, key in _DEVICE.items() if named.get(name)}
        reference, applicant = (printable(named.get(name, "")) for name in ("Report number", "Applicant"))
        request = inputs.request | self._head(regions, reference, device, applicant)
        for mode in inputs.modes.values():
            taken = {key for keys in ALTERNATIVES if not keys.isdisjoint(mode.fields) for key in keys}
            mode.fields |= {
                k: v for k, v in self.settings.mode.items() if k not in taken and k not in mode.fields
            }
        transmitters = [
            {"id": name, "modes": [m.fields for m in own]} for name, own in inputs.transmitters.items()
        ]
        return request | {"transmitters": transmitters}
