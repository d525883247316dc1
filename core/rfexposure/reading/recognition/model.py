"""Reading one strip of text, with the PP-OCR model that the package rapidocr holds."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from rfexposure.reading.lexicon.lookalikes import shapes_in
from rfexposure.reading.recognition.ink import Pixels

_HEIGHT, _LEAST_WIDTH, _MOST_WIDTH = 48, 32, 4000


class Character(NamedTuple):
    text: str
    x: float  # about its middle, in the strip's pixels
    confidence: float
    runner_up: str  # empty where that is no character at all


@cache
def _model() -> tuple[Any, list[str]]:
    """Opened directly, since rapidocr's own code may download, and gives no character's place or confidence."""
    import onnxruntime  # a picture with no letters does not need it

    package = find_spec("rapidocr")
    assert package and package.origin
    path = max(Path(package.origin).with_name("models").glob("*_rec_*.onnx"))
    options = onnxruntime.SessionOptions()
    # Files are read side by side, each on one core.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    cv2.setNumThreads(0)
    onnxruntime.disable_telemetry_events()
    session = onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    return session, ["", *session.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]


def characters_in(darkness: Pixels, stretch: float) -> list[Character]:
    """The cost grows with the width, so a `stretch` under 1 is quicker."""
    session, alphabet = _model()
    height, width = darkness.shape
    scaled_width = min(max(round(width * stretch * _HEIGHT / height), 8), _MOST_WIDTH)
    scaled = cv2.resize(darkness, (scaled_width, _HEIGHT), interpolation=cv2.INTER_LINEAR)
    padded = np.pad(scaled, ((0, 0), (0, max(_LEAST_WIDTH - scaled_width, -scaled_width % 8))))
    picture = np.repeat((1 - padded.astype(np.float32) / 127.5)[None, None], 3, axis=1)
    steps = session.run(None, {session.get_inputs()[0].name: picture})[0][0]
    best = steps.argmax(axis=1)
    pixels_per_step = padded.shape[1] / len(steps) * width / scaled_width
    characters = []
    # The model names a character, or none, for each step along the strip. One character may last several steps.
    for run in np.split(np.arange(len(best)), np.flatnonzero(np.diff(best)) + 1):
        if code := int(best[run[0]]):
            chances = steps[run[steps[run, code].argmax()]].copy()
            confidence, chances[code] = float(chances[code]), 0
            runner_up = alphabet[int(chances.argmax())]
            if shapes_in(runner_up) == shapes_in(alphabet[code]):  # as 0 and O, between which nothing is lost
                confidence += float(chances.max())
            x = (float(run.mean()) + 0.5) * pixels_per_step
            characters.append(Character(alphabet[code], x, confidence, runner_up))
    return characters
