"""The separation statement for the user manual."""

from collections.abc import Iterator

from rfexposure.figures import rounded_up
from rfexposure.model import BodyPart, Population, Verdict
from rfexposure.reports.content.view import RegionView
from rfexposure.reports.document import Block, Heading, Paragraph

_METRES_FROM_CM = 1000
STATEMENTS = {
    "mobile": {
        "en": "To meet the limits for exposure to radio-frequency energy, install and use this equipment so "
        "that its antennas stay at least {} from all persons.",
        "fr": "Pour respecter les limites d'exposition aux radiofréquences, installez et utilisez cet "
        "équipement de façon que ses antennes restent à au moins {} de toute personne.",
    },
    "portable": {
        "en": "This equipment meets the limits for exposure to radio-frequency energy when it is kept at least "
        "{} from the body.",
        "fr": "Cet équipement respecte les limites d'exposition aux radiofréquences lorsqu'il est tenu à au "
        "moins {} du corps.",
    },
    "touching": {
        "en": "This equipment meets the limits for exposure to radio-frequency energy with no minimum separation.",
        "fr": "Cet équipement respecte les limites d'exposition aux radiofréquences sans distance minimale.",
    },
    "extremity": {
        "en": "It is assessed for the hands, wrists, feet and ankles only; do not use it at the head or torso.",
        "fr": "Il est évalué pour les mains, les poignets, les pieds et les chevilles seulement; ne l'utilisez "
        "pas près de la tête ou du torse.",
    },
    "dish": {
        "en": "Keep away from the reflector and the feed while the antenna transmits.",
        "fr": "Tenez-vous à l'écart du réflecteur et de la source pendant que l'antenne émet.",
    },
    "occupational": {
        "en": "It is for use only by workers who are aware of their exposure and can control it.",
        "fr": "Il est réservé aux travailleurs informés de leur exposition et en mesure de la maîtriser.",
    },
}


def manual_statement(region: RegionView) -> Iterator[Block]:
    yield Heading("Statement for the user manual")
    if (distance_cm := region.result.manual_distance_cm) is None:
        yield Paragraph("None can be given until the device is shown to comply.")
    else:
        yield from statement(region, distance_cm)


def statement(region: RegionView, distance_cm: float) -> Iterator[Paragraph]:
    modes = region.result.modes
    portable = [region.inputs[mode.input] for mode in modes if not region.is_mobile(mode)]
    if len(portable) < len(modes):
        in_metres = distance_cm >= _METRES_FROM_CM
        keys = ["mobile"]
        figure = f"{rounded_up(distance_cm / 100, 9)} m" if in_metres else f"{rounded_up(distance_cm, 9)} cm"
    else:
        keys, figure = ["portable" if distance_cm else "touching"], f"{rounded_up(10 * distance_cm)} mm"
    if any(read.body_part is BodyPart.EXTREMITY for read in portable):
        keys.append("extremity")
    if any(region.inputs[mode.input].population is Population.OCCUPATIONAL for mode in modes):
        keys.append("occupational")
    if any(mode.dish and mode.dish.findings for mode in modes):
        keys.append("dish")
    if region.result.verdict is not Verdict.PASS:
        yield Paragraph(
            "The device does not pass as stated. It would at this distance; assess it again there.", "verdict"
        )
    for language in region.rules.manual_languages:
        number = figure.replace(".", ",") if language == "fr" else figure
        yield Paragraph(" ".join(STATEMENTS[key][language] for key in keys).format(number), "quote", language)
    if 0 < len(portable) < len(modes):
        yield Paragraph(
            "This is for the mobile antennas. The portable ones keep their assessed distances.", "note"
        )
