"""Whether this release would give a stored filing another verdict."""

from typing import Annotated

from msgspec import Meta, Struct

from rfexposure.engine.outcomes import assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.model import Verdict


class _RegionVerdict(Struct):
    verdict: Verdict


class StoredVerdicts(Struct):
    """As much of a stored result as is compared. Every release's results have these."""

    verdict: Verdict
    engine_version: str
    regions: dict[str, _RegionVerdict]


class RegionChange(Struct):
    stored: Verdict
    now: Verdict


class Change(Struct):
    """The overall verdict can stay the same while a region's changes."""

    stored_engine_version: str
    stored: Verdict
    now: Annotated[Verdict | None, Meta(description="Null if this release cannot assess the filing.")]
    regions: Annotated[dict[str, RegionChange], Meta(description="Those whose verdict would change.")] = {}
    error: str | None = None

    @classmethod
    def unassessed(cls, stored: StoredVerdicts, error: str) -> "Change":
        return cls(stored.engine_version, stored.verdict, None, error=error)


def recheck(request: str, stored: StoredVerdicts) -> Change | None:
    outcome = assess_filing(Filing(1, request))
    if outcome.result is None:
        return Change.unassessed(stored, outcome.error.detail if outcome.error else "")
    regions = {
        name: RegionChange(before.verdict, outcome.result.regions[name].verdict)
        for name, before in stored.regions.items()
        if before.verdict is not outcome.result.regions[name].verdict
    }
    if not regions and stored.verdict is outcome.result.verdict:
        return None
    return Change(stored.engine_version, stored.verdict, outcome.result.verdict, regions)
