"""How many seeded cases the property tests try. `make test-long` tries five times as many as `make test`."""

import os

TIMES = int(os.environ.get("RFX_SEEDS_TIMES", "1"))


def seeds(count):
    return range(count * TIMES)
