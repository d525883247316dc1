"""A request's pictures, upright and encoded afresh, since PDF/A and Word do not take every colour space."""

import io
from contextlib import suppress

from PIL import Image, ImageOps

from rfexposure.intake.pictures import PICTURE_FORMATS, decode_picture
from rfexposure.reports.document import Photograph

_LOGO_PIXELS, _PHOTOGRAPH_PIXELS = (1200, 600), (1400, 1000)
_PHOTOGRAPH_MM = (110, 75)


def _plain(text: str, most_pixels: tuple[int, int]) -> Image.Image:
    with Image.open(io.BytesIO(decode_picture(text)), formats=PICTURE_FORMATS) as image:
        plain = image.convert("RGBA")
    with suppress(
        OSError, SyntaxError, ValueError, TypeError
    ):  # damaged EXIF data says nothing of the rotation
        ImageOps.exif_transpose(plain, in_place=True)
    plain.thumbnail(most_pixels)
    plain.info.clear()
    return plain


def logo_png(text: str) -> bytes:
    _plain(text, _LOGO_PIXELS).save(output := io.BytesIO(), "PNG")
    return output.getvalue()


def photograph(text: str, caption: str) -> Photograph:
    plain = _plain(text, _PHOTOGRAPH_PIXELS)
    on_paper = Image.new("RGB", plain.size, "white")
    on_paper.paste(plain, mask=plain)
    on_paper.save(output := io.BytesIO(), "JPEG", quality=88)
    most_width_mm, most_height_mm = _PHOTOGRAPH_MM
    width_mm = max(min(most_width_mm, most_height_mm * plain.width / plain.height), 0.1)
    return Photograph(output.getvalue(), width_mm, caption)
