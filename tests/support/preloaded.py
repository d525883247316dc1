"""What the fork server of warm.py imports once, on behalf of every command that it starts."""

import gc
import pkgutil
from importlib import import_module

_PACKAGES = ("rfexposure", "rfexposure_workers", "rfexposure_service")
# Importing these runs something.
_SCRIPTS = ("rfexposure_workers.celery", "rfexposure_service.__main__")
# Our code, or Celery's, imports these only when it first needs them.
_LIBRARIES = (
    *("alembic.command", "alembic.config", "sqlalchemy.dialects.sqlite", "granian"),
    *(
        "celery.apps.worker",
        "celery.concurrency.prefork",
        "celery.concurrency.thread",
        "kombu.transport.redis",
    ),
)

for package in _PACKAGES:
    for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
        if module.name not in _SCRIPTS and ".migrations" not in module.name:
            import_module(module.name)
for name in (*_LIBRARIES, "tests.support.warm"):
    import_module(name)
gc.freeze()
