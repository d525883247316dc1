"""Tables without vertical lines, found by how their figures line up."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rfexposure.reading.lexicon.units import is_figure
from rfexposure.reading.opening.geometry import Phrase, around, height, joined, phrases_of

Cells = list[Phrase]
Words = list[Phrase]
Span = tuple[float, float]

_MOST_HEADING_LINES = 8
# Gaps between lines, as shares of a line's height.
_ROW_GAP_AT_MOST, _HEADING_GAP_AT_MOST = 2.2, 1.3
_LONGEST_CELL = 60
_PROSE_WORDS = 8
_THOUSANDS = re.compile(r"[0-9]{1,3} [0-9]{3}([.,][0-9]+)?")


def tables_and_lines(lines: list[Words]) -> Iterator[tuple[float, list[Cells] | tuple[Phrase, ...]]]:
    """Each with its top: a table as a list of rows, a line as a tuple of phrases."""
    # A typed rule of dashes parts a heading from its rows no more than a drawn one does.
    lines = [
        words for words in lines if any(word.text.strip("-=_+|") for word in words) or len(words[0].text) < 4
    ]
    lines, split = _with_centred_cells_joined(lines)
    done = start = 0
    while start < len(lines):
        if not _is_row(split[start]):
            start += 1
            continue
        end = _end_of_body(split, start)
        spans = _columns([phrases for phrases in split[start:end] if _is_row(phrases)])
        top = _start_of_heading(split, done, start, spans)
        if len(spans) >= 3 and (top < start or len(spans) > 3):
            yield from ((phrases[0].box[1], tuple(phrases)) for phrases in split[done:top])
            yield lines[top][0].box[1], _table(lines[top:start], split[start:end], spans)
            done = end
        start = end
    yield from ((phrases[0].box[1], tuple(phrases)) for phrases in split[done:])


def _with_centred_cells_joined(lines: list[Words]) -> tuple[list[Words], list[list[Phrase]]]:
    """The lines of a wrapped cell straddle their row. Returns the lines, as words and as phrases."""
    split = [_phrases(words) for words in lines]
    rows = {place for place, phrases in enumerate(split) if _is_row(phrases)}
    joined_on, kept = [list(phrases) for phrases in split], []
    for place, phrases in enumerate(split):
        beside = [row for row in (place - 1, place + 1) if row in rows and place not in rows]
        row = next(
            (row for row in beside if _gap(split[min(row, place)], split[max(row, place)]) < -0.2), None
        )
        if row is None:
            kept.append(place)
        else:
            joined_on[row] += phrases
    return [lines[place] for place in kept], [
        sorted(joined_on[place], key=lambda each: each.box[0]) for place in kept
    ]


def _phrases(words: Words) -> list[Phrase]:
    """In a narrow table, figures may stand no further apart than words do."""
    phrases: list[Phrase] = []
    for phrase in phrases_of(words):
        parts = [word for word in words if phrase.box[0] <= word.middle <= phrase.box[2]]
        is_run = len(parts) > 1 and all(
            word.text.lstrip("-").replace(".", "", 1).isdecimal() for word in parts
        )
        phrases += parts if is_run else [phrase]
    return phrases


def _is_row(phrases: Sequence[Phrase]) -> bool:
    figures = sum(is_figure(phrase.text) for phrase in phrases)
    is_equation = any(phrase.text in ("=", ":") or phrase.text.endswith((":", "=")) for phrase in phrases[1:])
    return len(phrases) >= 3 and figures >= 2 and not is_equation and not _is_prose(phrases)


def _is_prose(phrases: Sequence[Phrase]) -> bool:
    return any(len(phrase.text) > _LONGEST_CELL for phrase in phrases)


def _gap(above: Sequence[Phrase], below: Sequence[Phrase]) -> float:
    upper, lower = around(phrase.box for phrase in above), around(phrase.box for phrase in below)
    return (lower[1] - upper[3]) / height(below[0].box)


def _end_of_body(split: list[list[Phrase]], start: int) -> int:
    """Rows may have a radio's name or the rest of a wrapped cell between them, but not another heading."""
    end = start + 1
    for place in range(start + 1, len(split)):
        phrases, gap = split[place], _gap(split[place - 1], split[place])
        if gap > _ROW_GAP_AT_MOST or place - end > 2 or _is_prose(phrases):
            break
        is_short_row = len(phrases) > 1 and any(is_figure(phrase.text) for phrase in phrases[1:])
        is_rest = place == end and gap < 0.25 and _fits_a_cell(phrases, split[start:end])
        if _is_row(phrases) or is_rest or (is_short_row and place == end and gap < _HEADING_GAP_AT_MOST):
            end = place + 1
        elif len(phrases) > 2:
            break
    return end


