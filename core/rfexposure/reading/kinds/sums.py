"""The sums that a document prints: in a line of arithmetic, or in a table of their own."""

import re
from collections.abc import Iterator, Sequence

from rfexposure.reading.document import Row
from rfexposure.reading.kinds.contents import Contents, Figure, PrintedSum
from rfexposure.reading.layout.heading_rows import texts_of
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.layout.tables import Table
from rfexposure.reading.lexicon.headings import heading_of
from rfexposure.reading.lexicon.radios import radios_in
from rfexposure.reading.lexicon.roles import POWERS, PRINTED, VALUES, Role
from rfexposure.reading.lexicon.units import UNIT, is_figure, kind_of_unit, plain_text
from rfexposure.reading.lexicon.words import TERMS

_N = r"[0-9]+(?:\.[0-9]+)?(?:[eE]-?[0-9]{1,2})?"
_TERM = rf"[(\[]*{_N} ?(?:{UNIT})?(?: ?/ ?{_N} ?(?:{UNIT})?)?[)\]]*(?:\^2)?"
_ADDITION = re.compile(
    rf"(?<![\w.*×/^-])((?>{_TERM})(?> ?\+ ?{_TERM}){{1,50}}) ?[)\]]?[ %]*[=\t]\s*({_N}) ?({UNIT})?"
)
_TOTAL = re.compile(rf"(?:[=:\t]|\bis)\s*({_N}) ?({UNIT})?(?![\w/*×^+]|\.[0-9]| ?[/+*×])")
_LIMIT = re.compile(
    rf"[\s,]*(?:[<≤]=?|(?:which is )?(?:less than|below)(?: the limit(?: of)?)?)\s*({_N}) ?({UNIT})?"
)
_NAMES_A_SUM = re.compile(TERMS["sum"].replace("|final", "").replace(" ?", "[ -]?"))
_DECIMAL_COMMA = re.compile(r"(?<=\b0),(?=[0-9])|(?<=[0-9]),(?=[0-9]{1,2}\b|[0-9]{4})")
_YEAR = re.compile("(?:19|20)[0-9]{2}")  # in a list of references, beside the clause on sums
_SUM_UNITS = ("", "%", "density", "field", "power", "sar")


def sums_in_prose(sentences: Sequence[Sentence]) -> Iterator[PrintedSum]:
    for place, sentence in enumerate(sentences):
        if "+" not in sentence.text and not _NAMES_A_SUM.search(sentence.text.lower()):
            continue
        before = [
            each.text for each in sentences[max(place - 4, 0) : place] if sentence.order - each.order < 6
        ]
        if found := _in_sentence(sentence, before):
            yield found


def _in_sentence(sentence: Sentence, before: list[str]) -> PrintedSum | None:
    text, terms = sentence.text, []
    if found := _ADDITION.search(text):
        terms = [re.findall(_N, term)[0] for term in found[1].split("+")]
        label = heading_of(text[: found.start()][-80:])
        is_power = label.says("eirp", "erp", "gain", "tune_up", "tolerance") or label.words in (
            "p",
            "pt",
            "power",
        )
        if "dB" in found[0] or (is_power and not label.says("sum", "ratio") and "/" not in found[1]):
            return None
        number, unit = found[2], found[3] or ""
    else:
        found = next(iter(list(_TOTAL.finditer(text))[-1:]), None)
        if not found or sentence.is_rule or not _is_named_sum(text[: found.start()]):
            return None
        number, unit = found[1], found[2] or ""
    limit = _LIMIT.match(text, found.end())
    unit = unit or (limit[2] or "" if limit else "")
    if (
        (kind_of_unit(unit) or unit) not in _SUM_UNITS
        or "dB" in unit
        or (not terms and float(number) in (1, 100))
    ):
        return None
    if not terms and (kind_of_unit(unit) == "power" or (not unit and _YEAR.fullmatch(number))):
        return None
    names = [
        each for each in (text[: found.start()], *reversed(before)) if len(radios_in(each)) > 1 or "+" in each
    ]
    bound = (f"{limit[1]} {limit[2] or unit}".strip(), sentence.locate(limit.start(1))) if limit else None
    total = (f"{number} {unit}".strip(), sentence.locate(found.end() - 1))
    return PrintedSum(total, terms, names[:1], bound, order=sentence.order)


def _is_named_sum(label: str) -> bool:
    heading = heading_of(label[-120:])
    of_radios = "+" in label and len(radios_in(label)) > 1
    of_exposure = heading.says("ratio", "mpe", "density", "sar") or re.search(
        r"(?i)exposure|\bsum\b|[Σ∑]", label
    )
    return bool(of_radios or (heading.says("sum") and of_exposure)) and not heading.says("gain", "eirp")


