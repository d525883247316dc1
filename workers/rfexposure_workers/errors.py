"""Errors in using the service's two stores, Redis and the archive, and in starting a worker."""

import redis


class UnknownFormatError(Exception):
    """Something was stored by a later release."""

    def __init__(self, found: object, readable: object) -> None:
        super().__init__(
            f"The data has stored format {found}; this release reads up to {readable}. Upgrade it."
        )


class UnconfirmedError(redis.RedisError):
    """The change may have been made, but a failover could undo it."""


class ArchiveError(Exception):
    """The database cannot be used just now. The message quotes no stored data."""


class UnsuitableArchiveError(ArchiveError):
    """Waiting will not help. The message gives the cause and the fix."""


class OlderArchiveError(UnsuitableArchiveError):
    """The database lacks changes that Redis saw it make, as after a restore."""


class NoArchiveError(Exception):
    """The operation needs an archive, and the installation has none."""

    def __init__(self) -> None:
        super().__init__("This needs an archive. The operator can add one with RFEXPOSURE_DATABASE_URL.")


class BatchGoneError(Exception):
    """The batch was erased, or expired, while it was being read."""


class HeldError(Exception):
    """The record is under a legal hold. The message says whose hold it is."""


class GoneError(Exception):
    """The job or the filing was erased, or expired, before it could be changed."""


STORE_ERRORS = (redis.RedisError, ArchiveError)


class ReadingChangedError(Exception):
    """A reviewer's decision or correction refers to a reading of the filing that is no longer current."""


class ClashError(Exception):
    """Somebody else has changed what the caller saw. The message says who did what."""


class NoChildrenError(Exception):
    """A worker cannot start child processes on this machine. The message gives the cause and the fix."""


class SealError(Exception):
    """A tenant's certificate cannot be used. The message gives the cause and the fix."""
