"""What the service requires of its Redis server, checked at start-up."""

from contextlib import suppress
from typing import Any

import redis
from redis.exceptions import NoPermissionError

from rfexposure_workers.connection import paired
from rfexposure_workers.logs import log
from rfexposure_workers.settings import Settings
from rfexposure_workers.store import Store
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.scripts import SAMPLE_CALLS

OLDEST_VERSION = 7  # for script flags, which let accepted work finish when the server is full

_KEY, _BROKER_KEYS = Key.RIGHTS, ("rfx.assess", "_kombu.binding.rfx.assess")
KEY_PATTERNS = (f"{Key.ROOT}*", "rfx.*", "_kombu.binding*")
NEEDED_CALLS: tuple[tuple[str, ...], ...] = (
    *SAMPLE_CALLS.values(),
    *[("EVAL", "", "0"), ("EVALSHA", "", "0"), ("PING",), ("SCAN", "0"), ("HVALS", _KEY)],
    *[("ZREVRANGEBYLEX", _KEY, "+", "-"), ("ZREVRANGEBYSCORE", _KEY, "1", "0")],
    # Celery's
    *[("BRPOP", _BROKER_KEYS[0], "1"), ("LPUSH", _BROKER_KEYS[0], ""), ("RPUSH", _BROKER_KEYS[0], "")],
    *[("LLEN", _BROKER_KEYS[0]), ("SADD", _BROKER_KEYS[1], ""), ("SMEMBERS", _BROKER_KEYS[1])],
)
_WAIT = ("WAIT", "0", "0")
_METRICS = ("HINCRBYFLOAT", _KEY, "", "1")
_ANNOUNCING = (("PUBLISH", Key.DONE_CHANNEL, ""), ("SUBSCRIBE", Key.DONE_CHANNEL))
MONITORING_RIGHTS = (
    "~*celery.pidbox* ~celeryev.* &/0.celery.pidbox &/0.celeryev/* "
    "+publish +psubscribe +punsubscribe +unsubscribe +multi +exec +del +script|load +script|exists"
)


class UnsuitableServerError(Exception):
    """The message gives the cause and the fix."""


def least_acl() -> str:
    commands = sorted({call[0].lower() for call in (*NEEDED_CALLS, _WAIT, _METRICS)} | {"select"})
    return " ".join([*(f"~{pattern}" for pattern in KEY_PATTERNS), *(f"+{command}" for command in commands)])


def check_server(settings: Settings) -> None:
    """Raises UnsuitableServerError, and warns of settings that may lose jobs. A server that is down is no error."""
    store = Store(settings)
    try:
        _check_kind(store.redis)
        for warning in (*_check_rights(store), *_durability_warnings(store.redis)):
            log.warning(warning)
    except redis.AuthenticationError as error:
        raise UnsuitableServerError(f"Redis refuses the user or password in the URL: {error}") from None
    except NoPermissionError as error:
        raise UnsuitableServerError(_lacking(str(error))) from None
    except redis.RedisError:
        log.warning("Redis is unavailable; starting anyway", exc_info=True)


def _lacking(what: str) -> str:
    return f"The Redis user lacks rights: {what}. It needs at least: {least_acl()}"


def _check_kind(client: Any) -> None:
    """Checks the server's mode and version with HELLO, which unlike INFO needs no permission."""
    try:
        flat = client.execute_command("HELLO")
    except redis.ResponseError as error:
        if "cluster mode" in str(error):  # from selecting a database
            flat = [b"mode", b"cluster"]
        elif "unknown command" in str(error) or "wrong number" in str(error):
            flat = [b"version", b"6"] if int(str(client.info()["redis_version"]).split(".")[0]) < 7 else []
        else:
            raise
    hello = paired(flat)
    if hello.get(b"mode") == b"cluster":
        raise UnsuitableServerError(
            "This Redis is a Cluster node, which neither the job store nor Celery can use. Use a single "
            "primary, with replicas or Sentinel if you need failover; on a managed service, turn cluster mode off."
        )
    if hello.get(b"mode") == b"sentinel":
        raise UnsuitableServerError(
            "The URL names a Sentinel. Put it in RFEXPOSURE_REDIS_SENTINELS, and the master's name in the URL."
        )
    if int(hello.get(b"version", b"7").split(b".")[0]) < OLDEST_VERSION:
        raise UnsuitableServerError(f"Redis is older than version {OLDEST_VERSION}. Upgrade it.")


def _check_rights(store: Store) -> list[str]:
    settings = store.settings
    prefix = f"/{_database(store)}."
    monitoring = [("PUBLISH", f"{prefix}celeryev/task", ""), ("PSUBSCRIBE", f"{prefix}celery.pidbox")]
    monitoring += [("SCRIPT", "LOAD", ""), ("MULTI",), ("LLEN", "worker.celery.pidbox")]
    calls = [*NEEDED_CALLS, _WAIT, *_ANNOUNCING, *monitoring]
    refused = {tuple(word.decode() for word in call) for call in store.server.run("rights", calls=calls)}
    replicated = settings.redis_sentinels or store.server.master.replicas(store.redis)
    needed = [*NEEDED_CALLS, *([_WAIT] if replicated and settings.redis_replicas != 0 else [])]
    if lacking := [_named(call) for call in needed if call in refused]:
        raise UnsuitableServerError(_lacking(", ".join(lacking)))
    if settings.celery_monitoring and refused.intersection(monitoring):
        raise UnsuitableServerError(
            "RFEXPOSURE_CELERY_MONITORING needs channels and rights that the Redis user lacks. Turn it off, or add: "
            + MONITORING_RIGHTS.replace("/0.", prefix)
        )
    if refused.intersection(_ANNOUNCING):
        log.info("The Redis user has no channel %s, so waiting requests poll", Key.DONE_CHANNEL)
    if _WAIT in refused and settings.redis_replicas != 0:
        return ["The Redis user may not run WAIT, which is needed once there is a replica. Add +wait."]
    return []


def _named(call: tuple[str, ...]) -> str:
    return " on ".join([call[0], *(word for word in call if word in _BROKER_KEYS)])


def _database(store: Store) -> int:
    return int(store.redis.connection_pool.connection_kwargs.get("db", 0))


def _durability_warnings(client: Any) -> list[str]:
    """Uses INFO where possible, since managed servers often refuse CONFIG."""
    try:
        info = client.info()
    except redis.ResponseError:
        log.info("Redis does not answer INFO; see for yourself that it persists writes and evicts nothing")
        return []
    warnings = []
    if info.get("maxmemory_policy", "noeviction") != "noeviction":
        warnings.append("Redis may evict keys, and with them jobs. Set maxmemory-policy to noeviction.")
    if not info.get("aof_enabled", 1):
        warnings.append(
            "Redis does not persist each write, so jobs last only while it or a replica stays up. "
            "Set appendonly to yes if you can, and export regularly."
        )
    else:
        with suppress(redis.ResponseError):
            if client.config_get("appendfsync").get("appendfsync", "always") != "always":
                warnings.append("A power cut can lose the latest jobs. Set appendfsync to always.")
    return warnings
