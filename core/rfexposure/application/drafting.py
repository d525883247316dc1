"""A request from test reports: a transmitter for each radio, with its highest power and its gain."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from rfexposure.application.dossier import OF_RADIOS, Dossier
from rfexposure.application.gaps import gaps_in
from rfexposure.application.points import WITHIN_DB, figure_text
from rfexposure.application.radios import Radio, band_text, highest
from rfexposure.intake.limits import MAX_NAME_LENGTH, MAX_TEXT_LENGTH
from rfexposure.model.applications import DocumentKind, Draft, DraftInput, ProductFact, file_name
from rfexposure.model.errors import InputError
from rfexposure.model.figures import decibels
from rfexposure.reading.lexicon.frequencies import as_text
from rfexposure.reading.lexicon.radios import WIFI, part_of_spectrum
from rfexposure.reading.product.read import ReadDocument

TUNE_UP = "What is the tune-up tolerance of each radio? Give it as `tolerance`."
DISTANCE = "How near can people come to the antenna? Give it as `distance`."
TOGETHER = "Which radios can send at the same time? Give them as `simultaneous`."
REGIONS = "Which markets is the product for? Give them as `regions`."


class Input(NamedTuple):
    text: str
    fact: ProductFact | None = None


def inputs_of(radio: Radio) -> dict[str, Input]:
    """A mode's fields; none if no power is known. Of a conducted and a radiated power, the higher EIRP is taken."""
    powers = radio.powers_that_count()
    gain = highest(radio.gains)
    gain_db = gain.number if gain else 0.0
    conducted = highest(each for each in powers if each.quantity != "eirp")
    eirp = highest(each for each in powers if each.quantity == "eirp")
    behind = radio.power_behind_the_eirp()
    if behind and eirp and behind.number + gain_db > eirp.number + WITHIN_DB:  # another antenna has more gain
        conducted = behind
    inputs = {"frequency": Input(as_text(radio.band))}
    if conducted and (eirp is None or (gain and conducted.number + gain_db >= eirp.number - WITHIN_DB)):
        inputs["power"] = Input(f"{decibels(conducted.number)} dBm", conducted)
    elif eirp:
        inputs["eirp"] = Input(f"{decibels(eirp.number)} dBm", eirp)
    else:
        return {}
    if gain:
        inputs["gain"] = Input(f"{decibels(gain_db)} dBi", gain)
    elif conducted and eirp:  # the two together give the gain
        inputs["gain"] = Input(f"{decibels(eirp.number - conducted.number)} dBi")
    return inputs


def regions_of(dossier: Dossier) -> list[str]:
    return list(dict.fromkeys(region for each in dossier.of_kind(*OF_RADIOS) for region in each.regions))


def draft_of(documents: Sequence[ReadDocument]) -> Draft:
    """Raises InputError if no document shows a radio."""
    dossier = Dossier(
        [
            replace(each, filings=[], faults=[] if each.is_opened else each.faults)
            for each in documents
            if each.kind is not DocumentKind.EXPOSURE_REPORT
        ]
    )
    if not dossier.radios:
        raise InputError.at(
            "", "No radio was found. Give the product's radio test reports, as PDF or Word files with text."
        )
    transmitters: dict[str, list[dict[str, str]]] = {}
    sources, questions = [], [TUNE_UP]
    for radio in dossier.radios:
        inputs, id = inputs_of(radio), transmitter_of(radio)
        mode = {"name": radio.title, "frequency": as_text(radio.band)} | {
            key: each.text for key, each in inputs.items()
        }
        for key, (_, fact) in inputs.items():
            if fact:
                mode["gain_source" if key == "gain" else "power_source"] = _cited(dossier, fact)
                sources.append(DraftInput(id, radio.title, key, fact))
            if fact and fact.doubt:
                questions.append(
                    f"Is {figure_text(fact)} right for {radio.title}? It is in doubt: {fact.doubt}."
                )
        transmitters.setdefault(id, []).append(mode)
        if not inputs:
            questions.append(f"What is the power of {radio.title}? None was found in the reports.")
        if "gain" not in inputs:
            questions.append(f"What is the antenna gain of {radio.title}? None was found in the reports.")
    regions, distance = (
        regions_of(dossier),
        min(dossier.stated("distance"), key=lambda each: each.number, default=None),
    )
    questions += [
        question
        for question, is_open in (
            (DISTANCE, distance is None),
            (TOGETHER, len(transmitters) > 1),
            (REGIONS, not regions),
        )
        if is_open
    ]
    questions += [each.question.message for each in gaps_in(dossier)]
    request: dict[str, Any] = {"device": msgspec.to_builtins(dossier.device), "regions": regions}
    if distance:
        request["distance"] = figure_text(replace(distance, text=""))
        sources.append(DraftInput("", "", "distance", distance))
    request["transmitters"] = [{"id": id, "modes": modes} for id, modes in transmitters.items()]
    request["report"] = _details(dossier)
    request["open_question"] = " ".join([*questions, "Then remove `open_question`."])[:MAX_TEXT_LENGTH]
    return Draft(request, questions, sources)


def transmitter_of(radio: Radio) -> str:
    """The bands of a cellular radio take turns. Those of Wi-Fi may not."""
    family = radio.family
    return f"{WIFI} {part_of_spectrum(radio.band)}" if family == WIFI else family or band_text(radio.band)


def _cited(dossier: Dossier, fact: ProductFact) -> str:
    """It has the figure, so that it stays true if the input is changed afterwards."""
    document = dossier.by_number[fact.document]
    name = f"report {document.report_number}" if document.report_number else file_name(document.file)
    return ", ".join(filter(None, (f"{figure_text(fact)} in {name[:100]}", str(fact.location))))[
        :MAX_NAME_LENGTH
    ]


def _details(dossier: Dossier) -> dict[str, Any]:
    reports = dossier.of_kind(DocumentKind.RADIO_TEST_REPORT)
    details: dict[str, Any] = {
        "test_reports": list(
            dict.fromkeys(each.report_number or file_name(each.file)[-100:] for each in reports)
        )[:100]
    }
    if applicants := Counter(each.names["applicant"] for each in reports if "applicant" in each.names):
        details["applicant"] = applicants.most_common(1)[0][0]
    return details
