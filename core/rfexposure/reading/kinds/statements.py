"""Figures that stand outside tables, each as a fact with the words that say what it is."""

import re
from collections.abc import Iterator, Sequence

from rfexposure.reading.facts import Certainty, Fact
from rfexposure.reading.kinds.equations import without_arithmetic
from rfexposure.reading.kinds.identifiers import without_codes
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.lexicon.frequencies import bands_in
from rfexposure.reading.lexicon.headings import Heading, heading_of
from rfexposure.reading.lexicon.radios import radio_of, radios_in
from rfexposure.reading.lexicon.roles import NAMES, POWERS, PRINTED, Role
from rfexposure.reading.lexicon.rule_values import are_a_rules, is_in_a_rule
from rfexposure.reading.lexicon.tokens import Quantity, numbers_in, quantities_in, unambiguous
from rfexposure.reading.lexicon.units import UNIT, kind_of_unit, unit_in
from rfexposure.reading.lexicon.weights import candidates, is_telling, likeliest
from rfexposure.reading.lexicon.words import TERMS

_COMPARES = re.compile(
    r"(less|lower|smaller|greater|higher|more) than|below|under\b|above|exceed|within|against|compared", re.I
)
_RESTATES = re.compile(
    r"[\s=(/≈,;)-]*(?:or|i\.e\.|that is|(?:which )?(?:is )?(?:equals?|equivalent|correspond\w+)(?: to)?|which is)?"
    r"[\s=(:,-]*(?:an? )?(?:numeric|linear)?(?: gain(?: of)?)?[\s=(:-]*",
    re.I,
)
_CLAUSE = re.compile(
    r"[;,](?! ?\(?\w{1,8}\)?[:=\s]*$)|:(?= (?:[A-Za-z]+ ){3})|\b(?:since|because|so|and|where|while|but|giv\w+)\b",
    re.I,
)
_INTRODUCES = re.compile(r"(?:[:=≈\t)]|\b(?:is|of)|(?i:numeric|linear)) ?$")
_ENDS = re.compile(r" *(?:$|[\t,;<≤>()]|\.(?:\s|$)|(?i:numeric|linear|and\b|which\b))")
_BEFORE_A_NOUN = re.compile(r"(?:^|\b(?:an?|the|with|into|taking|using|its|and))\s*$", re.I)
_CLAUSE_NUMBER = re.compile(r"[12]\.1[03][0-9]{2}|15\.[0-9]{3}")
_NOUN = re.compile(r"[\s(]*(?!is |was |which |are )((?:[^\W\d][\w'-]* ?){1,7})")
_QUALIFIES = re.compile(r"(?:\b(?:at|for|in|on|of|with|including)|[@(+]) ?(?:[a-z] ?= ?)?$", re.I)
_GOES_ON = re.compile(r"(?: at [0-9.]+ ?(?:[kMG]Hz|[cm]?m)\b)?[^,;0-9]{0,40}(?:, \w{1,4} )?(?:[:=\t]|\bis\b)")
_IS_MET = re.compile(r"(?i)distance (?:at which|where|for which)")
_OPERAND = re.compile(r" ?[×*·] ?\(?[0-9][^=]{0,60}=")
_FORMS_CATEGORY = re.compile(r"(?i)(portable|mobile|fixed)[\w ]*\([\w ]*$")
_MAY_BE_A_KEY = re.compile("|".join(TERMS[each] for each in ("frequency", "power", "tune_up")) + r"|r\.?p\b")
_NUMBERED = re.compile(r"(?i)^[0-9.\t ]*(?:(?:transmitter|radio|mode|source) \w:)?")
_HEADING = re.compile(r"[0-9]+(\.[0-9]+)*\.?[ \t]+[A-Z].*|([A-Z][\w-]* ?){2,6}")
# Definitions of units, the impedance of free space, and web addresses.
_NO_QUANTITY = re.compile(
    r"(?<![0-9.])(?:0 ?dBd ?= ?2\.15 ?dBi|1 ?mW/cm2 ?= ?10 ?W/m2|3770?(?![0-9.]| ?[A-Za-z]))|https?://\S+"
)
_LONGEST_LABEL_WORDS, _KEY_REACHES_LINES = 14, 12
_REACH_CHARACTERS = 400  # words further from a figure say nothing of it
_FIGURES_OF_A_ROW = 5
_WIDEST_BAND = 2.1  # its upper edge over its lower; a rule's rows are wider


