"""Rules 4 and 5 for figures that were read from a picture, where a point or a sign is easily lost.

A cell whose readings differ has rivals, and the document is read again with each. Unless the document's own arithmetic
rules a rival out, a pass must hold under it too. A mismatch is a finding only where every cell behind it is sure.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

from msgspec.structs import replace

from rfexposure.intake.filing import Account, Filing
from rfexposure.intake.limits import MAX_TEXT_LENGTH
from rfexposure.model.errors import InputError, quoted
from rfexposure.model.results import Finding, Location, Notice, ReadFigure, Unchecked
from rfexposure.reading.amendments import with_cells
from rfexposure.reading.assembly.checksum import mode_pointer, set_aside
from rfexposure.reading.assembly.standing import Standing, is_printed
from rfexposure.reading.document import CLEAR_FROM, Document, Recognition, printable
from rfexposure.reading.facts import Certainty
from rfexposure.reading.options import CellChange

_MOST_TRIALS = 120  # each reads the whole document again
_MOST_RESTORED, _FEW_FINDINGS = 60, 5
_MOST_NOTICES = 10
_CHECK_IT = "Compare it with its picture, and correct the cell."

Standings = dict[str, Standing]  # by the filing's reference


class Recognitions:
    def __init__(self, document: Document, read: Callable[[Document], Iterable[Filing]]) -> None:
        """`document` then has the reading of each cell that its arithmetic bears out best."""
        self.document, self._read, self._trials_left = document, read, _MOST_TRIALS
        self._rivals: dict[tuple[Location, str], Standings] = {}
        self._restored: dict[tuple[Location, str], frozenset[Location]] = {}
        while self._finds_a_better_reading():
            self._rivals = {}

    @property
    def _cells(self) -> Mapping[Location, Recognition]:
        return self.document.pictures.cells

    def _standings(self, document: Document) -> Standings:
        self._trials_left -= 1
        try:
            return {each.reference: Standing.of(each) for each in self._read(document)}
        except InputError:
            return {}

    def _with(self, place: Location, text: str) -> Document:
        return with_cells(self.document, [CellChange(place, text)])

    def _finds_a_better_reading(self) -> bool:
        """Tries the rivals, those of the cells that are used first."""
        trials = [(place, text) for place, each in self._cells.items() for text in each.rivals]
        own = self._standings(self.document) if trials else {}
        used = {figure.location for standing in own.values() for figure in standing.figures}
        pages = {place.page for place in used}
        for place, text in sorted(trials, key=lambda each: (each[0] not in used, each[0].page not in pages)):
            if self._trials_left <= 0:
                break
            self._rivals[place, text] = self._standings(document := self._with(place, text))
            if _agreeing(self._rivals[place, text]) > _agreeing(own):
                first = self._cells[place]
                rivals = tuple(first.text if each == text else each for each in first.rivals)
                cells = {**self._cells, place: Recognition(text, first.confidence, rivals)}
                self.document = document._replace(pictures=document.pictures._replace(cells=cells))
                return True
        return False

    def _is_tried(self, place: Location) -> bool:
        return all((place, text) in self._rivals for text in self._cells[place].rivals)

    def _is_in_doubt(self, place: Location | None, own: Standing) -> bool:
        """Not if printed figures agree with this reading of the cell that agree with none of its rivals."""
        if place is None or place not in self._cells or self._cells[place].is_sure:
            return False
        rivals = [self._rivals.get((place, text), {}) for text in self._cells[place].rivals]
        is_read = any(not standing.is_refused for rival in rivals for standing in rival.values())
        return not (
            self._is_tried(place) and is_read and all(_agreeing(each) < own.agreeing for each in rivals)
        )

    def held_against(self, filing: Filing) -> Filing:
        own = Standing.of(filing)
        if own.is_refused or filing.account is None:
            return filing
        request = json.loads(filing.request)
        for finding in own.findings:
            if doubt := self._unsure_cell(finding, own) or self._lost_stroke(finding, own):
                set_aside(request, finding, printable(doubt, MAX_TEXT_LENGTH), finding.location)
        unconfirmed = [each for each in own.unconfirmed_inputs() if each.location in self._cells]
        if questions := list(dict.fromkeys(self._questions(own, filing, unconfirmed))):
            # Beside any other, since a reviewer settles them all at once.
            asked = " ".join([*questions[:_MOST_NOTICES], request.get("open_question", "")])
            request["open_question"] = printable(asked, MAX_TEXT_LENGTH)
        return replace(
            filing,
            request=json.dumps(request),
            notices=[*filing.notices, *self._notices(own)],
            account=_marked(filing.account, self._cells, unconfirmed),
        )

    def _unsure_cell(self, finding: Finding, own: Standing) -> str:
        mending = [
            place for (place, _), rival in self._rivals.items() if finding.location in _agreeing(rival)
        ]
        for place in [*(each.location for each in _behind(finding, own)), *mending]:
            if self._is_in_doubt(place, own):
                cell = self._cells[place]
                text = _differing(cell.text, cell.rivals[0])[0] if cell.rivals else quoted(cell.text)
                return f"The {text} on {place} is read from a picture, and no second reading agrees."
        return ""

    def _lost_stroke(self, finding: Finding, own: Standing) -> str:
        """A thin stroke can vanish with no trace, so that every reading agrees on the wrong figure."""
        figures = _behind(finding, own) if mode_pointer(finding.pointer) else []
        is_odd = not finding.cause and len(own.findings) <= _FEW_FINDINGS
        for figure in (each for each in figures if each.location in self._cells):
            cell = self._cells[figure.location].text
            for text, lost in _with_a_stroke_restored(cell, figure.text, in_digits=is_odd):
                key = figure.location, text
                if key not in self._restored and len(self._restored) < _MOST_RESTORED:
                    self._restored[key] = _agreeing(self._standings(self._with(*key)))
                if finding.location in self._restored.get(key, ()):
                    return f"It agrees if the picture has lost {lost} the {figure.text} on {figure.location}."
        return ""

    def _questions(self, own: Standing, filing: Filing, unconfirmed: list[ReadFigure]) -> Iterator[str]:
        if not own.passing:
            return
        for place in self.document.pictures.illegible:
            yield f"Does {place} hold further figures? Part of its picture is too unclear to be read."
        for (place, text), standings in self._rivals.items():
            rival = standings.get(filing.reference) or next(iter(standings.values()), Standing())
            if rival.denies_a_pass_of(own) and not rival.agreeing < own.agreeing:
                first, other = _differing(self._cells[place].text, text)
                yield f"Does {place} say {first} or {other}? The pass rests on it. {_CHECK_IT}"
        for figure in unconfirmed:
            if (self._cells[figure.location].confidence or 0) < CLEAR_FROM or not self._is_tried(
                figure.location
            ):
                yield f"Does {figure.location} say {figure.text}? No printed result confirms it. {_CHECK_IT}"

    def _notices(self, own: Standing) -> Iterator[Notice]:
        places = dict.fromkeys(each.location for each in own.figures if each.location in self._cells)
        if where := ", ".join(
            islice(dict.fromkeys(each.sheet or str(each) for each in places), _MOST_NOTICES)
        ):
            if any(self._cells[each].confidence is None for each in places):
                yield Notice(
                    "recognised", f"Figures on {where} are a scanner's text, and were not read again."
                )
            else:
                yield Notice("recognised", f"Figures on {where} were recognised in a picture.")
        unsure = (each for each in places if self._cells[each].rivals and self._is_in_doubt(each, own))
        for place in islice(unsure, _MOST_NOTICES):
            first, other = _differing(self._cells[place].text, self._cells[place].rivals[0])
            yield Notice("recognised_in_doubt", f"The {first} on {place} may be {other}.")


def _with_a_stroke_restored(cell: str, figure: str, *, in_digits: bool) -> Iterator[tuple[str, str]]:
    """The cell's text, and what would have been lost: a minus before decibels, or the hairlines that make a 1 a 4."""
    number = re.match(r"[0-9.]*[1-9][0-9.]*", figure)
    if not (found := number and re.search(rf"(?<![-0-9.]){re.escape(number[0])}(?![0-9])", cell)):
        return
    if "dB" in figure:
        yield f"{cell[: found.start()]}-{cell[found.start() :]}", "a minus before"
    for at in (at for at in range(*found.span()) if in_digits and cell[at] == "1"):
        yield f"{cell[:at]}4{cell[at + 1 :]}", "the thin strokes of a 4 in"


