"""`rfexposure keys`."""

from datetime import datetime
from pathlib import Path

import click

from rfexposure_service.cli.common import printable
from rfexposure_service.cli.opening import Moment, actor, opened_store
from rfexposure_service.cli.servers import data_dir_flag
from rfexposure_workers.settings import ROLES


@click.group()
def keys() -> None:
    """Manage API keys. Once one exists, every /v1 request needs a key."""


@keys.command()
@click.argument("tenant", required=False)
@click.option("--tenant", "tenant_flag", metavar="NAME", help="The same as TENANT.")
@click.option("--name", default="", help="What the key is for, or whose it is.")
@click.option(
    "--role",
    type=click.Choice(ROLES),
    default=ROLES[-1],
    show_default=True,
    help="Each includes those before it.",
)
@click.option("--expires", type=Moment(is_future=True), help="When it stops working, in UTC. Default: never.")
@data_dir_flag
def create(
    tenant: str | None,
    tenant_flag: str | None,
    name: str,
    role: str,
    expires: datetime | None,
    data_dir: Path | None,
) -> None:
    """Print a new key for TENANT. The tenant 'default' owns what was submitted before there were keys."""
    if not (tenant := tenant or tenant_flag):
        raise click.UsageError("Name the tenant: rfexposure keys create TENANT")
    with opened_store(data_dir) as store:
        key, secret = store.api_keys.create(tenant, printable(name), role, expires, actor())
    click.echo(
        f"Key {key.id} for {key.tenant}, with the role {role}. Only its hash is stored, so keep it now.",
        err=True,
    )
    click.echo(secret)


@keys.command("list")
@data_dir_flag
def list_keys(data_dir: Path | None) -> None:
    """Show each key's id, tenant, date, state and name, and then its role and any expiry."""
    with opened_store(data_dir, must_exist=True) as store:
        for key in sorted(store.api_keys.all().values(), key=lambda each: each.created_at):
            until = f", until {key.expires_at:%Y-%m-%d %H:%M} UTC" if key.expires_at else ""
            about = f"{key.id}  {key.tenant:<20}  {key.created_at:%Y-%m-%d}  {key.state:<7}  {key.name:<20}"
            click.echo(f"{about}  ({key.role}{until})")


@keys.command()
@click.argument("id")
@data_dir_flag
def revoke(id: str, data_dir: Path | None) -> None:
    """Revoke the key with this ID, at once."""
    from rfexposure_workers.errors import ArchiveError

    with opened_store(data_dir, must_exist=True) as store:
        store.api_keys.revoke(id, actor())
        try:
            store.archive.pair()
            if store.archive.exists:
                store.archive.required().trail.flushed()
        except ArchiveError:
            click.echo(
                "The archive is unavailable. A worker will record this there when it is back.", err=True
            )
    click.echo(f"Revoked {id}.")
