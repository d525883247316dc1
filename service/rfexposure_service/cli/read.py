"""`rfexposure read`: the request that a document was read as, for correcting by hand."""

import sys
from contextlib import ExitStack
from pathlib import Path

import click
import msgspec

from rfexposure.intake.filing import Filing
from rfexposure.parallel.documents import Place, parts_of
from rfexposure.reading.options import SheetOptions
from rfexposure_service.cli import common, inputs


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=inputs.FILES)
@click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Default: standard output."
)
@common.sheet_flags
def read(files: tuple[Path, ...], output: Path | None, options: SheetOptions) -> None:
    """Write the request that FILE is read as, in JSON that assess takes; for several filings, one a line.

    Exit status: 0, or 2 if any filing cannot be read.
    """
    with ExitStack() as stack:
        sources = inputs.sources_of(files, options, stack, [output])
        stream, status = None, 0
        progress = inputs.Progress(len(sources))
        for part in parts_of(sources, options, _with_place, progress=progress.recognising):
            progress.clear()
            if part.reading and len(sources) == 1:
                common.show_reading(part.reading)
            for filing, place in part.handled:
                prefix = f"{place.file}: " if len(sources) > 1 else ""
                for fault in filing.faults:
                    click.echo(common.printable(f"Error: {prefix}{fault}"), err=True)
                    status = common.BAD_INPUT
                for notice in filing.notices if prefix else ():
                    click.echo(common.printable(f"Warning: {prefix}{notice.message}"), err=True)
                if not filing.faults:
                    stream = stream or (
                        stack.enter_context(output.open("wb")) if output else sys.stdout.buffer
                    )
                    stream.write(_formatted(filing.request, indented=place.is_alone and not prefix))
        if stream:
            stream.flush()
    sys.exit(status)


def _with_place(filing: Filing, place: Place) -> tuple[Filing, Place]:
    return filing, place


def _formatted(request: str, *, indented: bool) -> bytes:
    try:
        return msgspec.json.format(request.encode(), indent=2 if indented else -1) + b"\n"
    except msgspec.DecodeError:  # JSON is passed on as it is, and assess names what is wrong with it
        return request.encode() + b"\n"
