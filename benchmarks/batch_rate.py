"""A batch's rate beside that of empty tasks under stock Celery. usage: python -m benchmarks.batch_rate [FILINGS]

The two take turns, since a shared machine's speed drifts.
"""

import statistics
import sys
import time

import rfexposure
from benchmarks.throughput import drain_rate, run_batch, stack
from tests.support.filings import typical

ROUNDS = 5


def cpu_ms(step, items):
    """For each item, in the quickest of the runs of 100."""
    times = []
    for start in range(0, len(items), 100):
        started = time.process_time()
        for item in items[start : start + 100]:
            step(item)
        times.append(10 * (time.process_time() - started))
    return min(times)


def main(count=10_000):
    filings = [typical(seed) for seed in range(2000)]
    validation_ms = cpu_ms(rfexposure.parse_request, filings)
    engine_ms = cpu_ms(rfexposure.assess, [rfexposure.parse_request(each) for each in filings])
    print(f"One filing: {validation_ms:.2f} ms in validation, {engine_ms:.2f} ms in the engine")
    ratios = []
    for _ in range(ROUNDS):
        with stack(stock_acknowledgements="on") as cluster:
            empty_per_second = drain_rate(cluster, 3000)
        with stack() as cluster:
            filings_per_second = count / run_batch(cluster, count)[0]
        ratios.append(filings_per_second / empty_per_second)
        print(
            f"{filings_per_second:.0f} filings/s; {empty_per_second:.0f} empty tasks/s; {ratios[-1]:.2f} times"
        )
    print(f"Median: {statistics.median(ratios):.2f} times")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