def facts_in(sentences: Sequence[Sentence]) -> list[Fact]:
    facts: list[Fact] = []
    title, key, key_order = "", "", 0
    for sentence in sentences:
        text, found = sentence.text, []
        if re.search("[0-9]", text):
            found = list(
                _Reader(sentence, key if sentence.order - key_order < _KEY_REACHES_LINES else "").facts()
            )
        is_title = all(each.role in (None, Role.FREQUENCY) for each in found)
        if (
            is_title
            and len(text) < 70
            and radios_in(text)
            and not re.search(r"[:\t].*\w", _NUMBERED.sub("", text))
        ):
            title = text.strip(" :")
        elif title and not found and _HEADING.fullmatch(text) and not radios_in(text):
            title = ""
        first = re.split(r"[:\t]", text)[0]
        if (
            len(first) < 50
            and _MAY_BE_A_KEY.search(first.lower())
            and likeliest(heading_of(first)) in (*POWERS, Role.FREQUENCY)
        ):
            key, key_order = first, sentence.order
        elif key and not found and not radios_in(text):
            key = ""
        # A list that ends in 'Other' is a form's, whose tick boxes may be drawings.
        is_a_form = bool(re.search(r"; ?Others?\b", text))
        is_quoted = bool(found) and (is_a_form or _is_a_rules_row(text))
        for fact in found:
            subject = fact.subject if radios_in(fact.subject) else f"{title} {fact.subject}".strip()
            facts.append(fact._replace(subject=subject, is_rule_text=fact.is_rule_text or is_quoted))
    return facts


def _is_a_rules_row(text: str) -> bool:
    """A table of thresholds may come without its heading. Its rows have many whole numbers, and hardly a word."""
    numbers = numbers_in(text)
    if (
        len(numbers) < _FIGURES_OF_A_ROW
        or len(re.findall("[A-Za-z]{4,}", text)) > 2
        or "dB" in text
        or "=" in text
    ):
        return False
    return are_a_rules([text]) or (
        len(numbers) >= 2 * _FIGURES_OF_A_ROW and all(map(float.is_integer, numbers))
    )


