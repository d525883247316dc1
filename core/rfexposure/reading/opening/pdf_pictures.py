"""The pictures of a PDF that may hold text: scanned pages, and tables or equations that were pasted in."""

from collections import Counter
from collections.abc import Iterable, Iterator
from ctypes import c_uint
from functools import partial
from math import sqrt
from typing import TYPE_CHECKING, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from rfexposure.reading.opening.geometry import Box, around, turned
from rfexposure.reading.opening.picture_files import check_pixels, may_hold_print
from rfexposure.reading.opening.recognised import Picture

if TYPE_CHECKING:
    from PIL.Image import Image

_PAGE_DPI, _PASTED_DPI, _GLANCE_DPI = 200, 260, 100
_LEAST_PAGE_PIXELS, _MOST_RENDERED_PIXELS = 3_500_000, 9_000_000
_COVERS_THE_PAGE, _IS_MOSTLY_PICTURE = 0.8, 0.2
_LEAST_SIDE_PIXELS = 8  # a smaller picture is a fill
# In points. A logo, a signature and a formula with no figures in it are narrower.
_LEAST_WIDTH, _LEAST_HEIGHT = 140, 9
_MARGIN_SHARE, _LETTERHEAD_SHARE = 0.11, 0.17
_MOST_CHARACTERS_OVER = 40  # with more, the picture is a watermark
_LEAST_OUTLINES = 150  # on a page whose letters are drawn as shapes


class _Placed(NamedTuple):
    image: pdfium.PdfImage
    bounds: Box  # left, bottom, right and top, in the page's own coordinates

    @property
    def area(self) -> float:
        return (self.bounds[2] - self.bounds[0]) * (self.bounds[3] - self.bounds[1])


def _image_objects(page: pdfium.PdfPage) -> Iterator[pdfium.PdfImage]:
    """`get_objects` on the page would wrap each of its words and lines too, which slows every PDF of text."""
    handles = map(partial(raw.FPDFPage_GetObject, page.raw), range(raw.FPDFPage_CountObjects(page)))
    for handle in handles:
        if (kind := raw.FPDFPageObj_GetType(handle)) == raw.FPDF_PAGEOBJ_IMAGE:
            yield pdfium.PdfObject(handle, page=page, pdf=page.pdf)
        elif kind == raw.FPDF_PAGEOBJ_FORM:
            form = pdfium.PdfObject(handle, page=page, pdf=page.pdf)
            yield from page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=3, form=form, level=1)


def _images(page: pdfium.PdfPage) -> Iterator[_Placed]:
    for image in _image_objects(page):
        bounds, form = image.get_bounds(), image.container
        while form is not None:
            bounds, form = form.get_matrix().on_rect(*bounds), form.container
        yield _Placed(image, bounds)


def _share_covered(page: pdfium.PdfPage, images: Iterable[_Placed]) -> float:
    return float(sum(each.area for each in images) / max(page.get_width() * page.get_height(), 1))


def _is_no_fill(placed: _Placed) -> bool:
    return bool(max(placed.image.get_px_size()) >= _LEAST_SIDE_PIXELS)


def is_mostly_picture(page: pdfium.PdfPage) -> bool:
    return _share_covered(page, _images(page)) > _IS_MOSTLY_PICTURE


def is_drawn(page: pdfium.PdfPage) -> bool:
    return bool(raw.FPDFPage_CountObjects(page) >= _LEAST_OUTLINES)


