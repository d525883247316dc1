"""What one reading of a filing comes to, so that it can be held against another reading."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfexposure.engine.outcomes import assess_filing
from rfexposure.intake.filing import Filing
from rfexposure.model import Verdict
from rfexposure.model.results import Finding, Location, ReadFigure
from rfexposure.radio.quantities import SAR_W_KG
from rfexposure.reading.assembly.checksum import RESULTS, mode_pointer
from rfexposure.reading.lexicon.units import unit_in


def is_printed(figure: ReadFigure) -> bool:
    """As against an input."""
    return "/claims/" in figure.pointer or ("/working/" in figure.pointer and "/terms/" not in figure.pointer)


def _is_a_result(figure: ReadFigure) -> bool:
    is_a_sar = (
        "/working/" in figure.pointer
        and figure.pointer.endswith("/value")
        and unit_in(figure.text) in SAR_W_KG
    )
    return is_a_sar or ("/claims/" in figure.pointer and figure.pointer.endswith(RESULTS))


class Standing(NamedTuple):
    """A reading that is refused has nothing."""

    passing: Sequence[str] = ()  # regions
    not_passing: Sequence[str] = ()
    findings: Sequence[Finding] = ()
    figures: Sequence[ReadFigure] = ()
    agreeing: frozenset[Location] = frozenset()  # printed figures

    @classmethod
    def of(cls, filing: Filing) -> "Standing":
        result = assess_filing(filing).result
        if result is None or result.reading is None:
            return cls()
        failed = {each.pointer for each in result.findings}
        failed |= {each.pointer for each in (result.audit.unchecked_figures if result.audit else ())}
        printed = list(filter(is_printed, result.reading.figures))
        return cls(
            [name for name, region in result.regions.items() if region.verdict is Verdict.PASS],
            [name for name, region in result.regions.items() if region.verdict is not Verdict.PASS],
            result.findings,
            result.reading.figures,
            frozenset(each.location for each in printed)
            - {each.location for each in printed if each.pointer in failed},
        )

    @property
    def is_refused(self) -> bool:
        return not (self.passing or self.not_passing)

    @property
    def prints_results(self) -> bool:
        return any(map(_is_a_result, self.figures))

    @property
    def proofs(self) -> frozenset[Location]:
        """The printed results that agree."""
        return self.agreeing & {each.location for each in self.figures if _is_a_result(each)}

    def unconfirmed_inputs(self) -> Iterator[ReadFigure]:
        """Those of the modes with no printed result that agrees."""
        proofs = self.proofs
        proven = {
            mode_pointer(each.pointer)
            for each in self.figures
            if _is_a_result(each) and each.location in proofs
        }
        return (
            each for each in self.figures if not is_printed(each) and mode_pointer(each.pointer) not in proven
        )

    def denies_a_pass_of(self, other: "Standing") -> bool:
        return bool(other.passing) and any(name not in other.not_passing for name in self.not_passing)

    def shares(self, finding: Finding) -> bool:
        return (finding.location, finding.computed) in [
            (each.location, each.computed) for each in self.findings
        ]

    def knows_slips_for(self, places: frozenset[Location]) -> bool:
        return bool(places) and places <= {each.location for each in self.findings if each.cause}
