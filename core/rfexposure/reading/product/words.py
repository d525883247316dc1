"""The words of test reports, grants, manuals and antenna sheets. Every pattern is for text in lower case."""

import re
from functools import lru_cache

from rfexposure.reading.lexicon.numbers import joined_thousands
from rfexposure.reading.lexicon.units import plain_text


def any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


# fmt: off
EIRP = any_of(r"\be\.? ?i\.? ?r\.? ?p\b", r"isotropic(?:ally|\))? radiated")
ERP = any_of(r"\be\.?r\.?p\b", "(?:effective|equivalent) radiated")
RADIATED = any_of(r"radiated (?:\w+ )?power")
CONDUCTED = any_of(r"\bcond(?:ucted|uction|\b)", "antenna (?:port|connector|terminal)")
POWER = any_of(
    r"power(?! ?(?:suppl|sourc|rat|line|cord|meter|sensor|adapt|consum|class|input))", r"\bpwr\b", "puissance",
    "output watts", EIRP.pattern, ERP.pattern,
)
OF_THE_SUPPLY = any_of("suppl", "rating", "adapt", "consum", "input", "batter", "source")
PEAK = any_of(r"\bpeak", r"\bpk\b", r"\bqp\b")
AVERAGE = any_of("averag", r"\bavg?\b", r"\brms\b", r"\bmean\b", r"\bave\b")
TOTAL = any_of(r"\btotal", r"\bsum\b", r"\bmimo\b", "combined", r"\b[0-2a] ?\+ ?(?:ant\w* ?|chain ?)?[1-3b]\b")
CHAIN = re.compile(r"(?:ant\w*|chain|port|path|core)[ ._-]?([0-9a-d])\b")
DECLARED = any_of("tune.?up", r"\brated\b", "target", "nominal power", "declared")
IS_802_11B = re.compile(r"11 ?b(?![a-z/])")

# A section about the transmitter's power, and one about anything else that is also measured in dBm.
POWER_TEST = any_of(
    r"(?:output|conducted|transmit\w*|radiated|\brf|\btx|peak|average|carrier|maximum) (?:\w+ )?power",
    r"power (?:output|table|measurement|results?)", "fundamental", EIRP.pattern, ERP.pattern,
)
OTHER_TEST = any_of(
    "spurious", "unwanted", "band.?edge", "out.of.band", r"\boob\b", "harmonic", r"emissions?\b(?! (?:output|desig))",
    "densit", r"\bp?psd\b", "bandwidth", r"\bobw\b", "blocking", "adaptiv", "sensitiv", "selectiv", "receiver",
    "dwell", "occupancy", "hopping (?:freq|chan|seq)", "channel separation", "peak.to.av", "peak.average",
    r"(?:frequency|carrier) (?:stab|err|sep|tol)", r"\bpap?r\b", "ccdf", r"\bdfs\b", "radar", "adjacent", r"\baclr\b",
    "mask", "intermod", "transient", "minimum (?:output )?power", "off power", r"power control(?! ?\(tpc)",
    "uncertaint", "duty cycle", "medium utili", "exposure", r"\bmpe\b", "contention",
)
# Tests whose tables have a column of power beside what they are about.
HAS_OTHER_POWERS = any_of(
    "peak.to", r"\bpap?r\b", "densit", "psd", "emission", "blocking", r"/[0-9]* ?[mk]hz", "minimum",
)
# The parts of a section that quote a rule or describe the bench, and the part that has results.
RULE_PART = any_of("limit", "requirement", "applicable", "procedure", "method", "set.?up", "instrument", "equipment")
RESULT_PART = any_of("result", r"\bdata\b", "record", "summary")
# A column, a row or a key that is in dBm or dBuV/m and still is not what the transmitter sends.
NOT_SENT = any_of(
    "limit", "permi[st]", "allow", "requirement", "specification", "margin", "threshold", "densit", r"\bp?psd\b",
    r"(?:m|w) ?/ ?[0-9]* ?[km]?hz", "setting", r"\bset\b", "index", r"\bs\.? ?g\b", "generator", r"\bp ?mea\b",
    "substitut", "blocking", "wanted", "interfer", "sensitiv", "spurious", "harmonic", "noise", "uncertaint",
    "toleran", "rssi", r"\bpmin\b", "marker", r"\bref\b", r"\bpar\b", r"\bover\b",
    r"(?<!\b[tv][ (])\bmin(?:imum|\b)(?!\.? ?(?:temp|volt))",  # 'T min' is a test condition
)
UNCORRECTED = any_of(r"\bread(?:ing)?\b", r"\braw\b", r"\bmeter\b", "analy[sz]er")
FREQUENCY = any_of(r"\bfreq", "fréq", r"\bf ?\(", r"\b(?:channel|ch|band|tx|uplink)\b.*hz", r"(?:^|\| )\W*[mg]hz\W*$")
NOT_A_CARRIER = any_of(
    "bandwidth", r"\bbw\b", "width", "spacing", "separation", "offset", "error", "deviation", "toleran", r"\brx\b",
    "downlink",
)
# A column that tells rows apart, and holds no result.
INDEX = any_of(
    r"\bchannel", r"\bch\b", r"\bfreq", r"\brate\b", "mbps", r"\btemp", r"\bvolt", r"\brb\b", r"\bmcs\b", r"\bno\.",
    "bandwidth", r"\bbw\b", "duty", "factor", "loss", "slot", r"\bport$",
)

