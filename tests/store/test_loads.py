"""The room that is reserved for a result is enough for it, and not far more."""

import json

import pytest

from rfexposure.engine.outcomes import TriageRow, assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.rules import REGIONS
from rfexposure_workers.store.encoding import pack
from rfexposure_workers.store.queue.loads import load_of, size_of
from tests.core.test_properties import by_position, random_request
from tests.support.filings import GAUGE, ROOT, crowded, many_modes, request, typical

WRONG = [
    {"region": "US", "method": "power_density", "value": f"0.0{n}31 mW/cm2", "limit": "2 mW/cm2"}
    for n in range(50)
]


def reserved_over_stored(requests):
    filings = [Filing(line, json.dumps(each)) for line, each in enumerate(requests, start=1)]
    outcomes = [assess_filing(filing) for filing in filings]
    stored = len(pack(outcomes)) + len(pack([TriageRow.of(0, each) for each in outcomes]))
    return load_of([size_of(filing.request) for filing in filings], len(pack(filings))).bytes / stored


@pytest.mark.slow
@pytest.mark.parametrize(
    "requests",
    [
        [GAUGE],
        [typical(0)],
        [typical(seed) for seed in range(34)],
        [many_modes(300)],
        [crowded(50, 1, 100, 20)],
        [crowded(20, 5, 50, 2, REGIONS, "5 mm")],
        [request(eirp="1 W", claims=WRONG)],
        [request(eirp=f"{number} MW") for number in range(100)],
    ],
    ids=["small", "typical", "chunk", "modes", "groups", "portable", "findings", "faulty"],
)
def test_the_estimate_is_above_the_result(requests):
    assert reserved_over_stored(requests) >= 1


def test_a_typical_batch_reserves_under_twice_what_it_needs():
    assert reserved_over_stored(map(typical, range(34))) < 2


def test_the_estimate_holds_for_any_device():
    requests = [*map(random_request, range(100)), *map(by_position, range(50))]
    requests += [json.loads(path.read_text()) for path in (ROOT / "examples").glob("*.json")]
    assert min(reserved_over_stored(requests), *(reserved_over_stored([each]) for each in requests)) >= 1
