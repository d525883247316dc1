"""The `rfexposure` command. Server libraries are imported inside the commands, so that `assess` starts fast."""

import gc
import os
import sys
from typing import Any

import click

from rfexposure import InputError, __version__
from rfexposure_service.cli import applications, assess, keys, local, read, records, servers, stored, submit
from rfexposure_service.cli.common import BAD_INPUT


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            for fault in error.errors:
                click.echo(f"Error: {fault}", err=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            click.echo(f"Error: {place}{error.strerror or error}.", err=True)
        raise click.exceptions.Exit(BAD_INPUT)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="rfexposure")
def main() -> None:
    """Assess radio products against RF exposure limits, and audit what filings printed."""
    # Importing the server's libraries makes many objects and no garbage. Collecting less saves a quarter of that time.
    gc.set_threshold(100_000)


for command in (
    assess.assess,
    read.read,
    applications.application,
    applications.draft,
    local.template,
    local.validate,
    submit.submit,
    servers.serve,
    servers.api,
    servers.worker,
    servers.health,
    keys.keys,
    records.recheck,
    records.extend,
    records.audit_trail,
    stored.export,
    stored.import_,
    stored.recover,
    stored.repair,
):
    main.add_command(command)