def _agreeing(standings: Standings) -> frozenset[Location]:
    return frozenset(place for each in standings.values() for place in each.agreeing)


def _behind(finding: Finding, own: Standing) -> list[ReadFigure]:
    """The printed figure, with its own terms if it has any, and else the inputs of its mode. A sum has every mode's."""
    terms, mode = finding.pointer.rpartition("/")[0] + "/terms/", mode_pointer(finding.pointer)
    inputs = [each for each in own.figures if each.pointer.startswith(terms)]
    inputs = inputs or [
        each for each in own.figures if each.pointer.startswith(mode) and not is_printed(each)
    ]
    return [*(each for each in own.figures if each.pointer == finding.pointer), *inputs]


def _differing(one: str, other: str) -> tuple[str, str]:
    """Only the words that differ, as a cell may be a whole line."""
    own, others = one.split(), other.split()
    for end in (0, -1):
        while len(own) > 1 and len(others) > 1 and own[end] == others[end]:
            del own[end], others[end]
    return quoted(" ".join(own)), quoted(" ".join(others))


def _marked(
    account: Account, cells: Mapping[Location, Recognition], unconfirmed: list[ReadFigure]
) -> Account:
    """Inputs count as proven only where the document's own arithmetic confirms them."""
    figures = [
        replace(each, confidence=cells[each.location].confidence) if each.location in cells else each
        for each in account.reading.figures
    ]
    certainty = Certainty.GUESSED if unconfirmed else account.reading.certainty
    last_of_mode = {mode_pointer(each.pointer): each for each in unconfirmed}
    reason = "Its mode is read from a picture, and no printed result confirms the reading."
    unchecked = [Unchecked(each.text, reason, location=each.location) for each in last_of_mode.values()]
    reading = replace(account.reading, figures=figures, certainty=certainty)
    return replace(account, reading=reading, unchecked=[*account.unchecked, *unchecked])
