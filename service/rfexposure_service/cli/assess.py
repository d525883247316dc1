"""`rfexposure assess`. It needs no server, and uses every core when there are many files or filings."""

import shutil
import sys
from collections import Counter
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import click
import msgspec

from rfexposure.engine.outcomes import SET_APART, Failure, Outcome, TriageRow, assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.model.errors import Fault, InputError
from rfexposure.model.figures import decibels_down
from rfexposure.parallel.documents import Place, parts_of
from rfexposure.reading.options import SheetOptions
from rfexposure.reports import render_report
from rfexposure.reports.summary import Listed, render_summary
from rfexposure.reports.tables import MEDIA_TYPES as TABLE_FORMATS
from rfexposure.rules import REGIONS
from rfexposure_service.cli import common, inputs
from rfexposure_service.cli.output import Look, format_of, look_of

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


class Style(NamedTuple):
    format: str
    region: str | None
    many_files: bool
    width: int
    keeps_findings: bool
    look: Look


class Done(NamedTuple):
    row: TriageRow
    content: bytes
    faults: list[Fault]
    is_alone: bool  # the only filing of the run
    prefix: str  # says which filing an error is about
    findings: list[Listed]


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=inputs.FILES)
@click.option(
    "--format", type=click.Choice(["text", "json", *common.REPORT_FORMATS]), help="Default: by -o, or text."
)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="A file; for many reports, a directory."
)
@click.option(
    "--report-region",
    type=common.RegionChoice(list(REGIONS), case_sensitive=False),
    metavar="ID",
    help="Report on one region alone.",
)
@common.style_flag
@click.option("--lab", type=_FILE, help="A JSON file with the lab's details, logo and signatories.")
@click.option("--template", type=_FILE, help="The lab's own .docx file, in which DOCX reports are set.")
@click.option(
    "--summary", type=click.Path(dir_okay=False, path_type=Path), help="Also write a .csv or .xlsx triage."
)
@common.sheet_flags
def assess(
    files: tuple[Path, ...],
    format: str | None,
    output: Path | None,
    report_region: str | None,
    style: str,
    lab: Path | None,
    template: Path | None,
    summary: Path | None,
    options: SheetOptions,
) -> None:
    """Assess each FILE, and audit the figures that it prints.

    A FILE is a PDF, DOCX, XLSX, XLS, ODS, CSV, JSON, JSON Lines or ZIP file, a folder, or - for standard input.

    Exit status: 0 if all pass; 1 for another verdict or an audit finding; 2 for bad input.
    """
    format = format_of(format, output, style)
    look = look_of(format, style, lab, template)
    if summary and summary.suffix[1:] not in TABLE_FORMATS:
        raise InputError.at("--summary", "Name a .csv or .xlsx file.")
    with ExitStack() as stack:
        sources = inputs.sources_of(files, options, stack, [output, summary])
        many_files = len(sources) > 1 or files[0].is_dir()
        width = shutil.get_terminal_size((120, 24)).columns
        manner = Style(format, report_region, many_files, width, summary is not None, look)
        stem = "stdin" if str(files[0]) == "-" else files[0].resolve().stem
        writer, progress = (
            _Writer(stack, format, output, f"{stem}-{'exhibit' if style == 'exhibit' else 'report'}"),
            inputs.Progress(len(sources)),
        )
        status, counts, rows, findings = common.ALL_PASS, Counter[str](), [], {}
        set_apart: list[Done] = []
        is_slow = format in common.REPORT_FORMATS
        for part in parts_of(
            sources, options, partial(_done, manner), singly=is_slow, progress=progress.recognising
        ):
            progress.clear()
            if part.reading and not many_files:
                common.show_reading(part.reading)
            for notice in part.reading.warnings_of_no_filing if part.reading and many_files else ():
                click.echo(common.printable(f"Warning: {part.file}: {notice.message}"), err=True)
            for done in part.handled:
                done.row.index = counts["filings"]
                is_apart = bool(done.row.document_kind) and not done.is_alone
                if is_apart and format == "text":
                    set_apart.append(done)
                else:
                    word = "Set apart" if is_apart else "Error"
                    for fault in done.faults:
                        click.echo(common.printable(f"{word}: {done.prefix}{fault}"), err=True)
                    writer.write(done)
                status = max(status, common.exit_status(done.row))
                counts.update(["filings", *_outcomes(done.row)])
                rows += [done.row] if summary else []
                if done.findings:
                    findings[done.row.index] = done.findings
            writer.flush()
            progress.advance(part.ends_file)
        progress.clear()
        for done in set_apart:
            writer.write(done)
        writer.flush()
    if counts.pop("filings") > 1:
        outcomes = sorted(counts, key=lambda outcome: outcome == SET_APART)
        click.echo(", ".join(f"{counts[outcome]} {outcome}" for outcome in outcomes), err=True)
    if summary:
        summary.write_bytes(render_summary(rows, findings, summary.suffix[1:]))
    sys.exit(status)


