"""The store's counters as Prometheus metrics."""

from collections.abc import Iterator
from itertools import product
from typing import get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from redis import RedisError, ResponseError

from rfexposure.model import Verdict
from rfexposure_workers.store import Store
from rfexposure_workers.store.ids import Kind
from rfexposure_workers.store.queue.work import Queue
from rfexposure_workers.store.redis_keys import Key

# The store counts each job under the power of four that its duration in seconds rounds up to.
_BUCKET_EXPONENTS = range(-3, 7)

# The counter's name in the store, the metric's name, its meaning, and its labels with their values.
_COUNTERS: tuple[tuple[str, str, str, dict[str, tuple[str, ...]]], ...] = (
    (
        "jobs",
        "jobs",
        "Jobs that ended.",
        {"kind": get_args(Kind), "status": ("succeeded", "failed", "cancelled")},
    ),
    ("filings", "filings", "Filings assessed, alone or in batches.", {"outcome": (*Verdict, "error")}),
    ("files", "files", "Reports, summaries and pages rendered.", {"status": ("ready", "failed")}),
    ("retries", "retries", "Items taken back from a silent worker.", {"queue": tuple(Queue)}),
    ("deliveries", "webhook_attempts", "Webhook attempts.", {"outcome": ("delivered", "retried", "failed")}),
)


class StoreCollector(Collector):
    def __init__(self, store: Store) -> None:
        self.store = store

    def collect(self) -> Iterator[Metric]:
        try:
            metrics = [*self._gauges(), *self._counters()]
        except RedisError:
            metrics = []
        yield GaugeMetricFamily("rfexposure_store_up", "Whether Redis answers.", int(bool(metrics)))
        yield from metrics
        yield GaugeMetricFamily(
            "rfexposure_archive_down",
            "Whether there is an archive that does not answer.",
            int(self.store.archive.is_down()),
        )

    def _gauges(self) -> Iterator[Metric]:
        backlog = GaugeMetricFamily(
            "rfexposure_backlog_items", "Items waiting for a worker.", labels=["queue"]
        )
        oldest = GaugeMetricFamily(
            "rfexposure_oldest_item_age_seconds", "The longest wait.", labels=["queue"]
        )
        for queue in Queue:
            count, seconds = self.store.work.backlog(queue)
            backlog.add_metric([queue], count)
            oldest.add_metric([queue], seconds)
        yield from (backlog, oldest)
        unarchived = self.store.redis.zcard(Key.UNARCHIVED)
        yield GaugeMetricFamily(
            "rfexposure_unarchived_jobs", "Jobs that wait to be moved to the archive.", unarchived
        )
        try:
            memory = self.store.redis.info("memory")
        except ResponseError:
            return  # the user may not run INFO
        yield GaugeMetricFamily("rfexposure_store_used_bytes", "Redis memory in use.", memory["used_memory"])
        yield GaugeMetricFamily(
            "rfexposure_store_max_bytes", "Its limit; 0 for none.", memory.get("maxmemory", 0)
        )

    def _counters(self) -> Iterator[Metric]:
        counters = self.store.work.counters()
        for stored, name, meaning, labels in _COUNTERS:
            family = CounterMetricFamily(f"rfexposure_{name}", meaning, labels=list(labels))
            for values in product(*labels.values()):
                family.add_metric(values, counters.get((stored, *values), 0))
            yield family
        durations = HistogramMetricFamily(
            "rfexposure_job_duration_seconds", "From accepted to ended.", labels=["kind"]
        )
        for kind in get_args(Kind):
            counts = {
                int(float(key[2])): count for key, count in counters.items() if key[:2] == ("took", kind)
            }
            buckets = [
                (str(4.0**bound), sum(count for exponent, count in counts.items() if exponent <= bound))
                for bound in _BUCKET_EXPONENTS
            ]
            durations.add_metric(
                [kind], [*buckets, ("+Inf", sum(counts.values()))], counters.get(("seconds", kind), 0)
            )
        yield durations
