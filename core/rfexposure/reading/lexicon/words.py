"""The words of the trade. Each term is looked for by itself, in lower case and without accents or punctuation.

A term only says that its words are there. `weights` says what the terms of a heading add up to.
"""

import re

_TUNE_UP = r"(?:tun(?:e|ed|ing)|turn) ?up"
_TOLERANCE = r"\btol(?:\b|l?er)|容差|公差|偏差|오차|공차"
_WITHOUT_TUNE_UP = (
    rf"\b(?:excl(?:\b|ud)\w*|without|w o|not|no(?= t)|before|lower)\b.*(?:{_TUNE_UP}|{_TOLERANCE})"
)
_NUMBERED = r"( ?(no|number|id|name))?$"
_GAIN = r"gain|gewinn|ganancia|ganho|guadagno|增益|利得|이득"
_NOT_AN_AMPLIFIERS = r"(?<!amplifier )(?<!\bamp )(?<!\bpa )(?<!\blna )(?<!booster )(?<!repeater )"
_ALLOWED = r"all?ow(?!ing|ance|s)|permi|admis|zulass|許容|允许|허용"
_RESULT = r"result|calc|predict|estimat|comput|berechn|ergebnis|計算|计算|계산|結果|结果|결과"

# fmt: off
TERMS = {
    # Quantities
    "frequency":     r"fre[qc]u|\bfreq|频率|頻率|周波数|주파수|^f\b",
    "power":         r"power(?! (dens|flux|gain))|\bpwr\b|leistung(?!s\w*dichte)|puissance|poten[cz]i?a|功率(?!密度)"
                     r"|電力(?!束?密度)|出力|출력|전력(?! ?밀도)|\bp ?(out|ep|cond|tx|avg?)\b|\boutput$|^output\b"
                     r"|^(max )?t?p ?(t|o|in|pk|peak|max)?( dbm| m?w)?$|(transmitter|tx|rf) output",
    "eirp":          r"\be ?i ?r ?p(\b|max|av|pe)|\bp ?i ?r ?e\b|isotrop\w* radiated|radiated.* isotrop|\bp ?x? ?g\b"
                     r"|power plus (antenna )?gain|等価等方|等效全向|등가 ?등방",
    "erp":           r"\be ?r ?p(\b|max|av|pe)|effective radiated|aparente|^par\b|実効輻射|有效辐射|실효 ?복사",
    "radiated":      r"radiated|radiada|rayonnee|abgestrahlt|方射|복사",
    "field":         r"field(?! (dist|bound|reg|zone))|^e ?(calc|meas|max)?\b|\bemission|feldst|champ|campo|電界"
                     r"|电场|전계",
    "gain":          rf"{_NOT_AN_AMPLIFIERS}({_GAIN})|^g ?(t|tx|ant|max|n|num|lin)?\b",
    "antenna":       r"\bant",
    "array":         r"^(?!.*(direction|total|antenna|incl)).*(beam ?forming|\bbf|array) gain",
    "loss":          r"loss|verlust|perdida|perda|perte|損失|损耗|손실|^l ?c?( db)?$"
                     r"|(cable|kabel|coax|feed|line).*(atten|dampf)",
    "duty":          r"duty|tastgrad|(division|averag\w+|slot) factor|cyclique|ciclo de|^d ?c$|\bt ?on\b|占空比"
                     r"|デューティ|듀티",
    "share_of_time": r"(transmit\w*|tx|on|talk) ?(receive )?(time|duty)|time (on|transmitting)",
    "usage":         r"\busage|(typical|daily|normal) use\b|occupancy|use factor",
    "distance":      r"distan|\bdist\b|separa[tcz]|abstand|距离|距離|거리|proximity|clearance",
    "radius":        r"^[rd]\b|\bradius\b",
    "person":        r"\b(user|body|person|human|people|head|bystander|operator|away|worn|wearer|the public|nobody"
                     r"|nearer|closer|chest|torso|skin)|boundary|evaluated at"
                     r"|calculated at|density at",
    "density":       r"densi[td]|dichte|密度|밀도|\bp ?d\b(?! sqrt)|^s ?(eq|max|calc|[0-9])?\b|\bflux\b",
    "reflection":    r"reflection|reflect(ed|ing) ground",
    "mpe":           r"\bmpe\b",
    "sar":           r"\bsar\b|^sar",
    "1g":            r"\b1 ?g\b",
    "10g":           r"\b10 ?g\b",
    "limb":          r"extremit|\blimb|wrist",
    # Which power or gain it is
    "tune_up":       _TUNE_UP,
    "tolerance":     rf"{_TOLERANCE}|(power|production|manufacturing) (variation|deviation|spread)",
    "tolerance_first": rf"^({_TOLERANCE})(?!.*(power|incl))",
    "or_tolerance":  rf"^(?!.*(incl|plus|\bw(ith)?\b.*tol)).+({_TOLERANCE})|^{_TUNE_UP}$",
    "with_tune_up":  rf"^(?!.*{_WITHOUT_TUNE_UP}).*((max|incl|\bwith\b|\bw\b|upper|plus|adjusted|after).*{_TUNE_UP}"
                     rf"|{_TUNE_UP}.*(max|limit)|(incl|\bw(ith)?\b|plus).*tolerance|tolerance.*(max.*power|included))",
    "without_tune_up": _WITHOUT_TUNE_UP,
    "nominal":       r"target|nominal|\brated|declared|power.*tolerance",
    "by_maker":      r"manufactur|\bmaker|applicant|data ?sheet|declared|customer|client|manual",
    "maximum":       r"\bmax|highest|upper|最大|최대",
    "minimum":       r"\bmin(imum)?\b",
    "measured":      r"\bmeas|medid|mesure|測定|측정",
    "scaled":        r"reported|scaled",
    "of_a_radio":    r"\brf\b|\btx\b|transmi|antenna|carrier|\bpep\b",
    "conducted":     r"conduct|\bcond\b|conducida|conduite|传导",
    "peak":          r"\bpeak|\bpk\b|burst|\bpep\b",
    "average":       r"\b(p ?)?av(g|erage|eraged)?\b|\bmean\b",
    "time_averaged": r"(time|frame|source based) (av|based av)|(incl|with|after).*duty|duty.*correct|\bframe\b",
    "at_antenna":    r"\b(at|to|into) (the )?ant(enna)?\b(?! (port|conn|term))|(incl|minus|less|after).*loss",
    "net":           r"\bnet\b|(incl|with|minus|less|after).*(loss|cable)",
    "numeric":       r"numeri|linear|unitless|dimensionless|\btimes\b|倍",
    "directional":   r"\b(directional|dg|total|combined|composite|correlated|mimo)\b",
    "per_chain":     r"\b(per|each|single) (tx |transmit )?(ant|antenna|chain|port)\b",
    "chain_count":   r"\bn ?(tx|ant)\b|(number|no) of (tx|transmit|ant|chain|port)|^chains$",
    "factor":        r"factor",
    "greater":       r"(greater|higher|larger|max(imum)?) (of|between)\b.*(power|\bp\b|cond).*\be ?i? ?r ?p"
                     r"|\bmax (p|power|cond\w*)( or)? e ?i? ?r ?p\b"
                     r"|(higher|greater|compared|governing) (power|value|of (the )?(two|both))",
    # Results
    "limit":         rf"^(?!.*{_TUNE_UP}).*(limit(?! used)|threshold|\b(p|erp)( m?w)? ?th\b|\b[seh] ?lim\b|grenzwert"
                     rf"|seuil|umbral|限值"
                     r"|限度|基準値|기준|(reference|action|exclusion|exemption|public) level"
                     r"|(exclusion|exemption) power"
                     r"|requirement|restriction|criteri|\bcap\b|(nive\w+|valor|valeur) de ref)",
    "allowed":       _ALLOWED,
    "level":         r"\blevel\b",
    "exemption":     r"exempt|exclusion|excluded|threshold|\b(p|erp) ?th\b|low power|\bp ?max\b|除外|면제",
    "ratio":         r"\bration?s?\b|percent|limit used|fraction|quotient|cociente|contribution|\bter\b|比率|比例"
                     r"|比值|する比|비율"
                     r"|^(?:(?!limit).)*\bof (the )?(\w+ )?(limit|mpe|reference level|threshold)",
    "ratio_limit":   r"^limit.*(ratio|sum)|(ratios?|sum|ter) limit$",
    "sum":           r"\b(total|sum|summed|summation|somme|suma|summe|combined|simultaneous\w*|co ?located|co ?location"
                     r"|aggregate|cumulative|ter|final)\b|σ|∑|合計|之和|합계",
    "result":        rf"{_RESULT}|\bvalue|evaluat\w+$|\bindex\b",
    "root":          r"\bsqrt",
    "safe":          r"(safe|saft|\bmpe|complian|calculated|computed|required|limit|keep out|exclusion zone|hazard)"
                     r".*(distance|dist\b|separation|boundary|radius|range|\br\b)|distance (un)?controlled"
                     r"|\br ?(min|safe|mpe)\b"
                     r"|distance.*(complian|limit|\bmpe|for s\b)|ratio 1 at|sicherheits|segur|securit|安全|안전",
    "permitted_gain": rf"({_ALLOWED}).*({_GAIN})|^g.*({_ALLOWED})|gain.*({_ALLOWED}|limit|not exceed|complian)"
                     r"|limit\w* gain|power cap|^permitted|^exposure alone|with other radios"
                     r"|gain.*\b(by|for|per|meet|on|to) (the )?(mpe|ei?rp|pd|exposure)"
                     r"|max.*gain.*(stand ?alone|col?loc)",
    "verdict":       rf"{_RESULT}|verdict|pass|compl[iy]|conclusion|exclu|exempt|^comments?$|^remarks?$|within|judg"
                     rf"|status"
                     r"|\bmet\b|meets|conform|required|exceed|判定|판정",
    "inverts":       r"sar test$|required|needed|necessary|exceed|hazard"
                     r"|over (the )?limit",  # 'Yes' is no pass under these
    "general":       r"general|public|(un|non) ?(controlled|occupational)|bystander|一般|公众|일반",
    "occupational":  r"(?<!non )(?<!non)occupational|(?<!un )(?<!non )\bcontrolled|worker|職業|职业|직업",
    "test":          r"\btest",
    "assessed":      r"assess|evaluat|calculat|predict|\bused\b",
    # Measurements
    "position":      r"^((test|measur\w+|exposure|eut|probe|device|sar) )?(positions?|sides?|locations?"
                     r"|points?)( no)?$",
    "state":         r"batter|^(load|state|status|(charg\w+|load|client) (state|status|level|condition))\b",
    "scaling":       r"scal(e|ing) factor",
    "absorbed":      r"absorbed|\b(ps)?apd\b",
    # Quantities that no calculation here takes or gives
    "unused":        r"sensitivity|rssi|spurious|harmonic|blocking|\bnoise|\bpsd\b|spectral|supply|\bratings?\b"
                     r"|\b(ac|dc|mains) (input|power)|consum|adapt[eo]r|assorbita"
                     r"|\berp ?20|dbi to dbd|\bppm\b|efficiency|antenna factor|temperature|humidity|confidence"
                     r"|preamp|isolation"
                     r"|(return|path|space|propagation|body|wall) loss|감도|感度|灵敏度",
    "signal":        r"width|\b[rv]?bw\b|spacing|deviation|data rate|\brate\b|averaging time|channel separation|\bprf\b"
                     r"|repetition|crystal|clock|oscill|ancho de|^(?!.*(tx|transmit)).*(\brx\b|receiv)|带宽|帯域幅"
                     r"|대역폭",
    "size":          r"size|length|diameter|height|\btall\b|dimension(?!less)|(between|ant\w* to) (\w+ ){0,3}ant"
                     r"|^cable\b|λ|lambda"
                     r"|(far|near) field (dist|bound|reg|zone)|chamber|metal|above the|高度|波長|波长|파장",
    "aside":         r"setting|uncertain|unsicher|reading|correction",  # these may yet bear on the power
    "margin":        r"margin",
    # Names
    "reference":     rf"^(ref|reference|filing|report|job|project){_NUMBERED}",
    "fcc_id":        r"^fcc ?id$",
    "model":         rf"^(device )?model{_NUMBERED}",
    "device":        rf"^(device|product|eut){_NUMBERED}",
    "transmitter":   rf"^(transmitter|radio|tx|sender|module|coil|transmisor|emetteur){_NUMBERED}|^rat$"
                     r"|^(rf |radio |wireless )?(access )?(technology|protocol)$"
                     r"|^(transmitter|radio|rf|wireless) (type|function|source)$",
    "regions":       r"^(regions?|markets?|country)$",
    "population":    r"^population|exposure (category|environment|tier|class)|^environment$",
    "body_part":     r"body ?part|^exposure condition$",
    "mode":          r"mod(e|o|us|ulation)\b|\bbanda?\b|channel|canal|kanal|technolog|^(name|ch|antenna( type)?)$"
                     r"|モード|方式|模式|모드",
    "band":          r"\bband\b",
    "label":         r"^(type|items?|configuration|function|standard|system|operation|source|description|service|case)$"
                     r"|combination",
    "row_number":    r"^(no|nr|item|index no|s n|#|antenna (port|no))$",
}

