"""The modes of a SAR report as a request has them, with the place of every figure."""

from typing import Any, NamedTuple

from rfexposure.intake import limits
from rfexposure.model import SAR_1G, SAR_10G, BodyPart
from rfexposure.model.results import Location, ReadFigure
from rfexposure.radio import quantities as q
from rfexposure.reading.document import printable
from rfexposure.reading.lexicon.frequencies import as_text
from rfexposure.reading.lexicon.sar import BODY, BODY_WORN, HOTSPOT
from rfexposure.reading.sar.device import Measured, Place, SarMode

_KEYS = {1: SAR_1G, 10: SAR_10G}
_TOUCHING = "0 mm"


class Claim(NamedTuple):
    """A printed limit, and any pass that is printed beside a figure over the right one."""

    fields: dict[str, str]
    places: dict[str, Location]


def distance_of(modes: list[SarMode]) -> str:
    """The least at which the body was measured, which is what a manual may ask users to keep."""
    stated = [(place, own.distance) for mode in modes for place, own in mode.measured.items() if own.distance]
    for conditions in ((BODY_WORN, BODY), (HOTSPOT,)):
        if texts := [text for place, text in stated if place.condition in conditions]:
            return min(texts, key=q.parse_distance_cm)
    return min((text for _, text in stated), key=q.parse_distance_cm, default=_TOUCHING)


class Writer:
    def __init__(self, modes: list[SarMode]) -> None:
        self.figures: list[ReadFigure] = []
        self._distances = {
            at_limbs: distance_of([each for each in modes if each.is_at_limbs == at_limbs])
            for at_limbs in (False, True)
        }
        places = {place[:2] for mode in modes for place in mode.measured}
        self._has_too_many_sides = len(places) > limits.MAX_POSITIONS

    def position(self, place: Place) -> str:
        return (place._replace(side="") if self._has_too_many_sides else place).position

    def mode(self, mode: SarMode, pointer: str, claims: list[Claim]) -> dict[str, Any]:
        assert mode.band
        fields: dict[str, Any] = {"name": printable(mode.name), "frequency": as_text(mode.band)}
        fields["distance"] = self._distances[mode.is_at_limbs]
        fields |= {"body_part": BodyPart.EXTREMITY.value} if mode.is_at_limbs else {}
        if mode.tune_up:
            fields["power"] = self._seen(f"{pointer}/power", mode.tune_up.printed.text, mode.tune_up.location)
        for place, measured in mode.measured.items():
            own = fields.setdefault(key := _KEYS[place.mass_g], [])
            own.append(self._measured(place, measured, f"{pointer}/{key}/{len(own)}", fields["distance"]))
        for number, claim in enumerate(claims[: limits.MAX_CLAIMS]):
            for key, location in claim.places.items():
                self._seen(f"{pointer}/claims/{number}/{key}", claim.fields[key], location)
            fields.setdefault("claims", []).append(claim.fields)
        for number, (position, step) in enumerate(mode.steps):
            at = f"{pointer}/working/{number}"
            entry = {
                "figure": step.figure,
                "position": position,
                "value": self._seen(f"{at}/value", step.value.printed.text, step.value.location),
                "terms": [
                    self._seen(f"{at}/terms/{n}", each.printed.text, each.location)
                    for n, each in enumerate(step.terms)
                ],
                "guess": step.guess,
            }
            fields.setdefault("working", []).append({key: value for key, value in entry.items() if value})
        return fields

    def _measured(self, place: Place, measured: Measured, pointer: str, distance: str) -> dict[str, str]:
        """Which distance a position needs is the measurement's own matter, so a greater one only names the state."""
        is_further = measured.distance and q.parse_distance_cm(measured.distance) > q.parse_distance_cm(
            distance
        )
        entry = {
            "position": self.position(place),
            "distance": "" if is_further else measured.distance,
            "state": measured.state or (f"at {measured.distance}" if is_further else ""),
            "value": self._seen(f"{pointer}/value", measured.text, measured.location),
        }
        return {key: text for key, text in entry.items() if text}

    def _seen(self, pointer: str, text: str, location: Location | None) -> str:
        self.figures += [ReadFigure(pointer, text, location)] if location else []
        return text