def recognise(table: Table) -> bool:
    if table.may_have(*POWERS) or table.is_block:
        return False
    return bool(
        table.may_have(Role.PRINTED_SUM)
        or any(map(is_total_row, table.kept))
        or (table.may_have(Role.PRINTED_RATIO, *VALUES) and any(map(_names_several, table.sample)))
    )


def read(table: Table) -> Contents:
    """Its rows of single terms may be the results of modes too."""
    sums = list(sums_in_table(table))
    if len(table.may_have(*PRINTED)) == len(table.headings) and len(table.sample) == 1:  # it names no mode
        return Contents(lists=[table], sums=sums)
    return Contents(calculations=[table], sums=sums)


def is_about_several(row: Row) -> bool:
    return is_total_row(row) or any("+" in cell and len(radios_in(cell)) > 1 for cell in row.cells)


def _names_several(row: Row) -> bool:
    return any("+" in cell and not is_figure(cell) for cell in row.cells)


def is_total_row(row: Row) -> bool:
    label = next(iter(texts_of(row)), "")
    return bool(_NAMES_A_SUM.match(label[:200].lower().removeprefix("the "))) or (
        "+" in label and len({radio.technology for radio in radios_in(label)}) > 1
    )


def sums_in_table(table: Table) -> Iterator[PrintedSum]:
    """Of a table that holds sums alone: a row for each sum, or a row for each of its terms."""
    totals = table.may_have(Role.PRINTED_SUM)[-1:]
    parts = [
        place
        for place in table.may_have(Role.PRINTED_RATIO, *VALUES, Role.PRINTED_SUM)
        if place not in totals
    ]
    above: list[Row] = []
    for row in table.kept:
        if len(row.cells) < len(table.headings) or len(texts_of(row)) < 2:
            continue
        if not totals and not (is_total_row(row) or _names_several(row)):
            above.append(row)
            continue
        place = next((place for place in reversed(totals or parts) if is_figure(row.cells[place])), None)
        if place is None:
            continue
        rows = [each for each in table.kept if each.locate(place) == row.locate(place)]
        if totals and len(rows) == 1:  # a merged cell that is saved in its first row only
            below = table.kept[table.kept.index(row) + 1 :]
            rows += below[
                : next(
                    (n for n, each in enumerate(below) if each.cells[place : place + 1] != [""]), len(below)
                )
            ]
        if row is rows[0]:
            yield _sum_of(
                table,
                row,
                place,
                rows if totals else above or rows,
                [each for each in parts if each != place or not totals],
            )
        above = []


def _sum_of(table: Table, row: Row, place: int, rows: list[Row], parts: list[int]) -> PrintedSum:
    if len(rows) > 1:
        parts = (table.may_have(Role.PRINTED_RATIO) or parts)[-1:]
    elif rows == [row]:
        parts = [part for part in parts if part != place]
        parts = [part for part in parts if part in table.may_have(Role.PRINTED_RATIO)] or parts
        parts += [
            part
            for part in range(place)
            if part not in parts and table.roles[part][0] is None and radios_in(table.headings[part].text)
        ]
    figures = [
        (each.cells[part], each.locate(part))
        for each in rows
        for part in parts
        if is_figure("".join(each.cells[part : part + 1]))
    ]
    written = [
        term
        for cell in row.cells
        if (found := _ADDITION.search(f"{plain_text(cell)}=0"))
        for term in found[1].split("+")
    ]
    terms = [
        number[0]
        for text in written or [text for text, _ in figures]
        if (number := re.findall(_N, _DECIMAL_COMMA.sub(".", text)))
    ]
    names = [cell for each in rows for cell in texts_of(each) if not is_figure(cell)]
    names += [table.headings[part].text for part in parts if is_figure("".join(row.cells[part : part + 1]))]
    limits = [
        each for each in table.may_have(Role.PRINTED_LIMIT) if each > place and is_figure(row.cells[each])
    ]
    limit = with_heading_unit(table, row, limits[0], place) if limits else None
    total = with_heading_unit(table, row, place, place)
    return PrintedSum(total, terms, [" + ".join(names)], limit, order=table.order)


def with_heading_unit(table: Table, row: Row, place: int, fallback: int) -> Figure:
    text = _DECIMAL_COMMA.sub(".", plain_text(row.cells[place])).lstrip("<≤= ")
    units = table.headings[place].units or table.headings[fallback].units
    return f"{text} {units[-1]}" if units and text[-1:].isdecimal() else text, row.locate(place)
