"""Which figures are the transmitter's power or its field strength, and of what kind."""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import combinations, product
from typing import Literal, NamedTuple

from rfexposure.model.applications import Detector, FactQuantity
from rfexposure.radio import quantities as q
from rfexposure.radio.physics import DIPOLE_GAIN, from_db, to_db
from rfexposure.reading.product import words
from rfexposure.reading.product.figures import Figure

PowerKind = Literal["conducted_power", "eirp", "erp", "power"]

_KINDS: dict[PowerKind, re.Pattern[str]] = {
    "eirp": words.EIRP,
    "erp": words.ERP,
    "conducted_power": words.CONDUCTED,
}
_POWER_UNITS = ("dBm", "dBW", "mW", "W")
_LEAST_DBM, _MOST_DBM = -35, 75
_MOST_DBUV_M = 150
_SUM_WITHIN_DB = 0.06
# A grant may round 0.6 mW to 0.001 W, but its 1 W does not stand for 0.5 W.
_ROUNDED_UP_TO_DBM, _MOST_ROUNDING_DB = 17, 0.25
_USUAL_RANGE_M = "3"
_LONGEST_TITLE, _LONGEST_PHRASE_WORDS = 90, 14
_SEND_TOGETHER = re.compile(r"\bmimo\b|\b[2-8] ?tx\b|\bcdd\b")


class Reading(NamedTuple):
    """A figure, and what it is."""

    figure: Figure
    quantity: FactQuantity
    value: float
    detector: Detector = ""
    chains: int = 1
    converted_from: Literal["erp", "field_strength", ""] = ""
    rounding_db: float = 0.0
    doubt: str = ""


def kind_in(text: str) -> PowerKind | None:
    """None unless the text names exactly one kind."""
    found = [kind for kind, pattern in _KINDS.items() if pattern.search(text)]
    return found[0] if len(found) == 1 else None


def power_reading(figure: Figure, kind: PowerKind) -> Reading | None:
    """None for a figure that no transmitter sends."""
    number, rounding_db = figure.number, 0.0
    if figure.unit in q.POWER_DBM:
        dbm = number + q.POWER_DBM[figure.unit]
    elif number > 0:
        dbm = to_db(q.scale(figure.digits, q.POWER_MW[figure.unit]))
        rounding_db = to_db(number / (number - 0.5 * 10 ** -len(figure.digits.partition(".")[2])))
        if dbm > _ROUNDED_UP_TO_DBM:
            rounding_db = min(rounding_db, _MOST_ROUNDING_DB)
    else:
        return None
    if not _LEAST_DBM <= dbm <= _MOST_DBM:
        return None
    about = _detector(figure), _chains(figure)
    if kind == "erp":
        return Reading(figure, "eirp", dbm + to_db(DIPOLE_GAIN), *about, "erp", rounding_db)
    return Reading(figure, kind, dbm, *about, "", rounding_db)


def powers(
    figures: Sequence[Figure], usual: PowerKind, described: Container[int | None]
) -> Iterator[Reading]:
    """`usual` is what the report's standard means by 'output power'. `described` are the description's pages."""
    for figure in figures:
        if figure.unit not in _POWER_UNITS or not _is_sent(figure):
            continue
        is_one = _is_a_power_in_a_table if figure.columns else _is_a_power_in_text
        if not is_one(figure, figure.location.page in described):
            continue
        beside = [each for each in figure.row if each.unit in _POWER_UNITS and _is_sent(each)]
        if _is_a_step(figure, beside, usual):
            continue
        if reading := power_reading(figure, _kind(figure, beside, usual)):
            yield reading._replace(doubt=_doubt(figure))
            yield from _total_of_the_chains(reading, beside)


def _doubt(figure: Figure) -> str:
    if words.DECLARED.search(figure.words):
        return "it is declared, not measured"
    limits = _limits_beside(figure)
    if (
        figure.columns
        and figure.number.is_integer()
        and (figure.number in limits or not (limits or "." in figure.digits))
    ):
        return "that round figure may be a limit or a setting"
    return ""


def _limits_beside(figure: Figure) -> list[float]:
    return [each.number for each in figure.row if "limit" in each.heading and each.unit == "dBm"]


