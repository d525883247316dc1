"""A SAR report as one filing: what was measured becomes the request, and its arithmetic the working to audit."""

from collections.abc import Iterator
from typing import Any

import msgspec

from rfexposure.assessment import MEASUREMENT_NOT_JUDGED
from rfexposure.intake import limits
from rfexposure.intake.filing import Account, Filing
from rfexposure.model import Population
from rfexposure.model.errors import Fault, InputError
from rfexposure.model.results import Note, Notice, ReadFigure, Reading, Unchecked
from rfexposure.reading.document import Document, Grid, Line, printable
from rfexposure.reading.facts import Certainty
from rfexposure.reading.kinds.editions import issue_date_in, revision_in
from rfexposure.reading.kinds.identifiers import identifiers_in
from rfexposure.reading.kinds.together import said_of_together
from rfexposure.reading.layout.sentences import sentences_of
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.sar import LIMBS
from rfexposure.reading.one_filing import OneFiling
from rfexposure.reading.sar.conclusions import conclusions_of
from rfexposure.reading.sar.contents import contents_of
from rfexposure.reading.sar.device import Device, Measured, Place, SarMode
from rfexposure.reading.sar.figures import ROUNDING_W_KG, Figure, is_among
from rfexposure.reading.sar.results import Result, Step
from rfexposure.reading.sar.scope import Scope
from rfexposure.reading.sar.statements import combinations_in, questions_in
from rfexposure.reading.sar.summary import (
    highest_sum_steps,
    is_about,
    summary_steps,
    understated_terms,
    with_its_condition,
)
from rfexposure.reading.sar.tables import tables_in
from rfexposure.reading.sar.writing import Claim, Writer
from rfexposure.reading.settings import Settings

_FRONT_SENTENCES, _MOST_CELLS_OF_A_KEY = 150, 4
_LEFT_OUT = Notice(
    "left_out_of_sums",
    "Where a radio was not tested and the report's own sums leave it out, it is taken to add nothing. Whether it "
    "needed a test there is not judged.",
)
_SCALED_UP = Notice(
    "stricter_reading", "A reported SAR is less than the measured one with its scaling, which is taken."
)
_FOR_WORKERS = Notice(
    "exposure_as_claimed", "The limits for workers are used, as the device is said to be for them."
)
_NOTHING_READ = Fault(
    "",
    "This is a measured SAR report, but no table of its results was understood. Copy its summary table into a sheet, "
    "or give its results in a request as measured_sar_1g or measured_sar_10g.",
    "sar_report",
)


def _lines(blocks: list[Grid | Line]) -> Iterator[Line]:
    """With the rows of keys and values, which name the device and its rules."""
    for block in blocks:
        for row in () if isinstance(block, Line) else block.rows():
            cells = {row.locate(at): " ".join(text.split()) for at, text in enumerate(row.cells) if text}
            if 0 < len(cells) <= _MOST_CELLS_OF_A_KEY:
                yield Line.of((text, place) for place, text in cells.items())
        yield from [block] if isinstance(block, Line) else ()


def _as_measured(figure: Figure, *, is_a_bound: bool = False) -> Measured:
    """A probe that shows 0.00 has seen less than 0.01."""
    printed = figure.cell.printed
    text = f"{printed.last_digit:g} {printed.unit}" if not printed.number else printed.text
    bound = "<" * (is_a_bound or figure.cell.is_a_bound or not printed.number)
    return Measured(figure.cell.value, bound + text, figure.cell.location, figure.distance)


