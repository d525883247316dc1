"""A batch's rate beside that of empty tasks under stock Celery. usage: python -m benchmarks.batch_rate [FILINGS]

The two take turns, since a shared machine's speed drifts.
"""

import statistics
import sys

from benchmarks.throughput import drain_rate, run_batch, stack

ROUNDS = 5


def main(count=10_000):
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
