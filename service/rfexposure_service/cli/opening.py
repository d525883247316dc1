"""Opening the stores from the command line, whether or not the service is running."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rfexposure_service.cli.common import printable
from rfexposure_service.cli.servers import configured

if TYPE_CHECKING:
    from rfexposure_workers.store import Store
    from rfexposure_workers.store.records.events import Actor


class Moment(click.ParamType):  # type: ignore[type-arg]
    name = "date"

    def __init__(self, *, is_future: bool = False) -> None:
        self.is_future = is_future

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
            moment = moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
        except (ValueError, OverflowError):
            self.fail("Write it like 2027-03-01 or 2027-03-01T12:00:00Z.", param, ctx)
        if self.is_future and moment <= datetime.now(UTC):
            self.fail("That time has passed. Give a later one.", param, ctx)
        return moment


def in_ms(moment: datetime | None) -> int | None:
    return None if moment is None else round(1000 * moment.timestamp())


def actor() -> "Actor":
    """The audit trail's name for the user who runs the command."""
    from rfexposure_workers.store.records.events import Actor

    try:
        return Actor(f"cli:{printable(getpass.getuser())}")
    except (KeyError, OSError):  # a container's user may have no name
        return Actor(f"cli:{os.getuid()}")


def holds_data(directory: Path, *, must: bool) -> bool:
    found = (directory / "store").is_dir() or (directory / "archive").is_dir()
    if must and not found:
        raise click.ClickException(f"{directory} holds no data. Name the right --data-dir.")
    return found


@contextmanager
def opened_store(
    data_dir: Path | None, *, must_exist: bool = False, to_recover: bool = False
) -> Iterator["Store"]:
    from rfexposure_service.launcher.embedded import reachable
    from rfexposure_workers.startup import with_paired_archive
    from rfexposure_workers.store import Store

    with configured(data_dir=data_dir) as settings:
        is_new = not settings.redis_url and not holds_data(
            settings.embedded_dir, must=must_exist and not settings.database_url
        )
        if is_new:
            click.echo(
                f"Starting a new store in {settings.embedded_dir}. A service elsewhere is not affected.",
                err=True,
            )
        with reachable(settings) as connected:
            store = Store(with_paired_archive(connected))
            if not to_recover:
                store.archive.watch()
            try:
                yield store
            finally:
                store.archive.close()
