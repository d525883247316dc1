"""The separation statement for the user manual."""

from collections.abc import Iterator, Sequence
from math import ceil

from rfexposure.model import MOBILE_FROM_CM, BodyPart, Installation, Population, Verdict
from rfexposure.model.figures import rounded_up
from rfexposure.model.results import ModeResult
from rfexposure.reports.content.boundaries import Boundary, boundaries
from rfexposure.reports.content.view import RegionView, label
from rfexposure.reports.document import Block, Heading, Paragraph

_METRES_FROM_CM = 1000
_FOR = {"en": "For {}: ", "fr": "Pour {} : "}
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
    "vehicle": {
        "en": "To meet the limits for exposure to radio-frequency energy, transmit only while people keep at least "
        "these distances from the antenna. An operator is a worker who is aware of the exposure and can control it. "
        "Everyone else, passengers too, is a bystander.",
        "fr": "Pour respecter les limites d'exposition aux radiofréquences, n'émettez que si chacun se tient au moins "
        "à ces distances de l'antenne. Un opérateur est un travailleur informé de son exposition et en mesure de la "
        "maîtriser. Toute autre personne, passagers compris, est un tiers.",
    },
    "fixed": {
        "en": "To meet the limits for exposure to radio-frequency energy, install the antennas so that nobody can "
        "enter these compliance boundaries while they transmit. The workers' boundary is only for those who are "
        "aware of their exposure and can control it. Switch off before working any closer.",
        "fr": "Pour respecter les limites d'exposition aux radiofréquences, installez les antennes de façon que "
        "personne ne puisse franchir ces périmètres de conformité pendant l'émission. Le périmètre des travailleurs "
        "ne vaut que pour ceux qui sont informés de leur exposition et en mesure de la maîtriser. Coupez l'émission "
        "avant de travailler plus près.",
    },
    "colocation": {
        "en": "This equipment must not be co-located or operated together with any other antenna or transmitter, "
        "unless that combination has been evaluated for exposure.",
        "fr": "Cet équipement ne doit pas être installé ni utilisé avec une autre antenne ou un autre émetteur, "
        "sauf si l'exposition a été évaluée pour cet ensemble.",
    },
}
_BOUNDARIES = {
    "vehicle": {"en": "Operators: {}. Bystanders: {}.", "fr": "Opérateurs : {}. Tiers : {}."},
    "fixed": {
        "en": "Workers: {} from the antenna. General public: {} from the antenna.",
        "fr": "Travailleurs : à {} de l'antenne. Grand public : à {} de l'antenne.",
    },
}


def manual_distance_cm(region: RegionView) -> float | None:
    """A pass is stated for the distance that was assessed, since the report shows compliance at no other."""
    least_cm = region.result.manual_distance_cm
    if least_cm is None or region.result.verdict is not Verdict.PASS:
        return least_cm
    mobile = [
        region.in_region[mode.input] for mode in region.result.modes if _use_of(region, mode) == "mobile"
    ]
    return max([least_cm, *(ceil(round(read.distance_cm, 9)) for read in mobile)])


def manual_statement(region: RegionView) -> Iterator[Block]:
    yield Heading("Statement for the user manual")
    if (distance_cm := manual_distance_cm(region)) is None:
        yield Paragraph("None can be given until the device is shown to comply.")
        return
    yield from statement(region, distance_cm, [region])
    yield from colocation(region)
    if (least_cm := region.result.manual_distance_cm or 0) < distance_cm:
        yield Paragraph(
            f"This region alone would allow a statement of at least {_figure('mobile', least_cm)}. To use that "
            "distance, assess the device again there.",
            "note",
        )


