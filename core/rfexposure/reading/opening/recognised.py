"""Recognised words as the same tables and lines that a page of text gives, with what is known of each cell."""

import re
from collections.abc import Callable, Collection, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import (
    WHOLE_REPORT_PAGES,
    Grid,
    Line,
    PageChoice,
    Pictures,
    Recognition,
    cleaned,
    texts_in,
)
from rfexposure.reading.lexicon.exposure import may_hold_inputs
from rfexposure.reading.opening.geometry import Box, Glyph, joined, lines_of
from rfexposure.reading.opening.page import page_blocks
from rfexposure.reading.recognition.recogniser import Depth, Recogniser
from rfexposure.reading.recognition.results import Recognised, Word

if TYPE_CHECKING:
    from PIL.Image import Image

_COVER_PAGES, _WORDS_OF_A_STAMP, _FIGURES_OF_A_ROW = 2, 30, 4


class Picture(NamedTuple):
    name: str
    image: Callable[[], "Image"]
    locate: Callable[[Box], Location]  # takes shares of the picture's width and height

    @classmethod
    def on_page(cls, name: str, image: Callable[[], "Image"], page: int, area: Box) -> "Picture":
        left, top, right, bottom = area

        def locate(shares: Box) -> Location:
            spans = [(left, right), (top, bottom)] * 2
            edges = (
                round(low + share * (high - low), 1) for share, (low, high) in zip(shares, spans, strict=True)
            )
            return Location(page, tuple(edges))

        return cls(name, image, locate)


def check_count(pictures: int, most: int, what: str) -> None:
    if pictures > most:
        raise InputError.at("", f"The file has over {most} {what}. Submit only the pages that are needed.")


class PictureReader:
    """Reads one document's pictures. `found` is complete once all of them have been laid out."""

    def __init__(self, recogniser: Recogniser) -> None:
        self.recogniser = recogniser
        self._cells: dict[Location, Recognition] = {}
        self._illegible: list[Location] = []
        self._skimmed: list[int] = []
        self._unread: list[Location] = []
        self._pasted: set[str] = set()

    @property
    def found(self) -> Pictures:
        return Pictures(self._cells, self._illegible, self._skimmed, self._unread)

    def choose_among(self, texts: list[str], scans: Mapping[int, Picture], choose: PageChoice) -> list[int]:
        """Puts the text of each scanned page into `texts`. A page is read whole only once it seems to matter."""
        is_long = len(texts) > WHOLE_REPORT_PAGES
        # The text that a scanner has laid under a page is good enough to choose by.
        first = {
            index: scan
            for index, scan in scans.items()
            if not (is_long and len(texts[index].split()) > _WORDS_OF_A_STAMP)
        }
        self.recogniser.expect([each.name for each in first.values()])
        skimmed, illegible = set(scans) - set(first), []
        for index, scan in first.items():
            depth: Depth = "whole" if index < _COVER_PAGES else "skim" if is_long else "skim prose"
            found = self.recogniser.read(scan.name, scan.image, depth)
            texts[index] = text_of(found)
            skimmed |= {index} if found.is_skimmed else set()
            illegible += [index] if found.is_illegible else []
        while True:
            chosen = choose(texts)
            needed = [index for index in sorted(skimmed) if index in chosen or may_hold_inputs(texts[index])]
            if not needed:
                self._skimmed = [index + 1 for index in sorted(skimmed)]
                return sorted({*chosen, *illegible})
            skimmed -= set(needed)
            check_count(
                len(scans) - len(skimmed), limits.MAX_RECOGNISED_PICTURES, "scanned pages that matter"
            )
            self.recogniser.expect([scans[index].name for index in needed])
            for index in needed:
                texts[index] = text_of(self.recogniser.read(scans[index].name, scans[index].image))

    def expect(self, pasted: Collection[Picture]) -> None:
        self._pasted.update(each.name for each in pasted)
        if self.recogniser.is_available:
            check_count(
                len(pasted), limits.MAX_RECOGNISED_PICTURES, "pictures of text on its pages about exposure"
            )
            self.recogniser.expect([each.name for each in pasted])

    def blocks(self, picture: Picture) -> list[Grid | Line]:
        if not self.recogniser.is_available:
            self._unread.append(picture.locate((0, 0, 1, 1)))
            return []
        found, boxes = self.recogniser.read(picture.name, picture.image), dict[Location, Box]()

        def locate(box: Box) -> Location:
            boxes[place := picture.locate(found.in_picture(box))] = box
            return place

        blocks = page_blocks(_glyphs(found), found.cells, locate)
        if picture.name in self._pasted and any(map(_is_a_chart, blocks)) and _has_only_ticks(found):
            return []
        if found.is_illegible or _has_a_stray_row(blocks):
            self._illegible.append(picture.locate((0, 0, 1, 1)))
        for text, place in texts_in(blocks):
            if words := [each for each in found.words if _is_within(each, boxes[place])]:
                self._cells[place] = _recognition(text, words)
        return blocks

    def distrust(self, blocks: list[Grid | Line]) -> None:
        """These come from a scanner's own text, which nothing has read again."""
        self._cells |= {place: Recognition(text, None) for text, place in texts_in(blocks) if text}


def _has_a_stray_row(blocks: list[Grid | Line]) -> bool:
    """A row whose ruling is broken falls out of its table, and figures with no heading and no unit are not read."""
    for pair in pairwise(blocks):
        lines = [each.text for each in pair if isinstance(each, Line)]
        words = re.findall(r"[^\s|]+", lines[0]) if len(lines) == 1 and "=" not in lines[0] else []
        figures = [each for each in words if re.fullmatch(r"-?[0-9][0-9.,]*", each)]
        if (
            len(figures) >= _FIGURES_OF_A_ROW
            and len(figures) > len(words) / 2
            and not any(map(_is_a_chart, pair))
        ):
            return True
    return False


def _is_a_chart(block: Grid | Line) -> bool:
    """Its grid is mostly empty, and the figures beside it are those of an axis."""
    cells = [cell for row in block.rows() for cell in row.cells] if isinstance(block, Grid) else []
    return 2 * sum(any(map(str.isalnum, cell)) for cell in cells) < len(cells)


def _has_only_ticks(found: Recognised) -> bool:
    """Those of an axis are round. A table's row has several figures of three or more digits."""
    lines = (re.findall(r"[0-9][0-9.]*", line) for line in text_of(found).splitlines())
    return all(sum(len(each.replace(".", "").strip("0")) > 2 for each in line) < 2 for line in lines)


def _glyphs(found: Recognised) -> list[Glyph]:
    return [Glyph(each.text, each.box, after_space=True) for each in found.words]


def text_of(found: Recognised) -> str:
    return "\n".join(joined(words).text for words in lines_of(_glyphs(found)))


def _is_within(word: Word, box: Box) -> bool:
    left, top, right, bottom = word.box
    return box[0] <= (left + right) / 2 <= box[2] and box[1] <= (top + bottom) / 2 <= box[3]


def _recognition(text: str, words: list[Word]) -> Recognition:
    figures = [each for each in words if re.search("[0-9]", each.text)]
    rivals = [
        text[: found.start()] + cleaned(rival) + text[found.end() :]
        for word in words
        for rival in word.rivals
        for found in re.finditer(rf"(?<![0-9.]){re.escape(cleaned(word.text))}(?![0-9]|\.[0-9])", text)
    ]
    return Recognition(text, min(each.confidence for each in figures or words), tuple(dict.fromkeys(rivals)))
