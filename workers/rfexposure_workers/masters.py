"""Which Redis server takes the writes, and how many of its replicas must confirm a write before it is safe."""

import threading
import time
from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

import redis

from rfexposure_workers.connection import Address, connect, connect_sentinel, master_name, paired
from rfexposure_workers.settings import Settings

_COUNT_EVERY_SECONDS = 2.0
_MISSING_REPLICA_SECONDS = 20.0
_SURVEY_EVERY_SECONDS = 0.25
_SKIP_A_SILENT_SENTINEL_SECONDS = 15.0
_DOWN = {"s_down", "o_down", "disconnected"}


class Master:
    """The server in the URL. Any external failover is assumed to promote the most up-to-date replica."""

    _answers_info = True

    def __init__(self, settings: Settings, client: Any = None) -> None:
        self.settings, self._client = settings, client or connect(settings)
        self._expected_until = self._counted = -inf

    def client(self) -> Any:
        return self._client

    def named(self) -> frozenset[Address]:
        """The addresses given out for the master. When they change, other connections must be made anew."""
        return frozenset()

    def replicas(self, client: Any, *, afresh: bool = False) -> int | None:
        """How many replicas must confirm a write to `client`. None while that server is being replaced."""
        if self.settings.redis_replicas is not None:
            return self.settings.redis_replicas
        now = time.monotonic()
        if afresh or now - self._counted > _COUNT_EVERY_SECONDS:
            if self._online_replicas(client, 1):
                self._expected_until = inf
            else:  # the replica may have been promoted, and the address not yet moved to it
                self._expected_until = min(self._expected_until, now + _MISSING_REPLICA_SECONDS)
            self._counted = now  # set last, or another thread would read an unfinished count as no replicas
        return int(now < self._expected_until)

    def _online_replicas(self, client: Any, most: int) -> int:
        if self._answers_info:
            try:
                states = [
                    each.get("state")
                    for each in client.info("replication").values()
                    if isinstance(each, dict)
                ]
                return min(states.count("online"), most)
            except redis.ResponseError as error:
                self._answers_info = str(error).startswith("BUSY")  # stop asking: refusals fill the ACL log
        try:
            return min(int(client.wait(most, 20)), most)  # the replicas that have caught up
        except redis.ResponseError:
            return 0


class _View(NamedTuple):
    """What one Sentinel says."""

    epoch: int
    master: Address  # during a failover, the promoted replica
    watched: Address  # the old master, until the failover has ended
    failing_over: bool
    alive: int  # replicas
    linked: int  # the live replicas that this Sentinel has seen in sync


class _Survey(NamedTuple):
    client: Any = None
    master: Address | None = None
    named: frozenset[Address] = frozenset()
    replicas: int = 0
    settled: bool = False


class WatchedMaster(Master):
    """The master that the Sentinels name.

    In a planned failover the old master goes on taking writes for some seconds, and all of them are lost. The
    promoted replica does not confirm those writes, and any replica may be promoted, so every healthy one must confirm.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings, self._name = settings, master_name(settings.redis_url or "")
        self._sentinels: dict[Address, Any] = {
            address: connect_sentinel(settings, address) for address in settings.redis_sentinels or ()
        }
        self._skipped_until = dict.fromkeys(self._sentinels, -inf)
        self._lock, self._survey, self._surveyed = threading.Lock(), _Survey(), -inf
        self._trouble = ""

    def client(self) -> Any:
        if client := self._current().client:
            return client
        raise redis.ConnectionError(f"No Sentinel names a master for {self._name!r}. {self._trouble}".strip())

    def named(self) -> frozenset[Address]:
        return self._current().named

    def replicas(self, client: Any, *, afresh: bool = False) -> int | None:
        survey = self._current(afresh=afresh)
        if survey.client is not client or not survey.settled:
            return None
        return survey.replicas if self.settings.redis_replicas is None else self.settings.redis_replicas

    def _current(self, *, afresh: bool = False) -> _Survey:
        asked = time.monotonic()
        if not afresh and asked - self._surveyed < _SURVEY_EVERY_SECONDS:
            return self._survey
        # One thread asks the Sentinels. The others wait briefly, then use the last survey if it names a master.
        if self._lock.acquire(timeout=-1 if afresh or not self._survey.client else 0.05):
            try:
                if self._surveyed < asked:
                    self._survey = self._surveying(list(self._views(afresh)), afresh)
                    self._surveyed = time.monotonic()
            finally:
                self._lock.release()
        return self._survey

    def _views(self, of_all: bool) -> Iterator[_View]:
        now = time.monotonic()
        for address, skipped_until in self._skipped_until.items():
            if now < skipped_until and self._survey.client and not of_all:
                continue
            try:
                yield self._view(self._sentinels[address])
            except redis.RedisError as error:
                self._trouble = str(error)
                if isinstance(error, redis.TimeoutError):
                    self._skipped_until[address] = now + _SKIP_A_SILENT_SENTINEL_SECONDS

    def _view(self, sentinel: Any) -> _View:
        def ask(question: str) -> Any:
            return sentinel.execute_command("SENTINEL", question, self._name)

        # In this order, a failover that starts between two questions shows in the later answer.
        replicas, state = list(map(paired, ask("SLAVES"))), paired(ask("MASTER"))
        watched, failing_over = (state["ip"], int(state["port"])), "failover_in_progress" in state["flags"]
        host, port = ask("GET-MASTER-ADDR-BY-NAME") if failing_over else watched
        alive = [each for each in replicas if _DOWN.isdisjoint(each["flags"].split(","))]
        linked = [
            each for each in alive if (each["role-reported"], each["master-link-status"]) == ("slave", "ok")
        ]
        return _View(
            int(state["config-epoch"]), (host, int(port)), watched, failing_over, len(alive), len(linked)
        )

    def _surveying(self, views: list[_View], of_all: bool) -> _Survey:
        last = self._survey
        if not views:
            return last
        master = max(views, key=lambda view: view.epoch).master
        client = last.client if master == last.master else connect(self.settings, master)
        watching = [view for view in views if view.watched == master]
        settled = bool(watching) and not any(view.failing_over for view in watching)
        replicas = max((view.linked for view in watching), default=0)
        alive = max((view.alive for view in watching), default=0)
        # A Sentinel can take 10 s to see that a replica is in sync, and would promote it meanwhile.
        if settled and alive > max(replicas, last.replicas if client is last.client and not of_all else 0):
            try:
                replicas = max(replicas, self._online_replicas(client, alive))
            except redis.RedisError:
                replicas = alive
        # Lower the replica count only when a majority of Sentinels has answered, and never during a failover.
        if client is last.client and not (of_all and settled and 2 * len(views) > len(self._sentinels)):
            replicas = max(replicas, last.replicas)
        return _Survey(client, master, frozenset(view.watched for view in views), replicas, settled)


def master_of(settings: Settings) -> Master:
    return WatchedMaster(settings) if settings.redis_sentinels else Master(settings)
