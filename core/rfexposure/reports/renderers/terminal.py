"""A result as tables for a terminal."""

import io
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from rfexposure.model.figures import ratio_text
from rfexposure.model.results import Result
from rfexposure.reports.content import dishes, front, gains, measurements, region, review, sums
from rfexposure.reports.content.view import (
    MODE,
    NONE,
    VERDICT_WORDS,
    RegionView,
    View,
    allowed,
    method_title,
)
from rfexposure.reports.document import Block, Column, Heading, Paragraph, Table, text_column


def render_text(result: Result, only: str | None = None, width: int = 120) -> str:
    return blocks_as_text(_blocks(View(result, only)), width)


def blocks_as_text(blocks: Iterable[Block], width: int = 120) -> str:
    text = io.StringIO()
    console = Console(file=text, width=width, color_system=None)
    for block in blocks:
        console.print(*_renderables(block), sep="\n")
    return "".join(f"{line.rstrip()}\n" for line in text.getvalue().strip("\n").splitlines())


def _blocks(view: View) -> Iterator[Block]:
    for each in view.regions:
        yield Heading(f"{each.rules.name}: {each.result.ruleset}")
        yield _figures(each)
        yield from sums.sum_tables(each)
        yield from measurements.checklist(each)
        yield from gains.gain_table(each) if gains.is_module(each) else ()
        yield from dishes.dish_studies(each)
        yield from region.remarks(each)
    yield from review.review(view)
    yield Heading(" ".join(filter(None, ("Summary", view.result.reference))))
    yield front.summary_table(view)
    yield from (Paragraph(notice.message) for notice in view.warnings)
    yield Paragraph(front.CONCLUSIONS[view.verdict], "verdict")
    yield from front.remedy(view)
    yield from front.beside_the_verdict(view)
    if view.result.audit or view.result.reading:
        yield Paragraph(review.coverage(view))


def _figures(view: RegionView) -> Table:
    rows, by_field = [], False
    for mode in view.result.modes:
        check = mode.checks.get(mode.deciding_method or "")
        figures = [NONE] * 3
        if check:
            value, limit = view.units.figures(check)
            figures = [value, f"{limit} {view.units.unit_of(check)}", ratio_text(check.ratio)]
            fields = [mode.checks[name].ratio for name in ("e_field", "h_field") if name in mode.checks]
            by_field |= max(fields, default=0) > 1.002 * check.ratio
        verdict = VERDICT_WORDS[mode.verdict]
        rows.append(
            [*view.name(mode), method_title(mode.deciding_method), *figures, allowed(mode.margin_db), verdict]
        )
    numeric = map(Column, ("Value", "Limit", "Ratio", "Margin (dB)"))
    return Table(
        [Column("No."), MODE, text_column("Method"), *numeric, text_column("Verdict")],
        rows,
        note="The margin is that of the E or H field, which is stricter." if by_field else "",
    )


def _renderables(block: Block) -> Iterator[RenderableType]:
    """Everything goes through Text, which rich does not read as markup."""
    match block:
        case Heading(text):
            yield Text(f"\n{text}\n{'=' * len(text)}")
        case Paragraph(text):
            yield Text(text)
        case Table(columns, rows, caption, note):
            if caption:
                yield Text(f"\n{caption}")
            table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            for column in columns:
                table.add_column(Text(column.title), justify=column.align, overflow="fold")
            for row in rows:
                table.add_row(*map(Text, row))
            yield table
            if note:
                yield Text(note)