class _Reader:
    """Reads one sentence from left to right."""

    def __init__(self, sentence: Sentence, key: str) -> None:
        self.sentence, self.key = sentence, key  # the key is what the lines above were a list of
        plain = _NO_QUANTITY.sub(lambda found: " " * len(found[0]), unambiguous(without_codes(sentence.text)))
        self.text, self.derived = without_arithmetic(plain)
        self.last: Fact | None = None

    def facts(self) -> Iterator[Fact]:
        sentence, text = self.sentence, self.text
        left_side = text.partition("=")[0]
        for offset, words, figure, restates in self.derived:
            label = heading_of(words)
            if role := likeliest(label, kind_of_unit(unit_in(figure))):
                place = sentence.locate(offset)
                yield Fact(role, figure, label, place, sentence.order, _names(left_side), restates=restates)
        start, subject = 0, ""
        for quantity in quantities_in(text):
            before, after = (
                re.sub(r"^.*\t[0-9.]+\t", "", text[start : quantity.start][-_REACH_CHARACTERS:]),
                text[quantity.end :][:_REACH_CHARACTERS],
            )
            if not (fact := self._fact(quantity, before, after)):
                continue
            names = _names(before) or _names_after(after)
            subject = names if radios_in(names) or not subject else subject
            yield fact._replace(
                subject=subject, restates=fact.restates or bool(self.derived and not self.last)
            )
            # In 'Power density at 20 cm: 0.02', the distance is part of the next figure's label.
            is_qualifier = quantity.kind in ("length", "frequency", "%", "dB") and (
                _QUALIFIES.search(before) or re.match(r"\)? ?[:=\t] ?[0-9]", after)
            )
            if not ((is_qualifier and _GOES_ON.match(after)) or _OPERAND.match(after)):
                start, self.last = quantity.end, fact
            if len(before) < 50 and fact.role in (*POWERS, Role.FREQUENCY) and fact.label.terms:
                self.key = fact.label.text

    def _fact(self, quantity: Quantity, before: str, after: str) -> Fact | None:
        last, kind, unit, restates = self.last, quantity.kind, quantity.unit, False
        if unit and _OPERAND.match(after):  # the words before 'is 40 W × 0.5 = 20 W' are about the product
            label: Heading | None = None
        elif self._is_compared(quantity, before):
            label = heading_of("Limit threshold" if last and last.role is Role.PRINTED_INDEX else "Limit")
        elif last and _RESTATES.fullmatch(before) and (own := _restating_unit(last, quantity, before, after)):
            label, unit, restates = last.label, own, True
            if quantity.radiated:
                label = heading_of(quantity.radiated)
        elif unit or (
            _INTRODUCES.search(before)
            and _ENDS.match(after)
            and not _CLAUSE_NUMBER.fullmatch(quantity.number)
        ):
            label = self._label(quantity, before, after)
            unit = (
                unit
                or (label.unit if label else "")
                or ("linear" if re.match(r"(?i)\W*(numeric|linear)", after) else "")
            )
        else:
            return None
        if label and label.text == "Index":  # some labs give it the unit of its power
            unit, quantity = "", quantity._replace(unit="")
        kind = kind_of_unit(unit)
        is_labelled, label = label is not None, (label or heading_of(""))._replace(units=())
        role, *rivals = candidates(label, kind)
        if kind == "length":
            role, rivals = self._of_a_length(quantity, role, rivals)
        elif kind == "frequency" and not _is_a_band(quantity.text(unit), label):
            role = None
        elif role in POWERS and kind in ("", "dB", "other"):
            role, rivals = None, []
        if not kind and (
            role is None or role in NAMES or role in (Role.DISTANCE, Role.FREQUENCY, Role.TOLERANCE)
        ):
            return None  # a bare number is a quantity only by its words
        if role in PRINTED and re.search(r"[0-9%)] ?\+ ?\(?[0-9.]+(?![0-9.]* ?dB)[^=]*=", self.sentence.text):
            role = Role.PRINTED_SUM
        is_plain = is_labelled or kind == "gain"
        return Fact(
            role,
            quantity.text(unit),
            label,
            self.sentence.locate(quantity.start),
            self.sentence.order,
            rivals=tuple(rivals),
            certainty=Certainty.PLAIN if is_plain else Certainty.GUESSED,
            is_rule_text=self._is_rule_text(quantity, unit, before, is_labelled),
            restates=restates or (kind == "frequency" and before.strip() == "at"),
        )

    def _is_compared(self, quantity: Quantity, before: str) -> bool:
        """What a figure is compared with is its limit."""
        last, kind = self.last, quantity.kind
        if kind in ("length", "frequency", "gain", "dB"):
            return False
        if last is None and not kind and quantity.bound:
            return True
        if last is None or last.role is Role.FREQUENCY:
            return bool(kind and (_COMPARES.search(before[-16:]) or (quantity.bound and kind != "sar")))
        is_near = len(before) < (90 if kind else 45) and bool(quantity.bound or _COMPARES.search(before))
        if not kind:
            return (
                is_near
                and last.role not in POWERS
                and not re.match(r"[\w(-]|\.\w", self.text[quantity.end :])
            )
        return is_near and (kind == last.kind or (kind == "power" and last.role in POWERS))

    def _label(self, quantity: Quantity, before: str, after: str) -> Heading | None:
        """The nearest words that say what the figure is; None if none do."""
        kind, words = quantity.kind, f"{before} {quantity.radiated}"
        if kind == "length" and re.search(r"[,;] ?[rRdD] ?= ?$", before):  # after a formula
            return heading_of("Distance")
        texts = [" ".join(_CLAUSE.split(words)[-1].split()[-_LONGEST_LABEL_WORDS:])]
        if kind:
            noun = _NOUN.match(after)
            following = (
                _CLAUSE.split(noun[1])[0] if noun and not re.match(r"[:=]", after[noun.end() :]) else ""
            )
            # In a long clause, the other words are about something else.
            if kind == "length" and not _IS_MET.search(texts[0]):
                texts.insert(0, " ".join(texts[0].split()[-6:]))
            if heading_of(following).population and not heading_of(texts[0]).population:
                texts[0] += f" {following}"  # '23 % of the controlled limit'
            texts = [following, *texts] if _BEFORE_A_NOUN.search(before) else [*texts, following]
            texts.append(" ".join(words.split()[-_LONGEST_LABEL_WORDS:]))
            texts.append(" ".join(words.split()[:_LONGEST_LABEL_WORDS]))
        if kind in ("power", "level", "frequency") and len(before.split()) <= 8:
            texts.append(re.sub(rf"\(?\b{UNIT}\)?", "", self.key))
        if kind == "length":  # 'Keep the antenna and its mount 20 cm away'
            texts.append(re.sub("[0-9]", "", self.text[:300]))
        for text in texts:
            label = heading_of(
                re.sub(r"(?i)^(?:[a-z]|[0-9]+)[.)] |^\W+|[\s:=]+$|\s+(?:is|was|of)[\s:]*$", "", text)
            )
            if is_telling(label, kind or kind_of_unit(label.unit)) or (
                label.says("band") and label.unit and not kind
            ):
                return label
        if kind == "frequency" and (
            radios_in(before)
            or (before.strip() == "at" and self.last and self.last.role in POWERS)
            or re.search(r"(?i)operat|transmit|band|channel", before[-40:])
        ):
            return heading_of("Frequency")
        return None

    def _of_a_length(
        self, quantity: Quantity, role: Role | None, rivals: list[Role | None]
    ) -> tuple[Role | None, list[Role | None]]:
        """A distance that is declared is round. One that is worked out is not."""
        if role not in (Role.DISTANCE, Role.PRINTED_DISTANCE):
            return role, rivals
        digits = quantity.number.rstrip("0").replace(".", "").lstrip("0")
        is_worked_out = len(digits) > 2 or (
            role is Role.PRINTED_DISTANCE and "." in quantity.number and "=" in self.text
        )
        if is_worked_out and Role.PRINTED_DISTANCE in (role, *rivals):
            return Role.PRINTED_DISTANCE, [] if role is Role.PRINTED_DISTANCE else [role]
        is_keyed_result = role is Role.PRINTED_DISTANCE and "." in quantity.number and len(self.text) < 70
        return (Role.PRINTED_DISTANCE if is_keyed_result else Role.DISTANCE), []

    def _is_rule_text(self, quantity: Quantity, unit: str, before: str, is_labelled: bool) -> bool:
        """It takes both: a rule's figure, and words that are not about the device."""
        kind = kind_of_unit(unit)
        if kind == "length" and _FORMS_CATEGORY.search(before):  # its line may not be the one that is ticked
            return True
        if quantity.number == "2.15" and self.last is None and "ERP" in self.text and "dipole" in self.text:
            return True
        if kind == "frequency" and any(
            high > _WIDEST_BAND * low for low, high in bands_in(quantity.text(unit))
        ):
            return True
        has_no_subject = kind == "frequency" or (
            kind != "length" and (self.last is None or self.last.is_rule_text)
        )
        is_a_bound = has_no_subject and bool(quantity.bound or _COMPARES.search(before[-16:]))
        return (
            self.sentence.is_rule or is_a_bound or (not is_labelled and kind != "power")
        ) and is_in_a_rule(quantity.number, unit)