def _outcomes(row: TriageRow) -> list[str]:
    if row.document_kind:
        return [SET_APART]
    outcomes = [row.verdict or "error"]
    if row.findings:
        outcomes.append("with findings")
    if row.checked == 0 and row.is_read:
        outcomes.append("with nothing checked")
    return outcomes


class _Writer:
    """Nothing is opened until there is something to write, so that bad input overwrites no file."""

    def __init__(self, stack: ExitStack, format: str, output: Path | None, stem: str) -> None:
        self.stack, self.format, self.output, self.stem = stack, format, output, stem
        self.stream: BinaryIO | None = None

    def write(self, done: Done) -> None:
        if not done.content:
            return
        if self.format not in common.REPORT_FORMATS:
            if self.stream is None:
                self.stream = (
                    self.stack.enter_context(self.output.open("wb")) if self.output else sys.stdout.buffer
                )
            self.stream.write(done.content)
            return
        path, row = self.output or Path(f"{self.stem}.{self.format}"), done.row
        if not done.is_alone:
            folder = self.output or Path(f"{self.stem}s")
            folder.mkdir(parents=True, exist_ok=True)
            name = row.reference or (Path(row.file).stem if done.prefix.startswith(row.file) else "")
            path = folder / common.report_name(row.index, name, self.format)
        path.write_bytes(done.content)
        click.echo(f"{row.verdict}: wrote {path}", err=True)

    def flush(self) -> None:
        if self.stream:
            self.stream.flush()


def _done(style: Style, filing: Filing, place: Place) -> Done:
    """Runs in a worker process."""
    is_alone = place.is_alone and not style.many_files
    outcome = assess_filing(filing, common.printable(place.file))
    try:
        content = _render(outcome, style, place, is_alone)
    except InputError as error:
        failure = Failure.of_input(error.errors)
        outcome, content = Outcome(filing.line, outcome.reference, error=failure, file=outcome.file), b""
    prefix = f"{outcome.file}: " if style.many_files else ""
    if place.kind != "document" and not place.is_alone:
        prefix += f"line {filing.line}: "
    faults = outcome.error.errors if outcome.error else []
    findings = outcome.result.findings if outcome.result and style.keeps_findings else []
    return Done(TriageRow.of(0, outcome), content, faults, is_alone, prefix, list(map(Listed, findings)))


def _render(outcome: Outcome, style: Style, place: Place, is_alone: bool) -> bytes:
    if style.format == "json":
        if is_alone and not outcome.line:  # an error in the whole file, so there is no filing to print
            return b""
        encoded = msgspec.json.encode(
            outcome.result or {"error": outcome.error} | ({"file": outcome.file} if style.many_files else {})
        )
        is_indented = is_alone and place.kind == "json"
        return (msgspec.json.format(encoded) if is_indented else encoded) + b"\n"
    if style.format == "text" and not is_alone:
        return _line(TriageRow.of(0, outcome), style.many_files, place.is_alone)
    if outcome.result is None:
        return b""
    if style.format != "text":
        return render_report(
            outcome.result,
            style.format,
            details=outcome.report_details,
            region=style.region,
            **style.look._asdict(),
        )
    from rfexposure.reports.renderers.terminal import render_text

    return render_text(outcome.result, style.region, style.width).encode()


def _line(row: TriageRow, many_files: bool, is_whole_file: bool) -> bytes:
    margin = "" if row.margin_db is None else f"{decibels_down(row.margin_db)} dB"
    seen = (row.checked or 0) + (row.unchecked or 0)
    audit = "NOTHING CHECKED" if row.is_read else ""
    if row.checked:
        audit = f"{row.checked} of {seen} checked"
    audit_column = f"{audit:<18}  " if audit or many_files else ""
    remark = " ".join([*row.regions_not_passing, f"({row.place})" if row.place else "", row.remark]).strip()
    if row.checked and row.left_to_check:
        remark = f"{remark} Partly checked: {row.left_to_check}.".lstrip()
    name = f"{row.line:>6}  {row.reference:<24}"
    if many_files:
        name = f"{Path(row.file).name if is_whole_file else f'{Path(row.file).name}:{row.line} {row.reference}':<40}"
    line = f"{name}  {row.verdict or 'error':<19}  {margin:>9}  {audit_column}{remark}"
    if row.document_kind:
        line = f"{name}  {SET_APART}: it seems to be {row.seems_to_be}"
    return common.printable(line).rstrip().encode() + b"\n"
