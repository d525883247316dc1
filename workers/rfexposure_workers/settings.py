"""Every setting is an RFEXPOSURE_* variable. This table validates them and is the source of their docs."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from rfexposure.errors import Fault, InputError, nearest

PREFIX = "RFEXPOSURE_"
CLIENT_VARIABLES = ("RFEXPOSURE_URL", "RFEXPOSURE_API_KEY")


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", text) or not least <= int(text) <= most:
            raise ValueError(f"Give a whole number from {least} to {most}.")
        return int(text)

    return parse


def _one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in choices:
            raise ValueError(f"Use one of {', '.join(choices)}.")
        return text.lower()

    return parse


def _redis_url(text: str) -> str:
    try:
        url = urlsplit(text)
        valid = (
            url.path and url.hostname in (None, "localhost")  # else a relative path would lose its start
            if url.scheme == "unix"
            else url.hostname and url.port != 0 and re.fullmatch("/?[0-9]*", url.path)
        )
    except ValueError:
        valid = None
    if not valid or url.scheme not in ("redis", "rediss", "unix") or (url.query and url.scheme != "unix"):
        raise ValueError(
            "Write it like redis://:password@host:6379/0, rediss://... or unix:///absolute/path, with no query."
        )
    return text


def _addresses(text: str) -> tuple[tuple[str, int], ...]:
    pairs = [re.fullmatch(r"\[?([^\s\[\]]+?)\]?:([0-9]{1,5})", part.strip()) for part in text.split(",")]
    if not all(pairs):
        raise ValueError("Write it like host1:26379,host2:26379.")
    return tuple((pair[1], int(pair[2])) for pair in pairs if pair)


def _file(text: str) -> str:
    if not Path(text).is_file():
        raise ValueError("There is no such file.")
    return text


def _days(text: str) -> float | None:
    if text.lower() == "forever":
        return None
    if not re.fullmatch(r"[0-9]{1,5}(\.[0-9]+)?", text) or float(text) == 0:
        raise ValueError("Give a number of days above 0, or 'forever'.")
    return float(text)


def _networks(text: str) -> tuple[IPv4Network | IPv6Network, ...]:
    try:
        return tuple(ip_network(part.strip()) for part in text.split(","))
    except ValueError:
        raise ValueError("Write it like 10.1.0.0/16,192.168.7.20/32.") from None


def _delays(text: str) -> tuple[int, ...]:
    return tuple(_whole(1, 604_800)(part.strip()) for part in text.split(","))


def _switch(text: str) -> bool:
    if text.lower() not in ("on", "true", "yes", "1", "off", "false", "no", "0"):
        raise ValueError("Use on or off.")
    return text.lower() in ("on", "true", "yes", "1")


def _proxy_url(text: str) -> str:
    try:
        url = urlsplit(text)
        valid = url.scheme == "http" and url.hostname and url.port != 0 and url.path in ("", "/")
    except ValueError:
        valid = False
    if not valid:
        raise ValueError("Write it like http://proxy:3128 or http://user:password@proxy:3128.")
    return text


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share").expanduser() / "rfexposure"


def _setting(
    parse: Callable[[str], object], default: str | None, meaning: str, *, secret: bool = False
) -> Any:
    metadata = {"parse": parse, "default": default, "meaning": meaning}
    return field(default=default and parse(default), metadata=metadata, repr=not secret)


@dataclass(frozen=True)
class Settings:
    redis_url: str | None = _setting(
        _redis_url,
        None,
        "`redis://`, `rediss://` (TLS) or `unix://`, with any password. Unset, `serve` runs its embedded server.",
        secret=True,
    )
    redis_ca_file: str | None = _setting(
        _file, None, "Certificates to trust for `rediss://`, if not the system's."
    )
    redis_sentinels: tuple[tuple[str, int], ...] | None = _setting(
        _addresses, None, "Sentinels as `host:port,...`. The URL's host is then the master's name."
    )
    redis_sentinel_password: str | None = _setting(str, None, "The Sentinels' own password.", secret=True)
    redis_replicas: int | None = _setting(
        _whole(0, 16),
        None,
        "Replicas that must confirm each change. Unset: [it depends on the set-up](redis.md#replicas-and-failover).",
    )
    embedded_memory_mib: int | None = _setting(
        _whole(8, 10**7), None, "The embedded server's memory limit. Unset: a third of the machine's memory."
    )
    data_dir: Path | None = _setting(
        Path, None, "The embedded server's files. Unset: `~/.local/share/rfexposure`."
    )
    host: str = _setting(str, "127.0.0.1", "Where the API listens. Anything but loopback needs an API key.")
    port: int = _setting(_whole(1, 65535), "8000", "The API's port.")
    api_processes: int = _setting(_whole(1, 64), "1", "HTTP server processes.")
    assess_processes: int = _setting(_whole(1, 256), "2", "Processes of an assessment worker.")
    report_processes: int = _setting(_whole(1, 256), "2", "Processes of a report worker.")
    webhook_threads: int = _setting(_whole(1, 256), "16", "Deliveries that a webhook worker makes at once.")
    large_jobs_per_tenant: int = _setting(
        _whole(1, 10_000),
        "1",
        "Large assessments, and large reports, that a tenant may have in hand at once.",
    )
    deliveries_per_endpoint: int = _setting(_whole(1, 10_000), "4", "Deliveries at once to one webhook.")
    deliveries_per_tenant: int = _setting(
        _whole(1, 10_000), "8", "Deliveries at once to a tenant's webhooks."
    )
    retention_days: float | None = _setting(
        _days, "30", "How long a job is kept after it ends, or `forever`."
    )
    report_cache_seconds: int = _setting(_whole(10, 604_800), "3600", "How long a rendered file is kept.")
    max_attempts: int = _setting(_whole(1, 100), "5", "Workers that may die on one job before it is failed.")
    lease_seconds: int = _setting(_whole(2, 600), "10", "How long a silent worker keeps its job.")
    rate_per_second: int = _setting(
        _whole(1, 1_000_000),
        "1000",
        "Requests per tenant and API process; bursts of five seconds' worth pass.",
    )
    max_backlog: int = _setting(_whole(1, 10**8), "100000", "Unfinished single assessments per tenant.")
    max_batch_backlog: int = _setting(_whole(1, 10**8), "500000", "Filings in unfinished batches per tenant.")
    webhook_allowed_networks: tuple[IPv4Network | IPv6Network, ...] | None = _setting(
        _networks, None, "Private networks that webhooks may reach, as `10.1.0.0/16,...`."
    )
    webhook_retry_seconds: tuple[int, ...] = _setting(
        _delays, "5,300,1800,7200,18000,36000,50400,72000,86400", "The waits between delivery attempts."
    )
    webhook_proxy: str | None = _setting(
        _proxy_url, None, "An HTTP proxy for all webhooks, as `http://user:password@host:port`.", secret=True
    )
    celery_monitoring: bool = _setting(
        _switch, "off", "`on` turns on Celery's events and remote control, for `celery inspect` and Flower."
    )
    health_dir: Path | None = _setting(
        Path, None, "Where workers record progress. Unset: a temporary or the data directory."
    )
    log_level: str = _setting(_one_of("debug", "info", "warning", "error"), "info", "`debug` to `error`.")

    @property
    def embedded_dir(self) -> Path:
        return (self.data_dir or _default_data_dir()).expanduser().resolve()


def variable(name: str) -> str:
    return PREFIX + name.upper()


def load_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """Values are never echoed in a fault, as one may be a password."""
    values, faults = {}, []
    for setting in fields(Settings):
        if text := environment.get(variable(setting.name), "").strip():
            try:
                values[setting.name] = setting.metadata["parse"](text)
            except ValueError as error:
                faults.append(Fault(variable(setting.name), str(error)))
    if "redis_sentinels" in values and not values.get("redis_url", "").startswith("redis"):
        faults.append(
            Fault(variable("redis_url"), "With Sentinels, write it like redis://:password@master-name/0.")
        )
    if faults:
        raise InputError(faults)
    return Settings(**values)


def unknown_variables(environment: Mapping[str, str] = os.environ) -> list[str]:
    """Warnings rather than faults, since Kubernetes sets such names for a service called rfexposure."""
    known = [*(variable(setting.name) for setting in fields(Settings)), *CLIENT_VARIABLES]
    return [
        f"{name} is not a setting. The nearest is {nearest(name, known)}."
        for name in environment
        if name.startswith(PREFIX) and name not in known
    ]