def _fits_a_cell(phrases: Sequence[Phrase], above: list[list[Phrase]]) -> bool:
    spans = _columns([each for each in above if _is_row(each)])
    return all(len(_under(phrase, spans)) == 1 and ":" not in phrase.text for phrase in phrases)


def _columns(rows: list[list[Phrase]]) -> list[Span]:
    spans: list[Span] = []
    for left, _, right, _ in sorted(phrase.box for phrases in rows for phrase in phrases):
        if spans and left < spans[-1][1]:
            spans[-1] = (spans[-1][0], max(right, spans[-1][1]))
        else:
            spans.append((left, right))
    return spans


def _under(phrase: Phrase, spans: list[Span]) -> list[int]:
    return [
        place for place, (left, right) in enumerate(spans) if left < phrase.box[2] and phrase.box[0] < right
    ]


def _nearest(phrase: Phrase, spans: list[Span]) -> int:
    """By overlap, which is negative for a gap."""
    overlaps = [min(right, phrase.box[2]) - max(left, phrase.box[0]) for left, right in spans]
    return overlaps.index(max(overlaps))


def _start_of_heading(split: list[list[Phrase]], done: int, start: int, spans: list[Span]) -> int:
    top = start
    for place in range(start - 1, max(done, start - _MOST_HEADING_LINES) - 1, -1):
        phrases, gap = split[place], _gap(split[place], split[place + 1])
        alone = len(phrases) == 1 and len(_under(phrases[0], spans)) < 4
        is_sentence = len(phrases) == 1 and len(phrases[0].text.split()) > _PROSE_WORDS
        if gap > (_ROW_GAP_AT_MOST if top == start else _HEADING_GAP_AT_MOST) or phrases[-1].text.endswith(
            ":"
        ):
            break
        if gap < -0.1 and top < start:  # headings of several lines, centred on each other
            top = place
        elif alone and top < start:
            # The top of a tall heading stands close above the rest; a caption starts at the margin.
            if gap > 0.3 or phrases[0].box[0] <= spans[0][1] or is_sentence:
                break
            top = place
        elif len(phrases) > 1 or (
            top == start and len(_under(phrases[0], spans)) > 3 and not _is_prose(phrases)
        ):
            top = place
        elif not alone:
            break
    return top


def _table(heading: list[Words], body: list[list[Phrase]], spans: list[Span]) -> list[Cells]:
    rows: list[Cells] = []
    # A line alone between the heading and the first row names the rows below it, unless it is a unit.
    titles = heading[-1:] if len(heading) > 1 and _is_title(heading[-1], heading[-2]) else []
    if heading := heading[: len(heading) - len(titles)]:
        rows.append(_heading(heading, spans))
    rows += _body([*map(phrases_of, titles), *body], spans)
    return _with_thousands_joined(rows) if heading else rows


def _with_thousands_joined(rows: list[Cells]) -> list[Cells]:
    """'2 480' is one figure where its two parts have one heading between them."""
    for place in reversed(range(len(rows[0]) - 1)):
        pairs = [row[place : place + 2] for row in rows]
        texts = [" ".join(each.text for each in pair) for pair in pairs[1:] if pair[0].text]
        has_one_heading = len({each.text for each in pairs[0]} - {""}) == 1
        is_close = all(b.box[0] - a.box[2] < height(a.box) / 2 for a, b in pairs[1:] if a.text and a != b)
        if has_one_heading and is_close and texts and all(map(_THOUSANDS.fullmatch, texts)):
            for row, pair in zip(rows, pairs, strict=True):
                filled = list(dict.fromkeys(each for each in pair if each.text))
                row[place : place + 2] = [joined(filled) if filled else pair[0]]
    return rows


