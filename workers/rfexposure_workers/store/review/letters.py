"""Letters as they were handed out. Each wording gets a number, and stays as it is in every format.

They are kept among the issued reports: `letter.json` has the wording, and `letter.pdf` and the others its renderings.
"""

from collections.abc import Sequence
from datetime import date

import msgspec
from msgspec import Struct

from rfexposure import __version__
from rfexposure.model.errors import InputError
from rfexposure.reports.document import Document, Paragraph, Table
from rfexposure.reports.renderers import render_document
from rfexposure_workers.errors import BatchGoneError
from rfexposure_workers.store.archive.interface import Archive
from rfexposure_workers.store.records.events import Actor
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.reports import LETTER, LETTER_WORDING, Report


class Wording(Struct):
    """This is a stored format."""

    title: str
    cover: Sequence[tuple[str, str]]
    running_head: str
    running_foot: str
    issued: date
    blocks: Sequence[Paragraph | Table]

    @classmethod
    def of(cls, letter: Document) -> "Wording":
        return msgspec.convert(letter, cls, from_attributes=True)

    @property
    def said(self) -> list[object]:
        """The day on which a letter is fetched again does not make it another."""
        texts = [
            each.text if isinstance(each, Paragraph) else list(map(list, each.rows)) for each in self.blocks
        ]
        return [*(row for row in self.cover if row[0] != "Date"), *texts]

    def document(self) -> Document:
        return Document(**msgspec.structs.asdict(self), subtitle="", verdict="", logo_png=None, is_brief=True)


class Letters:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive

    def of(self, assessment_id: str) -> list[Report]:
        """Each wording, oldest first."""
        kept = self.archive.required().reports.letters(assessment_id)
        return [each for each in kept if each.format == LETTER_WORDING]

    def keep(self, owner: Job, assessment_id: str, letter: Document, actor: Actor) -> int:
        """Returns its number, which is the last one's if that says the same."""
        wording, count = Wording.of(letter), -1
        while len(kept := self.of(assessment_id)) > count:  # another may take the next number first
            count = len(kept)
            if kept and self._wording(kept[-1]).said == wording.said:
                return kept[-1].revision
            number = kept[-1].revision + 1 if kept else 1
            if self._add(owner, assessment_id, LETTER_WORDING, number, msgspec.json.encode(wording), actor):
                return number
        raise BatchGoneError

    def file(self, owner: Job, assessment_id: str, number: int, format: str, actor: Actor) -> bytes:
        """The first rendering of each format is kept."""
        reports = self.archive.required().reports
        kept = {each.format: each for each in reports.letters(assessment_id) if each.revision == number}
        if LETTER_WORDING not in kept:
            raise InputError.at("", f"There is no letter {number}. `…/letters` lists those that there are.")
        if LETTER + format not in kept:
            content = render_document(self._wording(kept[LETTER_WORDING]).document(), format)
            self._add(owner, assessment_id, LETTER + format, number, content, actor)
            kept = {each.format: each for each in reports.letters(assessment_id) if each.revision == number}
        return self._content(kept.get(LETTER + format))

    def hand_out(self, owner: Job, assessment_id: str, letter: Document, format: str, actor: Actor) -> bytes:
        if not self.archive.exists:
            return render_document(letter, format)
        return self.file(owner, assessment_id, self.keep(owner, assessment_id, letter, actor), format, actor)

    def _add(self, owner: Job, id: str, format: str, number: int, content: bytes, actor: Actor) -> bool:
        report = Report.of(id, format, "", number, content, actor, __version__, __version__)
        return self.archive.required().reports.add(owner, report, content)

    def _wording(self, kept: Report) -> Wording:
        return msgspec.json.decode(self._content(kept), type=Wording)

    def _content(self, kept: Report | None) -> bytes:
        content = self.archive.required().reports.content(kept) if kept else None
        if kept is None or content is None:
            raise BatchGoneError
        if not kept.is_of(content):
            raise InputError.at("", "The stored letter no longer has its hash. Restore a backup.")
        return content