def hides_its_text(page: pdfium.PdfPage, characters: pdfium.PdfTextPage) -> bool:
    """A scanner makes its own text invisible, or lays the picture over it. This is asked of every page, so is quick."""
    count = characters.count_chars()
    texts = (raw.FPDFText_GetTextObject(characters, index) for index in range(count // 2, count))
    if (text := next(filter(None, texts), None)) is None:
        return False
    red, green, blue, alpha = (c_uint() for _ in range(4))
    raw.FPDFPageObj_GetFillColor(text, red, green, blue, alpha)
    is_unseen = (
        raw.FPDFTextObj_GetTextRenderMode(text) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
        or not alpha.value
        or min(red.value, green.value, blue.value) == 255
    )
    last = raw.FPDFPage_GetObject(page, raw.FPDFPage_CountObjects(page) - 1)
    if not (is_unseen or raw.FPDFPageObj_GetType(last) in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM)):
        return False
    images = list(filter(_is_no_fill, _images(page)))
    return _share_covered(page, images) > _COVERS_THE_PAGE and (is_unseen or _is_laid_over(page, images[-1]))


def _is_laid_over(page: pdfium.PdfPage, placed: _Placed) -> bool:
    *_, last = page.get_objects([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_TEXT], max_depth=3)
    if last.type != raw.FPDF_PAGEOBJ_IMAGE or _share_covered(page, [placed]) < _COVERS_THE_PAGE:
        return False
    check_pixels(*placed.image.get_px_size())
    shown = placed.image.get_bitmap(render=True, scale_to_original=False).to_pil()
    is_opaque = (
        "A" not in shown.getbands()
        or shown.getchannel("A").histogram()[255] > 0.9 * shown.width * shown.height
    )
    return bool(is_opaque and not raw.FPDFPageObj_HasTransparency(placed.image))


def _rendered(pdf: pdfium.PdfDocument, index: int, area: Box, dpi: float) -> "Image":
    page, (left, top, right, bottom) = pdf[index], area
    points = max((right - left) * (bottom - top), 1)
    scale = min(dpi / 72, sqrt(_MOST_RENDERED_PIXELS / points))
    crop = (left, page.get_height() - bottom, page.get_width() - right, top)
    image: Image = page.render(scale=scale, crop=crop, grayscale=True).to_pil().copy()
    return image


def scanned_page(pdf: pdfium.PdfDocument, index: int) -> Picture:
    for each in _images(pdf[index]):
        check_pixels(*each.image.get_px_size())
    width, height = pdf.get_page_size(index)
    dpi = max(_PAGE_DPI, 72 * sqrt(_LEAST_PAGE_PIXELS / max(width * height, 1)))
    area = (0.0, 0.0, width, height)
    return Picture.on_page(str(index + 1), partial(_rendered, pdf, index, area, dpi), index + 1, area)


def pasted_pictures(
    pdf: pdfium.PdfDocument, pages: dict[int, tuple[pdfium.PdfPage, pdfium.PdfTextPage]]
) -> dict[int, list[Picture]]:
    """Those that look like print, by page from 0. Without one, recognition need not even be loaded."""
    large = {
        index: [each for each in _images(page) if _may_be_pasted(each, page, characters)]
        for index, (page, characters) in pages.items()
    }
    counts = Counter(key for own in large.values() for key in set(map(_identity, own)))
    found: dict[int, list[Picture]] = {}
    seen: set[int] = set()
    for index, own in large.items():
        page = pages[index][0]
        new = [each for each in own if _identity(each) not in seen]
        seen.update(map(_identity, own))
        areas = _with_tiles_joined(
            [
                _shown(page, each.bounds)
                for each in new
                if counts[_identity(each)] == 1 or not _is_stationery(each, page)
            ]
        )
        for number, area in enumerate(areas, start=1):
            if area[3] - area[1] >= _LEAST_HEIGHT and may_hold_print(
                _rendered(pdf, index, area, _GLANCE_DPI)
            ):
                image = partial(_rendered, pdf, index, area, _PASTED_DPI)
                found.setdefault(index, []).append(
                    Picture.on_page(f"{index + 1}.{number}", image, index + 1, area)
                )
    return found


def _may_be_pasted(placed: _Placed, page: pdfium.PdfPage, characters: pdfium.PdfTextPage) -> bool:
    left, top, right, bottom = _shown(page, placed.bounds)
    is_in_a_margin = (
        bottom < _MARGIN_SHARE * page.get_height() or top > (1 - _MARGIN_SHARE) * page.get_height()
    )
    if right - left < _LEAST_WIDTH or not _is_no_fill(placed):
        return False
    check_pixels(*placed.image.get_px_size())
    is_a_running_logo = is_in_a_margin and right - left < page.get_width() / 3
    return (
        not is_a_running_logo
        and len(characters.get_text_bounded(*placed.bounds).strip()) <= _MOST_CHARACTERS_OVER
    )


def _is_stationery(repeated: _Placed, page: pdfium.PdfPage) -> bool:
    """A letterhead or a background, unlike a table that the summary shows again."""
    _, top, _, bottom = (each / page.get_height() for each in _shown(page, repeated.bounds))
    return bool(bottom < _LETTERHEAD_SHARE or top > 1 - _LETTERHEAD_SHARE or bottom - top > 0.5)


def _identity(placed: _Placed) -> int:
    return hash(bytes(placed.image.get_data()))


def _shown(page: pdfium.PdfPage, bounds: Box) -> Box:
    """In points from the top left of the page as shown, and within it."""
    quarters, (left, bottom, right, top) = page.get_rotation() // 90, page.get_bbox()
    x, y, _, _ = turned((left, -top, right, -bottom), quarters)
    a, b, c, d = turned((bounds[0], -bounds[3], bounds[2], -bounds[1]), quarters)
    return max(a - x, 0), max(b - y, 0), min(c - x, page.get_width()), min(d - y, page.get_height())


def _with_tiles_joined(areas: list[Box]) -> list[Box]:
    """A printer driver may cut one picture into bands."""
    whole: list[Box] = []
    for area in sorted(areas, key=lambda each: each[1]):
        if whole and abs(area[0] - whole[-1][0]) < 1 and area[1] - whole[-1][3] < 1:
            whole[-1] = around([whole[-1], area])
        else:
            whole.append(area)
    return whole
