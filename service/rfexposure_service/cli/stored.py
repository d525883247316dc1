"""`rfexposure keys`, `export` and `import`, which work whether or not the service is running, and `repair`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from rfexposure_service.cli.common import printable
from rfexposure_service.cli.servers import configured, data_dir_flag

if TYPE_CHECKING:
    from rfexposure_workers.store import Store


def _holds_data(directory: Path, *, must: bool) -> bool:
    found = (directory / "store").is_dir()
    if must and not found:
        raise click.ClickException(f"{directory} holds no data. Name the right --data-dir.")
    return found


@contextmanager
def _store(data_dir: Path | None, *, must_exist: bool = False) -> Iterator["Store"]:
    from rfexposure_service.launcher.embedded import reachable
    from rfexposure_workers.store import Store

    with configured(data_dir=data_dir) as settings:
        if not settings.redis_url and not _holds_data(settings.embedded_dir, must=must_exist):
            click.echo(
                f"Starting a new store in {settings.embedded_dir}. A service elsewhere is not affected.",
                err=True,
            )
        with reachable(settings) as connected:
            yield Store(connected)


@click.group()
def keys() -> None:
    """Manage API keys. Once one exists, every /v1 request needs a key."""


@keys.command()
@click.argument("tenant", required=False)
@click.option("--tenant", "tenant_flag", metavar="NAME", help="The same as TENANT.")
@click.option("--name", default="", help="What the key is for.")
@data_dir_flag
def create(tenant: str | None, tenant_flag: str | None, name: str, data_dir: Path | None) -> None:
    """Print a new key for TENANT. The tenant 'default' owns what was submitted before there were keys."""
    if not (tenant := tenant or tenant_flag):
        raise click.UsageError("Name the tenant: rfexposure keys create TENANT")
    with _store(data_dir) as store:
        key, secret = store.api_keys.create(tenant, printable(name))
    click.echo(f"Key {key.id} for {key.tenant}. Only its hash is stored, so keep it now.", err=True)
    click.echo(secret)


@keys.command("list")
@data_dir_flag
def list_keys(data_dir: Path | None) -> None:
    """Show each key's id, tenant, date and state."""
    with _store(data_dir, must_exist=True) as store:
        for key in sorted(store.api_keys.all().values(), key=lambda each: each.created_at):
            state = "revoked" if key.revoked_at else "active"
            click.echo(
                f"{key.id}  {key.tenant:<20}  {key.created_at:%Y-%m-%d}  {state:<7}  {key.name}".rstrip()
            )


@keys.command()
@click.argument("id")
@data_dir_flag
def revoke(id: str, data_dir: Path | None) -> None:
    """Revoke the key with this ID, at once."""
    with _store(data_dir, must_exist=True) as store:
        store.api_keys.revoke(id)
    click.echo(f"Revoked {id}.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), required=False)
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="The same as FILE.")
@data_dir_flag
def export(file: Path | None, output: Path | None, data_dir: Path | None) -> None:
    """Write everything stored as JSON Lines, to FILE or standard output. It includes webhook secrets."""
    from rfexposure_workers.store.transfer import export_lines

    path = file or output
    with _store(data_dir, must_exist=True) as store:
        if path is None or str(path) == "-":
            sys.stdout.buffer.writelines(export_lines(store))
            return
        # An export that fails must not replace an older one.
        unfinished = path.with_name(f"{path.name}.partial")
        with open(unfinished, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as stream:
            stream.writelines(export_lines(store))
        unfinished.replace(path)


@click.command("import")
@click.argument("file", type=click.File("rb"))
@data_dir_flag
def import_(file: BinaryIO, data_dir: Path | None) -> None:
    """Read an export. What is already stored is kept, and unfinished jobs are queued."""
    from rfexposure_workers.store.transfer import import_lines

    with _store(data_dir) as store:
        counts = import_lines(store, file)
    click.echo(f"Imported: {', '.join(f'{count} {name}' for name, count in counts.items()) or 'nothing'}.")


@click.command()
@data_dir_flag
@click.option(
    "--discard", is_flag=True, help="Cut at the damage even if whole changes follow it. They are lost."
)
def repair(data_dir: Path | None, discard: bool) -> None:
    """Mend the embedded server's append-only file after a power cut, keeping a copy. Stop `serve` first."""
    from rfexposure_service.launcher import embedded, journal

    with configured(data_dir=data_dir) as settings:
        directory = settings.embedded_dir
        _holds_data(directory, must=True)
        with embedded.locked(settings):
            done = journal.repair(directory, embedded.server_program(), discard=discard)
    if done is None:
        click.echo("The file that the server appends to is sound. Nothing was changed.")
    else:
        click.echo(
            f"Removed {done.removed_bytes:,} bytes after the last whole change. A copy is in {done.copy}."
        )
