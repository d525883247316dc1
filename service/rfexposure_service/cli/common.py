"""What `assess` and `submit` share: the sheet flags, the exit status, and how outcomes are shown."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from rfexposure.engine.outcomes import TriageRow
from rfexposure.model import Verdict
from rfexposure.model.errors import InputError
from rfexposure.reading.options import SheetOptions, SheetReading, TaughtLayout
from rfexposure.reports import STYLES
from rfexposure.rules import REGIONS, REGULATORS, why_unknown

ALL_PASS, NOT_ALL_PASS, BAD_INPUT = 0, 1, 2
REPORT_FORMATS = ("pdf", "docx", "xlsx", "html")

style_flag = click.option(
    "--style",
    type=click.Choice(STYLES),
    default=STYLES[0],
    help="exhibit: the short report for filing. Default: the full working record.",
)


def with_region_ids(names: str) -> str:
    return re.sub(r"[^\s,]+", lambda name: REGULATORS.get(name[0].upper(), name[0]), names)


class RegionChoice(click.Choice[str]):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        name = with_region_ids(value)
        if name.upper() not in REGIONS:
            self.fail(why_unknown(name), param, ctx)
        return super().convert(name, param, ctx)


def _layouts_in(path: Path) -> tuple[TaughtLayout, ...]:
    from rfexposure.reading.layout_files import read_layouts  # slow to import

    try:
        with path.open("rb") as file:
            return read_layouts(file)
    except InputError as error:
        raise click.BadParameter(printable(str(error.errors[0]))) from None


_SHEET_FLAGS = (
    click.option(
        "--region",
        "regions",
        multiple=True,
        metavar="ID",
        callback=lambda _, __, names: tuple(map(with_region_ids, names)),
        help="A region, where the document names none. FCC means US, and ISED means CA. Repeatable.",
    ),
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="[RADIO:]FIELD=VALUE",
        help="Any field that the document lacks: gain='2 dBi', or for one radio LoRa:gain='2 dBi'. "
        "default_regions=US is only for files that name no rule of their own. Repeatable.",
    ),
    click.option(
        "--ignore", multiple=True, metavar="COLUMN", help="A column to ignore, by letter or heading."
    ),
    click.option("--sheet", metavar="NAME", help="The one worksheet to read. Default: all."),
    click.option("--encoding", metavar="NAME", help="For CSV: the text encoding, where it is not Unicode."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The mark in 1,234."),
    click.option(
        "--layouts",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        callback=lambda _, __, path: _layouts_in(path) if path else (),
        metavar="FILE",
        help="Taught layouts, as a service exports them.",
    ),
)


def sheet_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the flags, and passes them on as one `options` argument."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        options = SheetOptions(**{name: arguments.pop(name) for name in SheetOptions.__struct_fields__})
        command(options=options, **arguments)

    return functools.reduce(lambda wrapped, flag: flag(wrapped), reversed(_SHEET_FLAGS), with_options)


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)


def show_reading(reading: SheetReading) -> None:
    row = f", with headings in row {reading.heading_row}" if reading.heading_row else ""
    lines = [f"Read as {reading.source}{row}:"]
    width = min(max((len(column.heading) for column in reading.columns), default=0), 48)
    lines += [f"  {c.column:>2}  {c.heading:<{width}}  {c.read_as or 'ignored'}" for c in reading.columns]
    lines += [f"Warning: {notice.message}" for notice in reading.warnings]
    for line in lines:
        click.echo(printable(line), err=True)


def exit_status(row: TriageRow) -> int:
    if row.verdict is None:
        return BAD_INPUT
    return ALL_PASS if row.verdict is Verdict.PASS and not row.findings else NOT_ALL_PASS


def report_name(index: int, reference: str, format: str) -> str:
    """Unique, in input order, and safe whatever the reference holds."""
    return re.sub(r"[^\w]+", "-", f"{index + 1:06d} {reference[:60]}").strip("-") + f".{format}"
