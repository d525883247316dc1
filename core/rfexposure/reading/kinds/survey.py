"""Step 2: from a Document to its results tables, and to what it says outside them."""

from dataclasses import dataclass

from rfexposure.model.errors import InputError
from rfexposure.model.results import Unchecked
from rfexposure.reading.document import Document, Line
from rfexposure.reading.kinds.calculations import Results, results_among
from rfexposure.reading.kinds.citations import Rules
from rfexposure.reading.kinds.companions import joined, unjoined
from rfexposure.reading.kinds.dishes import DishFigure, dish_figures, with_dish_columns
from rfexposure.reading.kinds.identifiers import identifiers_in
from rfexposure.reading.kinds.leftovers import (
    declared_in,
    powers_in,
    strays,
    unread_measurements,
    without_power,
)
from rfexposure.reading.kinds.measurements import as_measurements
from rfexposure.reading.kinds.pairs import PrintedPair, printed_pairs
from rfexposure.reading.kinds.records import records_of
from rfexposure.reading.kinds.statements import Statement, statements_of
from rfexposure.reading.kinds.sums import PrintedSum, is_sum_table, sums_in_prose, sums_in_table
from rfexposure.reading.kinds.together import Together, said_of_together
from rfexposure.reading.layout.pages import WHOLE_REPORT_PAGES, is_about_exposure, refuse_measured_sar
from rfexposure.reading.layout.sentences import Sentence, sentences_of
from rfexposure.reading.layout.tables import Part, Table
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.own.report import further_inputs, is_own_inputs, refuse_own_measurements


@dataclass
class Found:
    # A filed report is taken as it stands. A sheet is its sender's own, who can be asked to mend it.
    is_report: bool
    results: Results
    sentences: list[Sentence]
    statements: list[Statement]
    rules: Rules
    identifiers: dict[str, str]
    sums: list[PrintedSum]
    together: list[Together]
    strays: list[Unchecked]  # rows of figures beside the results, with no heading that is understood
    unjoined: list[Unchecked]
    other_powers: list[Statement]  # stated outside the results
    further: dict[str, dict[str, object]]  # in our own reports, inputs by the number of their mode
    dish: list[DishFigure]  # outside the results
    pairs: list[PrintedPair]

    def stated(self, role: Role) -> list[Statement]:
        return [each for each in self.statements if each.role is role]


def find(document: Document, parts: list[Part], has_power: bool) -> Found:
    """`has_power` says that the caller supplies a power, so that a table needs none."""
    own = next((part for part in parts if isinstance(part, Table) and is_own_inputs(part)), None)
    dish, parts = ([], parts) if own else dish_figures(parts)
    sentences = sentences_of(parts)
    if own:
        refuse_own_measurements(own, sentences)
    rules = Rules(sentences)
    if document.format == "docx":
        refuse_measured_sar(rules.text)
    is_report = document.format == "pdf" or (document.format == "docx" and rules.are_cited)
    statements = statements_of(sentences)
    tables = [part for part in parts if isinstance(part, Table) and part.kept]
    pairs, tables = ([], tables) if own else printed_pairs(tables)
    tables = tables if own else [as_measurements(table) or with_dish_columns(table) for table in tables]
    sum_tables = [table for table in tables if not table.has_measurements and is_sum_table(table)]
    pages = _pages_about_exposure(parts, document)

    def is_in_scope(table: Table) -> bool:
        return pages is None or table.location.page in pages

    records = [(not own and as_measurements(each)) or each for each in records_of(statements)]
    results = results_among(
        [each for each in tables if not (each in sum_tables or each.has_measurements) and is_in_scope(each)],
        [each for each in records if is_in_scope(each) and not each.has_measurements],
        is_report=is_report,
        has_power=has_power,
    )
    for candidates in (tables, records):  # sentences repeat what tables show
        if measured := [table for table in candidates if table.has_measurements and is_in_scope(table)]:
            results.add_measured(measured)
            break
    if not results.tables:
        raise _nothing_found(document)
    others = [table for table in tables if not results.holds(table)]
    results.tables = [joined(table, results.companions) for table in results.tables]
    declared = [statement for table in others for statement in declared_in(table)]
    in_scope = [each for each in sentences if pages is None or each.locate().page in pages]
    return Found(
        is_report,
        results,
        sentences,
        sorted([*statements, *declared], key=lambda each: each.order),
        rules,
        identifiers_in(sentences) if is_report else {},
        [
            *sums_in_prose(in_scope),
            *(each for table in filter(is_in_scope, sum_tables) for each in sums_in_table(table)),
        ],
        list(said_of_together(sentences)),
        [
            *(strays(parts, results) if is_report else ()),
            *without_power(filter(is_in_scope, others)),
            *unread_measurements(filter(is_in_scope, () if own else others)),
        ],
        list(unjoined(results.companions, results.tables)),
        [power for table in results.passed_over for power in powers_in(table)],
        further_inputs(sentences) if any(map(is_own_inputs, results.tables)) else {},
        dish,
        pairs,
    )


def _pages_about_exposure(parts: list[Part], document: Document) -> set[int] | None:
    """None where all of it is."""
    pages: set[int] = set()
    for part in parts:
        texts = [part.text] if isinstance(part, Line) else [heading.text for heading in part.headings]
        page = (part.locate() if isinstance(part, Line) else part.location).page
        if page and any(map(is_about_exposure, texts)):
            pages.add(page)
    if not document.pages or (pages and document.pages <= WHOLE_REPORT_PAGES and min(pages) <= 2):
        return None
    return pages | {page + 1 for page in pages} if pages or document.pages > WHOLE_REPORT_PAGES else None


def _nothing_found(document: Document) -> InputError:
    if document.pictured_pages:
        pages = ", ".join(map(str, document.pictured_pages[:10]))
        detail = f"No calculation was found in the text, and these pages are a scan or a picture: {pages}."
        return InputError.at("", f"{detail} Ask for the original, or type a request.")
    if document.format in ("pdf", "docx"):
        return InputError.at(
            "",
            "No exposure calculation was found: no table or sentence gives a transmitter's power in a layout that "
            "is understood. It may be in a picture. Type its figures as a request or a sheet.",
        )
    return InputError.at(
        "",
        "No heading row with a power column was found, so the layout is not understood. Use "
        "headings such as 'Frequency (MHz)' and 'Power (dBm)'; `rfexposure template` writes an example. Measured "
        "figures need their unit in a heading, such as 'Measured H (A/m)' or 'Reported SAR 1 g (W/kg)'.",
    )
