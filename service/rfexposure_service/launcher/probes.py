"""Whether the API or a worker on this machine is healthy. Light to import, as probes run it every few seconds."""

import http.client
from contextlib import closing

from rfexposure_workers.progress import Progress
from rfexposure_workers.settings import Settings


def local_host(settings: Settings) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)


def api_answers(settings: Settings, path: str, timeout_seconds: float = 5) -> bool:
    try:
        with closing(
            http.client.HTTPConnection(local_host(settings), settings.port, timeout=timeout_seconds)
        ) as connection:
            connection.request("GET", path)
            return connection.getresponse().status == http.HTTPStatus.OK
    except (OSError, http.client.HTTPException):
        return False


def is_healthy(settings: Settings, part: str, *, live: bool) -> bool:
    if part == "api":
        return api_answers(settings, "/healthz" if live else "/readyz", 8)
    return Progress(settings, part).is_recent()
