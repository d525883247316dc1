"""One HTTP POST to a vetted target, directly or through the operator's proxy."""

import base64
import http.client
import socket
import ssl
import threading
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

from rfexposure_workers.targets import Target, TargetError

TIMEOUT_SECONDS = 15.0
_CONNECT_SECONDS = 5.0
_LONGEST_RETRY_AFTER_SECONDS = 86_400


class Answer(NamedTuple):
    status: int
    retry_after_seconds: float


def retry_after_seconds(header: str, now: datetime) -> float:
    """RFC 9110, 10.2.3: a number of seconds, or a date. Anything else counts as none."""
    try:
        if header.strip().isdecimal():
            seconds = float(header)
        else:
            moment = parsedate_to_datetime(header)
            seconds = (moment.replace(tzinfo=moment.tzinfo or UTC) - now).total_seconds()
    except (ValueError, OverflowError):
        return 0
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER_SECONDS)


def post(target: Target, headers: Mapping[str, str], body: str, proxy_url: str | None = None) -> Answer:
    """http.client on our own socket: it follows no redirect, and resolves no name but the proxy's."""
    proxy, path = urlsplit(proxy_url) if proxy_url else None, target.path
    with ExitStack() as stack:
        plain = stack.enter_context(_connect_proxy(proxy) if proxy else _connect(target))
        plain.settimeout(TIMEOUT_SECONDS)
        # A socket's timeout is for each read, so a receiver that drips bytes needs a deadline too.
        deadline = threading.Timer(TIMEOUT_SECONDS, _cut, [stack.enter_context(plain.dup())])
        deadline.start()
        stack.callback(deadline.cancel)
        if proxy and target.secure:
            _open_tunnel(plain, target, proxy)
        elif proxy:
            path, headers = f"http://{target.authority}{path}", {**headers, **_authorization(proxy)}
        connection = http.client.HTTPConnection(target.host, target.port)
        stack.callback(connection.close)
        connection.default_port = 443 if target.secure else 80
        connection.sock = (
            ssl.create_default_context().wrap_socket(plain, server_hostname=target.host)
            if target.secure
            else plain
        )
        connection.request("POST", path, body.encode(), dict(headers))
        response = stack.enter_context(connection.getresponse())
        return Answer(
            response.status, retry_after_seconds(response.getheader("Retry-After", ""), datetime.now(UTC))
        )


def _connect(target: Target) -> socket.socket:
    *first, last = target.addresses[:3]
    for address in first:
        with suppress(OSError):
            return socket.create_connection((address, target.port), _CONNECT_SECONDS)
    return socket.create_connection((last, target.port), _CONNECT_SECONDS)


def _connect_proxy(proxy: SplitResult) -> socket.socket:
    try:
        return socket.create_connection((proxy.hostname, proxy.port or 80), _CONNECT_SECONDS)
    except OSError:
        raise TargetError("The operator's proxy does not answer.") from None


def _authorization(proxy: SplitResult) -> dict[str, str]:
    if proxy.username is None:
        return {}
    credentials = f"{unquote(proxy.username)}:{unquote(proxy.password or '')}"
    return {"Proxy-Authorization": f"Basic {base64.b64encode(credentials.encode()).decode()}"}


def _open_tunnel(plain: socket.socket, target: Target, proxy: SplitResult) -> None:
    headers = {"Host": target.authority, **_authorization(proxy)}
    lines = [f"CONNECT {target.authority} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items())]
    plain.sendall("\r\n".join([*lines, "", ""]).encode())
    with http.client.HTTPResponse(plain, method="CONNECT") as response:
        response.begin()
        if response.status // 100 != 2:
            raise TargetError(f"The operator's proxy answered {response.status}.")


def _cut(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
