"""What an archive costs a batch and a single job. usage: python -m benchmarks.archiving [FILINGS [ROUNDS]]

The set-ups take turns, since a shared machine's speed drifts.
"""

import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, closing
from pathlib import Path

from benchmarks.throughput import milliseconds, run_batch, stack
from rfexposure_workers.settings import Settings, sqlite_url
from tests.support.postgres import Postgres
from tests.support.uploads import sheet


def main(count=5000, rounds=5):
    with ExitStack() as running:
        directory, postgres = (
            running.enter_context(tempfile.TemporaryDirectory()),
            running.enter_context(closing(Postgres())),
        )
        urls = {
            "no archive": "",
            "SQLite": sqlite_url(Path(directory, "records.sqlite3")),
            "PostgreSQL": postgres.new_database(),
        }
        clusters = {name: running.enter_context(stack(database_url=url)) for name, url in urls.items()}
        rates, memory_mb, singles_ms = defaultdict(list), defaultdict(list), defaultdict(list)
        for round in range(rounds):
            for name, cluster in clusters.items():
                rates[name].append(count / run_batch(cluster, count)[0])
                singles_ms[name] += [
                    milliseconds(cluster.client, "/v1/assessments", 50 * round + n) for n in range(50)
                ]
                time.sleep(Settings().sweep_ms / 1000)
                memory_mb[name].append(cluster.redis.info()["used_memory"] // 10**6)
        for name in clusters:
            shares = sorted(
                rate / plain for rate, plain in zip(rates[name], rates["no archive"], strict=True)
            )
            print(
                f"{name}: {statistics.median(rates[name]):.0f} filings/s, "
                f"{statistics.median(shares):.2f} of the rate with none ({shares[0]:.2f} to {shares[-1]:.2f}); "
                f"one job {statistics.median(singles_ms[name]):.0f} ms; "
                f"Redis after each round {memory_mb[name]} MB"
            )
        content, started = sheet(99_000).replace(b"US\n", b"US" + b" " * 50 + b"\n"), time.perf_counter()
        batch = clusters["SQLite"].client.submit_batch(content)
        print(
            f"A sheet of {len(content) / 1e6:.0f} MB: accepted in {time.perf_counter() - started:.2f} s",
            end="",
        )
        succeeded = clusters["SQLite"].client.finished(batch, 900)["succeeded"]
        print(f", and its {succeeded:,} filings archived after {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
