"""From a document's tables and lines to its calculation, and to the facts around it."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

from rfexposure.model.applications import DocumentKind
from rfexposure.model.errors import InputError
from rfexposure.reading.document import WHOLE_REPORT_PAGES, Document, Line
from rfexposure.reading.facts import Fact
from rfexposure.reading.kinds import lists, statements
from rfexposure.reading.kinds.calculations import Rank, Results, rank, results_among
from rfexposure.reading.kinds.citations import Rules
from rfexposure.reading.kinds.contents import PrintedSum
from rfexposure.reading.kinds.dishes import DishFigure, dish_figures, with_dish_columns
from rfexposure.reading.kinds.document import (
    exposure_sections,
    kind_of_document,
    not_an_exposure_report,
)
from rfexposure.reading.kinds.editions import issue_date_in, revision_in
from rfexposure.reading.kinds.identifiers import identifiers_in
from rfexposure.reading.kinds.measurements import as_measurements
from rfexposure.reading.kinds.pairs import PrintedPair, printed_pairs
from rfexposure.reading.kinds.records import records_of
from rfexposure.reading.kinds.registry import contents_of
from rfexposure.reading.kinds.station import SaidStation, station_in
from rfexposure.reading.kinds.sums import sums_in_prose, sums_in_table
from rfexposure.reading.kinds.together import Together, said_of_together
from rfexposure.reading.layout.sentences import Sentence, sentences_of
from rfexposure.reading.layout.tables import SAMPLE_ROWS, Part, Table, text_of, with_units_of_rows
from rfexposure.reading.lexicon.exposure import is_about_exposure
from rfexposure.reading.lexicon.roles import POWERS, Role
from rfexposure.reading.policy import Policy
from rfexposure.reading.recognition.recogniser import INSTALL_THE_EXTRA, TOO_UNCLEAR

_LEAST_SENTENCES_OF_A_REPORT = 3
_FRONT_PARTS = 120


@dataclass
class Found:
    policy: Policy
    results: Results
    not_understood: dict[Table, InputError]
    others: list[Table]  # about exposure, yet no part of the calculation
    lines: list[Line]  # those about exposure
    sentences: list[Sentence]
    facts: list[Fact]  # every figure outside the tables of modes, in order
    scope: Container[float]  # the orders of the parts that are about exposure
    rules: Rules
    identifiers: dict[str, str]
    sums: list[PrintedSum]
    together: list[Together]
    dish: list[DishFigure]  # outside the results
    pairs: list[PrintedPair]
    station: SaidStation | None
    revision: str
    issued: str

    def stated(self, role: Role) -> list[Fact]:
        return [each for each in self.facts if each.role is role]


def survey(document: Document, parts: list[Part], has_power: bool) -> Found:
    """`has_power` says that the caller supplies a power, so that a table needs none."""
    kind = kind_of_document(parts)
    if kind is DocumentKind.GRANT:
        raise not_an_exposure_report(kind)
    is_whole = kind is DocumentKind.EXPOSURE_REPORT or (
        kind is DocumentKind.OTHER and document.pages <= WHOLE_REPORT_PAGES
    )
    scope = set(range(len(parts))) if is_whole else exposure_sections(parts)
    dish, parts = dish_figures(parts)
    sentences = sentences_of(parts)
    tables = [with_units_of_rows(part) for part in parts if isinstance(part, Table) and part.kept]
    rules = Rules(sentences, tables)
    policy = _policy(document, kind, rules, sentences)
    facts = statements.facts_in(sentences)
    pairs, tables = printed_pairs(tables)
    contents, not_understood = contents_of(with_dish_columns(each) for each in tables if each.order in scope)
    records = [
        as_measurements(each) or each for each in records_of([each for each in facts if each.order in scope])
    ]
    results = results_among(
        contents.calculations,
        [each for each in records if not each.has_measurements],
        policy,
        has_power=has_power,
    )
    if measured := contents.measurements or [each for each in records if each.has_measurements]:
        results.add_measured(measured)
    if not_understood and (policy.asks or not results.tables):
        raise next(iter(not_understood.values()))
    if not _is_assessed(kind, results, document, parts):
        raise _nothing_found(document, kind, parts)
    beside = [*results.passed_over, *results.unread, *results.companions, *contents.lists]
    beside += [table for table in tables if table.order not in scope]
    facts += [fact for table in beside if table.heading_rows for fact in lists.facts_in(table)]
    in_scope = [each for each in sentences if each.order in scope]
    front_matter = "" if policy.asks else "\n".join(_front_matter(parts))
    return Found(
        policy,
        results,
        not_understood,
        [*results.unread, *contents.lists],
        [part for order, part in enumerate(parts) if isinstance(part, Line) and order in scope],
        sentences,
        sorted(facts, key=lambda each: each.order),
        scope,
        rules,
        {} if policy.asks else identifiers_in([each.text for each in sentences]),
        [*sums_in_prose(in_scope), *contents.sums, *_sums_of_companions(results)],
        list(said_of_together(sentences)),
        dish,
        pairs,
        station_in(sentences),
        revision_in(front_matter),
        issue_date_in(front_matter),
    )


def _front_matter(parts: list[Part]) -> Iterator[str]:
    """A cover's keys and values may be lines, or the rows of a table."""
    for part in parts[:_FRONT_PARTS]:
        if isinstance(part, Line):
            yield part.text
        else:
            yield from ("\t".join(row.cells) for row in (*part.heading_rows, *part.kept[:SAMPLE_ROWS]))


