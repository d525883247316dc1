"""What differs between SQLite and PostgreSQL in opening the database and running a transaction."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Engine

POOL: dict[str, Any] = {"pool_size": 4, "max_overflow": 8, "pool_timeout": 5, "hide_parameters": True}


class Trouble(NamedTuple):
    reason: str  # it quotes no stored data
    is_refusal: bool = False  # waiting will not help
    is_outage: bool = False


class Dialect(ABC):
    driver_error: type[Exception]

    @abstractmethod
    def engine(self) -> Engine:
        """It begins no transaction by itself, so that reading takes no round trips for one."""

    @abstractmethod
    def begin_search(self, connection: Connection) -> None: ...

    @abstractmethod
    def begin_writing(self, connection: Connection, *, alone: bool) -> ColumnElement[bool]:
        """Returns the condition that the transaction has changed something."""

    @abstractmethod
    def begin_migration(self, connection: Connection) -> None:
        """Only one process at a time gets past this."""

    @abstractmethod
    def wipe_journal(self, connection: Connection) -> None: ...

    @abstractmethod
    def trouble(self, error: Exception) -> Trouble:
        """`error` is the driver's."""
