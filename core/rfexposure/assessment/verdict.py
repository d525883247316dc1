"""The verdict, for a mode and for a group alike. docs/rules.md has the same table under "Verdicts"."""

from collections.abc import Sequence

from rfexposure.assessment.grounds import Ground, Limit, Route
from rfexposure.model import Verdict
from rfexposure.rules.exemption import Summand


def decide(limits: Sequence[Limit], routes: Sequence[Route]) -> tuple[Verdict, Ground | None]:
    """With the limit that is exceeded, or the route that is the basis."""
    unmet = [limit for limit in limits if not limit.holds]
    holding = [route for route in routes if route.holds]
    if unmet and (exceeded := [limit for limit in unmet if limit.proves_excess]):
        return Verdict.FAIL, exceeded[-1]
    if unmet or not holding:
        return Verdict.EVALUATION_REQUIRED, None
    for route in holding:
        if not route.caveats:
            return Verdict.PASS, route
    return Verdict.PASS, holding[0]


def is_held_back(limits: Sequence[Limit]) -> bool:
    """Whether something that no route addresses is still open, so that no route's term may be summed."""
    return any(limit.leaves_no_term and not limit.holds for limit in limits)


def term_in_a_sum(limits: Sequence[Limit], routes: Sequence[Route]) -> Summand | None:
    """The lowest term that a route offers, but never less than a limit's."""
    term = None
    for route in routes:
        if route.term and (term is None or route.term.ratio < term.ratio):
            term = route.term
    for limit in limits:
        if term is None or (limit.leaves_no_term and not limit.holds):
            return None
        least = limit.term
        if least and term.ratio * term.general_factor < least.ratio * least.general_factor:
            term = least
    return term
