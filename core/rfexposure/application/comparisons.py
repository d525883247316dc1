"""One function for each code of discrepancy. Those on powers, identifiers and sums have modules of their own."""

from collections.abc import Iterator

from rfexposure.application.assessed import Row
from rfexposure.application.dossier import NOT_READ, OF_RADIOS, Dossier
from rfexposure.application.identifiers import identifier_differs
from rfexposure.application.points import WITHIN_DB, Compared, figure_text, raised
from rfexposure.application.powers import power_understated
from rfexposure.application.radios import Radio, highest, is_in_band
from rfexposure.application.together import sum_missing
from rfexposure.model import SMALL_ANTENNAS_UNDER_MHZ
from rfexposure.model.applications import DocumentKind, file_name
from rfexposure.model.figures import decibels
from rfexposure.radio import bands
from rfexposure.reading.lexicon.radios import BLUETOOTH, WIFI
from rfexposure.reading.product.radios import is_allocated, width_mhz
from rfexposure.reading.product.read import ReadDocument

_TOUCHING_CM = 0.5  # the rules treat any smaller distance as this one
_SAME_DISTANCE = 0.98  # 7.8 in is 20 cm
_MOST_BANDS_OF_ONE_REPORT = 2
_MOST_NAMED = 5


def all_of(dossier: Dossier) -> Iterator[Compared]:
    yield from no_exposure_report(dossier)
    for radio in dossier.radios:
        yield from radio_not_assessed(dossier, radio)
        yield from power_understated(radio)
        yield from gain_understated(radio)
    yield from distance_differs(dossier)
    yield from identifier_differs(dossier, "fcc_id")
    yield from identifier_differs(dossier, "ic_id")
    yield from sum_missing(dossier)


def no_exposure_report(dossier: Dossier) -> Iterator[Compared]:
    if dossier.assessments or dossier.has_unread_assessment:
        return
    unread = [
        file_name(each.file)
        for each in dossier.documents
        if not each.is_kind_set and (each.may_calculate_exposure or not each.is_opened)
    ]
    doubt = (
        f"it may be in a file that was not understood ({', '.join(unread[:_MOST_NAMED])})" if unread else ""
    )
    statement, request = (
        "No document of the application assesses RF exposure.",
        "Please send the exposure report.",
    )
    point = raised(
        "no_exposure_report", statement, request, doubt, *(each.facts[0] for each in dossier.radios[:1])
    )
    yield Compared("assessment", "No exposure report.", point=point, was_made=False)


def radio_not_assessed(dossier: Dossier, radio: Radio) -> Iterator[Compared]:
    shown = [each for each in radio.facts if dossier.kind_of(each) in OF_RADIOS]
    if not (shown and dossier.rows):
        return
    if radio.rows:
        yield Compared("assessment", "It is assessed.", radio)
        return
    power = highest(radio.powers_that_count())
    fact, at = power or shown[0], f" at {figure_text(power)}" if power else ""
    statement = f"{fact.place} shows {radio.title}{at}, but the exposure report has no row for it."
    request = "Please assess it, alone and with the radios that can send at the same time."
    point = raised(
        "radio_not_assessed", statement, request, _why_no_row(dossier, radio), dossier.rows[0].place(), fact
    )
    yield Compared("assessment", "It has no row.", radio, point)


def _why_no_row(dossier: Dossier, radio: Radio) -> str:
    """A reason why the exposure report may be right all the same."""
    if dossier.has_unread_assessment:
        return NOT_READ
    if dossier.of_kind(DocumentKind.SAR_REPORT):
        return "the SAR report may exempt it from testing, in a section that is not read"
    if any(each.has_unread_figures_in(radio.band) for each in dossier.assessments):
        return "the exposure report has figures in this band that were not understood"
    if radio.powers and all(each.doubt for each in radio.powers):
        return radio.powers[0].doubt
    if (
        not radio.name
        and all(each.quantity != "band" for each in radio.facts)
        and not is_allocated(radio.band)
    ):
        return "no description of the product has this band"
    if not radio.powers and radio.band.low_mhz < SMALL_ANTENNAS_UNDER_MHZ:
        return "it may be a passive tag"
    if not radio.powers and all(_lists_others(dossier.by_number[each.document]) for each in radio.facts):
        return "the report lists this band and does not measure it"
    for row in (row for row in dossier.rows if _covers(row, radio)):
        if row.family == radio.family == BLUETOOTH and is_in_band(radio, row):
            return "the other kind of Bluetooth is assessed, at a power that is no lower"
        are_at_5_ghz = all(bands.overlap(each, bands.WIFI_5000) for each in (radio.band, row.mode.band))
        if (
            are_at_5_ghz
            and {row.family, radio.family} <= {"", WIFI}
            and not width_mhz(row.signal.band or row.mode.band)
        ):
            return "another part of the 5 GHz band is assessed, at a power that is no lower"
    return ""