def statement(region: RegionView, distance_cm: float, passing: Sequence[RegionView]) -> Iterator[Paragraph]:
    """`distance_cm` is for the mobile antennas. `passing` are the regions that share the manual, with this one."""
    uses: dict[str, list[ModeResult]] = {}
    for mode in region.result.modes:
        uses.setdefault(_use_of(region, mode), []).append(mode)
    if region.result.verdict is not Verdict.PASS:
        yield Paragraph(
            "The device does not pass as stated. It would at this distance; assess it again there.", "verdict"
        )
    apart = _kept_apart(region, uses.get("mobile", []), passing)
    for language in region.rules.manual_languages:
        for use, modes in uses.items():
            lead = _FOR[language].format(_names(region, modes)) if len(uses) > 1 else ""
            if use == "mobile" and apart:
                text = _with_boundaries(region, modes, apart, language)
            else:
                assessed_cm = max(region.in_region[mode.input].distance_cm for mode in modes)
                own_cm = distance_cm if use == "mobile" else 0 if _allows_contact(passing) else assessed_cm
                text = " ".join(STATEMENTS[key][language] for key in _keys(region, use, modes, own_cm))
                text = text.format(_figure(use, own_cm, language))
            yield Paragraph(lead + text, "quote", language)
    if _allows_contact(passing):
        yield Paragraph("The portable antennas were also evaluated at 0 mm, and pass there too.", "note")


def colocation(region: RegionView) -> Iterator[Paragraph]:
    """The usual condition on a mobile device's authorisation. A portable one has no antenna to install."""
    if region.rules.restricts_colocation and any(map(region.is_mobile, region.result.modes)):
        for language in region.rules.manual_languages:
            yield Paragraph(STATEMENTS["colocation"][language], "quote", language)


def _allows_contact(passing: Sequence[RegionView]) -> bool:
    return all(each.result.passes_in_contact for each in passing)


def _kept_apart(
    region: RegionView, modes: Sequence[ModeResult], passing: Sequence[RegionView]
) -> dict[Boundary, list[str]]:
    """Empty where one distance says it all."""
    if region.result.verdict is not Verdict.PASS or not any(mode.compliance_distance_cm for mode in modes):
        return {}
    found = boundaries(region, modes, passing)
    return found if len({cm for boundary in found for cm in boundary}) > 1 else {}


def _with_boundaries(
    region: RegionView, modes: Sequence[ModeResult], apart: dict[Boundary, list[str]], language: str
) -> str:
    is_fixed = any(region.given[mode.input].installation is Installation.FIXED for mode in modes)
    kind = "fixed" if is_fixed else "vehicle"
    lines = [STATEMENTS[kind][language]]
    for boundary, names in apart.items():
        figures = _BOUNDARIES[kind][language].format(*(_figure("mobile", cm, language) for cm in boundary))
        lines.append(f"{', '.join(names)} – {figures}" if len(apart) > 1 else figures)
    if _exceeds_at_a_dish(modes):
        lines.append(STATEMENTS["dish"][language])
    return "\n".join(lines)


def _exceeds_at_a_dish(modes: Sequence[ModeResult]) -> bool:
    return any(mode.dish and mode.dish.findings for mode in modes)


def _use_of(region: RegionView, mode: ModeResult) -> str:
    read = region.in_region[mode.input]
    if read.distance_cm >= MOBILE_FROM_CM:
        return "mobile"
    return "extremity" if read.body_part is BodyPart.EXTREMITY else "portable"


def _names(region: RegionView, modes: Sequence[ModeResult]) -> str:
    """Each transmitter's name, or its modes' names where its other modes have a different use."""
    own = {mode.input for mode in modes}
    split = {mode.transmitter for mode in region.result.modes if mode.input not in own}
    names = (label(mode.transmitter, mode.mode if mode.transmitter in split else None) for mode in modes)
    return ", ".join(dict.fromkeys(names))


def _figure(use: str, distance_cm: float, language: str = "en") -> str:
    if use != "mobile":
        text = f"{rounded_up(10 * distance_cm)} mm"
    elif distance_cm >= _METRES_FROM_CM:
        text = f"{rounded_up(distance_cm / 100, 9)} m"
    else:
        text = f"{rounded_up(distance_cm, 9)} cm"
    return text.replace(".", ",") if language == "fr" else text


def _keys(region: RegionView, use: str, modes: Sequence[ModeResult], distance_cm: float) -> Iterator[str]:
    yield "mobile" if use == "mobile" else "portable" if distance_cm else "touching"
    if use == "extremity":
        yield use
    if any(region.in_region[mode.input].population is Population.OCCUPATIONAL for mode in modes):
        yield "occupational"
    if _exceeds_at_a_dish(modes):
        yield "dish"
