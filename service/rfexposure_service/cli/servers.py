"""`rfexposure serve`, `api`, `worker` and `health`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from rfexposure_workers.settings import Settings, load_settings, unknown_variables

QUEUES = ("assess", "documents", "reports", "webhooks")

data_dir_flag = click.option(
    "--data-dir", type=click.Path(path_type=Path), help="Default: ~/.local/share/rfexposure."
)
_host_flag = click.option("--host", help="Default: 127.0.0.1. Any other needs an API key.")
_port_flag = click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="Default: 8000.")

_EXAMPLE = (
    '{"regions": ["US"], "distance": "20 cm", '
    '"transmitters": [{"id": "wifi", "frequency": "2412-2462 MHz", "power": "20 dBm", "gain": "2 dBi"}]}'
)


def _settings(flags: dict[str, Any]) -> Settings:
    """Flags come before variables."""
    return replace(load_settings(), **{name: value for name, value in flags.items() if value is not None})


@contextmanager
def configured(**flags: Any) -> Iterator[Settings]:
    """The settings, with logging set up. What stops a start leaves as a plain message."""
    from redis import RedisError

    from rfexposure_service.launcher.processes import LaunchError
    from rfexposure_workers.errors import (
        ArchiveError,
        NoArchiveError,
        NoChildrenError,
        SealError,
        UnknownFormatError,
    )
    from rfexposure_workers.logs import configure_logging, log, redis_text
    from rfexposure_workers.requirements import UnsuitableServerError

    settings = _settings(flags)
    configure_logging(settings.log_level)
    for warning in unknown_variables():
        log.warning(warning)
    try:
        yield settings
    except (
        LaunchError,
        UnsuitableServerError,
        NoArchiveError,
        NoChildrenError,
        SealError,
        UnknownFormatError,
    ) as error:
        raise click.ClickException(str(error)) from None
    except ArchiveError as error:
        raise click.ClickException(f"The archive failed: {error}") from None
    except RedisError as error:
        raise click.ClickException(f"Redis failed: {redis_text(error)}") from None


def _announce(url: str, needs_key: bool) -> None:
    key = ' -H "Authorization: Bearer $RFEXPOSURE_API_KEY"' if needs_key else ""
    click.echo(
        f"rfexposure is at {url} (API reference: {url}/docs). Ctrl-C stops it. Try:\n\n"
        f"  curl {url}/v1/assessments{key} -H 'Content-Type: application/json' -H 'Prefer: wait=10' -d '{_EXAMPLE}'\n"
    )


@click.command()
@_port_flag
@_host_flag
@data_dir_flag
def serve(**flags: Any) -> None:
    """Run the API, the workers, an embedded Redis server and a SQLite archive together.

    With RFEXPOSURE_REDIS_URL set, that Redis is used instead, and there is an archive only with
    RFEXPOSURE_DATABASE_URL.
    """
    from rfexposure_service.launcher import roles

    with configured(**flags) as settings:
        roles.serve(settings, _announce)


@click.command()
@_port_flag
@_host_flag
def api(**flags: Any) -> None:
    """Run the API alone, against RFEXPOSURE_REDIS_URL."""
    from rfexposure_service.launcher import roles

    with configured(**flags) as settings:
        roles.run_api(settings)


@click.command()
@click.option("--queue", "queues", multiple=True, type=click.Choice(QUEUES), help="Repeatable. Default: all.")
def worker(queues: tuple[str, ...]) -> None:
    """Run workers alone, against RFEXPOSURE_REDIS_URL. SIGTERM lets them finish what they hold."""
    from rfexposure_service.launcher import roles
    from rfexposure_workers.store.queue.work import Queue

    with configured() as settings:
        sys.exit(roles.run_workers(settings, [Queue(name) for name in dict.fromkeys(queues or QUEUES)]))


@click.command()
@click.argument("part", type=click.Choice(["api", *QUEUES]))
@_port_flag
@data_dir_flag
@click.option("--live", is_flag=True, help="For the API: ask only whether it is up, even if Redis is away.")
def health(part: str, live: bool, **flags: Any) -> None:
    """Exit 0 if this machine's API is ready, or its worker for a queue makes progress."""
    from rfexposure_service.launcher.probes import is_healthy

    healthy = is_healthy(_settings(flags), part, live=live)
    click.echo("healthy" if healthy else "not healthy")
    sys.exit(not healthy)
