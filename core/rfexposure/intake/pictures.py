"""A logo or a photograph in a request."""

import base64
import binascii
import io
import re
from typing import Any

from marshmallow import ValidationError, fields

from rfexposure.intake import limits
from rfexposure.intake.fields import MESSAGES

PICTURE_FORMATS = ["PNG", "JPEG"]
_MOST_KIB = limits.MAX_REPORT_PICTURE_BYTES // 1024


def decode_picture(text: str) -> bytes:
    """The bytes of base64 text, with or without the `data:` prefix that browsers add."""
    return base64.b64decode(re.sub(r"^data:image/[a-z+]+;base64,|\s", "", text), validate=True)


class Picture(fields.Field[str]):
    def __init__(self, **options: Any) -> None:
        metadata = {
            "type": "string",
            "description": f"A PNG or JPEG image in base64, up to {_MOST_KIB} KiB.",
            "x-is-image": True,
            "x-most-bytes": limits.MAX_REPORT_PICTURE_BYTES,
        }
        super().__init__(metadata=metadata, error_messages=MESSAGES, **options)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> str:
        from PIL import Image  # slow to import, and most requests have no picture

        try:
            image_bytes = decode_picture(value)
        except (TypeError, ValueError, binascii.Error):
            raise ValidationError("Give the image itself in base64, not a path or a URL.") from None
        if len(image_bytes) > limits.MAX_REPORT_PICTURE_BYTES:
            raise ValidationError(f"The image is over {_MOST_KIB} KiB. Shrink it.")
        try:
            with Image.open(io.BytesIO(image_bytes), formats=PICTURE_FORMATS) as image:
                if image.width * image.height > (most := limits.MAX_REPORT_PICTURE_PIXELS):
                    raise ValidationError(f"The image has over {most:,} pixels. Shrink it.")
                image.load()
        except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
            raise ValidationError("This is not a whole PNG or JPEG image. Export it as one.") from None
        return str(value)
