"""The words of a SAR report: its exposure conditions, its positions, its radios and its columns."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from rfexposure.model import Band
from rfexposure.radio import bands
from rfexposure.reading.lexicon.radios import BLUETOOTH, CELLULAR, WIFI, Radio, radio_of
from rfexposure.reading.lexicon.units import plain_text

HEAD, BODY, BODY_WORN, HOTSPOT, LIMBS = "Head", "Body", "Body-worn", "Hotspot", "Limbs"

# fmt: off
# The first that fits counts, so that 'Body back (hotspot)' is a hotspot and 'Hand-held to face' a head.
# A 'hand-held terminal' is a kind of device, and no condition.
_CONDITIONS = {
    HOTSPOT:   r"hot ?-?spot|wireless router",
    BODY_WORN: r"body[ -]?worn|(?<!wrist.)(?<!ankle.)(?<!limb.)(?<!head.)(?<!ear.)\bworn\b|\bbelt|holster",
    HEAD:      r"\bhead\b(?![ -]?set| (?:tissue|tsl|liquid))|cheek|\btilt|(?:left|right) touch|touch (?:left|right)"
               r"|mouth|face[ -]?(?:up|held)|(?:to|of)[ -]face|\bear\b",
    LIMBS:     r"extremit|\blimbs?\b|phablet|product[ -]specific|wrist|ankle"
               r"|(?<!left )(?<!right )\bhand(?:[ -]?held)?\b(?![ -]?held)"
               r"(?! (?!sar|exposure|condition|mode|position|use|front|back|rear|top|bottom|left|right|at)[a-z]{2})",
    BODY:      r"\bbody\b(?! (?:tissue|tsl|liquid))|trunk|torso",
}
_SIDES = {
    "Left": r"\bleft\b", "Right": r"\bright\b", "Front": r"\bfront\b", "Back": r"\bback\b|\brear\b",
    "Top": r"\btop\b", "Bottom": r"\bbottom\b", "Cheek": r"cheek|touch", "Tilt": r"\btilt",
}
# The FCC's equipment classes, by which a summary may go.
_CLASSES = {
    r"pc[beft]|tn[beft]|cbe|licen[sc]ed": Radio(CELLULAR),
    "dts":                                Radio(WIFI, bands.WIFI_2400),
    "nii":                                Radio(WIFI, bands.WIFI_5000),
    "6[xc]d|6pp":                         Radio(WIFI, bands.WIFI_6000),
    "dss":                                Radio(BLUETOOTH, bands.BLUETOOTH),
}
# fmt: on
_AN_EDGE = re.compile(
    r"(?i)\b(?:top|bottom|left|right|side|back|front|rear|upper|lower) edge|\bedge ?[1-4]\b(?! ?tx)"
)
_ANTENNA = re.compile(
    r"(?i)\b(?:ant(?:enna)?|chain|core|port)[ .#]*([0-9]{1,2}(?: ?\+ ?[0-9]{1,2})?|[a-f])\b|\b(main|aux|mimo)\b"
)
PUSH_TO_TALK = re.compile(r"(?<![0-9])50 ?%")
_MASS = re.compile(r"(?i)(?<![0-9.])(10?) ?-?g(?:rams?)?(?![a-z])")


def condition_in(text: str) -> str:
    """Empty for a text that lists several, as the heading of a section may."""
    lower = text.lower()
    found = [name for name, words in _CONDITIONS.items() if re.search(words, lower)]
    is_a_list = len({BODY if each in (BODY_WORN, HOTSPOT) else each for each in found}) > 1
    return "" if not found or (is_a_list and re.search(r"[&/]| and ", lower)) else found[0]


def conditions_fit(one: str, other: str) -> bool:
    """Where one is not known it may be any but the limbs, which have another limit."""
    both = {one, other}
    return (
        len(both) == 1 or both in ({BODY, BODY_WORN}, {BODY, HOTSPOT}) or ("" in both and LIMBS not in both)
    )


def named_side(text: str) -> str:
    """'Rear face' and 'Back side, belt clip' are both the back."""
    lower = text.lower()
    sides = [name for name, words in _SIDES.items() if re.search(words, lower)]
    is_of_the_head = "Left" in sides or "Right" in sides
    edge = re.findall(r"\bedge ?[1-4]\b", lower)
    return " ".join([*(each for each in sides if each != "Cheek" or is_of_the_head), *edge]).lower()


def side_in(position: str) -> str:
    """A position with no usual name keeps its own."""
    own = "" if condition_in(position) else " ".join(re.findall(r"[^\W_]+", position.lower()))[:40]
    return named_side(position) or own


def mass_in(text: str) -> int:
    """In grams; 0 unless it names exactly one."""
    found = set(_MASS.findall(re.sub(r"(?i)sar", " ", text)))
    return int(found.pop()) if len(found) == 1 else 0


def antenna_in(text: str) -> str:
    found = _ANTENNA.search(text)
    return (
        "" if not found else found[2].capitalize() if found[2] else f"Ant {found[1].replace(' ', '').upper()}"
    )


def radio_in(text: str) -> Radio | None:
    """An edge of the device is no EDGE radio."""
    by_class = (radio for words, radio in _CLASSES.items() if re.search(rf"\b(?:{words})\b", text.lower()))
    return radio_of(_AN_EDGE.sub(" ", text)) or next(by_class, None)


def widest_band(radio: Radio) -> Band | None:
    """For a radio that is named without its band. The limits on SAR are the same throughout."""
    return radio.band or {CELLULAR: Band(600, 4200), WIFI: Band(2400, 5895)}.get(radio.technology)


class Column(Enum):
    NAME = auto()
    POSITION = auto()
    FREQUENCY = auto()
    DISTANCE = auto()
    POWER = auto()
    TUNE_UP = auto()
    SCALING = auto()
    DUTY_CYCLE = auto()
    DUTY_SCALING = auto()
    DRIFT = auto()
    MEASURED = auto()
    REPORTED = auto()
    SUM = auto()
    LIMIT = auto()
    COORDINATE = auto()
    SEPARATION_RATIO = auto()
    DENSITY = auto()
    OTHER = auto()


# What a column is, by words that its heading has and words that it lacks. The first line that fits counts.
# The heading is in lower case with no spaces, since a narrow column breaks its words anywhere.
_SAR = r"w/kg|mw/g|sar|(?<![0-9.])10?-?g(?![a-z])"
_SCALES = "scaling|correction|compensat"
_FACTOR = f"factor|{_SCALES}"
_SCALED = "report|scaled|adjust|correct|extrapol|tune|calc|normali"
# fmt: off
_COLUMNS = (
    (Column.OTHER,            r"plot|^fig|^run|serial|temp|date|humid|depth|volume|^no\.?$|^#$", ""),
    (Column.OTHER,            "case", "worst"),
    (Column.OTHER,            "areascan", ""),  # it only finds the peak
    (Column.DRIFT,            "drift", ""),
    (Column.LIMIT,            "limit", "tune|power|dbm|meas|report|scaled"),
    (Column.SEPARATION_RATIO, "splsr|separationratio", ""),
    (Column.DENSITY,          r"w/c?m(?!hz)|apd|pspd|powerdensity", ""),
    (Column.COORDINATE,       r"^(sar)?(peak)?(location)?(\(.?m\))?[xyz](\(.?m\))?$", ""),
    (Column.SUM,              r"sum(?!mary)|[σ∑]|total|\d\)?\+\(?\d|combined", "power|dbm|^ant|^ter|ratio"),
    (Column.DUTY_SCALING,     rf"duty.*({_SCALES})|({_FACTOR}).*duty", "w/kg|mw/g"),
    (Column.DUTY_CYCLE,       "duty|crest", _SAR),
    (Column.SCALING,          _FACTOR, r"w/kg|mw/g|sar(?!scaling)|dbm"),
    (Column.REPORTED,         rf"({_SAR}).*({_SCALED})|({_SCALED}).*({_SAR})", r"\([cm]m\)"),
    (Column.MEASURED,         _SAR, r"\([cm]m\)"),
    (Column.TUNE_UP,          "tune|rated|allowed|target|declared|(limit|max).*(dbm|power)|(dbm|power).*(limit|max)",
                              "meas"),
    (Column.POWER,            "power|pwr|dbm", "state|level|reduc|back-?off|index"),
    (Column.FREQUENCY,        "freq|(?<![0-9])[mg]hz", r"band|ch\.?$|channel$|bw"),
    (Column.DISTANCE,         r"gap|dist|spacing|separation|^ri?\(", "khz|antenna"),
    (Column.POSITION,         "position|side|config|condition|exposure|surface|orient|setup", ""),
)
# fmt: on
# As the lowest cell of a heading, these say nothing without the cell above.
_NEEDS_MORE = re.compile(r"\(?(w/kg|mw/g|dbm|10?-?g(sar)?|sar|limit|tune-?up)?\)?(\(.{1,5}\))?")
_OWN_UNIT = re.compile(r"dbm|\(([cm]m|[mg]hz|mw)\)")
_OF_THE_SET_UP = (Column.TUNE_UP, Column.POWER, Column.FREQUENCY, Column.DISTANCE, Column.POSITION)


def squeezed(text: str) -> str:
    return "".join(plain_text(text[:400]).lower().split())


def column_of(heading: Sequence[str]) -> Column:
    """`heading` is its cells from the top. The lowest counts first, since one above may head many kinds."""
    for start in reversed(range(len(heading))):
        text = squeezed(" ".join(heading[start:]))
        # Under a heading in W/kg, 'Tune-up scaled' is no power, and 'Wrist (separation of 0 mm)' no distance.
        is_in_w_kg = re.search("w/kg|mw/g", squeezed(" ".join(heading[:start]))) and not _OWN_UNIT.search(
            text
        )
        for column, has, lacks in () if start and _NEEDS_MORE.fullmatch(text) else _COLUMNS:
            if is_in_w_kg and (column in _OF_THE_SET_UP or re.search("(50|100)%", text)):
                break
            if re.search(has, text) and not (lacks and re.search(lacks, text)):
                is_scaled = (
                    column is Column.MEASURED
                    and "meas" not in text
                    and re.search(_SCALED, squeezed(" ".join(heading)))
                )
                return Column.REPORTED if is_scaled else column
    return Column.NAME
