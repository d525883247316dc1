"""Turns the Redis settings into connection options for redis-py and for Celery."""

import ssl
from collections.abc import Sequence
from typing import Any, TypeVar
from urllib.parse import SplitResult, parse_qs, quote, urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from rfexposure_workers.settings import Settings

# Without timeouts a frozen server would hang every request.
TIMEOUTS: dict[str, Any] = {"socket_timeout": 5.0, "socket_connect_timeout": 2.0}

Address = tuple[str, int]
T = TypeVar("T")


def _tls(settings: Settings) -> dict[str, Any]:
    if not (settings.redis_url or "").startswith("rediss:"):
        return {}
    return {
        "ssl_cert_reqs": ssl.CERT_REQUIRED,
        "ssl_ca_certs": settings.redis_ca_file,
        "ssl_check_hostname": True,
    }


def _sentinel_options(settings: Settings) -> dict[str, Any]:
    tls = _tls(settings)
    options = {
        "password": settings.redis_sentinel_password,
        "socket_timeout": 1.0,
        "socket_connect_timeout": 1.0,
        "retry": Retry(NoBackoff(), 0),
    }
    return options | (tls | {"ssl": True} if tls else {})


def master_name(url: str) -> str:
    return urlsplit(url).netloc.rpartition("@")[2].partition(":")[0]


def connect(settings: Settings, master: Address | None = None) -> redis.Redis:
    """Connects to the server in the URL, or to the master that the Sentinels have named."""
    assert settings.redis_url
    # One retry replaces a pooled connection that a restart has closed. Every script is safe to run twice.
    options = TIMEOUTS | _tls(settings) | {"retry": Retry(NoBackoff(), 1, (redis.ConnectionError,))}
    options |= {"protocol": 2, "max_connections": 1024}
    url = urlsplit(settings.redis_url)
    if master:
        return redis.Redis.from_url(
            url._replace(netloc=_credentials(url) + host_and_port(*master)).geturl(), **options
        )
    return redis.Redis.from_url(settings.redis_url, **options)


def connect_sentinel(settings: Settings, address: Address) -> redis.Redis:
    return redis.Redis(*address, **_sentinel_options(settings), protocol=2, decode_responses=True)


def _credentials(url: SplitResult) -> str:
    credentials, at, _ = url.netloc.rpartition("@")
    return credentials + at


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def paired(flat: Sequence[T]) -> dict[T, T]:
    """Makes a dict of a reply that alternates names and values."""
    return dict(zip(flat[::2], flat[1::2], strict=True))


def broker_config(settings: Settings) -> dict[str, Any]:
    assert settings.redis_url
    url = urlsplit(settings.redis_url)
    credentials = _credentials(url)
    # A lost message is replaced by the sweep, so the broker need not keep a copy of each one in flight.
    transport = TIMEOUTS | {"ack_emulation": False, "max_retries": 0}
    if settings.redis_sentinels:
        hosts = (host_and_port(*address) for address in settings.redis_sentinels)
        broker_url = ";".join(f"sentinel://{credentials}{host}{url.path}" for host in hosts)
        transport |= {
            "master_name": master_name(settings.redis_url),
            "sentinel_kwargs": _sentinel_options(settings),
        }
    elif url.scheme == "unix":
        database = parse_qs(url.query).get("db", ["0"])[0]
        broker_url = f"redis+socket://{credentials}{url.path}?virtual_host={quote(database)}"
    else:
        broker_url = settings.redis_url
    return {
        "broker_url": broker_url,
        "broker_transport_options": transport,
        "broker_use_ssl": _tls(settings) or False,
    }
