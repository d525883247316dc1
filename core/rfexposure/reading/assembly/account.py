"""Rule 2: account for every quantity. Each is an input, a result that is checked, a rule's text, or unexplained."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from math import pi
from typing import Literal

from msgspec.structs import replace

from rfexposure.audit.agreement import agrees, base_value
from rfexposure.audit.subjects import distance_by_method_cm, evaluated
from rfexposure.model import Population, Printed
from rfexposure.model.results import Explained, Explanation, Location, Unchecked
from rfexposure.radio import bands, physics
from rfexposure.radio import quantities as q
from rfexposure.reading.document import printable
from rfexposure.reading.facts import Certainty, Fact
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.radios import radio_of
from rfexposure.reading.lexicon.roles import CONDUCTED, INPUTS, VALUES, Role
from rfexposure.reading.lexicon.rule_values import is_in_a_rule
from rfexposure.reading.lexicon.tokens import numbers_in, quantities_in
from rfexposure.reading.lexicon.units import kind_of_unit, unit_in
from rfexposure.reading.modes.claims import claim, holds
from rfexposure.reading.modes.context import Context
from rfexposure.reading.modes.entries import Claimed, Entry, Input
from rfexposure.rules import REGIONS
from rfexposure.rules.us_kdb447498_v06 import ESTIMATE_DIVISOR

_MOST_MODES_TRIED = 60
_KINDS = {"W/m2": "density", "V/m": "field", "A/m": "magnetic", "mW": "power", "W/kg": "sar"}
_CLAIMED = (*VALUES, Role.PRINTED_LIMIT, Role.PRINTED_RATIO, Role.PRINTED_DISTANCE)
_UNEXPLAINED = "It is no input that was used, and follows from none."
Figures = dict[str, list[float]]  # by the kind of their unit, each in the unit that results use


@dataclass
class Account:
    explained: list[Explained] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    unexplained: list[tuple[Fact, list[Entry]]] = field(
        default_factory=list
    )  # with the modes that it may be about


def account_for(
    entries: list[Entry], context: Context, summed: Iterable[tuple[str, Location]], is_alone: bool
) -> Account:
    """`summed` are the figures of printed sums. Facts that turn out to be results are added to their modes."""
    account, explain = Account(), _Explainer(context)
    cells = {fact.location: (fact, [entry], reason) for entry in entries for fact, reason in entry.left}
    used = _used(entries, summed)
    facts = [each for each in context.found.facts if is_alone and each.order in context.found.scope]
    outside = [
        (each, modes_about(each, entries), _UNEXPLAINED)
        for each in facts
        if _key(each.text, each.location) not in used
    ]
    for fact, modes, reason in [*cells.values(), *outside]:
        explanation = explain(fact, modes[:_MOST_MODES_TRIED], is_a_cell=reason is not _UNEXPLAINED)
        text = printable(fact.text, 80)
        if explanation is None:
            account.unchecked.append(Unchecked(text, reason, location=fact.location))
            account.unexplained.append((fact, modes))
        elif explanation != "checked":
            account.explained.append(Explained(text, explanation, fact.location))
    return account


def modes_about(fact: Fact, entries: list[Entry]) -> list[Entry]:
    """Those of the radio that it names; else all."""
    radio = radio_of(fact.subject)
    own = [
        entry
        for entry in (entries if radio else ())
        if radio and (entry.radio.fits(radio) if entry.radio else radio.band)
        and not (radio.band and entry.band and not bands.overlap(radio.band, entry.band))
    ]  # fmt: skip
    return own or entries


def _key(text: str, location: Location) -> tuple[Location, tuple[float, ...]]:
    """The figures of one line of prose share a location."""
    return location, tuple(numbers_in(text.partition(" ")[0])[:1])


def _used(
    entries: list[Entry], summed: Iterable[tuple[str, Location]]
) -> set[tuple[Location, tuple[float, ...]]]:
    used = {_key(*each) for each in summed}
    for entry in entries:
        row = entry.row.source
        used |= {_key(cell, row.locate(place)) for place, cell in enumerate(row.cells)}
        used |= {_key(each.text, each.location) for each in entry.figures()}
    return used


class _Explainer:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.inputs, self.results = cache(_inputs_of), cache(_results_of)

    def __call__(
        self, fact: Fact, modes: list[Entry], *, is_a_cell: bool
    ) -> Explanation | Literal["checked"] | None:
        if fact.is_rule_text:
            return "rule_text"
        if fact.kind == "frequency":
            return self._of_a_frequency(fact, modes)
        if (printed := self._printed(fact)) is not None:
            kind = fact.kind if fact.kind != "%" else ""
            stage = "conducted" if fact.role in CONDUCTED and fact.label.says("conducted") else kind
            if fact.role not in _CLAIMED and any(
                _is_among(printed, stage, self.inputs(each)) for each in modes
            ):
                return "repeated"
            giving = [each for each in modes if _is_among(printed, kind, self.results(each))]
            if giving and (fact.role not in INPUTS or fact.rivals or fact.certainty is Certainty.GUESSED):
                return (
                    "checked"
                    if not is_a_cell and self._claims(fact, giving[0], must_hold=True)
                    else "follows"
                )
            is_plain = fact.certainty is Certainty.PLAIN and not fact.rivals and not is_a_cell
            if is_plain and len(modes) == 1 and self._claims(fact, modes[0], must_hold=False):
                return "checked"
        may_be_a_rules = fact.role is Role.PRINTED_LIMIT or (fact.role is None and not is_a_cell)
        if may_be_a_rules and is_in_a_rule(fact.text.split()[0], unit_in(fact.text)):
            return "rule_text"
        is_another_quantity = fact.role is None and not fact.rivals and fact.certainty is Certainty.PLAIN
        return "other_quantity" if is_another_quantity and not is_a_cell else None

    def _of_a_frequency(self, fact: Fact, modes: list[Entry]) -> Explanation | None:
        own = bands_in(fact.text)
        if all(any(each.band and bands.overlap(band, each.band, 0.05) for each in modes) for band in own):
            return "repeated"
        if is_in_a_rule(fact.text.split()[0], unit_in(fact.text)):
            return "rule_text"
        return "other_quantity" if fact.role is None else None

    def _printed(self, fact: Fact) -> Printed | None:
        """A figure in dB is kept as a bare number, and a power with its ± as its maximum."""
        try:
            text = self.context.numbers.plain(fact.text).lstrip("<>≤≥=± ")
            if fact.kind == "dB":
                return q.parse_printed(text.removesuffix("dB").lstrip("-+"))
            if fact.kind in ("power", "level") and ("±" in text or "@" in text):
                level = q.parse_power(text) if fact.kind == "power" else q.parse_field_strength(text)
                return q.parse_printed(f"{level.maximum_mw:.4g} mW")
            return q.parse_printed(text)
        except q.QuantityError:
            return None

    def _claims(self, fact: Fact, entry: Entry, *, must_hold: bool) -> bool:
        """A result that stands apart from its mode's row. One that the row prints too is not claimed twice."""
        if fact.role not in _CLAIMED or entry.measures or fact.order < entry.table.order:
            return False
        trial = entry.copy()
        try:
            text = self.context.numbers.plain(fact.text)
            reason = claim(trial, fact._replace(text=text), self.context.found.rules, fact.order)
        except q.QuantityError:
            return False
        if reason or trial.claims == entry.claims:
            return False
        new = trial.claims[-1]
        if any(
            (each.method, each.figure, each.scope) == (new.method, new.figure, new.scope)
            for each in entry.claims
        ):
            return False
        if must_hold and not holds(trial, new):
            return False
        entry.claims.append(new)
        entry.weak_guesses[new.location] = f"The figure on {new.location} is taken to be about this mode."
        return True


