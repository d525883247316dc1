"""`rfexposure submit`: send files to a running service as a batch, and save the results."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import msgspec

from rfexposure import InputError
from rfexposure.engine.outcomes import SET_APART, Failure
from rfexposure.reading.options import SheetOptions, SheetReading
from rfexposure.reports import check_report
from rfexposure_service.cli import common

if TYPE_CHECKING:
    from rfexposure_service.cli.client import Client


class _Line(msgspec.Struct):
    index: int
    id: str
    reference: str
    status: str
    error: Failure | None = None
    file: str = ""


@click.command()
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option(
    "--url", envvar="RFEXPOSURE_URL", default="http://127.0.0.1:8000", show_default=True, show_envvar=True
)
@click.option("--key", envvar="RFEXPOSURE_API_KEY", show_envvar=True, help="The API key, where keys are on.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="A directory. Default: FILE-results.")
@click.option("--reports", type=click.Choice(common.REPORT_FORMATS), help="Also save each filing's report.")
@common.style_flag
@click.option("--resume", metavar="BATCH", help="Follow a batch that is already uploaded.")
@click.option(
    "--patience", default=300.0, show_default=True, help="Seconds for which to retry a lost connection."
)
@common.sheet_flags
def submit(
    files: tuple[Path, ...],
    url: str,
    key: str | None,
    output: Path | None,
    reports: str | None,
    style: str,
    resume: str | None,
    patience: float,
    options: SheetOptions,
) -> None:
    """Send files and folders to a running service as one batch; save results.jsonl, summary.csv and summary.xlsx.

    The formats and the exit status are as for assess.
    """
    from rfexposure_service.cli.client import Client
    from rfexposure_service.cli.uploading import upload

    if options.layouts:
        raise click.UsageError(
            "The service reads by the layouts that it has been taught. Leave out --layouts."
        )
    reports = reports or ("pdf" if style == "exhibit" else None)
    if reports:
        check_report({}, reports, None, style)
    stem = (files[0].resolve() if files[0].is_dir() else files[0]).stem
    client, output = Client(url, key, patience), output or Path(f"{stem}-results")
    batch = client.json(f"/v1/batches/{resume}") if resume else upload(client, files, output, options)
    click.echo(f"Batch {batch['id']}. If this is interrupted, add --resume {batch['id']}.", err=True)
    output.mkdir(parents=True, exist_ok=True)
    batch = _follow(client, f"/v1/batches/{batch['id']}")
    if batch["sheet"]:
        common.show_reading(msgspec.convert(batch["sheet"], SheetReading))
    lines = _save_results(client, batch, output / "results.jsonl")
    for line in lines:
        if line.error and line.error.line is None and line.status == "failed":  # the fault of a whole file
            word = "Set apart" if line.error.document_kind else "Error"
            click.echo(
                common.printable(f"{word}: {line.file or line.reference}: {line.error.detail}"), err=True
            )
    for format in ("csv", "xlsx"):
        (output / f"summary.{format}").write_bytes(client.file(f"/v1/batches/{batch['id']}/summary.{format}"))
    if reports:
        _save_reports(
            client, [line for line in lines if line.status == "succeeded"], reports, style, output / "reports"
        )
    set_apart = batch.get("set_apart", 0)  # an older service does not count them
    counts = batch["verdicts"] | {
        "error": batch["failed"] - set_apart,
        "with findings": batch["with_findings"],
    }
    if set_apart:
        counts[SET_APART] = set_apart
    click.echo(f"{', '.join(f'{count} {name}' for name, count in counts.items())}. Saved in {output}.")
    if batch["status"] != "succeeded":
        raise InputError.at("", f"The batch is {batch['status']}; not every filing was assessed.")
    settled = batch["verdicts"]["pass"] == batch["total"] and not batch["with_findings"]
    sys.exit(common.BAD_INPUT if batch["failed"] else common.ALL_PASS if settled else common.NOT_ALL_PASS)


def _progress() -> Any:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    return Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True))


def _follow(client: "Client", path: str) -> Any:
    with _progress() as progress:
        task = progress.add_task("Assessing")
        while True:
            batch = client.json(path, {"Prefer": "wait=1"})
            progress.update(task, total=batch["total"], completed=batch["succeeded"] + batch["failed"])
            if batch["status"] not in ("queued", "running"):
                return batch


def _save_results(client: "Client", batch: Any, path: Path) -> list[_Line]:
    from rfexposure_service.cli.client import TryAgainError

    lines: list[_Line] = []
    with path.open("wb") as results:

        def attempt() -> None:
            for line in client.lines(f"/v1/batches/{batch['id']}/results?offset={len(lines)}"):
                results.write(line + b"\n")
                lines.append(msgspec.json.decode(line, type=_Line))
            if len(lines) < batch["total"]:
                raise TryAgainError("The download broke off.")

        client.persistently(attempt)
    return lines


def _save_reports(client: "Client", lines: list[_Line], format: str, style: str, directory: Path) -> None:
    directory.mkdir(exist_ok=True)
    with _progress() as progress:
        for line in progress.track(lines, description="Reports"):
            content = client.file(
                f"/v1/assessments/{line.id}/report.{format}"
                + ("?style=exhibit" if style == "exhibit" else "")
            )
            (directory / common.report_name(line.index, line.reference, format)).write_bytes(content)
