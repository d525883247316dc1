"""The pictures of a Word file that may be tables or equations."""

import zipfile
from collections.abc import Sequence
from posixpath import basename, normpath

from docx.oxml import parse_xml

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.model.results import Location
from rfexposure.reading.document import Grid, Line, texts_in
from rfexposure.reading.lexicon.exposure import is_a_sar_report, is_about_exposure
from rfexposure.reading.opening.geometry import Box
from rfexposure.reading.opening.picture_files import PictureFile, may_hold_print
from rfexposure.reading.opening.recognised import Picture, PictureReader

_NEAR_BLOCKS = 40  # about a page
_LEAST_WIDTH_PIXELS = 200


def with_pictures_read(
    parts: Sequence[Grid | Line | str], archive: zipfile.ZipFile, main: str, reader: PictureReader
) -> list[Grid | Line]:
    """A string among the parts is a picture's id. Only pictures after a mention of exposure are read."""
    places = [place for place, part in enumerate(parts) if isinstance(part, str)]
    texts = [_text_of(part) for part in parts] if places else []
    if is_a_sar_report("\n".join(texts)):
        places = []
    elif any(texts):
        places = [
            at
            for at in places
            if any(map(is_about_exposure, [*texts[:5], *texts[max(at - _NEAR_BLOCKS, 0) : at]]))
        ]
    targets, pictures = _targets(archive, main) if places else {}, dict[int, Picture]()
    for number, place in enumerate(places, start=1):
        if (name := targets.pop(str(parts[place]), "")) and (picture := _picture(archive, name, number)):
            pictures[place] = picture
    reader.expect(pictures.values())
    blocks: list[Grid | Line] = []
    for place, part in enumerate(parts):
        blocks += (
            reader.blocks(pictures[place]) if place in pictures else [] if isinstance(part, str) else [part]
        )
    return blocks


def _text_of(part: Grid | Line | str) -> str:
    return "" if isinstance(part, str) else " ".join(text for text, _ in texts_in([part]))


def _targets(archive: zipfile.ZipFile, main: str) -> dict[str, str]:
    """The member that each id names."""
    with archive.open(f"word/_rels/{basename(main)}.rels") as member:
        relations = parse_xml(member.read(limits.MAX_WORD_XML_BYTES))
    names = {
        each.get("Id"): normpath(f"/word/{each.get('Target')}".replace("/word//", "/"))[1:]
        for each in relations
    }
    return {id: name for id, name in names.items() if name in archive.NameToInfo}


def _picture(archive: zipfile.ZipFile, name: str, number: int) -> Picture | None:
    """None for a photograph, a small picture, or one in another format."""
    try:
        with archive.open(name) as member:
            file = PictureFile(member.read(limits.MAX_DOCUMENT_BYTES))
        image = file.image(0).convert("L")
    except InputError:
        return None
    width, height = image.size

    def locate(shares: Box) -> Location:
        left, top, right, bottom = shares
        across, down = round(width * (left + right) / 2), round(height * (top + bottom) / 2)
        return Location(sheet=f"picture {number}", cell=f"pixel {across},{down}")

    is_print = width >= _LEAST_WIDTH_PIXELS and may_hold_print(image)
    return Picture(name, lambda: file.image(0), locate) if is_print else None
