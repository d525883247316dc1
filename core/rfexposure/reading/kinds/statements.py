"""Figures that stand outside tables, each with the words that say what it is."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfexposure.model.results import Location
from rfexposure.reading.kinds.equations import without_arithmetic
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.radios import radio_of, radios_in
from rfexposure.reading.lexicon.roles import POWERS, PRINTED, VALUES, Role, candidates, likeliest
from rfexposure.reading.lexicon.units import NUMBER, SPACED_DECIMALS, UNIT, kind_of_unit

_FIGURE = re.compile(
    rf"(?<![\w.§^√])(?<!f/)(?P<bound>[<>≤≥]=? ?)?(?P<number>[-+±]? ?{NUMBER}"
    rf"(?: ?(?:{UNIT})? ?(?:±|~|-+|to) ?[-+]?{NUMBER})?)(?![0-9])"
    rf"(?:(?: |\t(?=\(?{UNIT}\)?(?:\t|$| \()))?\(?(?P<unit>{UNIT})(?!/)\)?)?"
    rf"(?: ?\(?(?P<spread>± ?{NUMBER} ?dB)m?\b\)?)?"
    rf"(?P<at>(?<=[m)]) ?(?:@|at|\(|\(at) ?{NUMBER} ?m\b\)?)?"
    r"(?P<kind>,? ?\(?(?:conducted|e\.?i\.?r\.?p|e\.?r\.?p)\b\.?\)?(?! ?[=:(\w]))?",
    re.I,
)
_COMPARES = re.compile(r"(less|lower|smaller|greater|higher) than|below|under\b|exceed|within", re.I)
_IS_A_BOUND = re.compile(r"(?:exceeds?|exceeding|(?:less|lower|more|greater) than|below|above)$", re.I)
_OPERATES_AT = re.compile(
    r"(operat|transmit)\w* (at|in|on|from|between)( the)?$|^For [0-9.]+ ?G(Hz)? ?\(?$", re.I
)
_SEPARATING_DASH = re.compile(
    r"(?<=[A-Za-z] )(?<!\b(?:is|of|to|at|or) )(?<!\bwas )(?<!dBm )(?<!dBi )(?<!dB )(?<!Hz )(?<!W )- (?=-?[0-9])"
)
_GROUPED = re.compile(r"((?:[:=\t]|\b(?:is|of|at)) ?)([0-9]{1,2}) ([0-9]{3}(?:[.,][0-9]+)? ?(?:mW|MHz))")
_DEFINES_DBD = re.compile(r"(?<![0-9.])0 ?dBd ?= ?2\.15 ?dBi")
_RESTATES = re.compile(r"[\s=(/≈,-]*(?:or|i\.e\.|equal to|equivalent to|numeric|linear)?[\s=(:-]*", re.I)
_CLAUSE = re.compile(
    r"[;,](?! ?\(?\w{1,8}\)?[:\s]*$)|:(?= (?:[A-Za-z]+ ){3})|\b(?:since|because|so|and|where|while|but)\b",
    re.I,
)
_INTRODUCES = re.compile(r"(?:[:=\t)]|\bis|(?i:numeric|linear)) ?$")
_ENDS = re.compile(r" *(?:$|[\t,;<≤()]|\.(?:\s|$))")
_ABOUT_DISTANCE = re.compile(
    r"distan|separat|away|from (?:\w+ ){0,3}(?:body|user|person|people|human)|to (?:the )?user|\b[rd] ?=|evaluated at"
    r"|\bworn\b|density at|calculated at|boundary",
    re.I,
)
_NOT_TO_PEOPLE = re.compile(
    r"between (?:the |all |two |any )*(?:transmitting )?antennas|height|chamber|metal", re.I
)
_HEADING = re.compile(r"[0-9]+(\.[0-9]+)*\.?[ \t]+[A-Z].*|([A-Z][\w-]* ?){2,6}")
_LONGEST_LABEL_WORDS = 14


class Statement(NamedTuple):
    role: Role | None  # None for a keyed figure that nothing here takes or gives
    heading: Heading
    text: str
    location: Location
    order: int
    subject: str  # the words that name its radio or its mode, if any do
    is_firm: bool = True  # said of this device, and not a rule's wording
    restates: bool = False  # the figure before it, in another unit or in a formula


def statements_of(sentences: Sequence[Sentence]) -> list[Statement]:
    statements: list[Statement] = []
    title, key, key_order = "", "", 0
    for sentence in sentences:
        text = sentence.text
        found = (
            list(_in_sentence(sentence, key if sentence.order - key_order < 12 else ""))
            if _has_digit(text)
            else []
        )
        if not found and len(text) < 60 and radios_in(text) and not re.search(r"[:\t].*\w", text):
            title = text.strip(" :")
        elif not found and not radios_in(text) and _HEADING.fullmatch(text):
            title = ""
        first = re.split(r"[:\t]", text)[0]
        if len(first) < 50 and likeliest(heading_of(first)) in (*POWERS, Role.FREQUENCY):
            key, key_order = first, sentence.order
        elif not found and not radios_in(text):
            key = ""
        # A list that ends in 'Other' is a form's, whose tick boxes may be drawings.
        found = (
            [each._replace(is_firm=False) for each in found] if re.search(r"; ?Others?\b", text) else found
        )
        statements += [each if radios_in(each.subject) else _titled(each, title) for each in found]
    return statements


def _has_digit(text: str) -> bool:
    return bool(re.search("[0-9]", text))


def _titled(statement: Statement, title: str) -> Statement:
    return statement._replace(subject=f"{title} {statement.subject}".strip())


def _in_sentence(sentence: Sentence, key: str) -> Iterator[Statement]:
    text, derived = without_arithmetic(_unambiguous(sentence.text))
    last: Statement | None = None
    end, subject = 0, ""
    for offset, label, figure, restates in derived:
        if role := likeliest(heading_of(label), _kind_in(figure)):
            names = text[: text.find("=")] if radios_in(text[: text.find("=")]) else ""
            where = sentence.locate(offset)
            yield Statement(role, heading_of(label), figure, where, sentence.order, names, True, restates)
    for found in _figures(text):
        between = re.sub(rf".*\t{NUMBER}\t", "", text[end : found.start()])
        statement = _statement(sentence, found, between, last, key)
        if statement is None:
            continue
        names = _names(between)
        subject = names if radios_in(names) or not subject else subject
        if statement.role is Role.GAIN:
            subject = names if radios_in(names) else _after(text[found.end() :]) or subject
        yield (
            last := statement._replace(
                subject=subject, restates=statement.restates or bool(derived and not last)
            )
        )
        # In 'Power density at 20 cm: 0.02', the distance is part of the next figure's label.
        if not (statement.role is Role.DISTANCE and re.match(r"\)? ?[:=] ?[0-9]", text[found.end() :])):
            end = found.end()
        if len(between) < 50 and statement.role in (*POWERS, Role.FREQUENCY) and statement.heading.terms:
            key = statement.heading.text


def _unambiguous(text: str) -> str:
    """'Power - 36 dBm' is not negative, and 'Power: 1 500 mW' is one figure. The length stays, for the offsets."""
    text = _DEFINES_DBD.sub(lambda found: " " * len(found[0]), text)
    text = SPACED_DECIMALS.sub(lambda found: found[0].replace(" ", "").rjust(len(found[0])), text)
    return _GROUPED.sub(r"\1 \2\3", text if "=" in text else _SEPARATING_DASH.sub(": ", text))


def _kind_in(figure: str) -> str:
    found = re.search(rf"[0-9] ({UNIT})", figure)
    return kind_of_unit(found[1]) if found else ""


def _figures(text: str) -> Iterator[re.Match[str]]:
    position = 0
    while position < len(text):
        found = _FIGURE.search(text, position)
        # A comparison may follow a unit with no space between them.
        if (
            found
            and found.start()
            and not found["bound"]
            and text[: found.start()].rstrip()[-1:] in tuple("<>≤≥")
        ):
            start = len(text[: found.start()].rstrip()) - 1
            found = _FIGURE.match(" " * start + text[start:], start) or found
        if not found:
            return
        yield found
        position = found.end()


def _names(between: str) -> str:
    """What stands before the figure, without the key."""
    pieces = [piece.strip(" ,;()") for piece in re.split(r"[:\t=]", between)]
    named = [piece for piece in pieces if radios_in(piece) or re.fullmatch(r"(?i)band ?\w+", piece)]
    short = [
        piece if len(piece.split()) < 6 else (radio_of(piece) or radios_in(piece)[0]).technology
        for piece in named
    ]
    return " ".join(short)[-80:]


def _after(rest: str) -> str:
    """'2 dBi for Bluetooth'."""
    found = re.match(r" ?(?:for |\()([^,;)]{2,30})", rest)
    return found[1] if found and radios_in(found[1]) else ""


def _statement(
    sentence: Sentence, found: re.Match[str], between: str, last: Statement | None, key: str
) -> Statement | None:
    unit, bound, rest = found["unit"] or "", found["bound"] or "", found.string[found.end() :]
    if (unit == "in" and re.match(r" \w", rest)) or unit in ("M", "IN", "In"):
        return None
    kind, restates = kind_of_unit(unit), False
    if (
        kind == "frequency"
        and not found.start()
        and re.fullmatch(r"(?i) (radio|band|transmitter|module):?", rest)
    ):
        return None  # a title
    is_compared = bool(last and last.role is not Role.FREQUENCY and (bound or _COMPARES.search(between)))
    is_compared &= kind not in ("length", "frequency") and len(between) < 90
    is_compared &= bool(unit or (last and last.role not in POWERS and len(between) < 30))
    if not unit and not (is_compared or _INTRODUCES.search(between)):
        return None
    if not unit and not (_ENDS.match(rest) or (is_compared and not re.match(r"[\w.(-]", rest))):
        return None
    if is_compared and last and kind in ("", _kind_in(last.text), "power" if last.role in POWERS else ""):
        heading, bound = heading_of(f"Limit {'threshold' * (last.role is Role.PRINTED_INDEX)}"), ""
    elif last and _RESTATES.fullmatch(between) and _restatable(last, kind, between):
        heading, restates = heading_of(_without_unit(last.heading.text)), True
        unit = unit or ("linear" if last.role is Role.GAIN else "")
    elif unit == "dBi" and re.match(r" (?:[a-z-]+ ){0,2}antenna\b", rest) and "gain" not in between.lower():
        heading = heading_of("Antenna gain")
    elif kind == "frequency" and between.strip() == "at" and last and last.role in VALUES:
        heading, restates = heading_of("Frequency"), True
    else:
        heading = _label(between + (found["kind"] or ""), key, kind, bool(unit))
    unit = unit or heading.unit
    heading, kind = heading._replace(units=()), kind_of_unit(unit)
    number = found["number"].replace(" ", "") if "to" not in found["number"] else found["number"]
    at = re.search(rf"{NUMBER} ?m", found["at"] or "")
    text = f"{bound if kind == 'length' else ''}{number} {unit}{f' @ {at[0]}' if at else ''}".strip()
    text += f" {found['spread']}" if found["spread"] and kind == "power" else ""
    role = _role(sentence, found, heading, kind, text)
    is_keyed = bool(re.search(r"[:=\t] ?$", between)) and len(sentence.text) < 90
    if role is None and not (
        is_keyed and kind in ("gain", "power", "density", "field") and not heading.says("unused")
    ):
        return None
    is_firm = not sentence.is_rule and not (role is Role.DISTANCE and _is_a_category(between, rest))
    return Statement(
        role, heading, text, sentence.locate(found.start()), sentence.order, "", is_firm, restates
    )


def _restatable(last: Statement, kind: str, between: str) -> bool:
    is_numeric_gain = last.role is Role.GAIN and bool(re.search("(?i)numeric|linear", between))
    return last.role is not Role.FREQUENCY and (
        is_numeric_gain or (kind != "" and kind == _kind_in(last.text))
    )


def _without_unit(label: str) -> str:
    return re.sub(rf"\(?\b{UNIT}\)?", "", label)


def _label(between: str, key: str, kind: str, has_unit: bool) -> Heading:
    """The last clause that says what the figure is; else the key under which it stands."""
    clauses = [" ".join(clause.split()[-_LONGEST_LABEL_WORDS:]) for clause in _CLAUSE.split(between)]
    whole = " ".join(between.split()[-_LONGEST_LABEL_WORDS:])
    for text in [clauses[-1], whole] if has_unit else clauses[-1:]:
        heading = heading_of(
            re.sub(r"(?i)^(?:[a-z]|[0-9]+)[.)] |^\W+|[\s:=]+$|\s+(?:is|was|of)[\s:]*$", "", text)
        )
        if heading.says(
            "power", "eirp", "erp", "frequency", "gain", "distance", "density", "limit", "field", "tune_up"
        ):
            return heading
        if heading.says("signal", "unused"):
            return heading
    if len(whole.split()) <= 8 and kind in ("power", "level", "frequency") and key:
        return heading_of(_without_unit(key)) if candidates(heading_of(_without_unit(key)), kind) else heading
    return heading


def _role(sentence: Sentence, found: re.Match[str], heading: Heading, kind: str, text: str) -> Role | None:
    if kind == "length":
        to_people = _ABOUT_DISTANCE.search(sentence.text) and not _NOT_TO_PEOPLE.search(sentence.text)
        to_people = to_people or (len(heading.words) < 12 and likeliest(heading, kind) is Role.DISTANCE)
        is_result = likeliest(heading, kind) is Role.PRINTED_DISTANCE and "." in text and not sentence.is_rule
        return Role.PRINTED_DISTANCE if is_result else Role.DISTANCE if to_people else None
    if kind == "frequency":
        is_about_it = (
            heading.says("frequency", "mode")
            or _OPERATES_AT.search(heading.text)
            or radios_in(heading.text)
            or radios_in(sentence.text[:40])
        )
        is_received = re.search(
            r"(?i)\b(rx|receiv\w+|downlink)\b(?!.*\b(tx|transmit))", found.string[: found.start()][-14:]
        )
        bands = bands_in(text) or bands_in(text.replace(" GHz", "000 GHz")) * (
            heading.says("frequency") and not heading.says("band")
        )
        is_band = bool(bands) and bands[0].high_mhz <= 2.1 * bands[0].low_mhz and bands[0].low_mhz > 0.008
        is_other = heading.says("signal", "unused", "gain") or re.search(
            "(?i)crystal|clock|osc", heading.text
        )
        return Role.FREQUENCY if is_about_it and is_band and not (is_received or is_other) else None
    role = likeliest(heading, kind)
    if role in POWERS and (
        kind in ("", "dB") or not heading.says("power", "eirp", "erp", "field", "tune_up")
    ):
        return None
    if role in POWERS and _IS_A_BOUND.search(heading.text):
        return None
    if role is Role.PRINTED_LIMIT and not heading.says("limit", "mpe"):
        return None
    if role in (*POWERS, *PRINTED) and (
        sentence.is_rule and role is not Role.PRINTED_LIMIT and "=" not in sentence.text
    ):
        return None
    if role in PRINTED and (
        heading.says("sum") or re.search(r"[0-9%)] ?\+ ?\(?[0-9.]+(?![0-9.]* ?dB)[^=]*=", sentence.text)
    ):
        return None  # sums are found by themselves
    if kind == "" and role in PRINTED and not heading.says("result", "limit", "density", "ratio"):
        return None
    return role if kind or role in (*POWERS, *PRINTED, Role.GAIN, Role.DUTY_CYCLE, Role.LOSS) else None


def _is_a_category(before: str, after: str) -> bool:
    """'Mobile (> 20 cm separation)' is one line of a form, and may not be the one that is ticked."""
    return bool(re.search(r"(?i)(portable|mobile|fixed)[\w ]*\([\w ]*$", before)) and ")" in after[:20]