def _lists_others(document: ReadDocument) -> bool:
    """A description may list all of a product's bands, of which the report tests some."""
    measures = any(fact.unit == "dBm" for fact in document.facts)
    lists_many = sum(fact.quantity == "band" for fact in document.facts) > _MOST_BANDS_OF_ONE_REPORT
    return document.kind is not DocumentKind.GRANT and (
        measures or lists_many or document.kind not in OF_RADIOS
    )


def _is_assessed_for_a_market(dossier: Dossier, cm: float) -> bool:
    farthest_cm: dict[str, float] = {}
    for row in dossier.rows:
        for region in row.mode.regions or row.assessment.request.regions:
            farthest_cm[region] = max(farthest_cm.get(region, 0), row.mode.distance_cm)
    return any(_SAME_DISTANCE * each <= cm for each in farthest_cm.values())


def _covers(row: Row, radio: Radio) -> bool:
    power = highest(radio.powers_that_count())
    return power is None or (row.level_dbm is not None and row.level_dbm + WITHIN_DB >= power.number)


def gain_understated(radio: Radio) -> Iterator[Compared]:
    """An EIRP has its gain in it already."""
    assessed, most = highest(row.gain() for row in radio.rows if not row.is_radiated), highest(radio.gains)
    if assessed is None or most is None:
        return
    declared = radio.gain if radio.gain and radio.gain.number > assessed.number + WITHIN_DB else most
    gap_db = declared.number - assessed.number
    if gap_db <= WITHIN_DB:
        yield Compared("gain", f"Gain: {figure_text(assessed)} covers {figure_text(declared)}.", radio)
        return
    doubt = declared.doubt or ("that is the gain of all chains together" if declared.chains > 1 else "")
    statement = (
        f"{radio.title} is assessed with a gain of {figure_text(assessed)} ({assessed.place}), "
        f"but {declared.place} gives {figure_text(declared)}."
    )
    point = raised(
        "gain_understated",
        statement,
        "Please assess the highest gain in the band.",
        doubt,
        assessed,
        declared,
    )
    yield Compared(
        "gain", f"Gain: {'may be' if doubt else 'assessed'} {decibels(gap_db)} dB too low.", radio, point
    )


def distance_differs(dossier: Dossier) -> Iterator[Compared]:
    """A manual may give a distance for each market or antenna, so it is wrong only if all of them are too near."""
    assessed = highest(row.distance() for row in dossier.rows)
    for document in dossier.documents:
        stated = [each for each in document.facts if each.quantity == "distance"]
        if not (assessed and stated):
            continue
        nearer = [
            each for each in stated if max(each.number, _TOUCHING_CM) < _SAME_DISTANCE * assessed.number
        ]
        if not nearer:
            yield Compared("distance", f"{file_name(document.file)} allows no less.")
            continue
        nearest = min(nearer, key=lambda each: each.number)
        doubt = "the document gives a larger distance too" if len(nearer) < len(stated) else ""
        if _is_assessed_for_a_market(dossier, nearest.number):
            doubt = "that distance is assessed for one of the markets"
        statement = (
            f"Exposure is assessed at {figure_text(assessed)} ({assessed.place}), "
            f"but {nearest.place} lets people come to {figure_text(nearest)}."
        )
        request = "Please correct that statement, or assess the smaller distance."
        point = raised("distance_differs", statement, request, doubt, assessed, nearest)
        yield Compared(
            "distance", f"{nearest.place} allows {figure_text(nearest)}.", point=point, nearest=nearest
        )
