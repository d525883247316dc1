"""Word's Symbol and Wingdings fonts, whose characters arrive as private code points."""

import re

_PRIVATE = re.compile("[\ue000-\uf8ff]")
_MEANINGS = {
    0x20: " ", 0x28: "(", 0x29: ")", 0x2A: "*", 0x2B: "+", 0x2D: "-", 0x2E: ".", 0x2F: "/", 0x3C: "<", 0x3D: "=",
    0x3E: ">", 0x6D: "µ", 0x70: "π", 0x7E: "~", 0xA3: "≤", 0xB1: "±", 0xB3: "≥", 0xB4: "×", 0xD6: "√", 0xD7: "·",
    0x6F: "☐", 0xA8: "☐", 0x78: "☒", 0xFD: "☒", 0xFE: "☒",
}  # fmt: skip


def from_symbol_font(text: str) -> str:
    """Bullets and the like become spaces."""
    return _PRIVATE.sub(lambda found: _MEANINGS.get(ord(found[0]) - 0xF000, " "), text)