def _policy(document: Document, kind: DocumentKind, rules: Rules, sentences: list[Sentence]) -> Policy:
    """A PDF has been filed. So has a Word file or a text that cites a rule, or is titled as a report."""
    is_prose = sum(len(each.text.split()) > 12 and "\t" not in each.text for each in sentences)
    is_text = (
        document.format == "csv" and not document.has_separator and is_prose >= _LEAST_SENTENCES_OF_A_REPORT
    )
    is_filed = rules.are_cited or (kind is DocumentKind.EXPOSURE_REPORT and is_prose)
    return (
        Policy.STRICTER
        if document.pages or (is_filed and (document.format == "docx" or is_text))
        else Policy.ASK
    )


def _sums_of_companions(results: Results) -> Iterator[PrintedSum]:
    """A table with powers is no table of sums, until it turns out to repeat them."""
    for table in (*results.companions, *results.passed_over):
        if table.may_have(*POWERS) and table.heading_rows:
            yield from sums_in_table(table)


def _is_assessed(kind: DocumentKind, results: Results, document: Document, parts: list[Part]) -> bool:
    """A power alone does not make another kind of document an exposure report."""
    tables = results.tables
    if kind is DocumentKind.EXPOSURE_REPORT or any(
        rank(each) is Rank.CALCULATED or each.has_measurements for each in tables
    ):
        return bool(tables)
    if kind is DocumentKind.RADIO_TEST_REPORT:
        return any(
            rank(each) is Rank.COMPARED or each.may_have(Role.DISTANCE)
            for each in tables
            if not each.heading_rows
        ) or any(
            each.may_have(Role.DISTANCE) or (rank(each) is Rank.COMPARED and is_about_exposure(each.above))
            for each in tables
        )
    if kind is not DocumentKind.OTHER or not tables:
        return False
    is_a_table_of_inputs = any(
        each.heading_rows and each.may_have(Role.GAIN, Role.DISTANCE) for each in tables
    )
    return (
        not document.pages or is_a_table_of_inputs or any(is_about_exposure(text_of(each)) for each in parts)
    )


def _nothing_found(document: Document, kind: DocumentKind, parts: list[Part]) -> InputError:
    is_text = not document.is_a_sheet
    if kind not in (DocumentKind.EXPOSURE_REPORT, DocumentKind.OTHER):
        return not_an_exposure_report(kind)
    if unread := document.pictures.unread:
        detail = f"No calculation was found in the text, but {unread[0]} has a scan or a picture of print."
        return InputError.at("", f"{detail} {INSTALL_THE_EXTRA}")
    if document.pictures.illegible or (document.pages and not (parts or document.pictured_pages)):
        return InputError.at("", TOO_UNCLEAR)
    if document.pictured_pages and (
        kind is DocumentKind.EXPOSURE_REPORT or 2 * len(document.pictured_pages) >= document.pages
    ):
        pages = ", ".join(map(str, document.pictured_pages[:10]))
        detail = f"No calculation was found in the text, and these pages are a scan or a picture: {pages}."
        return InputError.at("", f"{detail} Ask for the original, or type a request.")
    if (
        is_text
        and kind is DocumentKind.OTHER
        and not any(is_about_exposure(each.text) for each in parts[:8] if isinstance(each, Line))
    ):
        return not_an_exposure_report(kind)
    if is_text:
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
