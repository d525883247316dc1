"""A worker is healthy if it takes work, or has none to take. A ping is no test: a stuck worker still answers."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from rfexposure_workers.settings import Settings

STUCK_AFTER_SECONDS = 60


def health_dir(settings: Settings) -> Path:
    temporary = Path(tempfile.gettempdir()) / f"rfexposure-health-{os.getuid()}"
    return settings.health_dir or (temporary if settings.redis_url else settings.embedded_dir / "run")


class Progress:
    def __init__(self, settings: Settings, queue: str) -> None:
        self.path = health_dir(settings) / queue

    def record(self) -> None:
        # A full or read-only disk shows up as an unhealthy worker, and must not cost a job.
        with suppress(OSError):
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.touch()

    def is_recent(self) -> bool:
        try:
            return time.time() - self.path.stat().st_mtime < STUCK_AFTER_SECONDS
        except OSError:
            return False
