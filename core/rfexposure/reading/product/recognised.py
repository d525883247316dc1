"""A fact that was read from a picture carries its confidence, and accuses nobody unless a second reading agrees."""

from msgspec.structs import replace

from rfexposure.model.applications import ProductFact
from rfexposure.model.results import Location
from rfexposure.reading.document import Pictures

_UNSURE = "it is read from a picture, and no second reading agrees"


def as_recognised(fact: ProductFact, pictures: Pictures) -> ProductFact:
    cells = [each for place, each in pictures.cells.items() if _is_within(place, fact.location)]
    if not cells:
        return fact
    doubt = "" if all(each.is_sure for each in cells) else _UNSURE
    return replace(fact, confidence=min(each.confidence or 0 for each in cells), doubt=fact.doubt or doubt)


def _is_within(cell: Location, whole: Location) -> bool:
    """A grant's row is one fact of several cells."""
    if cell.page != whole.page or not (cell.box and whole.box):
        return cell == whole
    starts_later = all(own >= edge for own, edge in zip(cell.box[:2], whole.box[:2], strict=True))
    return starts_later and all(own <= edge for own, edge in zip(cell.box[2:], whole.box[2:], strict=True))
