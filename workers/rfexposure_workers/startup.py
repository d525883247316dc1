"""What the API and every worker do before they start: check Redis and the archive, and synchronise the two."""

from contextlib import suppress
from dataclasses import replace

from redis import RedisError

from rfexposure_workers.errors import ArchiveError, UnknownFormatError, UnsuitableArchiveError
from rfexposure_workers.logs import log
from rfexposure_workers.masters import master_of
from rfexposure_workers.requirements import UnsuitableServerError
from rfexposure_workers.settings import Settings, sqlite_path, variable
from rfexposure_workers.store import Store
from rfexposure_workers.store.redis_keys import Key


def with_paired_archive(settings: Settings) -> Settings:
    """A process that is given only a Redis URL must use the archive paired with that Redis, or refuse to start."""
    if settings.database_url:
        return settings
    with suppress(RedisError):
        paired_id, url = master_of(settings).client().hmget(Key.PAIRING, "id", "url")
        path = sqlite_path(url.decode()) if url else None
        if path and path.is_file():
            return replace(settings, database_url=url.decode())
        if paired_id:
            raise UnsuitableServerError(
                f"This Redis belongs to an installation with an archive. Set {variable('database_url')} to it."
            )
    return settings


def check_archive(settings: Settings) -> None:
    """Raises UnsuitableServerError. A store that is down does not prevent the start."""
    store = Store(settings)
    try:
        store.archive.pair()
        store.webhooks.seal_stored()
    except (UnsuitableArchiveError, UnknownFormatError) as error:
        raise UnsuitableServerError(str(error)) from None
    except ArchiveError:
        log.warning("The archive is unavailable; starting anyway", exc_info=True)
    except RedisError:
        pass  # check_server has already logged this
    finally:
        store.archive.close()
