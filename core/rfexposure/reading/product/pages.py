"""What a document is, and which of its pages are worth laying out. Both are told from its bare text, which is cheap."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

from rfexposure.model.applications import DocumentKind
from rfexposure.reading.kinds.document import kind_of_lines
from rfexposure.reading.lexicon.exposure import is_a_sar_report, is_about_exposure
from rfexposure.reading.product import conditions, words
from rfexposure.reading.product.measured import PowerKind
from rfexposure.reading.product.radios import signals_in
from rfexposure.reading.product.topics import Topic

_FRONT_PAGES, _FEW_PAGES, _MOST_SHEET_PAGES = 16, 4, 30
_TITLE_CHARACTERS = 200
_MENTIONING_LINES, _LEAST_FIGURES_OF_A_TABLE = 400, 20
# fmt: off
_DECIMAL = re.compile(r"(?<![0-9.])-?[0-9]{1,3}[.,][0-9]+(?![0-9.])")
_NO_RESULT = re.compile(  # the numbers of sections, clauses and standards, and figures in other units
    r"(?m)^\W*[0-9]+(?:\.[0-9]+)+\.? +[a-z]{3}|15\.[0-9]{3}|802\.1[15]|2\.[0-9]{4}|c63\.[0-9]+"
    r"|[0-9.]+ ?(?:m|[mg]hz|v)\b|\b(?:section|clause|v) ?[0-9.]+"
)
_POWER_UNIT = re.compile(r"db ?m|㏈ ?m|\bmw\b|\(w\)|watt|㎽")
_FIELD_UNIT = re.compile(r"v ?/ ?m|㎶ ?/")
_STRONG_FIELD = re.compile(r"(?<![0-9.])(?:[6-9][0-9]|1[0-2][0-9])[.,](?!0+\b)[0-9]{1,2}(?![0-9.])")
_BY_FIELD_STRENGTH = re.compile(r"15\.2(?:49|31|25|39|45|35|27|29)|rss.?210")
_GAIN = re.compile(r"db ?[id]\b|㏈ ?i")
_IN_CONTENTS = re.compile(r"(?:\. ?){6}")
_NAMES_A_RADIO = re.compile(
    r"802\.1|\b(?:wi-?fi|[wr]lan|bluetooth|ble\b|bt\b|zigbee|thread|lora|sigfox|z-?wave|nfc|rfid|uwb|dect\b|gsm"
    r"|w?cdma|lte|edr\b|low energy)"
)
_NOT_THE_PRODUCTS = re.compile(r"r&s|rohde|anritsu|tester|cmw|\bnot\b|n[’']t")
_RADIO_STANDARD = words.any_of(
    r"15\.2[2-5][0-9]", r"15\.40", r"part 15 ?[cdef]\b", r"subpart [ce]\b", r"part (?:2[2457]|9[05-7])",
    r"rss.?[12][0-9]{2}", r"en ?30(?:0 ?(?:328|220|330|440|086|113)|1 ?(?:893|511|908|406|357)|[23] ?[0-9]{3})",
    "lp0002", "4268", r"\bintentional radiator",
)
_EMC_OR_SAFETY = re.compile(r"301 ?489|550[0-9]{2}|61000|62368|60950|subpart b\b|part 15 ?b\b|ices.?003|rohs")
_AN_ANTENNA = re.compile(r"^(?:.*\n)?.*\b(?:antennas?|yagi|dipole|monopole)\b")  # in its first two lines
_DECLARES_CONFORMITY = re.compile(r"(?:declaration|attestation|statement) of conformity")
_CALCULATES = re.compile(r"w ?/ ?c?m|[( ]v/m|exclusion|exempt|threshold|62479|62311|safe distance")
_DENSITY = re.compile(r"w ?/ ?c?m|w c?m-2")
_SAFE_DISTANCE = words.any_of("safe(?:ty)? distance", r"w ?/ ?c?m ?[2²]")
_OF_A_CALCULATION = words.any_of(r"(?<!test )(?<!measurement )distance", "exposure", r"\bmpe\b", _DENSITY.pattern)
_HAS_A_POWER = re.compile(r"[0-9] ?(?:mw|dbm)|[(\[](?:mw|dbm)")
# What each family of standards means by 'output power', where a report does not say.
_USUAL_KINDS: dict[PowerKind, str] = {
    "eirp": r"en ?30(?:0 ?(?:328|440)|1 ?893|2 ?502|3 ?687)",
    "erp": r"en ?300 ?220",
    "conducted_power": r"15\.247|15\.407|rss.?247|lp0002|en ?301 ?(?:511|908)|2\.1046|part (?:2[247]|90)"
                       r"|subpart [ce]\b|part 15 ?[ce]\b|\b2[247] ?\(?[hel]\b|\bfcc\b",
}
_REGIONS = {
    "US": r"\bfcc\b|47 ?cfr", "CA": r"\brss.?[0-9g]|\bised\b", "UK": r"\bukca\b|2017 ?/ ?1206",
    "EU": r"\betsi\b|2014/53", "AU": r"as/nzs",
}
# fmt: on


class Survey:
    """Pages count from 1. A file with no pages has all its text as one."""

    def __init__(self, texts: Sequence[str], kind: DocumentKind | None, *, is_a_sheet: bool = False) -> None:
        """`kind` is a reviewer's word on what the document is. A sheet with no title is a table of inputs."""
        self.is_a_sheet = is_a_sheet
        self.texts, self.lower = texts, [text.lower() for text in texts]
        self.cover, self.front = "\n".join(self.lower[:2]), "\n".join(self.lower[:_FRONT_PAGES])
        self.kind = kind or self._kind()

    def _kind(self) -> DocumentKind:
        if is_a_sar_report("\n".join(self.lower)):
            return DocumentKind.SAR_REPORT
        kind = kind_of_lines([line for text in self.lower for line in text.splitlines() if line.strip()])
        if kind is DocumentKind.RADIO_TEST_REPORT and self._is_of_another_test():
            return DocumentKind.OTHER
        if kind is DocumentKind.EXPOSURE_REPORT and self.only_lists_standards:
            return DocumentKind.OTHER
        return self._kind_by_its_contents() if kind is DocumentKind.OTHER else kind

    def _kind_by_its_contents(self) -> DocumentKind:
        """For one with no title that tells."""
        is_a_worksheet = len(self.texts) <= _FEW_PAGES and _OF_A_CALCULATION.search(self.front)
        if self.is_a_sheet or (is_a_worksheet and not _RADIO_STANDARD.search(self.cover)):
            return DocumentKind.OTHER
        if self.calculates_exposure or self.only_lists_standards or self._is_of_another_test():
            return DocumentKind.OTHER
        is_of_tests = re.search("test(?:ing)? report|report.{0,40}test|margin", self.front)
        if self._is_part_of_a_report() or (
            _RADIO_STANDARD.search(self.cover) and is_of_tests and "limit" in self.front
        ):
            return DocumentKind.RADIO_TEST_REPORT
        is_of_an_antenna = _AN_ANTENNA.search(self.lower[0][:_TITLE_CHARACTERS]) and "dbm" not in self.front
        return (
            DocumentKind.ANTENNA_SHEET
            if is_of_an_antenna and _GAIN.search(self.front)
            else DocumentKind.OTHER
        )

    def _is_of_another_test(self) -> bool:
        """By the first of its front pages that names a standard."""
        for page, text in enumerate(self.lower[:_FEW_PAGES], 1):
            if _RADIO_STANDARD.search(text):
                return False
            if _EMC_OR_SAFETY.search(text):
                return page == 1 or not self.power_pages
        return False

    @property
    def only_lists_standards(self) -> bool:
        is_a_declaration = _DECLARES_CONFORMITY.search(self.lower[0][:_TITLE_CHARACTERS])
        return bool(is_a_declaration) and not self.calculates_exposure

    def _is_part_of_a_report(self) -> bool:
        """An appendix, or the rest of a report that is split in two, has no title."""
        has_a_test = any(topic.test for topics in self._topics_by_page for topic in topics)
        is_of_a_report = self.report_number and re.search("spurious|band.?edge|bandwidth|densit", self.front)
        return has_a_test and bool(self.power_pages or is_of_a_report)

    def _where(self, holds: Callable[[str], object], most: int | None = None) -> set[int]:
        return set([page for page, text in enumerate(self.lower, 1) if holds(text)][:most])

    @cached_property
    def report_number(self) -> str:
        return conditions.report_number(self.texts[:3])

    @cached_property
    def _topics_by_page(self) -> list[list[Topic]]:
        """The first of each page is the one at its top."""
        found, topic = [], Topic()
        for text in self.texts:
            found.append([topic])
            for line in text.splitlines():
                if (after := topic.after(line)) is not topic:
                    found[-1].append(topic := after)
        return found

    @cached_property
    def topics(self) -> dict[int, Topic]:
        return {page: own[0] for page, own in enumerate(self._topics_by_page, 1)}

    @cached_property
    def described(self) -> set[int | None]:
        """The pages that describe the product, and None for a file with no pages. A description may run on."""
        pages: set[int | None] = {None}
        for page, (text, topics) in enumerate(
            zip(self.lower[:_FRONT_PAGES], self._topics_by_page, strict=False), 1
        ):
            keys = {each[:5] for each in words.DESCRIPTION_KEYS.findall(text)}
            has_a_test = any(topic.test for topic in topics[1:2])
            runs_on = page - 1 in pages and not has_a_test and re.search("db ?[mi]|㏈", text)
            is_one = len(keys) > 1 and re.search("hz|db|[㎒㏈]", text) and not _IN_CONTENTS.search(text)
            if is_one or (runs_on and page - 2 not in pages):
                pages.add(page)
        if pages == {None}:
            pages |= self._where(lambda text: words.SAYS_WHERE_IT_SENDS.search(" ".join(text.split())), 1)
        return pages

    @cached_property
    def power_pages(self) -> set[int]:
        pages: set[int] = set()
        for page, (text, topics) in enumerate(zip(self.lower, self._topics_by_page, strict=True), 1):
            is_about = (
                any(each.test == "power" for each in topics)
                or "output power" in text
                or "conducted power" in text
            )
            runs_on = page - 1 in pages and topics[0].test == "power"
            if (
                is_about
                and (runs_on or _POWER_UNIT.search(text))
                and _DECIMAL.search(_NO_RESULT.sub("", text))
            ):
                pages.add(page)
        return pages

    def _field_pages(self) -> set[int]:
        if self.power_pages and not _BY_FIELD_STRENGTH.search(self.cover):
            return set()
        return self._where(lambda text: _FIELD_UNIT.search(text) and _STRONG_FIELD.search(text))

    @cached_property
    def gain_pages(self) -> set[int]:
        return self._where(_states_a_gain, _FEW_PAGES)

    @cached_property
    def distance_pages(self) -> set[int]:
        maybe = self._where(lambda text: re.search("distance|away|s[eé]parat|at least|minimum|closer", text))
        return {page for page in maybe if any(conditions.distances_in(self.texts[page - 1]))}

    @cached_property
    def identifier_pages(self) -> set[int]:
        """A report names its product at the front, and other equipment further on. A manual may do so anywhere."""
        is_a_report = self.kind not in (DocumentKind.MANUAL, DocumentKind.OTHER) or self.report_number
        is_long = self.kind is DocumentKind.RADIO_TEST_REPORT
        likely = [
            page
            for page in range(1, len(self.texts) + 1)
            if not is_a_report or page <= 2 or (is_long and page in self.described)
        ]
        having = [page for page in likely if conditions.mentions_an_identifier(self.texts[page - 1])]
        return {1, *having[: 1 if is_a_report else _FEW_PAGES]}

    @cached_property
    def calculating_pages(self) -> set[int]:
        return self._where(_calculates_exposure)

    @property
    def calculates_exposure(self) -> bool:
        return bool(self.calculating_pages)

    @property
    def states_a_density(self) -> bool:
        """A manual's 'licence-exempt' and its 20 cm are no calculation."""
        return self.calculates_exposure and any(map(_DENSITY.search, self.lower))

    @property
    def may_calculate_exposure(self) -> bool:
        """In words that are too loose to read it by."""
        return any(_SAFE_DISTANCE.search(text) and _POWER_UNIT.search(text) for text in self.lower)

    @property
    def usual_kind(self) -> PowerKind:
        if _BY_FIELD_STRENGTH.search(self.cover) and not re.search(r"15\.(?:247|407)", self.cover):
            return "power"
        counts = {kind: len(re.findall(pattern, self.front)) for kind, pattern in _USUAL_KINDS.items()}
        return max(counts, key=counts.__getitem__) if any(counts.values()) else "power"

    @property
    def regions(self) -> list[str]:
        return [region for region, pattern in _REGIONS.items() if re.search(pattern, self.cover)]

    @cached_property
    def mentions(self) -> Counter[str]:
        """How often each radio is named."""
        lines = [
            each
            for each in self.front.splitlines()
            if _NAMES_A_RADIO.search(each) and not _NOT_THE_PRODUCTS.search(each)
        ]
        return Counter(
            radio for line in lines[:_MENTIONING_LINES] for radio in {each.radio for each in signals_in(line)}
        )

    def pages_with_facts(self) -> set[int]:
        pages: set[int] = set()
        if self.kind is DocumentKind.RADIO_TEST_REPORT:
            pages = {
                *filter(None, self.described),
                *self.power_pages,
                *self._field_pages(),
                *self.gain_pages,
            }
        elif self.kind is DocumentKind.GRANT:
            pages = self._where(bool, _MOST_SHEET_PAGES)
        elif self.kind is DocumentKind.ANTENNA_SHEET:
            pages = self._where(_may_have_gains, _MOST_SHEET_PAGES)
        elif self.kind is DocumentKind.MANUAL:
            pages = self.distance_pages | self.gain_pages
        return pages | self.identifier_pages


def _calculates_exposure(text: str) -> bool:
    """Of a page in lower case. A list of tests that names exposure does not."""
    is_about = is_about_exposure(text) and not _IN_CONTENTS.search(text)
    return bool(is_about and _CALCULATES.search(text) and _HAS_A_POWER.search(text))


def _states_a_gain(text: str) -> bool:
    """The antennas of the bench have gains too."""
    if not _GAIN.search(text) or re.search(r"s\.g|substitut|blocking", text):
        return False
    lines = filter(_GAIN.search, text.splitlines())
    return any(not words.RULE_WORDING.search(line) and not re.search(r"\b6 ?db", line) for line in lines)


def _may_have_gains(text: str) -> bool:
    return (
        "gain" in text or bool(_GAIN.search(text)) or len(_DECIMAL.findall(text)) > _LEAST_FIGURES_OF_A_TABLE
    )
