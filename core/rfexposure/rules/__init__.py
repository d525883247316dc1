"""The table of regions. A new region is one module and one line here."""

from rfexposure.model.errors import quoted
from rfexposure.rules.au import AU
from rfexposure.rules.br import BR
from rfexposure.rules.ca_rss102_5 import CA_RSS102_5
from rfexposure.rules.ca_rss102_6 import CA
from rfexposure.rules.eu import EU
from rfexposure.rules.icnirp_1998 import ICNIRP_1998
from rfexposure.rules.icnirp_2020 import ICNIRP_2020
from rfexposure.rules.jp import JP
from rfexposure.rules.kr import KR
from rfexposure.rules.nz import NZ
from rfexposure.rules.region import Region
from rfexposure.rules.uk import UK
from rfexposure.rules.us_47cfr import US
from rfexposure.rules.us_kdb447498_v06 import US_KDB447498_V06

REGIONS: dict[str, Region] = {
    region.id: region
    for region in (
        US,
        US_KDB447498_V06,
        CA,
        CA_RSS102_5,
        EU,
        UK,
        AU,
        NZ,
        JP,
        KR,
        BR,
        ICNIRP_1998,
        ICNIRP_2020,
    )
}

# Labs name these regions by their regulators.
REGULATORS = {"FCC": "US", "ISED": "CA"}

# Too little of these markets' rules has been seen to build them.
NOT_COVERED = {"CN": "China", "IN": "India", "TW": "Taiwan", "MX": "Mexico"}


def why_unknown(name: str) -> str:
    """The error for a name that is no region's id."""
    for market in NOT_COVERED.items():
        if name.strip().casefold() in map(str.casefold, market):
            return (
                f"{market[1]} is not covered, and no other region's rules stand in for its own. Remove it, and "
                f"assess that market separately. The regions are {', '.join(REGIONS)}."
            )
    return f"Unknown region {quoted(name)}. Use one of {', '.join(REGIONS)}."
