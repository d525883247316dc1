"""Calling the API over a connection that may drop."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import click
import msgspec
import urllib3

from rfexposure import Fault, InputError

T = TypeVar("T")

_WORTH_RETRYING = (429, 502, 503, 504)


class TryAgainError(Exception):
    def __init__(self, reason: str, wait_seconds: float = 1) -> None:
        super().__init__(reason)
        self.wait_seconds = wait_seconds


class Client:
    def __init__(self, url: str, key: str | None, patience_seconds: float) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError.at("--url", "Write it like http://127.0.0.1:8000.")
        self.url, self.patience_seconds = url.rstrip("/"), patience_seconds
        self.headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self.pool = urllib3.PoolManager(retries=False, timeout=urllib3.Timeout(connect=5, read=900))

    def persistently(self, attempt: Callable[[], T]) -> T:
        deadline = None
        while True:
            try:
                return attempt()
            except (TryAgainError, urllib3.exceptions.HTTPError, ConnectionError) as error:
                reason = str(error) if isinstance(error, TryAgainError) else f"{self.url} does not answer."
                if deadline is None:
                    deadline = time.monotonic() + self.patience_seconds
                    click.echo(f"{reason} Retrying for up to {self.patience_seconds:g} s.", err=True)
                if time.monotonic() >= deadline:
                    raise InputError.at("", f"{reason} Giving up.") from None
                time.sleep(getattr(error, "wait_seconds", 1))

    def call(
        self, method: str, path: str, headers: dict[str, str] | None = None, body: Any = None
    ) -> urllib3.BaseHTTPResponse:
        response = self.pool.request(
            method, self.url + path, body, headers=self.headers | (headers or {}), preload_content=False
        )
        if response.status < 300:
            return response
        try:
            problem = msgspec.json.decode(response.data, type=dict[str, Any])
        except msgspec.DecodeError:
            problem = {}
        detail = str(problem.get("detail", f"The server answered {response.status}."))
        if response.status == 401 and not self.headers:
            detail = "The service needs a valid API key. Give it with --key or RFEXPOSURE_API_KEY."
        if response.status in _WORTH_RETRYING:
            wait = response.headers.get("Retry-After", "")
            raise TryAgainError(detail, min(int(wait), 30) if wait.isdecimal() else 1)
        raise InputError(msgspec.convert(problem.get("errors", []), list[Fault]) or [Fault("", detail)])

    def json(self, path: str, headers: dict[str, str] | None = None) -> Any:
        return self.persistently(lambda: msgspec.json.decode(self.call("GET", path, headers).data))

    def file(self, path: str) -> bytes:
        """Waits for as long as the file is being rendered."""

        def attempt() -> bytes | None:
            response = self.call("GET", path)
            content = response.data
            return content if response.status == 200 else None

        while (content := self.persistently(attempt)) is None:
            time.sleep(1)
        return content

    def lines(self, path: str) -> Iterator[bytes]:
        """Whole lines only; a line that the connection cut short is left out."""
        rest = b""
        for block in self.call("GET", path).stream(1 << 20):
            *whole, rest = (rest + block).split(b"\n")
            yield from whole
