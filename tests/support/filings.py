"""Requests for tests and benchmarks."""

import json
import random
from pathlib import Path

import rfexposure

ROOT = Path(__file__).parents[2]
GAUGE = json.loads((ROOT / "examples/level-gauge.json").read_text())
SIX_REGIONS = ["US", "CA", "EU", "UK", "AU", "NZ"]

_RADIOS = {
    "wifi": [(2412, 2462), (5180, 5240), (5500, 5700), (5745, 5825)],
    "cellular": [(699, 716), (824, 849), (1710, 1755), (1850, 1910)],
    "short-range": [(433, 435), (863, 870), (902, 928), (2402, 2480)],
}


def validation_request(case_id):
    lines = (ROOT / "core/rfexposure/validation/filings.jsonl").read_text().splitlines()
    return next(case["request"] for case in map(json.loads, lines) if case["id"] == case_id)


def request(region="US", distance="20 cm", /, *others, top=None, **mode):
    transmitters = [{"id": "tx", "frequency": "2450 MHz", **mode}]
    transmitters += [{"id": f"tx{number}", **other} for number, other in enumerate(others, start=2)]
    return {"regions": [region], "distance": distance, "transmitters": transmitters, **(top or {})}


def region_result(region="US", /, *arguments, **fields):
    return rfexposure.assess(request(region, *arguments, **fields)).regions[region]


def mode_result(*arguments, **fields):
    return region_result(*arguments, **fields).modes[0]


def codes(holder):
    return {notice.code for notice in holder.warnings}


def typical(seed):
    """3 transmitters × 4 modes × 6 regions. Each seed has its own powers, gains, distance and band edges."""
    draw = random.Random(seed)
    return {
        "reference": f"T-{seed}",
        "regions": SIX_REGIONS,
        "distance": f"{draw.randint(200, 400) / 10} cm",
        "transmitters": [
            {
                "id": radio,
                "tolerance": f"{draw.choice([0.5, 1, 1.5, 2])} dB",
                "modes": [
                    {
                        "name": f"band {low}",
                        "frequency": f"{low + draw.randint(0, 4) / 5}-{high - draw.randint(0, 4) / 5} MHz",
                        "power": f"{draw.uniform(4, 23):.2f} dBm",
                        "gain": f"{draw.uniform(-1, 5):.2f} dBi",
                    }
                    for low, high in bands
                ],
            }
            for radio, bands in _RADIOS.items()
        ],
    }


def many_modes(count, regions=("US",)):
    modes = [
        {
            "name": f"channel {number}",
            "frequency": f"{600 + 7 * number} MHz",
            "power": f"{10 + number % 9} dBm",
        }
        for number in range(count)
    ]
    transmitters = [{"id": f"radio {n + 1}", "gain": f"{n} dBi", "modes": modes[n::4]} for n in range(4)]
    return {
        "reference": f"{count} modes",
        "regions": list(regions),
        "distance": "25 cm",
        "transmitters": transmitters,
    }


def json_lines(requests):
    return "".join(json.dumps(each) + "\n" for each in requests).encode()


def crowded(transmitters, modes, groups, members, regions=("US",), distance="5 m"):
    """`modes` for each transmitter, and `members` in each of the groups."""
    draw, ids = random.Random(0), [f"radio {number}" for number in range(transmitters)]

    def mode():
        return {"frequency": f"{draw.randint(400, 5900)} MHz", "power": f"{draw.uniform(0, 20):.2f} dBm"}

    return {
        "regions": list(regions),
        "distance": distance,
        "transmitters": [{"id": id, "gain": "2 dBi", "modes": [mode() for _ in range(modes)]} for id in ids],
        "simultaneous": [draw.sample(ids, members) for _ in range(groups)],
    }
