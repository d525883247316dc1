"""`rfexposure recheck`, `extend` and `audit-trail`, which work whether or not the service is running."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from rfexposure.model.errors import InputError
from rfexposure.rules import REGIONS
from rfexposure_service.cli.common import printable
from rfexposure_service.cli.opening import Moment, actor, in_ms, opened_store
from rfexposure_service.cli.servers import data_dir_flag

if TYPE_CHECKING:
    from rfexposure_service.api.record_views import ChangeView
    from rfexposure_workers.store import Store
    from rfexposure_workers.store.queue.rechecks import Changed
    from rfexposure_workers.store.records.filters import Filter

_tenant_flag = click.option("--tenant", metavar="NAME", help="Default: every tenant.")
_since_flag = click.option("--since", type=Moment(), help="From this date or time on, in UTC.")
_before_flag = click.option("--before", type=Moment(), help="Before this date or time.")


@click.command()
@_tenant_flag
@_since_flag
@_before_flag
@click.option(
    "--region",
    type=click.Choice(list(REGIONS), case_sensitive=False),
    metavar="ID",
    help="Only filings for it.",
)
@click.option("--search", metavar="TEXT", help="Only filings that a search for this finds.")
@click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="With json, a change a line."
)
@data_dir_flag
def recheck(
    tenant: str | None,
    since: datetime | None,
    before: datetime | None,
    region: str | None,
    search: str | None,
    format: str,
    data_dir: Path | None,
) -> None:
    """Assess stored filings again, and list those whose verdict this release would change. Nothing is changed.

    Exit status: 0 if no verdict would change; 1 if any would; 2 if the recheck could not be made.
    """
    from rfexposure_service.api.record_views import change_views
    from rfexposure_workers.store.records.filters import Filter

    wanted = Filter(q=search, region=region, created_after_ms=in_ms(since), created_before_ms=in_ms(before))
    checked = changed = 0
    with _failing_as_bad_input(), opened_store(data_dir, must_exist=True) as store:
        tenants = store.listing.tenants()
        if tenant and tenant not in tenants:
            raise click.BadParameter(
                f"It has no records. These do: {', '.join(tenants) or 'none'}.", param_hint="--tenant"
            )
        for outcomes in _rechecked(store, [tenant] if tenant else tenants, wanted):
            checked += len(outcomes)
            for view in change_views(store, filter(None, outcomes)):
                changed += 1
                click.echo(msgspec.json.encode(view) if format == "json" else _line(view))
    click.echo(f"Rechecked {checked} filings; {changed} would change.", err=True)
    sys.exit(bool(changed))


@contextmanager
def _failing_as_bad_input() -> Iterator[None]:
    """Click's errors exit with status 1, which here means that a verdict would change. They must exit with 2."""
    try:
        yield
    except click.ClickException as error:
        raise InputError.at("", error.format_message()) from None


def _rechecked(store: "Store", tenants: list[str], wanted: "Filter") -> Iterator[list["Changed | None"]]:
    from rfexposure.parallel.isolation import Job, in_order
    from rfexposure_workers.handlers.rechecking import changes_of, stored_pages, unchecked

    pages = (page for tenant in tenants for page in stored_pages(store, tenant, wanted))
    return in_order(Job(partial(changes_of, page), partial(unchecked, page)) for page in pages)


def _line(view: "ChangeView") -> str:
    regions = [f"{name} {change.stored} -> {change.now}" for name, change in view.regions.items()]
    reports = [
        f"{each.format} {each.region or ''} revision {each.revision}".replace("  ", " ")
        for each in view.reports
    ]
    remarks = [*regions, *filter(None, [view.error]), *([f"issued: {', '.join(reports)}"] if reports else [])]
    name = view.reference or view.device or "-"
    return printable(
        f"{view.id}  {view.tenant}  {name}  {view.stored} -> {view.now or 'error'}  ({'; '.join(remarks)})"
    )


@click.command()
@click.argument("until", metavar="DATE|forever")
@_tenant_flag
@data_dir_flag
def extend(until: str, tenant: str | None, data_dir: Path | None) -> None:
    """Keep every finished job that would expire sooner until DATE, or until it is erased."""
    until_ms = (
        None if until.lower() == "forever" else in_ms(Moment(is_future=True).convert(until, None, None))
    )
    with opened_store(data_dir, must_exist=True) as store:
        archive = store.archive.required()
        archive.mover.move_all()
        count = archive.retention.extend_all(until_ms, actor(), tenant)
    click.echo(f"Extended {count} jobs.")


@click.command("audit-trail")
@_tenant_flag
@_since_flag
@_before_flag
@click.option("--reference", metavar="TEXT", help="Only the erased filings that had it. It needs --tenant.")
@click.option("--format", type=click.Choice(["csv", "jsonl"]), default="csv", show_default=True)
@data_dir_flag
def audit_trail(
    tenant: str | None,
    since: datetime | None,
    before: datetime | None,
    reference: str | None,
    format: str,
    data_dir: Path | None,
) -> None:
    """Write who did what to standard output, oldest first."""
    from rfexposure_service.api.record_views import trail_lines
    from rfexposure_workers.store.records.events import EventFilter

    if reference is not None and not tenant:
        raise click.UsageError("Name the reference's tenant with --tenant.")
    wanted = EventFilter(tenant=tenant, reference=reference, after_ms=in_ms(since), before_ms=in_ms(before))
    with opened_store(data_dir, must_exist=True) as store:
        sys.stdout.buffer.writelines(
            trail_lines(store.archive.required().trail.flushed().all(wanted), format)
        )