GAIN = any_of(r"\bgains?\b")
NOT_THE_GAIN = any_of(
    "averag", r"\bavg\b", r"\bave\b", "amplif", r"\blna\b", "substitut", r"\bhorn\b", "limit", "permi[st]", "allow",
    "beamforming gain", "array gain", r"\bgps\b", "gnss", "glonass", r"\bmin(?:imum|\b)", "directivity", "uncertaint",
    r"(?:measur\w+|test|reference|receiv\w+) antenna", "efficien", "return loss", "isolation", "ratio\\b",
)
OF_THE_BENCH = any_of(r"\bs\.? ?g\b", "generator", "substitut", "polari", r"\bpol\b", "emission", "serial", "calibr")
DIRECTIONAL = any_of("directional gain(?!s? of)", "composite", "correlated", "total gain", r"\bmimo\b", r"\bdg\b")
# How a rule or a method is worded, as against a statement about the product.
RULE_WORDING = any_of(
    r"\b(?:shall|if|when|unless|must|should|may|assum\w+|exceed\w*|provided|reduced?|based on|relaxed)\b",
    r"(?:greater|less|more|higher|lower) than", r"up to\b", r"\blimit", r"[<>≤≥] ?[0-9]", r"[0-9] ?log", "example",
)

OPERATING_FREQUENCY = any_of(
    r"(?:operat\w*|transmit\w*|\btx|working|\brf|carrier|uplink|\bch)\.? (?:\w+ )?(?:freq|band)",
    r"freq\w*\.? (?:range|band|of operation)", r"^\W*(?:frequenc(?:y|ies)|bands?)\W*$", r"^(?:tx|uplink) \(",
)
SAYS_WHERE_IT_SENDS = re.compile(
    r"\b(?:eut|device|product|design|transmitter|transceiver|unit|it)\b[^.]{0,60}(?:operat|transmits?\b|works)"
    r"[^.]{0,50}[0-9.]+ ?[mg]hz"
)
SENDS = any_of(r"\btx\b", "transmit", "uplink", r"\bul\b")
RECEIVES_ONLY = any_of(
    r"\brx\b", "receiv", "downlink", r"\bdl\b", r"\bgps\b", "gnss", "glonass", "galileo", "beidou", r"\bbds\b",
    "passive", "permitted", "assigned", "investigat", r"\bscan", r"\bclock", "crystal", "oscillat",
)
# Keys that a description of the product has.
DESCRIPTION_KEYS = any_of(
    "modulation", "antenna (?:type|design|gain|install|inform)", "type of antenna", r"power (?:supply|source|rating)",
    "number of chan", "channel (?:number|spacing|separation)", "(?:hard|soft)ware version", r"model (?:n|ref)",
    r"(?:product|general|eut|technical|equipment) (?:description|information|specification|data|details)",
    "description of", r"operat\w* freq", r"uplink \(",
)
# fmt: on

_SPLIT_UNIT = re.compile(r"\bdB ?([mi])\b|\bdB ?\(?[uµμ] ?V ?/ ?m\)?", re.I)
# Or 'ARFCN 38 897.6 MHz' would be one number.
_CHANNEL_NUMBER = re.compile(r"((?:ARFCN|\bC[Hh](?:annel)?)\.? ?[0-9]{1,3}) (?=[0-9]{3}(?:\.[0-9]+)? ?MHz)")
_DECIMAL_COMMA = re.compile(
    r"(?<![0-9,.])([0-9]{1,4}),([0-9]{1,2}|(?<=\b0,)[0-9]{3,6})(?= ?(?:dB|[mMGk]?(?:W|Hz)\b|[cm]?m\b|$))"
)


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """On one line, with one spelling for each unit, sign and decimal mark."""
    if "☐" in text:
        text = re.sub("☐[^☒☑■\t\n]*", "", text)  # what is not ticked
    text = joined_thousands(_CHANNEL_NUMBER.sub(r"\1; ", plain_text(text[:2000])))
    if "dB" in text or "db" in text:
        text = _SPLIT_UNIT.sub(lambda found: f"dB{found[1].lower()}" if found[1] else "dBuV/m", text)
    return _DECIMAL_COMMA.sub(r"\1.\2", text) if "," in text else text


def receives_only(text: str) -> bool:
    return bool(RECEIVES_ONLY.search(text)) and not SENDS.search(text)
