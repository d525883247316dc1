"""A letter as plain text, to paste into a message. No line is wrapped, since the mail program does that."""

from collections.abc import Iterator

from rfexposure.reports.document import Block, Document, Paragraph, Table


def render(document: Document) -> bytes:
    head = "\n".join(f"{name}: {text}" for name, text in document.cover)
    parts = [document.title, head, *(part for block in document.blocks for part in _parts(block))]
    return ("\n\n".join(parts) + "\n").encode()


def _parts(block: Block) -> Iterator[str]:
    match block:
        case Paragraph(text):
            yield text
        case Table(rows=rows):
            for number, place, *cells in rows:
                yield " ".join([f"{number}.", *([f"{place}:"] if place else []), *cells])
