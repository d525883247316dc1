"""The rules that a SAR report is judged by: its regions, and for whom the device is."""

from collections.abc import Sequence

from rfexposure.model import BodyPart, Population
from rfexposure.model.errors import InputError
from rfexposure.reading.kinds.citations import Rules
from rfexposure.reading.layout.sentences import Sentence
from rfexposure.reading.lexicon.sar import LIMBS
from rfexposure.reading.sar.figures import Figure
from rfexposure.reading.sar.statements import populations_in
from rfexposure.reading.settings import Settings
from rfexposure.rules import REGIONS

_FRONT_SENTENCES = 400
# Reports for other markets cite the FCC's procedures for how to measure.
_PROCEDURES = ("447498", "865664")


class Scope:
    def __init__(self, sentences: Sequence[Sentence], settings: Settings) -> None:
        rules = Rules(sentences)
        of_limits = Rules([each._replace(text=_without_procedures(each.text)) for each in sentences])
        families = (of_limits if of_limits.are_cited else rules).families()
        own = [rules.canadian_edition if each == "CA" else each for each in families]
        asked = settings.regions or (() if rules.are_cited else settings.default_regions)
        own = own if rules.are_cited or not asked else []
        self.regions = [*own, *(each for each in asked if REGIONS[each].family not in {*families} or not own)]
        self.regions = list(dict.fromkeys(self.regions))
        if not self.regions:
            raise InputError.at(
                "region", "The measured SAR report names no rule that is known here. Choose a region."
            )
        said = populations_in([each.text for each in sentences[:_FRONT_SENTENCES]])
        stated = Population.OCCUPATIONAL if said == {Population.OCCUPATIONAL} else Population.GENERAL
        self.population = Population(settings.mode.get("population", stated))
        self.is_population_sure = "population" in settings.mode or len(said) == 1

    def limit_w_kg(self, *, at_limbs: bool) -> float:
        part = BodyPart.EXTREMITY if at_limbs else BodyPart.HEAD_BODY
        return min(REGIONS[name].sar.limit(self.population, part).w_kg for name in self.regions)

    def is_over_its_limit(self, figure: Figure) -> bool:
        return figure.cell.value > self.limit_w_kg(at_limbs=figure.condition == LIMBS)

    def region_for(self, figure: Figure) -> str:
        """The first whose limit is over the figure's mass."""
        part = BodyPart.EXTREMITY if figure.condition == LIMBS else BodyPart.HEAD_BODY
        fitting = (
            name
            for name in self.regions
            if REGIONS[name].sar.limit(self.population, part).mass_g == figure.mass_g
        )
        return next(fitting, "")

    def placed(self, figure: Figure, masses_g: set[int]) -> Figure:
        """With its mass, and at the limbs where only they are judged over 10 g. `masses_g` are all of its row."""
        usual_g = {
            REGIONS[name].sar.limit(self.population, BodyPart.HEAD_BODY).mass_g for name in self.regions
        }
        if not figure.condition and usual_g == {1} and masses_g == {10}:
            figure = figure._replace(condition=LIMBS)
        return figure._replace(mass_g=figure.mass_g or (10 if figure.condition == LIMBS else max(usual_g)))


def _without_procedures(text: str) -> str:
    for number in _PROCEDURES:
        text = text.replace(number, "")
    return text