def _total_of_the_chains(reading: Reading, beside: list[Figure]) -> Iterator[Reading]:
    """For the first chain of a row whose chains send together, where the table prints no total."""
    figure = reading.figure
    if not (_SEND_TOGETHER.search(f"{figure.label} {figure.titles[0]}") and _is_of_one_chain(figure)):
        return
    alike = words.CHAIN.sub("", figure.heading)
    chains = [each for each in beside if words.CHAIN.sub("", each.heading) == alike and each.unit == "dBm"]
    has_a_total = any(words.TOTAL.search(each) for each in figure.columns)
    if len(chains) > 1 and chains[0].location == figure.location and not has_a_total:
        more_db = to_db(sum(from_db(each.number - figure.number) for each in chains))
        added = figure._replace(digits=" + ".join(each.digits for each in chains))
        yield reading._replace(figure=added, value=reading.value + more_db, chains=len(chains))


def _is_of_one_chain(figure: Figure) -> bool:
    return len(words.CHAIN.findall(figure.heading)) == 1 and not words.TOTAL.search(figure.heading)


def _own_words(figure: Figure) -> str:
    """In a table, a row's later cells may say anything, but its first ones say what the row is."""
    if not figure.columns:
        return figure.words
    names = (
        each
        for each in figure.label.split(" | ")
        if not re.search(r"pass|fail|compl|[0-9] ?(?:dbm|m?w)\b", each)
    )
    return " | ".join([figure.heading, *list(names)[:3]])


def _is_sent(figure: Figure) -> bool:
    return not words.NOT_SENT.search(_own_words(figure))


def _is_a_step(figure: Figure, beside: list[Figure], usual: PowerKind) -> bool:
    """The row has the same power more exactly, or with its corrections."""
    if figure.unit in q.POWER_MW and any(each.unit == "dBm" for each in beside):
        return True
    is_uncorrected = words.UNCORRECTED.search(figure.heading) and not words.CONDUCTED.search(figure.heading)
    has_a_result = not all(words.UNCORRECTED.search(each.heading) for each in beside)
    return bool(is_uncorrected) and has_a_result and usual != "eirp"


