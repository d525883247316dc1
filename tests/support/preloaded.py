"""What the fork server of warm.py imports once, on behalf of every command that it starts."""

import gc
from importlib import import_module

from rfexposure.parallel.documents import READERS

for module in (
    *READERS,
    "alembic.command",
    "granian",
    "celery.apps.worker",
    "celery.concurrency.prefork",
    "kombu.transport.redis",
    "rfexposure_service.api.app",
    "rfexposure_service.cli",
    "rfexposure_service.launcher.roles",
    "rfexposure_workers.worker",
    "tests.support.warm",
):
    import_module(module)
gc.freeze()
