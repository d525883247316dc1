"""Every setting is an RFEXPOSURE_* variable. This table validates them and is the source of their docs."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from math import inf
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from rfexposure.model.errors import Fault, InputError, nearest

PREFIX = "RFEXPOSURE_"
CLIENT_VARIABLES = ("RFEXPOSURE_URL", "RFEXPOSURE_API_KEY")
# Each may do all that those before it may.
ROLES = ("read", "submit", "review", "admin")
_RETENTION_DAYS_IN_REDIS = 30
_OWN_SIGN_IN_PARAMETERS = (
    "client_id", "code_challenge", "code_challenge_method", "nonce", "redirect_uri", "response_mode", "response_type",
    "scope", "state",
)  # fmt: skip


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


def sqlite_url(path: Path) -> str:
    return f"sqlite:///{quote(os.fsencode(path))}"


def sqlite_path(url: str) -> Path | None:
    if not url.startswith("sqlite:///"):
        return None
    return Path("/", unquote(url.removeprefix("sqlite:///"), errors="surrogateescape"))


def _database_url(text: str) -> str:
    """libpq checks the rest, when the archive is opened."""
    if not re.match(r"sqlite:////|postgres(ql)?(\+\w+)?://|[a-z_]+ *=", text):
        raise ValueError(
            "Write it like postgresql://user:password@host:5432/name, or sqlite:////absolute/path."
        )
    return text


def _secret_keys(text: str) -> tuple[str, ...]:
    keys = tuple(part.strip() for part in text.split(","))
    if min(map(len, keys)) < 16:
        raise ValueError("Give at least 16 characters, such as from `openssl rand -hex 32`.")
    return keys


def is_loopback(host: str) -> bool:
    try:
        address = ip_address(host.strip("[]"))
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def trusted_url(text: str) -> str:
    """One whose answers nobody on the way can change."""
    url = urlsplit(text)
    if not url.hostname or not (
        url.scheme == "https" or (url.scheme == "http" and is_loopback(url.hostname))
    ):
        raise ValueError("Write it like https://login.example/realm. Plain http is for this machine only.")
    return text


def _role_names(text: str) -> tuple[tuple[str, str], ...]:
    pairs = tuple(
        (name.strip(), role.strip()) for name, _, role in (p.rpartition("=") for p in text.split(","))
    )
    if not all(name and role in ROLES for name, role in pairs):
        raise ValueError(f"Write it like rf-staff=submit,rf-leads=admin. The roles are {', '.join(ROLES)}.")
    return pairs


def _sign_in_parameters(text: str) -> tuple[tuple[str, str], ...]:
    pairs = tuple(parse_qsl(text, keep_blank_values=True))
    if not all(name and value for name, value in pairs):
        raise ValueError("Write it like audience=https://rf.example/api&organization=lab.")
    if taken := [name for name, _ in pairs if name in _OWN_SIGN_IN_PARAMETERS]:
        raise ValueError(f"Leave out {taken[0]}, which the service decides.")
    return pairs


def _addresses(text: str) -> tuple[tuple[str, int], ...]:
    pairs = [re.fullmatch(r"\[?([^\s\[\]]+?)\]?:([0-9]{1,5})", part.strip()) for part in text.split(",")]
    if not all(pairs):
        raise ValueError("Write it like host1:26379,host2:26379.")
    return tuple((pair[1], int(pair[2])) for pair in pairs if pair)


def _file(text: str) -> str:
    if not Path(text).is_file():
        raise ValueError("There is no such file.")
    return text


def _days(text: str) -> float:
    if text.lower() == "forever":
        return inf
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
    database_url: str | None = _setting(
        _database_url,
        None,
        "The [archive](archive.md), as `postgresql://…`. Unset: SQLite with the embedded server, else none.",
        secret=True,
    )
    secret_key: tuple[str, ...] | None = _setting(
        _secret_keys,
        None,
        "Encrypts webhook secrets. To change it, give `NEW,OLD` for one start.",
        secret=True,
    )
    oidc_issuer: str | None = _setting(
        trusted_url, None, "The issuer whose [tokens](sign-in.md#tokens) are accepted."
    )
    oidc_audience: str | None = _setting(str, None, "What a token's `aud` must hold. Needed with an issuer.")
    oidc_tenant_claim: str = _setting(
        str, "tenant", "The claim that names the tenant. Dots lead into objects."
    )
    oidc_role_claim: str = _setting(str, "role", "The claim that holds the role, or a list of roles.")
    oidc_roles: tuple[tuple[str, str], ...] | None = _setting(
        _role_names, None, "The issuer's names for the roles, as `rf-staff=submit,...`. Unset: our own names."
    )
    oidc_name_claim: str | None = _setting(
        str,
        None,
        "The claim that holds the person's name, if not one of the [usual ones](sign-in.md#tokens).",
    )
    oidc_client_id: str | None = _setting(
        str,
        None,
        "The client as which the [page signs people in](sign-in.md#signing-in-on-the-page). Unset: the audience.",
    )
    oidc_client_secret: str | None = _setting(str, None, "That client's secret, if it has one.", secret=True)
    oidc_scope: str = _setting(str, "openid profile", "The scopes that the page asks the issuer for.")
    oidc_parameters: tuple[tuple[str, str], ...] | None = _setting(
        _sign_in_parameters,
        None,
        "More for the page's request to the issuer, as `audience=…&organization=…`.",
    )
    oidc_ca_file: str | None = _setting(
        _file, None, "Certificates to trust for the issuer, if not the system's."
    )
    embedded_memory_mib: int | None = _setting(
        _whole(8, 10**7), None, "The embedded server's memory limit. Unset: a third of the machine's memory."
    )
    data_dir: Path | None = _setting(
        Path, None, "The files of the embedded server and of SQLite. Unset: `~/.local/share/rfexposure`."
    )
    host: str = _setting(str, "127.0.0.1", "Where the API listens. Anything but loopback needs an API key.")
    port: int = _setting(_whole(1, 65535), "8000", "The API's port.")
    api_processes: int = _setting(_whole(1, 64), "1", "HTTP server processes.")
    assess_processes: int = _setting(_whole(1, 256), "2", "Processes of an assessment worker.")
    document_processes: int = _setting(_whole(1, 256), "2", "Processes of a document worker.")
    report_processes: int = _setting(_whole(1, 256), "2", "Processes of a report worker.")
    start_method: str | None = _setting(
        _one_of("fork", "forkserver", "spawn"),
        None,
        "`fork`, `forkserver` or `spawn`, for [child processes](install.md#child-processes). Unset: Python picks.",
    )
    webhook_threads: int = _setting(_whole(1, 256), "16", "Deliveries that a webhook worker makes at once.")
    large_jobs_per_tenant: int = _setting(
        _whole(1, 10_000),
        "1",
        "Large assessments, large sheets, scans and large reports that a tenant may have in hand at once.",
    )
    deliveries_per_endpoint: int = _setting(_whole(1, 10_000), "4", "Deliveries at once to one webhook.")
    deliveries_per_tenant: int = _setting(
        _whole(1, 10_000), "8", "Deliveries at once to a tenant's webhooks."
    )
    retention_days: float | None = _setting(
        _days,
        None,
        "How long a job is kept after it ends, or `forever`. Unset: `forever` with an archive, else 30.",
    )
    report_cache_seconds: int = _setting(
        _whole(10, 604_800), "3600", "How long a rendered file is kept, unless it is an issued report."
    )
    seal_dir: Path | None = _setting(
        Path,
        None,
        "The certificates with which [PDF reports are sealed](sign-off.md#sealing), as `TENANT.p12`.",
    )
    seal_password: str | None = _setting(str, None, "The password of those files.", secret=True)
    max_attempts: int = _setting(_whole(1, 100), "5", "Workers that may die on one job before it is failed.")
    lease_seconds: int = _setting(_whole(2, 600), "10", "How long a silent worker keeps its job.")
    sweep_ms: int = _setting(
        _whole(100, 5000),
        "2000",
        "How often a worker looks for lost messages, dead workers' jobs and due retries.",
    )
    rate_per_second: int = _setting(
        _whole(1, 1_000_000),
        "1000",
        "Requests per tenant and API process; bursts of five seconds' worth pass.",
    )
    max_backlog: int = _setting(_whole(1, 10**8), "100000", "Unfinished single assessments per tenant.")
    max_batch_backlog: int = _setting(
        _whole(1, 10**8),
        "500000",
        "Filings in unfinished batches per tenant. A file counts as one until it is read.",
    )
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

    @property
    def retention_ms(self) -> int | None:
        """None: until it is erased."""
        days = self.retention_days or (inf if self.database_url else _RETENTION_DAYS_IN_REDIS)
        return None if days == inf else round(days * 86_400_000)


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
    if "oidc_issuer" in values and "oidc_audience" not in values:
        detail = "Give this service's name at the issuer. Without it, a token for any other service would be taken."
        faults.append(Fault(variable("oidc_audience"), detail))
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
