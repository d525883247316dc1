"""The service's speed and memory, each beside its baseline. usage: python -m benchmarks.throughput [SCALE]"""

import json
import statistics
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks.baseline import send_empty
from rfexposure_workers.broker import celery_app
from tests.support.filings import typical
from tests.support.processes import Cluster, eventually

BASELINE = (sys.executable, "-m", "benchmarks.baseline")
JSON = {"Content-Type": "application/json", "Prefer": "wait=30"}


@contextmanager
def stack(**settings):
    """The embedded server's binary with its settings, one API process and two assessment processes."""
    with tempfile.TemporaryDirectory() as directory:
        cluster = Cluster(directory, **settings)
        try:
            cluster.start_redis()
            cluster.client = cluster.api(BASELINE)
            cluster.assessor = cluster.role("worker", "--queue", "assess", command=BASELINE)
            for seed in range(20):
                cluster.client.assess(typical(-seed))
            yield cluster
        finally:
            cluster.close()


def empty_tasks_per_second(cluster):
    return statistics.median(drain_rate(cluster, 3000) for _ in range(3))


def drain_rate(cluster, count):
    celery, worker = celery_app(cluster.store().settings), cluster.assessor.family()[0]
    worker.suspend()
    for _ in range(count):
        send_empty(celery)
    started = time.perf_counter()
    worker.resume()
    eventually(lambda: not cluster.redis.llen("rfx.assess"))
    return count / (time.perf_counter() - started)


def milliseconds(api, path, seed):
    body = json.dumps(typical(seed))
    started = time.perf_counter()
    response = api.post(path, data=body, headers=JSON)
    elapsed = time.perf_counter() - started
    assert b'"succeeded"' in response.content or b"true" in response.content
    return 1000 * elapsed


def store_usage(cluster):
    info = cluster.redis.info()
    return info["used_memory"], info["used_cpu_sys"] + info["used_cpu_user"]


def run_batch(cluster, count, meanwhile=lambda: time.sleep(0.2)):
    """Seconds from the start of the upload to the last stored result, and the peak memory of API and worker."""
    path = Path(cluster.directory) / "batch.jsonl"
    with path.open("w") as file:
        file.writelines(json.dumps(typical(1000 + seed)) + "\n" for seed in range(count))
    processes = {"API": cluster.client.process.family()[1:], "worker": cluster.assessor.family()[1:]}
    peaks_mb, done = dict.fromkeys(processes, 0), threading.Event()

    def watch():
        while not done.is_set():
            for name, family in processes.items():
                peaks_mb[name] = max(peaks_mb[name], *(each.memory_info().rss // 2**20 for each in family))
            meanwhile()

    watcher = threading.Thread(target=watch)
    started = time.perf_counter()
    watcher.start()
    with path.open("rb") as file:
        batch = cluster.client.post("/v1/batches", data=file, timeout=600).json()
    succeeded = cluster.client.finished(batch, 3600)["succeeded"]
    seconds = time.perf_counter() - started
    done.set()
    watcher.join()
    assert succeeded == count
    return seconds, peaks_mb


def main(scale=1.0):
    small, medium, large = (round(scale * count) for count in (10_000, 50_000, 100_000))
    with stack() as cluster:
        api = cluster.client
        print(f"Empty tasks drained: {empty_tasks_per_second(cluster):.0f}/s")
        before = store_usage(cluster)
        pairs = [
            (milliseconds(api, "/empty", n), milliseconds(api, "/v1/assessments", n)) for n in range(500)
        ]
        empty_ms, job_ms = (statistics.median(times) for times in zip(*pairs, strict=True))
        memory, cpu = (after - first for first, after in zip(before, store_usage(cluster), strict=True))
        print(f"One job: median {job_ms:.1f} ms; empty task {empty_ms:.1f} ms; {job_ms / empty_ms:.2f} times")
        print(
            f"Redis per single job: {memory / 500:.0f} bytes; {1000 * cpu / 500:.2f} ms CPU with one empty task"
        )

    seconds = {}
    for count in (small, large):
        with stack() as cluster:
            before = store_usage(cluster)
            seconds[count], peaks_mb = run_batch(cluster, count)
            memory, cpu = (after - first for first, after in zip(before, store_usage(cluster), strict=True))
            print(
                f"Batch of {count}: {seconds[count]:.1f} s, {count / seconds[count]:.0f}/s; peak MB {peaks_mb}"
            )
            print(f"  Redis per filing: {memory / count:.0f} bytes, {1000 * cpu / count:.3f} ms CPU")
    print(f"Ten times the filings: {seconds[large] / seconds[small]:.1f} times the time")

    with stack() as cluster:
        times_ms = []

        def one_job():
            times_ms.append(milliseconds(cluster.client, "/v1/assessments", len(times_ms)))
            time.sleep(0.1)

        run_batch(cluster, medium, one_job)
        p95_ms = statistics.quantiles(times_ms, n=20)[-1]
        print(f"One job during a batch of {medium}: 95th percentile {p95_ms:.0f} ms of {len(times_ms)} jobs")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
