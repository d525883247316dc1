"""Tables whose columns are as wide as their contents, so that no figure is broken over two lines."""

from collections.abc import Sequence

from rfexposure.reports.document import Column, Table

_PADDING, _WRAPS_FROM, _LONGEST_UNBROKEN = 2.2, 22, 38  # in characters
_MOST_CHARACTERS = 108  # on a line of the page


def fitted(
    head: Sequence[str],
    rows: Sequence[Sequence[str]],
    *,
    text: Sequence[int],
    caption: str = "",
    note: str = "",
    flagged: Sequence[int] = (),
) -> Table:
    """`text` lists the columns that hold words, which wrap. The others hold figures."""

    def width(place: int, longest_text: int) -> float:
        longest = max(len(row[place]) for row in rows)
        heading = max(map(len, head[place].split()), default=0) * 1.1
        if place in text:
            word = max((len(word) for row in rows for word in row[place].split()), default=0)
            longest = max(min(longest, longest_text), min(word, _LONGEST_UNBROKEN))
        return max(longest, heading) + _PADDING

    for longest_text in range(_WRAPS_FROM, 9, -4):
        widths = [width(place, longest_text) for place in range(len(head))]
        if sum(widths) <= _MOST_CHARACTERS:
            break
    if (spare := _MOST_CHARACTERS - sum(widths)) > 0:
        # The first column has only the modes' numbers, so it gets none of the spare room.
        widths[1:] = [each + spare / (len(widths) - 1) for each in widths[1:]]
    columns = [
        Column(title, widths[place], "left" if place in text else "right") for place, title in enumerate(head)
    ]
    return Table(columns, rows, caption, note, flagged, text_scale=min(1.0, _MOST_CHARACTERS / sum(widths)))