# Headings wrap in the middle of these, and misspell them.
SPELLINGS = frozenset((
    "antenna", "average", "averaged", "calculated", "calculation", "channel", "conducted", "density",
    "directional", "distance", "effective", "evaluation", "exclusion", "exemption", "frequency", "including", "limit",
    "limits", "linear", "maximum", "measured", "measurement", "minimum", "modulation", "numeric", "output",
    "power", "result", "separation", "strength", "target", "threshold", "tolerance", "transmitter", "verdict",
))
# fmt: on
SHORT_MISSPELLINGS = {"gian": "gain", "limt": "limit", "powr": "power", "pwer": "power", "ouput": "output"}

# What follows one of these only qualifies the quantity before it: 'Power excluding antenna gain'.
_QUALIFIES = re.compile(
    r" (?:at|to|for|from|with|without|per|by|on|incl\w*|exclud\w*|according|before|after|minus|less|based) "
)
_QUANTITIES = frozenset(
    ("frequency", "power", "eirp", "erp", "gain", "loss", "duty", "distance", "density", "limit", "ratio")
) | {"tolerance", "margin", "field"}
_PATTERNS = {term: re.compile(pattern) for term, pattern in TERMS.items()}


def terms_in(words: str) -> tuple[frozenset[str], frozenset[str]]:
    """All its terms, and those of them that stand only in a qualifier."""
    starts = {term: found.start() for term, pattern in _PATTERNS.items() if (found := pattern.search(words))}
    first = min((start for term, start in starts.items() if term in _QUANTITIES), default=None)
    qualifier = None if first is None else _QUALIFIES.search(words, first)
    if qualifier is None:
        return frozenset(starts), frozenset()
    head = words[: qualifier.start()]
    # A pattern that starts with ^ may match further on, so the limit's is tried again on the head alone.
    late = {term for term, start in starts.items() if start > len(head)}
    if "limit" in starts and not _PATTERNS["limit"].search(head):
        late.add("limit")
    return frozenset(starts), frozenset(late)
