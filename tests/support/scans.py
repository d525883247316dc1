"""Documents as a scanner gives them."""

import io

import pypdf
import pypdfium2
import typst
from PIL import Image

from rfexposure.reports.renderers.fonts import TEXT_FONT


def scanned(pdf, degrees=1.2, dpi=200):
    """Each page as a picture, turned against the clock."""
    pages = (page.render(scale=dpi / 72, grayscale=True).to_pil() for page in pypdfium2.PdfDocument(pdf))
    return [page.rotate(degrees, Image.BICUBIC, expand=True, fillcolor=255) for page in pages]


def saved(pages, format="PDF", **options):
    """A PDF holds its pages as JPEG pictures."""
    file, (first, *others) = io.BytesIO(), [page.copy() for page in pages]  # Pillow keeps its options on them
    more = {"save_all": True, "append_images": others} if others else {}
    first.save(file, format, resolution=200, **more, **options)
    return file.getvalue()


def with_text_under(scan, pdf):
    """As a scanner lays its own reading under each picture."""
    writer, file = pypdf.PdfWriter(clone_from=io.BytesIO(pdf)), io.BytesIO()
    for page, picture in zip(writer.pages, pypdf.PdfWriter(clone_from=io.BytesIO(scan)).pages, strict=True):
        picture.scale_to(page.mediabox.width, page.mediabox.height)
        page.merge_page(picture)
    writer.write(file)
    return file.getvalue()


def with_picture_pasted(text, picture):
    """A PDF of text, with the picture below it."""
    template = b"""#set text(font: "Roboto")
    #sys.inputs.text
    #image(bytes(json(bytes(sys.inputs.picture))), width: 100%)"""
    inputs = {"text": text, "picture": str(list(saved([picture], "PNG")))}
    return typst.compile(template, font_paths=[TEXT_FONT.parent], ignore_system_fonts=True, sys_inputs=inputs)
