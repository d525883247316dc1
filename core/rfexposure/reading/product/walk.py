"""Reading laid-out pages in order, since what a table means may stand in the lines or on the page before it."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from rfexposure.model import Band
from rfexposure.model.results import Location
from rfexposure.reading.document import Grid, Line, Row
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.product import words
from rfexposure.reading.product.figures import Entry, Figure, figures_in, has_a_value
from rfexposure.reading.product.tables import Table, cell_text, filled, is_keyed
from rfexposure.reading.product.topics import Topic

_CAPTION_LINES, _HEADING_LINES, _MOST_ROWS = 4, 3, 2000
_LONGEST_TITLE, _LONGEST_HEADING = 70, 40
_KEY_AND_VALUE = re.compile(r"(?:[0-9A-Za-z][0-9.)]*[.)]\s+)?([^\t:=]{2,70}?) ?[:=\t][\s:=]*(.*)")
_IS_A_KEY = words.any_of(
    *(each.pattern for each in (words.POWER, words.GAIN, words.FREQUENCY, words.DESCRIPTION_KEYS))
)
_NAMES_A_PART = re.compile(r"\W*(?:ant|chain|band|tx|rx|[0-9]|\w*[fp]sk|\w+ antenna)")
_STARTS_A_SECTION = re.compile(r"[0-9]{1,2}(?:\.[0-9]{1,2})+\.?\s+(?!.?hz|g\b)[a-z]{3}")
_A_TEST_CONDITION = re.compile("mode|channel|freq|band|test item|modulation")


class Walk:
    def __init__(self, blocks: Sequence[Grid | Line], topics: Mapping[int, Topic]) -> None:
        """`topics` has the one at the top of each page."""
        self.figures, self.entries = list[Figure](), list[Entry]()
        self._topics, self._topic, self._page = topics, Topic(), 0
        self._lines, self._captions = list[Line](), list[str]()  # since the last table
        self._radio_title = self._key = ""
        self._bands_across: list[tuple[Band, ...]] = []  # of the last line that had a band for each column
        self._last = Table([])
        for block in blocks:
            if isinstance(block, Line):
                self._turn_to(block.locate().page)
                self._line(block)
            elif rows := list(islice(block.rows(), _MOST_ROWS)):
                self._turn_to(rows[0].locate(0).page)
                self._table(rows)

    def _turn_to(self, page: int | None) -> None:
        if page and page != self._page:
            if page != self._page + 1:
                self._topic, self._last, self._radio_title = self._topics[page], Table([]), ""
            self._page, self._lines, self._captions, self._key, self._bands_across = page, [], [], "", []

    def _titles(self) -> tuple[str, ...]:
        return (*reversed(self._captions[-_CAPTION_LINES:]), self._radio_title, self._topic.title)

    def _note(self, text: str) -> None:
        """A line, or a row that spans its table."""
        topic = self._topic.after(text)
        if topic.test != self._topic.test:
            self._radio_title = ""
        self._topic = topic
        if len(text) < _LONGEST_TITLE and radios_in(text) and "report" not in text.lower():
            self._radio_title = text.lower()

    def _add(
        self, key: str, text: str, location: Location, titles: tuple[str, ...], bands: tuple[Band, ...] = ()
    ) -> None:
        self.entries.append(entry := Entry(key, text, location, titles, self._topic))
        self.figures += figures_in(entry, bands)

    def _line(self, line: Line) -> None:
        text = words.plain(line.text)
        self._note(text.replace("\t", " "))
        found = _KEY_AND_VALUE.fullmatch(text)
        # A value may go on for several lines, each of which may name its radio.
        has_a_key = found is not None and not _only_names_a_part(found[1].lower())
        if found and has_a_key:
            self._key = found[1].lower()
        elif self._key and not (has_a_value(text) or radios_in(text)):
            self._key = ""
        values = [(words.plain(piece), place) for piece, place in line.pieces()][1:]
        if len(values) > 1 and all(bands_in(piece) for piece, _ in values):
            self._bands_across = [bands_in(piece) for piece, _ in values]
        if has_a_key and len(values) == len(self._bands_across) > 1:
            for (piece, place), bands in zip(values, self._bands_across, strict=True):
                self._add(self._key, piece, place, self._titles(), bands)
        else:
            place = values[-1][1] if values else line.locate()
            self._add(self._key, found[2] if found and has_a_key else text, place, self._titles())
        self._lines.append(line)
        self._captions.append(text.lower())

    def _table(self, rows: list[Row]) -> None:
        is_in_its_section = not any(_STARTS_A_SECTION.match(each) for each in self._captions)
        goes_on = is_in_its_section and len(self._last.headings) == len(rows[0].cells)
        table, captions = Table(self._last.headings if goes_on else []), self._titles()
        for row in rows:
            cells = [cell_text(each) for each in row.cells]
            texts = list(dict.fromkeys(filled(cells)))
            if len(texts) == 1 and (not is_figure(texts[0]) or ("Hz" in texts[0] and cells[0])):
                self._note(texts[0])
                table.add_title(texts[0])
                for text in row.cells[cells.index(texts[0])].splitlines():
                    self._add("", words.plain(text), row.locate(0), captions)
            elif table.is_heading(row, cells):
                table.add_heading(row, cells, self._over(row) if row is rows[0] else [""] * len(cells))
            else:
                table.is_in_its_head = False
                titles = (*table.titles, *captions, *(self._last.titles if table.is_continued else ()))
                if table.has_figures and not is_keyed(cells):
                    self._figures(table, row, cells, titles)
                else:
                    self._keys_and_values(table, row, cells, titles)
        if table.has_figures:
            table.titles += captions
            self._last, self._captions = table, []
        else:  # a table of test conditions is the next table's caption
            self._captions += reversed(table.titles)
        self._lines, self._key = [], ""

    def _over(self, row: Row) -> list[str]:
        """Where a table's first row has little but units, the words for them may stand over it as lines of text."""
        over = [""] * len(row.cells)
        if sum(cell.startswith(("(", "[")) for cell in row.cells) * 2 <= len(row.cells):
            return over
        for text, place in (piece for line in self._lines[-_HEADING_LINES:] for piece in line.pieces()):
            for position in range(len(over)) if len(text) < _LONGEST_HEADING else ():
                box = row.locate(position).box
                if box and place.box and place.box[0] < box[2] and box[0] < place.box[2]:
                    over[position] = f"{over[position]} {text.lower()}".strip()
        return over

    def _figures(self, table: Table, row: Row, cells: list[str], titles: tuple[str, ...]) -> None:
        self.figures += table.figures(row, cells, titles, self._topic)
        for position, heading in enumerate(table.headings[: len(cells)]):
            if words.OPERATING_FREQUENCY.search(heading) and re.search(r"[-~]|to", cells[position]):
                own = (table.label_of(cells), *titles)
                self.entries.append(Entry(heading, cells[position], row.locate(position), own, self._topic))

    def _keys_and_values(self, table: Table, row: Row, cells: list[str], titles: tuple[str, ...]) -> None:
        distinct = {
            row.locate(at): at for at, cell in reversed(list(enumerate(cells))) if cell not in ("", ":")
        }
        positions, key, has_its_value = sorted(distinct.values()), "", False
        for position in positions:
            cell = cells[position].lower()
            if position != positions[-1] and not has_a_value(cells[position]):
                key = cell if has_its_value and not _only_names_a_part(cell) else f"{key} {cell}".strip()
                has_its_value = False
                continue
            column = table.headings[position : position + 1]
            bands: tuple[Band, ...] = ()
            is_prose = re.search(r"dBi (?:gain )?for", cells[position])  # whose lines break anywhere
            for text in [cells[position]] if is_prose else map(words.plain, row.cells[position].splitlines()):
                if not re.search("dB|W\\b", text):  # a line with only a band heads those under it
                    bands = bands_in(text) if "Hz" in text else bands
                self._add(key, text, row.locate(position), (*column, *titles), bands)
            has_its_value = True
        table.has_keys = True
        text = " ".join(dict.fromkeys(cells))
        if len(text) < 2 * _LONGEST_TITLE and _A_TEST_CONDITION.search(text.lower()):
            table.add_title(text)


def _only_names_a_part(key: str) -> bool:
    """Such as '802.11b' or 'Ant 1', under the key that says what their figures are."""
    return not _IS_A_KEY.search(key) and bool(radios_in(key) or has_a_value(key) or _NAMES_A_PART.match(key))
