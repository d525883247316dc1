"""What recognition finds in one picture. The service stores these, so add fields only at the end."""

from msgspec import Struct

Box = tuple[float, float, float, float]


class Word(Struct, array_like=True, gc=False):
    text: str
    box: Box
    confidence: float  # of its least certain character
    rivals: list[str] = []  # what else it may say; none if a second reading and the ink bear it out


class Recognised(Struct, array_like=True):
    """Boxes are in the picture as it was set upright, at a scale where common text is about 10 high."""

    words: list[Word] = []
    cells: list[Box] = []
    # The first two rows of the matrix that takes such a point to shares of the picture's width and height.
    to_picture: tuple[float, ...] = (0, 0, 0, 0, 0, 0)
    is_illegible: bool = False  # much of its text, or a row of a table, was not read
    is_skimmed: bool = False  # only enough was read to tell what it is about

    def in_picture(self, box: Box) -> Box:
        a, b, c, d, e, f = self.to_picture
        corners = [(x, y) for x in box[::2] for y in box[1::2]]
        xs = [min(max(a * x + b * y + c, 0), 1) for x, y in corners]
        ys = [min(max(d * x + e * y + f, 0), 1) for x, y in corners]
        return min(xs), min(ys), max(xs), max(ys)
