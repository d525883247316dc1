"""Each of a file's pictures is recognised once, and the result can be stored for the next reading of that file."""

from collections.abc import Callable, Collection
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal

import msgspec

from rfexposure.reading.recognition.results import Recognised

if TYPE_CHECKING:
    from PIL.Image import Image

# Is told, before each picture, how many have been recognised and how many are known to be needed.
Progress = Callable[[int, int], None]
Depth = Literal["skim", "skim prose", "whole"]

INSTALL_THE_EXTRA = "Install the extra ocr to read it, as in pip install '.[ocr]'."
TOO_UNCLEAR = (
    "The scan is too unclear to be read. Scan it at 200 dpi, ask for the original, or type its figures."
)


@cache
def can_recognise() -> bool:
    return all(map(find_spec, ("rapidocr", "onnxruntime", "cv2")))


class Recogniser:
    def __init__(
        self, stored: str = "", progress: Progress | None = None, *, only_stored: bool = False
    ) -> None:
        """`only_stored` is for a filing that is read again, which must then read as it first did."""
        self._only_stored = only_stored
        self._known = msgspec.json.decode(stored, type=dict[str, Recognised]) if stored else {}
        self._progress, self._expected = progress, set(self._known)
        self._running_lines: list[Any] = []

    @property
    def is_available(self) -> bool:
        """A stored result can be used without the extra."""
        return bool(self._known) or self._may_recognise

    @property
    def _may_recognise(self) -> bool:
        return not self._only_stored and can_recognise()

    @property
    def found(self) -> list[Recognised]:
        return list(self._known.values())

    def stored(self) -> str:
        """As text, since an export is JSON."""
        return msgspec.json.encode(self._known).decode() if self._known else ""

    def expect(self, names: Collection[str]) -> None:
        self._expected.update(names)

    def read(self, name: str, image: Callable[[], "Image"], depth: Depth = "whole") -> Recognised:
        """`name` tells the picture from the file's others."""
        known = self._known.get(name)
        if known and not (known.is_skimmed and depth == "whole"):
            return known
        if not self._may_recognise:
            return Recognised(is_illegible=True)
        if self._progress:
            self._progress(len(self._known) - bool(known), len(self._expected | {name}))
        from rfexposure.reading.recognition.picture import recognise  # slow to import, and needs the extra

        self._known[name] = recognise(image(), self._running_lines, depth)
        return self._known[name]
