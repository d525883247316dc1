"""A mode as it was read from one row, with the place of each of its figures."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from rfexposure.audit.subjects import NumericFigure
from rfexposure.intake.request import parse_mode
from rfexposure.model import SAR_1G, SAR_10G, Band, Mode, Population, WorkingFigure, name_key
from rfexposure.model.results import Location, Unchecked
from rfexposure.radio.physics import to_db
from rfexposure.radio.quantities import parse_distance_cm, parse_sar, parse_tolerance
from rfexposure.reading.facts import Fact
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.radios import Radio
from rfexposure.reading.lexicon.roles import Role
from rfexposure.reading.lexicon.units import plain_text, unit_in
from rfexposure.reading.modes.cells import Cell, DataRow
from rfexposure.reading.modes.columns import Column
from rfexposure.rules import us_47cfr

MOST_DOUBT_DB = 30


class Input(NamedTuple):
    key: str
    text: str
    location: Location


class Step(NamedTuple):
    """A printed figure of the working."""

    figure: WorkingFigure
    text: str
    of: str | None
    location: Location
    region: str | None = None


class ZoneResult(NamedTuple):
    """What a dish study concludes for one zone."""

    figure: str
    verdict: str
    population: str
    location: Location


class Measure(NamedTuple):
    """A measured figure."""

    key: str
    text: str
    location: Location
    position: str
    state: str
    distance: str
    axis: str = ""  # of the probe, where each has a row

    @property
    def is_sar(self) -> bool:
        return self.key in (SAR_1G, SAR_10G)


Scope = tuple[tuple[str, str], ...]  # the position, population and so on that a figure is about
ClaimedFigure = Literal[NumericFigure, "verdict"]


class Claimed(NamedTuple):
    """A printed result."""

    region: str
    method: str
    figure: ClaimedFigure
    text: str
    location: Location
    group: float  # figures of one group and method make one claim
    scope: Scope = ()


@dataclass(eq=False)
class Entry:
    row: DataRow
    table: Table
    fields: dict[str, Any] = field(default_factory=dict)
    label: str = ""  # every word in the row that names it
    transmitter: str = ""  # from a column of its own
    radio: Radio | None = None
    band: Band | None = None
    any_channel: bool = False
    chain_gains: dict[str, str] = field(default_factory=dict)  # by the chain's name, where each has a column
    has_directional_gain: bool = False
    chains: list[dict[str, str]] = field(default_factory=list)
    regions: list[str] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    zone_results: list[ZoneResult] = field(default_factory=list)
    claims: list[Claimed] = field(default_factory=list)
    sums: list[tuple[str, Location]] = field(default_factory=list)
    sar_sums: list[tuple[float, Location]] = field(default_factory=list)  # in W/kg, of unnamed terms
    unchecked: list[Unchecked] = field(default_factory=list)
    left: list[tuple[Fact, str]] = field(default_factory=list)  # cells that are not read, with the reason
    printed_failures: list[Location] = field(default_factory=list)  # that name no method
    # Guesses about single printed figures. They count only where no known slip gives the figure.
    weak_guesses: dict[Location, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # those of the caller's that are for this mode
    set_as: list[str] = field(default_factory=list)  # the names by which the caller set them
    _mode: tuple[dict[str, Any], Mode | None] | None = None

    @property
    def mode(self) -> Mode | None:
        """For trying its figures out. None while it is faulty."""
        if self._mode is None or self._mode[0] != self.fields:
            self._mode = (dict(self.fields), parse_mode(self.fields))
        return self._mode[1]

    @property
    def guesses(self) -> list[str]:
        return self.row.guesses

    def figures(self) -> list[Input | Measure | Step | Claimed]:
        return [*self.inputs, *self.measures, *self.steps, *self.claims]

    def copy(self) -> "Entry":
        """For trying something out."""
        lists: dict[str, Any] = {
            name: list(value) for name, value in vars(self).items() if isinstance(value, list)
        }
        return replace(self, row=self.row.copy(), fields=dict(self.fields), **lists)

    def measured_fields(self) -> dict[str, list[dict[str, str]]]:
        fields: dict[str, list[dict[str, str]]] = {}
        for each in self.measures:
            stated = {
                "position": each.position,
                "state": each.state,
                "distance": each.distance,
                "value": each.text,
            }
            fields.setdefault(each.key, []).append({key: text for key, text in stated.items() if text})
        return fields

    def sar_w_kg(self, position: str = "") -> float:
        """Its highest, unless it has a figure at the position; 0 if it has none at all."""
        own = [each for each in self.measures if each.is_sar]
        there = [each for each in own if position and name_key(each.position) in ("", name_key(position))]
        return max((parse_sar(each.text).value for each in there or own), default=0.0)

    @property
    def least_sar_limit_w_kg(self) -> float:
        """No region's limit for its body part is under that for the public in the US."""
        return us_47cfr.SAR.limit(Population.GENERAL, self.mode.body_part).w_kg if self.mode else 0.0

    def take(self, key: str, cell: Cell[Any], text: str | None = None) -> None:
        self.fields[key] = text or cell.text
        self.saw(key, cell)

    def saw(self, key: str, cell: Cell[Any]) -> None:
        """An input that bears on this field, whether or not it governs."""
        self.inputs.append(Input(key, cell.text, self.row.locate(cell.column)))

    def step(self, figure: WorkingFigure, cell: Cell[Any], of: str | None = None) -> None:
        self.steps.append(Step(figure, cell.text, of, self.row.locate(cell.column)))
        if cell.column.is_unclear:
            self.guess_at(cell.column)

    def guess_at(self, column: Column) -> None:
        self.weak_guesses[self.row.locate(column)] = f"Its label, {column.name}, leaves open what it is."

    def fact(self, column: Column, text: str) -> Fact:
        order = (column.origin or self.table).order
        return Fact(column.role, text, column.heading, self.row.locate(column), order)

    def leave(self, column: Column, reason: str) -> None:
        text = plain_text(self.row.text(column)[:200])
        fact = self.fact(column, text if unit_in(text) else f"{text} {column.unit}".strip())
        rivals = tuple(
            role for role in self.table.roles[column.position] if column.role and role is not column.role
        )
        if column.kind == "dB" and not (column.role or column.origin or column.says("unused", "duty")):
            rivals = (Role.TOLERANCE,)  # whatever its words, unless it follows from the row
        self.left.append((fact._replace(rivals=rivals), f"Column {column.name}: {reason}."))

    def doubt(self, key: str, factor: float) -> None:
        """`key` is power_in_doubt or gain_in_doubt."""
        decibels = round(min(to_db(factor), MOST_DOUBT_DB), 2)
        if decibels > round(to_db(parse_tolerance(self.fields.get(key, "0 dB"))), 2):
            self.fields[key] = f"{decibels:g} dB"

    def doubt_distance(self, distance_cm: float) -> None:
        if distance_cm < parse_distance_cm(self.fields.get("distance_in_doubt", self.fields["distance"])):
            self.fields["distance_in_doubt"] = f"{distance_cm:.6g} cm"