def _is_among(printed: Printed, kind: str, figures: Figures) -> bool:
    kind = "power" if kind == "level" else kind
    # 17 dBm is not 17.4 dBm, and 2 dB is not a dipole's 2.15.
    is_exact = "." not in printed.digits and (printed.unit in q.DECIBELS or kind == "dB")
    printed = replace(printed, last_digit=0.1 if is_exact else printed.last_digit)
    # Half a digit, as among so many figures a whole one would often fit by chance.
    halved = replace(printed, last_digit=0.51 * printed.last_digit)
    return any(agrees(halved, each) for each in figures.get(kind, ()))


def _inputs_of(entry: Entry) -> Figures:
    """The mode's inputs, and its power at every stage."""
    mode, found = entry.mode, Figures()
    if mode is None:
        return found
    stages = [
        replace(mode, duty_factor=duty, tolerance_factor=factor)
        for duty in (1, mode.duty_factor)
        for factor in (1, mode.tolerance_factor)
    ]
    powers = [physics.powers(each) for each in stages if mode.power_input]
    found["power"] = [
        mw
        for each in powers
        for mw in (each.conducted_mw, each.delivered_mw, each.eirp_mw, each.erp_mw)
        if mw
    ]
    found["conducted"] = [mw for each in powers for mw in (each.conducted_mw, each.delivered_mw)]
    found["gain"] = [mode.gain_linear, mode.gain_linear / mode.loss_factor] if mode.gain_linear else []
    found["length"] = [
        mode.distance_cm,
        max(mode.distance_cm, 0.5),
        *filter(None, [mode.field_measured_at_cm]),
    ]
    factors = (mode.tolerance_factor, mode.loss_factor, 1 / mode.duty_factor, physics.DIPOLE_GAIN)
    found["dB"] = [*map(physics.to_db, factors), abs(physics.to_db(mode.gain_linear or 1))]
    found[""] = [mode.duty_factor, mode.tolerance_factor - 1, mode.reflection_factor, *found["gain"]]
    for each in entry.figures():
        for quantity in () if isinstance(each, Claimed) else quantities_in(each.text):
            try:
                value = base_value(q.parse_printed(quantity.text()))
            except q.QuantityError:
                continue
            found.setdefault(quantity.kind, []).append(value)
            if isinstance(each, Input) and each.key == "power":
                found["conducted"].append(value)
    return found


