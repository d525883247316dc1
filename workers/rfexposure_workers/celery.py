"""What `celery -A rfexposure_workers` finds. It takes the same RFEXPOSURE_* settings as every role."""

import logging
import pkgutil
from functools import partial
from typing import Any

from celery import signals

from rfexposure.model.errors import InputError
from rfexposure_workers.children import check_children
from rfexposure_workers.errors import NoChildrenError, SealError
from rfexposure_workers.logs import JsonFormatter
from rfexposure_workers.pdf_seals import check_seals
from rfexposure_workers.requirements import UnsuitableServerError, check_server
from rfexposure_workers.settings import Settings, load_settings, variable
from rfexposure_workers.startup import check_archive, with_paired_archive
from rfexposure_workers.tuning import collect_less
from rfexposure_workers.worker import worker_app


def _settings() -> Settings:
    try:
        settings = load_settings()
    except InputError as error:
        raise SystemExit("\n".join(f"Error: {fault}" for fault in error.errors)) from None
    if not settings.redis_url:
        raise SystemExit(
            f"Error: Set {variable('redis_url')}. For `rfexposure serve` it is unix:///DATA/DIR/run/redis.sock."
        )
    try:
        return with_paired_archive(settings)
    except UnsuitableServerError as error:
        raise SystemExit(f"Error: {error}") from None


def _prepare(**_: Any) -> None:
    try:
        check_server(settings)
        check_archive(settings)
        check_children(settings)
        check_seals(settings)
    except (UnsuitableServerError, NoChildrenError, SealError) as error:
        raise SystemExit(f"Error: {error}") from None
    collect_less()


def _log_as_json(logger: logging.Logger, **_: Any) -> None:
    """Celery's own format would print an exception's text, which may quote a filing."""
    for handler in logger.handlers:
        handler.setFormatter(JsonFormatter())


settings = _settings()
app = worker_app(settings, partial(pkgutil.resolve_name, f"{__name__}:app"))
signals.worker_init.connect(_prepare)
signals.after_setup_logger.connect(_log_as_json)
