"""Searches and fetches as the archive grows. usage: python -m benchmarks.search [FILINGS [DATABASE]]"""

import random
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.filling import Filler
from rfexposure_workers.settings import sqlite_url
from rfexposure_workers.store.ids import created_ms
from tests.support.postgres import Postgres
from tests.support.processes import Cluster

EACH = 100


def _week_of(id):
    start = datetime.fromtimestamp(created_ms(id) / 1000, UTC) - timedelta(days=3)
    return {"created_after": start.isoformat(), "created_before": (start + timedelta(days=7)).isoformat()}


# Each gives a query about a stored filing, and says whether that filing must be on the first page.
SEARCHES = {
    "An FCC ID": (lambda id, request: {"q": request["device"]["fcc_id"]}, True),
    "Part of a model": (lambda id, request: {"q": request["device"]["model"][1:].lower()}, True),
    "A whole reference": (lambda id, request: {"q": request["reference"]}, True),
    "An applicant": (lambda id, request: {"q": request["report"]["applicant"].split()[0]}, False),
    "A common word": (lambda id, request: {"q": request["device"]["name"]}, False),
    "A text that none has": (lambda id, request: {"q": request["device"]["model"] + "x9"}, False),
    "Two characters": (lambda id, request: {"q": request["device"]["model"][:2]}, False),
    "A past year's prefix": (lambda id, request: {"q": request["reference"][:9]}, False),
    "A rare region": (lambda id, request: {"region": "NZ"}, False),
    "A rare finding that failed": (lambda id, request: {"finding": "rows_swapped", "verdict": "fail"}, False),
    "A common word, rarely with this finding": (
        lambda id, request: {"q": "technology", "finding": "rows_swapped"},
        False,
    ),
    "A week's failures": (lambda id, request: {"q": "", "verdict": "fail", **_week_of(id)}, False),
    "History's failures, as they now stand, with names": (
        lambda id, request: {"verdict": "fail", "current": "true", "names": "true"},
        False,
    ),
    "Undecided and nobody's": (lambda id, request: {"decision": "none", "assignee": "none"}, False),
    "A decision that none has": (lambda id, request: {"decision": "queried"}, False),
    "Nothing updated since": (lambda id, request: {"updated_after": datetime.now(UTC).isoformat()}, False),
}


def timed(api, path, query=None):
    started = time.perf_counter()
    response = api.get(path, params=query)
    assert response.ok, response.text
    return 1000 * (time.perf_counter() - started), response


def p95(times_ms):
    return statistics.quantiles(times_ms, n=20)[-1]


def measure(api, samples):
    draw, all_ms = random.Random(2), []
    for name, (query_of, must_find) in SEARCHES.items():
        times_ms = []
        for id, request in draw.sample(samples, EACH):
            elapsed_ms, response = timed(api, "/v1/assessments", query_of(id, request))
            assert not must_find or id in [each["id"] for each in response.json()["items"]]
            times_ms.append(elapsed_ms)
        print(f"  {name}: {p95(times_ms):.0f} ms", flush=True)
        all_ms += times_ms
    fetches_ms = [timed(api, f"/v1/assessments/{id}")[0] for id, _ in draw.sample(samples, 3 * EACH)]
    print(f"  All searches: {p95(all_ms):.0f} ms. A fetch: {p95(fetches_ms):.0f} ms", flush=True)


def run(database, filings):
    with ExitStack() as stack:
        directory = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        postgres = stack.enter_context(closing(Postgres())) if database == "postgresql" else None
        url = postgres.new_database() if postgres else sqlite_url(directory / "records.sqlite3")
        cluster = stack.enter_context(closing(Cluster(directory, database_url=url).start_redis()))
        api, filler, seconds = cluster.api(), Filler(cluster.store().archive), 0
        for size in (filings // 10, filings):
            started = time.monotonic()
            filler.fill_to(size)
            seconds += time.monotonic() - started
            files = (postgres.directory / "data/base" if postgres else directory).rglob("*")
            gigabytes = sum(each.stat().st_size for each in files) / 1e9
            print(
                f"{database}, {size:,} filings, written in {seconds:.0f} s, {gigabytes:.1f} GB. 95th percentiles:"
            )
            measure(api, filler.samples)


if __name__ == "__main__":
    for each in sys.argv[2:] or ("sqlite", "postgresql"):
        run(each, int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
