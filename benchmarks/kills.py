"""Jobs under random SIGKILLs; none may be lost or doubled. usage: python -m benchmarks.kills [JOBS [KILLS]]

It runs with SQLite, whose writers are the victims, and with PostgreSQL, which is a victim too. At the end Redis's files
are deleted, so that what is counted is what the archive has.
"""

import random
import shutil
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import requests

from tests.support.filings import typical
from tests.support.kills import KILLS
from tests.support.postgres import Postgres
from tests.support.processes import Client, Serve, eventually


def kill_and_restart(postgres):
    postgres.kill()
    time.sleep(3)
    postgres.start()


def run(jobs, kills, postgres=None):
    """Whether nothing was lost or doubled."""
    ways = KILLS | ({"the database": lambda _: kill_and_restart(postgres)} if postgres else {})
    draw, accepted, victims = random.Random(1), {}, Counter()
    # Each kill opens the way for its share of the jobs, so that every kill lands under load.
    allowed = threading.Semaphore(0)
    with tempfile.TemporaryDirectory() as directory:
        service = Serve(directory, database_url=postgres.new_database() if postgres else "")

        def submit(number):
            allowed.acquire()
            with Client(service.client.url) as client:
                for _ in range(600):
                    with suppress(requests.RequestException):
                        response = client.post(
                            "/v1/assessments", json=typical(number), headers={"Idempotency-Key": str(number)}
                        )
                        if response.status_code == 202:
                            accepted[number] = response.json()["id"]
                            return
                    time.sleep(0.2)

        try:
            with ThreadPoolExecutor(8) as pool:
                pool.map(submit, range(jobs))
                share = -(-jobs // kills)
                for round in range(kills):
                    allowed.release(share)
                    due = min(share * round + draw.randint(share // 10, share // 2), jobs)
                    eventually(lambda due=due: len(accepted) >= due, 120)
                    victim = "the database" if postgres and round % 4 == 1 else draw.choice(list(KILLS))
                    with suppress(psutil.NoSuchProcess):
                        ways[victim](service)
                        victims[victim] += 1
            started = time.monotonic()
            api = service.client
            eventually(
                lambda: all(
                    api.get(f"/v1/assessments?status={s}").json().get("items") == []
                    for s in ("queued", "running")
                ),
                300,
            )
            drained_seconds = time.monotonic() - started
            ended = api.metric('rfexposure_jobs_total{kind="assessment",status="succeeded"}')
            service.kill(), shutil.rmtree(service.data_dir / "store"), service.start()
            stored = api.listed("/v1/assessments", limit=500)
            submissions = api.listed("/v1/audit-trail", action="submitted", limit=500)
        finally:
            service.kill()
    lost = set(accepted.values()) - {job["id"] for job in stored if job["status"] == "succeeded"}
    doubled = len(stored) - len({job["reference"] for job in stored}) + max(int(ended) - len(stored), 0)
    print("With PostgreSQL:" if postgres else "With SQLite:")
    print(f"{len(accepted)} of {jobs} jobs accepted under {victims.total()} kills: {dict(victims)}")
    print(
        f"Lost {len(lost)}, doubled {doubled}; {sum(job['attempts'] > 1 for job in stored)} needed another attempt"
    )
    print(f"All had ended {drained_seconds:.0f} s after the last was accepted")
    print(f"The audit trail has {len(submissions)} submissions")
    return not (lost or doubled) and len(accepted) == len(submissions) == jobs


def main(jobs=5000, kills=20):
    with closing(Postgres()) as postgres:
        sys.exit(not all([run(jobs, kills), run(jobs, kills, postgres)]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
