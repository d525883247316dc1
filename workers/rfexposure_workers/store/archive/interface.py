"""What the rest of the store asks of the archive, and the answers of an installation that has none."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from rfexposure_workers.errors import NoArchiveError
from rfexposure_workers.store.ids import Kind
from rfexposure_workers.store.records.entries import Hit, Wanted
from rfexposure_workers.store.records.events import Actor
from rfexposure_workers.store.records.job import Job
from rfexposure_workers.store.records.reports import Report
from rfexposure_workers.store.review.history import History
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.tenancy.registers import Change, NoChange

if TYPE_CHECKING:
    from rfexposure_workers.store.archive.sql import SqlArchive


class Archive(ABC):
    exists: bool

    @abstractmethod
    def required(self) -> "SqlArchive":
        """For what Redis alone cannot do. Raises NoArchiveError."""

    @abstractmethod
    def check(self) -> None:
        """Brings a new or older Redis up to date. Raises UnsuitableArchiveError for an older or another database."""

    @abstractmethod
    def pair(self) -> None:
        """A `check` that also gives each store the keys, webhooks and labs that it lacks."""

    @abstractmethod
    def watch(self) -> None:
        """A `check` that is cheap enough for every request, and passes while the database is merely down."""

    @abstractmethod
    def is_down(self) -> bool: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def change(self) -> AbstractContextManager[Change]: ...

    @abstractmethod
    def job(self, kind: Kind, job_id: str) -> Job | None: ...

    @abstractmethod
    def job_with_idempotency_key(self, key: str) -> Job | None: ...

    @abstractmethod
    def documents(self, job: Job, names: Sequence[str]) -> list[bytes | None]: ...

    @abstractmethod
    def jobs(self, kind: Kind, tenant: str, ordinals: range, step: int, *, only_held: bool) -> Iterator[Job]:
        """Newest first. `step` is how many to read at first."""

    @abstractmethod
    def search(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Hit], int | None]:
        """Newest first, and the ordinal down to which it has looked; None if that is the end."""

    @abstractmethod
    def tenants(self) -> set[str]: ...

    @abstractmethod
    def histories(
        self, job_ids: Collection[str], assessment_ids: Collection[str] | None
    ) -> dict[str, History]:
        """Of those of these jobs' filings that have one. None stands for all of their filings."""

    @abstractmethod
    def reports_of(self, assessment_id: str) -> list[Report]: ...

    @abstractmethod
    def take(self, kind: Kind, job_id: str, *, at_once: bool = True) -> int:
        """A job that has just ended. Returns the number of webhook deliveries that now wait."""

    @abstractmethod
    def erase(self, job: Job, actor: Actor) -> None:
        """A job that has ended, from both stores."""

    @abstractmethod
    def upkeep(self, deadline: float) -> int:
        """Returns the number of webhook deliveries that now wait."""


class NoArchive(Archive):
    exists = False

    def __init__(self, server: Server) -> None:
        self.server = server

    def required(self) -> "SqlArchive":
        raise NoArchiveError

    def check(self) -> None:
        pass

    def pair(self) -> None:
        pass

    def watch(self) -> None:
        pass

    def is_down(self) -> bool:
        return False

    def close(self) -> None:
        pass

    def change(self) -> AbstractContextManager[Change]:
        return nullcontext(NoChange())

    def job(self, kind: Kind, job_id: str) -> Job | None:
        return None

    def job_with_idempotency_key(self, key: str) -> Job | None:
        return None

    def documents(self, job: Job, names: Sequence[str]) -> list[bytes | None]:
        return [None] * len(names)

    def jobs(self, kind: Kind, tenant: str, ordinals: range, step: int, *, only_held: bool) -> Iterator[Job]:
        return iter(())

    def search(
        self, tenant: str, wanted: Wanted, ordinals: range, limit: int
    ) -> tuple[list[Hit], int | None]:
        return [], None

    def tenants(self) -> set[str]:
        return set()

    def histories(
        self, job_ids: Collection[str], assessment_ids: Collection[str] | None
    ) -> dict[str, History]:
        return {}

    def reports_of(self, assessment_id: str) -> list[Report]:
        return []

    def take(self, kind: Kind, job_id: str, *, at_once: bool = True) -> int:
        return 0

    def erase(self, job: Job, actor: Actor) -> None:
        self.server.commit("erase", jobs=[(job.kind, job.id)])

    def upkeep(self, deadline: float) -> int:
        return 0
