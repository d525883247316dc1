"""Each mode's figures: what was read, where it stands, and what became of it."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from rfexposure.audit.findings import figure_name
from rfexposure.intake.layers import Layer, inherit
from rfexposure.model import MEASURED_KEYS, Verdict
from rfexposure.model.results import ReadFigure, Result
from rfexposure.reports.content.view import method_title

State = Literal["input", "not_applied", "agrees", "finding", "unchecked"]

_OF_THE_REQUEST = ("distance", "population", "body_part", "ground_reflection", "uncertainty")
_NO_FIGURES = ("id", "name", "modes", "regions", "claims", "working", "unsummed_radio")
_NEVER_APPLIED = ("usage",)
_OF_A_CLAIM = ("position", "state", "distance")
_EXPOSED = {"general": "general population", "head_body": "head and body"}
PRINTED_KEYS = ("value", "limit", "ratio", "separation_ratio", "min_distance", "verdict")


class ReviewedFigure(Struct, gc=False):
    """An input, or a printed result."""

    pointer: str
    name: str
    text: str
    state: State
    sources: Annotated[list[ReadFigure], Meta(description="What it was read from; none if it was supplied.")]
    region: Annotated[str | None, Meta(description="Of a printed result.")] = None

    @property
    def key(self) -> str:
        """Identifies the figure across revisions."""
        return f"{self.name} {self.region} {self.state in ('input', 'not_applied')}"


class Recomputed(Struct):
    """Our own calculation for one region."""

    region: str
    verdict: Verdict
    working: list[str]


class ReviewedMode(Struct):
    """A mode, or a group whose sum is printed."""

    transmitter: str
    mode: Annotated[str | None, Meta(description="Null for a sum.")]
    pointer: str
    figures: list[ReviewedFigure]
    recomputed: list[Recomputed] = []


def modes_of(request: Mapping[str, Any], result: Result) -> list[ReviewedMode]:
    """In the order of the result's inputs, then the pairs' peak separations, and then the printed sums."""
    figures = _Figures(result)
    modes = [
        ReviewedMode(read.transmitter, read.mode, pointer, figures.of_mode(pointer, owners, read.mode))
        for read, (pointer, owners) in zip(result.inputs, _inherited(request), strict=True)
    ]
    separations = request.get("sar_peak_separation")
    for place, pair in enumerate(separations if isinstance(separations, list) else ()):
        pointer = f"/sar_peak_separation/{place}"
        modes.append(
            ReviewedMode(" + ".join(pair["transmitters"]), None, pointer, [figures.of_pair(pointer, pair)])
        )
    everything = dict.fromkeys(read.transmitter for read in result.inputs)
    for place, claim in enumerate(request.get("claims", ())):
        pointer, group = f"/claims/{place}", " + ".join(claim.get("transmitters", everything))
        modes.append(ReviewedMode(group, None, pointer, list(figures.of_claim(pointer, claim, "Sum", None))))
    return modes


def _inherited(request: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Layer]]]:
    top = inherit({}, Layer("", {key: request[key] for key in _OF_THE_REQUEST if key in request}, {}))
    for number, transmitter in enumerate(request["transmitters"]):
        pointer = f"/transmitters/{number}"
        own = inherit(top, Layer(pointer, transmitter, {}))
        for place, mode in enumerate(transmitter.get("modes", ())):
            yield f"{pointer}/modes/{place}", inherit(own, Layer(f"{pointer}/modes/{place}", mode, {}))
        if "modes" not in transmitter:
            yield pointer, own


def _titled(key: str) -> str:
    name = (
        figure_name(key)
        .replace("_", " ")
        .replace("sar", "SAR")
        .replace(" e field", " E field")
        .replace(" h field", " H field")
    )
    return name[0].upper() + name[1:]


class _Figures:
    def __init__(self, result: Result) -> None:
        self.sources: dict[str, dict[str, list[ReadFigure]]] = {}  # by holder and key
        for figure in result.reading.figures if result.reading else ():
            holder, _, key = figure.pointer.rpartition("/")
            self.sources.setdefault(holder, {}).setdefault(key, []).append(figure)
        self.wrong = {(finding.pointer, finding.mode) for finding in result.findings}
        self.unchecked = {each.pointer for each in result.audit.unchecked_figures} if result.audit else set()

    def _figure(self, holder: str, key: str, name: str, text: object, state: State) -> ReviewedFigure:
        sources = list(dict.fromkeys(self.sources.get(holder, {}).get(key, ())))
        # The source whose text was used comes first.
        sources.sort(key=lambda source: source.text != text)
        return ReviewedFigure(f"{holder}/{key}", name, str(text), state, sources)

    def _printed(self, holder: str, key: str, name: str, text: str, mode: str | None) -> ReviewedFigure:
        pointer = f"{holder}/{key}"
        is_wrong, is_unchecked = (pointer, mode) in self.wrong, pointer in self.unchecked
        return self._figure(
            holder, key, name, text, "finding" if is_wrong else "unchecked" if is_unchecked else "agrees"
        )

    def of_mode(self, pointer: str, owners: dict[str, Layer], mode: str) -> list[ReviewedFigure]:
        found = [
            self._figure(owner.pointer, key, _titled(key), owner.typed[key], _state_of_input(key))
            for key, owner in owners.items()
            if key not in _NO_FIGURES and not _is_listed(key, owner)
        ]
        for key in (key for key, owner in owners.items() if _is_listed(key, owner)):
            for holder, each in _items(owners, key):
                where = [each[part] for part in _OF_A_CLAIM if part in each]
                found.append(
                    self._figure(holder, "value", ", ".join([_titled(key), *where]), each["value"], "input")
                )
        found += [
            self._figure(pointer, key, _titled(key), sources[0].text, "not_applied")
            for key, sources in self.sources.get(pointer, {}).items()
            if key not in owners
        ]
        for holder, step in _items(owners, "working"):
            name = _titled(step["figure"].strip().lower()) + (", converted" if "of" in step else "")
            name += f", {step['position']}" if "position" in step else ""
            whose = f", {step['population']}" if "population" in step else ""
            names = {"value": name, "verdict": f"{name}: verdict{whose}"}
            found += [self._printed(holder, key, names[key], step[key], mode) for key in names if key in step]
        for holder, claim in _items(owners, "claims"):
            found += self.of_claim(holder, claim, method_title(claim["method"].strip().lower()), mode)
        return found

    def of_pair(self, pointer: str, pair: Mapping[str, Any]) -> ReviewedFigure:
        name = ", ".join(filter(None, ("Peak separation", pair.get("position"))))
        return self._figure(pointer, "distance", name, pair["distance"], "input")

    def of_claim(
        self, holder: str, claim: Mapping[str, Any], title: str, mode: str | None
    ) -> Iterator[ReviewedFigure]:
        exposed = [claim[key].strip().lower() for key in ("population", "body_part") if key in claim]
        about = [claim[key] for key in _OF_A_CLAIM if key in claim]
        about += [_EXPOSED.get(each, each) for each in exposed]
        for key in (key for key in PRINTED_KEYS if key in claim):
            name = title if key == "value" else f"{title}: {figure_name(key)}"
            name = ", ".join([name, *about])
            yield replace(
                self._printed(holder, key, name, claim[key], mode), region=claim["region"].strip().upper()
            )


def _state_of_input(key: str) -> State:
    return "not_applied" if key in _NEVER_APPLIED else "input"


def _is_listed(key: str, owner: Layer) -> bool:
    return key in MEASURED_KEYS and isinstance(owner.typed[key], list)


def _items(owners: dict[str, Layer], key: str) -> Iterator[tuple[str, Any]]:
    if owner := owners.get(key):
        yield from ((f"{owner.pointer}/{key}/{place}", item) for place, item in enumerate(owner.typed[key]))
