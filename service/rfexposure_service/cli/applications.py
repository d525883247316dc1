"""`rfexposure application` and `rfexposure draft`: all the documents of one product."""

import sys
from contextlib import ExitStack
from pathlib import Path

import click
import msgspec

from rfexposure.model.errors import Fault, InputError
from rfexposure.parallel.applications import read_all
from rfexposure.reading.options import SheetOptions
from rfexposure.reading.product.read import ReadDocument
from rfexposure_service.cli import common, inputs

_paths = click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=inputs.FILES)
_output = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Default: standard output."
)


@click.command()
@_paths
@click.option(
    "--format", type=click.Choice(["text", "json"]), help="Default: text, or json for a .json file."
)
@_output
@common.sheet_flags
def application(
    paths: tuple[Path, ...], format: str | None, output: Path | None, options: SheetOptions
) -> None:
    """Review files, folders and ZIP files as one application: do its documents agree, and does it pass?

    The other flags supply what its exposure report lacks.

    Exit status: 0 if it passes with no finding or discrepancy, 1 otherwise, and 2 for bad input.
    """
    from rfexposure.application import review_documents

    result = review_documents(_read(paths, options, output))
    if format == "json" or (format is None and output and output.suffix.lower() == ".json"):
        _write(_as_json(result), output)
    else:
        from rfexposure.review.applications.terminal import as_text

        _write(as_text(result).encode(), output)
    sys.exit(common.ALL_PASS if result.is_clean else common.NOT_ALL_PASS)


@click.command()
@_paths
@_output
def draft(paths: tuple[Path, ...], output: Path | None) -> None:
    """Draft a request for assess from a product's test reports, and ask what they cannot say.

    Exit status: 0, or 2 if they show no radio.
    """
    from rfexposure.application.drafting import draft_of

    drafted = draft_of(_read(paths, SheetOptions(), output))
    _write(_as_json(drafted.request), output)
    for line in (
        "Answer these in the request, and then remove its open_question:",
        *(f"  - {each}" for each in drafted.questions),
    ):
        click.echo(common.printable(line), err=True)


def _read(paths: tuple[Path, ...], options: SheetOptions, output: Path | None) -> list[ReadDocument]:
    with ExitStack() as stack:
        sources = inputs.sources_of(paths, options, stack, [output])
        progress = inputs.Progress(len(sources))
        documents = read_all(sources, options, lambda _, __: progress.advance(1), progress.recognising)
        progress.clear()
    if not any(each.is_opened for each in documents):
        raise InputError(Fault(each.file, fault.detail) for each in documents[:20] for fault in each.faults)
    return documents


def _as_json(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=2) + b"\n"


def _write(content: bytes, output: Path | None) -> None:
    if output:
        output.write_bytes(content)
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