def _is_title(words: Words, above: Words) -> bool:
    return len(phrases_of(words)) == 1 and words[0].text[0] not in "([" and _gap(above, words) > 0.3


def _heading(lines: list[Words], spans: list[Span]) -> Cells:
    """The lines as one row. A heading that stands over several columns belongs to each."""
    stacks: list[list[Phrase]] = [[] for _ in spans]
    for number, words in enumerate(lines):
        phrases = phrases_of(words)
        taken = {place for phrase in phrases for place in _under(phrase, spans)}
        for phrase in phrases:
            under = _under(phrase, spans)
            beside = [
                place
                for place in (_nearest(phrase, spans) + step for step in (-1, 0, 1))
                if 0 <= place < len(spans) and (place in under or place not in taken)
            ]
            if number < len(lines) - 1 and (shared := _centred_over(phrase, beside, spans)):
                for place in shared:
                    stacks[place].append(phrase)
            elif len(under) < 2:
                stacks[_nearest(phrase, spans)].append(phrase)
            else:  # headings that stand too close to be told apart by their gaps
                for word in (word for word in words if phrase.box[0] <= word.middle <= phrase.box[2]):
                    stacks[_nearest(word, spans)].append(word)
    top = lines[0][0].box[1]
    return [
        joined(stack) if stack else Phrase("", (a, top, b, top))
        for stack, (a, b) in zip(stacks, spans, strict=True)
    ]


def _centred_over(phrase: Phrase, places: list[int], spans: list[Span]) -> list[int]:
    for first, second in pairwise(places):
        one, other = (sum(spans[place]) / 2 for place in (first, second))
        is_aligned = any(
            abs(phrase.box[2 * side] - spans[place][side]) < 1 for place in places for side in (0, 1)
        )
        if (
            second == first + 1
            and abs(phrase.middle - (one + other) / 2) < 0.15 * (other - one)
            and not is_aligned
        ):
            return [first, second]
    return []


def _body(lines: list[list[Phrase]], spans: list[Span]) -> list[Cells]:
    """A line without figures joins the row that it touches; else it is a title, and spans the table."""
    rows = {
        place: list(phrases)
        for place, phrases in enumerate(lines)
        if len(phrases) > 1 and any(is_figure(p.text) for p in phrases)
    }
    for place, phrases in enumerate(lines):
        if place in rows:
            continue
        gaps = [(_gap(lines[place - 1], phrases), place - 1)] if place - 1 in rows else []
        gaps += [(_gap(phrases, lines[place + 1]) + 0.2, place + 1)] if place + 1 in rows else []
        gap, row = min(gaps, default=(1.0, 0))
        if gap < 0.25 and _is_rest_of(phrases, rows[row], spans, gap):
            rows[row] += phrases
        else:
            rows[place] = []
    return [
        _cells(rows[place], spans) if rows[place] else [joined(lines[place])] * len(spans)
        for place in sorted(rows)
    ]


def _is_rest_of(phrases: list[Phrase], row: list[Phrase], spans: list[Span], gap: float) -> bool:
    """Text does not wrap under a figure, unless that is the start of a range."""
    if any(len(_under(phrase, spans)) > 1 for phrase in phrases):
        return False
    columns = {_nearest(phrase, spans) for phrase in phrases}
    above = [cell for cell in row if _nearest(cell, spans) in columns]
    return all(not is_figure(cell.text) or cell.text[-1] in "-~" for cell in above) and (
        bool(above) or gap < 0
    )


def _cells(phrases: list[Phrase], spans: list[Span]) -> Cells:
    stacks: list[list[Phrase]] = [[] for _ in spans]
    for phrase in sorted(phrases, key=lambda each: (round(each.box[1]), each.box[0])):
        stacks[_nearest(phrase, spans)].append(phrase)
    _, top, _, bottom = phrases[0].box
    return [
        joined(stack) if stack else Phrase("", (a, top, b, bottom))
        for stack, (a, b) in zip(stacks, spans, strict=True)
    ]