class SarReport(OneFiling):
    def __init__(self, document: Document, settings: Settings) -> None:
        super().__init__(document, settings)
        self.contents = contents = contents_of(tables_in(document.blocks))
        if not (contents.results or contents.highest):
            raise InputError([_NOTHING_READ])
        self.sentences = sentences_of(list(_lines(document.blocks)))
        self.scope = scope = Scope(self.sentences, settings)
        masses_g: dict[int, set[int]] = {}
        for each in contents.results:
            masses_g.setdefault(id(each.row), set()).add(each.figure.mass_g)
        contents.results = [
            each._replace(figure=scope.placed(each.figure, masses_g[id(each.row)]))
            for each in contents.results
        ]
        terms = (each.terms for each in contents.sums)
        for figures in (contents.highest, contents.highest_sums, contents.beside_results, *terms):
            figures[:] = [scope.placed(each, {each.mass_g}) for each in figures]
        rows = [each.figure for each in contents.results]
        contents.sums = [with_its_condition(each, rows) if each.apart else each for each in contents.sums]
        self.device, self.notices = Device(contents.sums), list[Notice]()
        self.notices += [_FOR_WORKERS] * (scope.population is Population.OCCUPATIONAL)
        self._add_figures()
        self._add_steps()
        if not any(mode.steps for mode in self.device.modes):  # with any, the request itself shows what it is
            self.notices.insert(0, MEASUREMENT_NOT_JUDGED)

    def _mode_of(self, figure: Figure) -> SarMode | None:
        if figure.source.band or figure.source.radio:
            return self.device.mode_of(figure)
        if covered := self.device.covered_by(figure):
            return covered[0]
        self.contents.questions.append(
            f"Which band is the {figure.cell.printed.text} on {figure.cell.location} of?"
        )
        return None

    def _add_figures(self) -> None:
        contents, rows = self.contents, [each.figure for each in self.contents.results]
        for result in contents.results:
            self._add_result(result)
        # A figure of the summary or of a sum that is over every row stands for a row that was not read or not shown.
        others = [*contents.highest, *(term for each in contents.sums for term in each.terms)]
        for figure in {each.cell.location: each for each in others}.values():
            own = [row for row in rows if is_about(figure._replace(side=""), row)]
            if any(
                row.cell.value >= figure.cell.value or Step("highest_sar", figure.cell, [row.cell]).holds
                for row in own
            ):
                continue
            for mode in self.device.covered_by(figure)[:1] or filter(None, [self._mode_of(figure)]):
                # A term may be an estimate, so it can stop a pass but fails nothing.
                is_a_bound = figure.is_guessed or figure not in contents.highest
                mode.add(Place.of(figure), _as_measured(figure, is_a_bound=is_a_bound))
            if rows:
                reason = "No row of results that was read gives it, so it counts as it stands."
                contents.unchecked.append(
                    Unchecked(figure.cell.printed.text, reason, location=figure.cell.location)
                )

    def _add_result(self, result: Result) -> None:
        figure = result.figure
        if (mode := self._mode_of(figure)) is None:
            return
        mode.steps += [(figure.position, each) for each in result.steps]
        if result.tune_up and (mode.tune_up is None or result.tune_up.value > mode.tune_up.value):
            mode.tune_up = result.tune_up
        if (
            figure.condition == LIMBS
            and figure.mass_g == 1
            and any(each.row is result.row and each.figure.mass_g == 10 for each in self.contents.results)
        ):
            return  # no limit at the limbs is over 1 g
        mode.add(Place.of(figure), measured := _as_measured(figure))
        if result.scaled_w_kg:
            bound = "<" * any(each.guess for each in result.steps)  # which stops a pass, and fails nothing
            scaled = measured._replace(w_kg=result.scaled_w_kg, text=f"{bound}{result.scaled_w_kg:.4g} W/kg")
            mode.add(Place.of(figure), scaled)
            self.notices += [_SCALED_UP] * (_SCALED_UP not in self.notices)
        if not result.is_scaled and not any(is_about(each, figure) for each in self.contents.highest):
            self.contents.questions.append(
                f"Is the SAR on {figure.cell.location} scaled to the tune-up limit?"
            )

    def _add_steps(self) -> None:
        contents, rows = self.contents, [each.figure for each in self.contents.results]
        steps = [
            *((each.terms[0], step) for each in contents.sums for step in each.steps()),
            *summary_steps(contents.highest, rows),
            *highest_sum_steps(contents.highest_sums, contents.sums),
            *understated_terms(contents.sums, rows),
        ]
        for figure, step in steps:
            for mode in self.device.covered_by(figure)[:1]:
                mode.steps.append((figure.position, step))
        stepped = {step.value.location for _, step in steps}
        reason = "No sum that was read gives it."
        for figure in (each for each in contents.highest_sums if each.cell.location not in stepped):
            contents.unchecked.append(
                Unchecked(figure.cell.printed.text, reason, location=figure.cell.location)
            )

    def filing(self) -> Filing:
        front = [each.text for each in self.sentences[:_FRONT_SENTENCES]]
        named = identifiers_in(front)
        reference, applicant = named.pop("reference", ""), named.pop("applicant", "")
        request = self._head(self.scope.regions, reference, named, applicant)
        if not self.device.modes:
            detail = "The measured SAR report gives no frequency, and no name of a band, beside its results."
            return Filing(
                1, faults=[Fault("frequency", f"{detail} Type them as a request.")], reference=reference
            )
        groups, notes = self._groups()
        if groups and self.device.fill_untested():
            self.notices.append(_LEFT_OUT)
        writer = Writer(self.device.modes)
        request = {
            "population": self.scope.population.value,
            **request,
            "transmitters": list(self._transmitters(writer)),
        }
        request.setdefault("simultaneous", groups)
        if separations := list(self._separations(writer)):
            request.setdefault("sar_peak_separation", separations)
        if questions := list(dict.fromkeys(self._questions())):
            request.setdefault("open_question", printable(" ".join(questions[:3]), limits.MAX_TEXT_LENGTH))
        is_guessed = any(step.guess for mode in self.device.modes for _, step in mode.steps if not step.holds)
        reading = Reading(
            self.document.format,
            writer.figures,
            certainty=Certainty.GUESSED if is_guessed else Certainty.PLAIN,
            revision=revision_in("\n".join(front)),
            issued=issue_date_in("\n".join(front)),
        )
        account = Account(reading, self.contents.unchecked, notes, is_report=True)
        return Filing(1, msgspec.json.encode(request).decode(), [], self.notices, reference, account)

    def _groups(self) -> tuple[list[list[str]], list[Note]]:
        """With no sums, all radios may send together, unless the report says that none do."""
        names = list(self.device.transmitters)
        if self.contents.sums or len(names) < 2:
            declared = {
                tuple(dict.fromkeys(each)) for each in combinations_in(self.document.blocks, self.sentences)
            }
            return self.device.groups(sorted(map(list, declared), key=str)), []
        said = list(said_of_together(self.sentences))
        if said and not any(each.does for each in said) and any(not radios_in(each.text) for each in said):
            return [], []
        message = f"The filing has several radios ({', '.join(names)}), and no table of their sums was found."
        note = Note(
            region=self.scope.regions[0], transmitter="device", mode=None, method="reading",
            code="no_simultaneous_assessment", message=message,
        )  # fmt: skip
        return [names], [note]

    def _transmitters(self, writer: Writer) -> Iterator[dict[str, Any]]:
        claims: dict[SarMode, list[Claim]] = {}
        for figure, claim in conclusions_of(self.contents, self.scope):
            for mode in self.device.covered_by(figure)[:1]:
                if all(each.fields != claim.fields for each in claims.setdefault(mode, [])):
                    claims[mode].append(claim)
        for number, (name, modes) in enumerate(self.device.transmitters.items()):
            written = [
                writer.mode(mode, f"/transmitters/{number}/modes/{place}", claims.get(mode, []))
                for place, mode in enumerate(modes)
            ]
            yield {"id": name, "modes": written}

    def _separations(self, writer: Writer) -> Iterator[dict[str, Any]]:
        limits_w_kg = {at_limbs: self.scope.limit_w_kg(at_limbs=at_limbs) for at_limbs in (False, True)}
        closest: dict[tuple[str, ...], Any] = {}
        for ids, place, found in self.device.separations(limits_w_kg):
            key = (*ids, writer.position(place))
            closest[key] = min(found, closest.get(key, found), key=lambda each: each.least_apart_cm)
        for number, ((*ids, position), found) in enumerate(closest.items()):
            distance = f"{10 * found.least_apart_cm:.4g} mm"
            writer.figures.append(
                ReadFigure(f"/sar_peak_separation/{number}/distance", distance, found.apart.location)
            )
            yield {"transmitters": ids, "distance": distance} | ({"position": position} if position else {})

    def _questions(self) -> Iterator[str]:
        contents = self.contents
        yield from contents.questions
        for figure in filter(self.scope.is_over_its_limit, contents.beside_results):
            yield f"Is the {figure.cell.printed.text} on {figure.cell.location} a result? It is over the limit."
        totals = [each.total.value for each in contents.sums if each.total]
        unexplained = [each for each in contents.highest_sums if not is_among(each.cell.value, totals)]
        for each in contents.sums:
            if each.total and each.total.value > sum(term.cell.value for term in each.terms) + ROUNDING_W_KG:
                unexplained.append(each.terms[0]._replace(cell=each.total))
        for figure in filter(self.scope.is_over_its_limit, unexplained):
            yield f"Which radios make up the sum on {figure.cell.location}? It is over the limit."
        known = [*totals, *(each.figure.cell.value for each in contents.results)]
        known += [each.cell.value for each in (*contents.highest, *contents.highest_sums)]
        yield from questions_in(self.sentences, known, self.scope.limit_w_kg(at_limbs=False))
