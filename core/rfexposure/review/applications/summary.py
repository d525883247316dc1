"""An application's documents and its table, as blocks for the terminal and for the review record."""

from collections.abc import Iterator

from rfexposure.application.points import figure_text
from rfexposure.model.applications import ApplicationResult, ComparedRow, ProductFact, file_name
from rfexposure.reports.content.view import VERDICT_WORDS
from rfexposure.reports.document import Block, Heading, Paragraph, Table, text_column

_MOST_COLUMNS = 5  # more documents than this do not fit side by side
_STATES = {
    "agrees": "Agrees.",
    "differs": "Differs.",
    "in_question": "In question.",
    "not_compared": "Not compared.",
}


def verdict_text(result: ApplicationResult) -> str:
    verified = "verified" if result.is_verified else "not verified"
    return " ".join(
        [f"{VERDICT_WORDS[result.verdict]}, {verified}.", result.verdict_reason, *result.left_to_check]
    )


def documents_table(result: ApplicationResult) -> Table:
    return Table(
        [text_column("No.", 0.5), text_column("File", 3), text_column("Kind", 2), text_column("Remark", 4)],
        [
            [
                str(each.number),
                file_name(each.file),
                each.kind.replace("_", " ").capitalize(),
                each.remark if each.is_understood else f"Not understood. {each.remark}",
            ]
            for each in result.documents
        ],
    )


def comparison(result: ApplicationResult) -> Iterator[Block]:
    yield Heading("What was compared")
    yield Paragraph(f"Comparisons made: {result.compared}.")
    having = {fact.document for row in result.table for fact in row.figures}
    documents = [each for each in result.documents if each.number in having]
    if len(documents) > _MOST_COLUMNS:
        titles = ["What the documents say"]
        cells = [
            ["\n".join(f"{file_name(each.file)}: {_said(each)}" for each in row.figures)]
            for row in result.table
        ]
    else:
        titles = [file_name(each.file) for each in documents]
        cells = [[_cell(row, each.number) for each in documents] for row in result.table]
    if result.table:
        yield Table(
            [
                text_column("Radio and band", 1.6),
                *(text_column(each, 6 / len(titles)) for each in titles),
                text_column("Outcome", 2.6),
            ],
            [
                [row.title, *own, "\n".join([_STATES[row.state], *row.compared])]
                for row, own in zip(result.table, cells, strict=True)
            ],
            flagged=[place for place, row in enumerate(result.table) if row.state == "differs"],
            text_scale=0.85,
        )


def _cell(row: ComparedRow, document: int) -> str:
    return "\n".join(_said(each) for each in row.figures if each.document == document)


def _said(fact: ProductFact) -> str:
    where = f"p. {fact.page}" if fact.page else fact.cell
    return ", ".join(filter(None, (figure_text(fact), where)))
