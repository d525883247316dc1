"""PNG, JPEG and TIFF files. Each picture is a page, and a TIFF file may have many."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from rfexposure.intake import limits
from rfexposure.model.errors import InputError
from rfexposure.reading.document import Document, PageChoice
from rfexposure.reading.opening.recognised import Picture, PictureReader, check_count
from rfexposure.reading.recognition.recogniser import INSTALL_THE_EXTRA, Recogniser

if TYPE_CHECKING:
    from PIL.Image import Image

_LONGEST_SIDE_POINTS = 842  # as of A4, since few pictures state their size truly
_MOST_KEPT_PIXELS = 16_000_000
_TOO_LARGE = (
    f"The picture has over {limits.MAX_PICTURE_PIXELS // 10**6} million pixels. Scan it at 200 or 300 dpi."
)
_DAMAGED = "The picture is damaged and cannot be read. Get the file again, or scan it again."
_EXIF_ORIENTATION, _TURNS_A_QUARTER = 274, (5, 6, 7, 8)
_LEAST_PAPER_SHARE, _LEAST_STROKES = 0.5, 14


def check_pixels(width: int, height: int) -> None:
    if width * height > limits.MAX_PICTURE_PIXELS:
        raise InputError.at("", _TOO_LARGE)


def may_hold_print(image: "Image") -> bool:
    """Mostly of one or two shades, unlike a photograph, and with a row of many strokes, unlike a signature."""
    counts = image.histogram()
    paper = max(range(256), key=counts.__getitem__)
    fill = max((each for each in range(256) if abs(each - paper) > 40), key=counts.__getitem__)
    shades = {*range(paper - 40, paper + 40), *range(fill - 8, fill + 9)}
    if sum(count for shade, count in enumerate(counts) if shade in shades) < _LEAST_PAPER_SHARE * sum(counts):
        return False
    ink = image.point(lambda shade: abs(shade - paper) > 80).tobytes()
    rows = (ink[start : start + image.width] for start in range(0, len(ink), image.width))
    return any(row.count(b"\0\1") >= _LEAST_STROKES for row in rows)


@contextmanager
def _decoding() -> Iterator[None]:
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"):  # of size, which is checked here, and of odd tags
            yield
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError.at("", _TOO_LARGE) from None
    except (OSError, ValueError, SyntaxError, TypeError, EOFError, KeyError, IndexError):
        raise InputError.at("", _DAMAGED) from None


class PictureFile:
    def __init__(self, content: bytes) -> None:
        from PIL import Image  # slow to import

        self.sizes: list[tuple[float, float]] = []  # of each page as it is shown, in points
        with _decoding():
            self._file = file = Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "TIFF"))
            count = getattr(file, "n_frames", 1) if file.format == "TIFF" else 1
            check_count(count, limits.MAX_SCANNED_PAGES, "scanned pages")
            for index in range(count):
                file.seek(index)
                check_pixels(*file.size)
                width, height = self._proportions()
                scale = _LONGEST_SIDE_POINTS / max(width, height)
                self.sizes.append((round(width * scale, 1), round(height * scale, 1)))

    def _proportions(self) -> tuple[float, float]:
        """A fax has fewer dots down than across. Pillow itself turns a TIFF page as its tag says."""
        across_dpi, down_dpi = (float(each) for each in self._file.info.get("dpi", (1, 1)))
        stretch = across_dpi / down_dpi if down_dpi and 0.2 < across_dpi / down_dpi < 5 else 1
        width, height = self._file.width, self._file.height * stretch
        is_turned = (
            self._file.format != "TIFF" and self._file.getexif().get(_EXIF_ORIENTATION) in _TURNS_A_QUARTER
        )
        return (height, width) if is_turned else (width, height)

    def image(self, index: int) -> "Image":
        """As it is shown, on white paper."""
        from PIL import Image, ImageOps

        with _decoding():
            self._file.seek(index)
            image = ImageOps.exif_transpose(self._file)
            if image.mode.startswith("I"):  # of 16 bits
                image = image.convert("I").point(lambda shade: shade / 256)
            if image.has_transparency_data:
                image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
            image = image.convert("RGB" if len(image.getbands()) > 1 or image.mode == "P" else "L")
        width, height = self.sizes[index]
        scale = (min(image.width * image.height, _MOST_KEPT_PIXELS) / max(width * height, 1)) ** 0.5
        size = max(round(width * scale), 1), max(round(height * scale), 1)
        return image if abs(size[0] - image.width) <= 0.01 * image.width else image.resize(size)

    def as_pdf(self) -> bytes:
        import pypdfium2 as pdfium

        pdf, output = pdfium.PdfDocument.new(), io.BytesIO()
        for index, (width, height) in enumerate(self.sizes):
            page, placed, jpeg = pdf.new_page(width, height), pdfium.PdfImage.new(pdf), io.BytesIO()
            self.image(index).save(jpeg, "JPEG", quality=90)
            placed.load_jpeg(io.BytesIO(jpeg.getvalue()), inline=True)
            placed.set_matrix(pdfium.PdfMatrix().scale(width, height))
            page.insert_obj(placed)
            page.gen_content()
        pdf.save(output)
        return output.getvalue()


def open_picture_file(content: bytes, choose: PageChoice, recogniser: Recogniser) -> Document:
    if not recogniser.is_available:
        raise InputError.at("", f"This is a picture, such as a scan. {INSTALL_THE_EXTRA}")
    file, pictures = PictureFile(content), PictureReader(recogniser)
    scans = {
        index: Picture.on_page(str(index + 1), partial(file.image, index), index + 1, (0, 0, *size))
        for index, size in enumerate(file.sizes)
    }
    chosen = pictures.choose_among([""] * len(scans), scans, choose)
    blocks = [block for index in chosen for block in pictures.blocks(scans[index])]
    source = f"a picture of {len(scans)} pages" if len(scans) > 1 else "a picture"
    return Document("picture", source, blocks, pages=len(scans), pictures=pictures.found)
