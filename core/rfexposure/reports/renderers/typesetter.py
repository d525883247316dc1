"""Typst with the fonts that ship with the package, so that every machine gives the same pages."""

import threading
from functools import cache
from pathlib import Path
from typing import Any

import typst

from rfexposure.reports.renderers.fonts import CJK_FONT, TEXT_FONT

_LOCK = threading.Lock()


@cache
def _compiler(template: str) -> typst.Compiler:
    # Typst's own fonts include the one for mathematics.
    fonts = typst.Fonts(False, True, [TEXT_FONT.parent, CJK_FONT.parent])
    return typst.Compiler(Path(__file__).with_name(template), font_paths=fonts, ignore_system_fonts=True)


def typeset(template: str, data: str, **options: Any) -> bytes:
    """`data` reaches the template as a string, so nothing in it is ever read as markup."""
    with _LOCK:
        output = _compiler(template).compile(sys_inputs={"data": data}, **options)
    assert isinstance(output, bytes)
    return output