def _results_of(entry: Entry) -> Figures:
    """All that a lab may work out from the mode, for either population."""
    found = Figures()
    for kind, value in _derived(entry):
        found.setdefault(kind, []).append(value)
    for each in entry.claims:
        if each.figure != "verdict":
            printed = q.parse_printed(each.text)
            found.setdefault(kind_of_unit(printed.unit).strip("%"), []).append(base_value(printed))
    return found


def _derived(entry: Entry) -> Iterator[tuple[str, float]]:
    if (own := entry.mode) is None:
        return
    yield "", 1.0  # the limit of a ratio
    for wavelength_cm in map(physics.wavelength_cm, own.band):
        yield from (("length", wavelength_cm), ("length", wavelength_cm / (2 * pi)))
    for region in (REGIONS[name] for name in entry.regions):
        yield from (("power", mw) for each in region.exemptions if (mw := each.misapplied_mw(own)))
        for mode in (replace(own, population=population) for population in Population):
            evaluation = evaluated(region, mode)
            for method, check in evaluation.checks.items():
                kind, ratio = _KINDS.get(check.unit, check.unit), max(check.ratio, 1e-30)
                yield from (
                    (kind, each) for each in (check.value, check.limit, abs(check.limit - check.value))
                )
                yield from (("", each) for each in (ratio, ratio**0.5, abs(1 - ratio), 1 / ratio))
                yield "dB", abs(physics.to_db(ratio))
                if distance_cm := distance_by_method_cm(evaluation, method):
                    yield "length", distance_cm
                if check.index and check.index_limit:
                    yield from (("", check.index), ("", check.index_limit), ("", check.rounded_index or 0))
                    yield "sar", check.index / ESTIMATE_DIVISOR.get(mode.body_part, 1)