def _restating_unit(last: Fact, quantity: Quantity, before: str, after: str) -> str:
    """The unit in which the quantity gives the last figure again; empty if it does not."""
    if last.role is Role.GAIN and not quantity.unit and re.search("(?i)numeric|linear", before + after[:9]):
        return "linear"
    if quantity.unit == unit_in(last.text) and not before.strip():
        return ""  # the next of a list
    return quantity.unit if last.role is not Role.FREQUENCY and quantity.kind == last.kind else ""


def _is_a_band(text: str, label: Heading) -> bool:
    """'2.4 GHz' is a band's name, unless it is said to be the frequency."""
    is_exact = label.says("frequency") and not label.says("band") and "." in text
    return any(
        band.low_mhz > 0.008 for band in bands_in(text.replace(" GHz", "000 GHz") if is_exact else text)
    )


def _names(before: str) -> str:
    """What stands before the figure, without the key."""
    pieces = [piece.strip(" ,;()") for piece in re.split(r"[:\t=]", before)]
    named = [piece for piece in pieces if radios_in(piece) or re.fullmatch(r"(?i)band ?\w+", piece)]
    short = [
        piece if len(piece.split()) < 6 else (radio_of(piece) or radios_in(piece)[-1]).technology
        for piece in named
    ]
    return " ".join(short)[-80:]


def _names_after(after: str) -> str:
    """'2 dBi for Bluetooth'."""
    found = re.match(r" ?(?:for |\()([^,;)]{2,30})", after)
    return found[1] if found and radios_in(found[1]) else ""