def _is_a_power_in_text(figure: Figure, is_described: bool) -> bool:
    own, topic = figure.words, figure.topic
    has_a_key = bool(words.POWER.search(figure.heading))
    is_prose = len(figure.sentence.split()) > _LONGEST_PHRASE_WORDS and not has_a_key
    if is_prose or words.RULE_WORDING.search(own if has_a_key else f"{own} {figure.sentence}"):
        return False
    if words.OF_THE_SUPPLY.search(own) or (
        figure.unit == "W" and not (words.POWER_TEST.search(own) or "watt" in own)
    ):
        return False
    is_a_result = topic.test == "power" and not topic.is_rule and "." in figure.digits
    if is_a_result and re.search("result|measured", own):
        return True
    is_short = has_a_key or (len(figure.label.split()) < _LONGEST_PHRASE_WORDS // 2 and topic.test != "other")
    return bool(words.POWER.search(own)) and (
        is_a_result or (is_described and bool(figure.heading) and is_short)
    )


def _is_a_power_in_a_table(figure: Figure, is_described: bool) -> bool:
    own, topic = _own_words(figure), figure.topic
    says_power = bool(words.POWER.search(own))
    limits = _limits_beside(figure)
    if any(limit < 0 for limit in limits):  # only unwanted emissions have such limits
        return False
    if figure.number in limits and (
        topic.is_rule or "limit" in figure.titles[0]
    ):  # a limit that is worked out
        return False
    # A round figure is a setting, a rate or a limit, unless it is called a power and stands among results.
    if figure.number.is_integer() and not _stands_among_results(
        figure, says_power, bool(limits), is_described
    ):
        return False
    titles = (each for each in figure.titles[:2] if len(each) < _LONGEST_TITLE)
    caption = next(
        (each for each in titles if words.POWER_TEST.search(each) or words.OTHER_TEST.search(each)), ""
    )
    if topic.test != "other" or is_described:
        return says_power or topic.test == "power" or bool(words.POWER_TEST.search(caption))
    # The heading of the section on power may have been missed, so a column that is plain enough still counts.
    is_plain = words.POWER_TEST.search(own) and kind_in(own) in (None, "conducted_power")
    around = " ".join((*figure.columns, topic.title, caption))
    if "power" in topic.title or words.HAS_OTHER_POWERS.search(around):
        return False
    return bool(is_plain) or _adds_up_to_an_eirp(figure)


def _adds_up_to_an_eirp(figure: Figure) -> bool:
    """Its row has a power, a gain and their sum, and it is one of those."""
    levels = [each for each in figure.row if each.unit == "dBm" and _is_sent(each)]
    return any(
        abs(power.number + gain.number - eirp.number) < _SUM_WITHIN_DB and figure[:3] in (power[:3], eirp[:3])
        for gain in figure.row
        for power, eirp in combinations(levels, 2)
        if gain.unit == "dBi" and kind_in(eirp.heading) == "eirp"
    )


def _stands_among_results(figure: Figure, says_power: bool, has_a_limit: bool, is_described: bool) -> bool:
    if has_a_limit:
        return says_power or "." in figure.digits
    if figure.topic.is_rule and not is_described:
        return False
    if "." not in figure.digits:
        return figure.topic.test == "power" and bool(words.POWER_TEST.search(figure.heading))
    return says_power or figure.number < max(each.number for each in figure.row if each.unit == figure.unit)


def _kind(figure: Figure, beside: list[Figure], usual: PowerKind) -> PowerKind:
    """By its own words, by the other columns of its table, by a title, and lastly by the report's standard."""
    headings = figure.heading.split(" | ")[::-1]
    for text in (*headings, figure.label) if figure.columns else (figure.label, *headings):
        if kind := kind_in(text):
            return kind
        if words.RADIATED.search(text) and not words.CONDUCTED.search(text):
            return "erp" if usual == "erp" else "eirp"
    if kind := _by_its_sum(figure, beside):
        return kind
    others = {
        kind_in(each) for each in (*figure.columns, *(each.heading for each in beside)) if "limit" not in each
    }
    is_before_the_gain = any(map(words.GAIN.search, figure.columns)) and figure.heading != beside[-1].heading
    if others & {"eirp", "erp"} or (is_before_the_gain and usual == "eirp"):
        return "conducted_power"
    if "conducted_power" in others and usual == "eirp":
        return "eirp"
    titles = (each for each in figure.titles if len(each) < _LONGEST_TITLE and "=" not in each)
    return next(filter(None, (kind_in(each) for each in titles if words.POWER.search(each))), usual)


def _by_its_sum(figure: Figure, beside: list[Figure]) -> PowerKind | None:
    """It is radiated if it is another power of its row with the gain."""
    gains_db = [each.number for each in figure.row if re.search(r"gain|\bgt\b", each.heading) and each.number]
    for power, gain_db in product((each for each in beside if each.heading != figure.heading), gains_db):
        if power.unit == figure.unit == "dBm":
            over_db = power.number + gain_db - figure.number
            if min(abs(over_db), abs(over_db - to_db(DIPOLE_GAIN))) < _SUM_WITHIN_DB:
                return "eirp" if abs(over_db) < _SUM_WITHIN_DB else "erp"
    return None


def _detector(figure: Figure) -> Detector:
    """An EIRP is of the same detector as the conducted power beside it."""
    beside = (
        each.heading
        for each in figure.row
        if each.unit == "dBm" and kind_in(figure.heading) in ("eirp", "erp")
    )
    titles = (
        each
        for each in figure.titles
        if len(each) < _LONGEST_TITLE and re.search(r"power|value|detector|\((?:peak|average)\)", each)
    )
    for text in (*reversed(figure.heading.split(" | ")), figure.label, " ".join(beside), *titles):
        is_peak, is_average = words.PEAK.search(text), words.AVERAGE.search(text)
        if bool(is_peak) != bool(is_average):
            return "peak" if is_peak else "average"
    return ""


def _chains(figure: Figure) -> int:
    """A column may be headed 'Total' for one chain's power with its duty factor, too."""
    if not words.TOTAL.search(figure.words) or _is_of_one_chain(figure):
        return 1
    if named := {each for heading in figure.columns for each in words.CHAIN.findall(heading)}:
        return len(named)
    if counted := re.search(r"([2-8])tx", figure.label):
        return int(counted[1])
    return 2 if words.TOTAL.search(figure.label) or "mimo" in figure.heading else 1


def field_strengths(figures: Sequence[Figure]) -> Iterator[Reading]:
    """As EIRP. The caller tells the fundamental from the spurious rows, by its frequency."""
    for figure in filter(_is_a_field_strength, figures):
        has_a_result = any(
            _is_a_field_strength(each) and not words.UNCORRECTED.search(each.heading) for each in figure.row
        )
        if has_a_result and words.UNCORRECTED.search(figure.heading):
            continue
        around = " ".join((figure.words, *figure.columns, *figure.titles[:2]))
        stated = re.search(r"(?<![0-9.])(1|3|5|10|30) ?m\b", around)
        level = q.parse_field_strength(f"{figure.text} @ {stated[1] if stated else _USUAL_RANGE_M} m")
        yield Reading(figure, "eirp", to_db(level.power_mw), _detector(figure), 1, "field_strength")


def _is_a_field_strength(figure: Figure) -> bool:
    is_measured = figure.unit == "dBuV/m" and "." in figure.digits and 0 < figure.number < _MOST_DBUV_M
    return is_measured and _is_sent(figure) and not words.RULE_WORDING.search(figure.sentence)
