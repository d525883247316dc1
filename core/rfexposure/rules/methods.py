"""Every method that some region has, with its title and unit."""

from collections.abc import Iterator
from typing import NamedTuple

from rfexposure.model import ABSORBED_DENSITY, E_FIELD, H_FIELD, Population
from rfexposure.rules import REGIONS
from rfexposure.rules.limits import UNITS
from rfexposure.rules.region import MEASURED_DENSITY, MEASURED_SAR, MEASURED_WHOLE_BODY_SAR

_QUANTITY_TITLES = {"power_density": "power density", "e_field": "E field", "h_field": "H field"}


class Method(NamedTuple):
    title: str
    unit: str


def _described() -> Iterator[tuple[str, Method]]:
    for region in REGIONS.values():
        for level in region.level_methods(Population.GENERAL):
            title = (
                level.method.removesuffix(level.quantity).replace("_", " ") + _QUANTITY_TITLES[level.quantity]
            )
            yield level.method, Method(title[0].upper() + title[1:], UNITS[level.quantity])
        for exemption in region.exemptions:
            yield exemption.method, Method(exemption.title, "mW")
        if coil := region.stimulation_exemption:
            yield coil.method, Method(coil.title, "A·turns")
    yield MEASURED_SAR, Method("Measured SAR", "W/kg")
    yield MEASURED_WHOLE_BODY_SAR, Method("Measured whole-body SAR", "W/kg")
    yield MEASURED_DENSITY, Method("Measured power density", "W/m2")
    yield ABSORBED_DENSITY, Method("Measured absorbed power density", "W/m2")
    yield E_FIELD, Method("Measured E field", "V/m")
    yield H_FIELD, Method("Measured H field", "A/m")


METHODS = dict(_described())
