"""`rfexposure export` and `import`, which work whether or not the service is running; `recover` and `repair`."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import click

from rfexposure_service.cli.opening import actor, holds_data, opened_store
from rfexposure_service.cli.servers import configured, data_dir_flag


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), required=False)
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="The same as FILE.")
@data_dir_flag
def export(file: Path | None, output: Path | None, data_dir: Path | None) -> None:
    """Write everything stored as JSON Lines, to FILE or standard output. It includes webhook secrets."""
    from rfexposure_workers.store.records.transfer.exporting import export_lines

    path = file or output
    with opened_store(data_dir, must_exist=True) as store:
        if path is None or str(path) == "-":
            sys.stdout.buffer.writelines(export_lines(store))
            return
        # An export that fails must not replace an older one.
        unfinished = path.with_name(f"{path.name}.partial")
        with open(unfinished, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as stream:
            stream.writelines(export_lines(store))
            stream.flush()
            os.fsync(stream.fileno())
        unfinished.replace(path)


def _unpacked(file: BinaryIO) -> Iterator[bytes]:
    buffered = io.BufferedReader(file)  # type: ignore[type-var]
    with suppress(EOFError, zlib.error):  # the lines then end early, which the import reports
        yield from gzip.GzipFile(fileobj=buffered) if buffered.peek(2).startswith(b"\x1f\x8b") else buffered


@click.command("import")
@click.argument("file", type=click.File("rb"))
@data_dir_flag
def import_(file: BinaryIO, data_dir: Path | None) -> None:
    """Read an export, plain or gzipped. What is already stored is kept, and unfinished jobs are queued."""
    from rfexposure_workers.store.records.transfer.importing import import_lines
    from rfexposure_workers.store.records.transfer.outcomes import BROUGHT_BACK, DIFFERING, LEFT_OUT

    with opened_store(data_dir) as store:
        counts = import_lines(store, _unpacked(file), actor())
    if brought_back := counts.pop(BROUGHT_BACK, 0):
        click.echo(f"Warning: this brought back {brought_back} {BROUGHT_BACK}.", err=True)
    if differing := counts.pop(DIFFERING, 0):
        click.echo(
            f"Warning: {differing} {DIFFERING}. They were left as they are; their ids are above.", err=True
        )
    if counts[LEFT_OUT]:
        click.echo(
            "Warning: issued reports, reviews and the audit trail need an archive. Keep this export, and import it "
            "again once RFEXPOSURE_DATABASE_URL is set.",
            err=True,
        )
    click.echo(f"Imported: {', '.join(f'{count} {name}' for name, count in counts.items()) or 'nothing'}.")


@click.command()
@data_dir_flag
@click.option(
    "--discard", is_flag=True, help="Cut at the damage even if whole changes follow it. They are lost."
)
def repair(data_dir: Path | None, discard: bool) -> None:
    """Mend the embedded server's append-only file after a power cut, keeping a copy. Stop `serve` first."""
    from rfexposure_service.launcher import embedded, journal, valkey

    with configured(data_dir=data_dir) as settings:
        directory = settings.embedded_dir
        holds_data(directory, must=True)
        with embedded.locked(settings):
            done = journal.repair(directory, valkey.server_program(), discard=discard)
    if done is None:
        click.echo("The file that the server appends to is sound. Nothing was changed.")
    else:
        click.echo(
            f"Removed {done.removed_bytes:,} bytes after the last whole change. A copy is in {done.copy}."
        )


@click.command()
@data_dir_flag
def recover(data_dir: Path | None) -> None:
    """Accept a database that was restored to an earlier time, and give it what Redis still has."""
    from rfexposure_workers.store.records.pairing import period

    with opened_store(data_dir, must_exist=True, to_recover=True) as store:
        done = store.archive.required().restorer.recover(actor())
    if done is None:
        click.echo("The database is not older than Redis. Nothing was changed.")
        return
    click.echo(f"The database lacked the changes {period(done.from_ms, done.until_ms)}.")
    click.echo("Recovered: keys, webhooks and labs' details.")
    click.echo(
        f"Recovered: {len(done.jobs)} recent jobs, and {done.changes} holds, releases, extensions and erasures."
    )
    for kind, id in done.jobs:
        if kind != "assessment":
            click.echo(f"{kind.capitalize()} {id} has its results, but not its uploaded files.")
    for id in done.lost:
        click.echo(
            f"{id} had its hold or expiry changed, but neither store has it. An import of it repeats that."
        )
    if not done.has_all_changes:
        click.echo(
            "Redis may lack some of that period's holds, extensions and erasures. Check them yourself."
        )
    click.echo(
        "Not recovered from that period: other jobs, issued reports, reviews, the rest of the audit trail, and "
        "what `rfexposure extend` did. Import a later export if you have one. Then start the service."
    )
