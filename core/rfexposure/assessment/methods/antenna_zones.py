"""Warnings on where a person stands in the antenna's field."""

from rfexposure.assessment.situation import COIL_HAS_NO_FAR_FIELD, Situation
from rfexposure.model.figures import significant
from rfexposure.model.results import Notice
from rfexposure.radio import physics


def zone_warnings(situation: Situation) -> tuple[Notice, ...]:
    mode, ends_cm = situation.mode, situation.levels.near_field_ends_cm
    warnings: tuple[Notice, ...] = ()
    if mode.dish_diameter_cm:
        warnings = (_dish_zone(situation, physics.Dish(mode.dish_diameter_cm, mode.band.low_mhz)),)
    elif mode.antenna_size_cm:
        far_from_cm = physics.far_field_from_cm(mode.antenna_size_cm, mode.band.high_mhz)
        if ends_cm <= mode.distance_cm < far_from_cm:
            message = f"Inside 2D²/λ = {significant(far_from_cm)} cm the far-field figure is an overestimate."
            warnings = (Notice("radiating_near_field", message),)
    if mode.is_coil:
        return (*warnings, Notice("near_field", COIL_HAS_NO_FAR_FIELD))
    return (*warnings, _near_field(situation)) if mode.distance_cm < ends_cm else warnings


def _near_field(situation: Situation) -> Notice:
    near_field, ends_cm = situation.region.near_field, situation.levels.near_field_ends_cm
    outcome = "" if situation.formula_may_pass else " It cannot show compliance there."
    return Notice(
        "near_field",
        f"The distance is inside the reactive near field ({near_field.name} = {significant(ends_cm)} "
        f"cm), where the far-field figure may be too low.{outcome}",
    )


def _dish_zone(situation: Situation, dish: physics.Dish) -> Notice:
    zone = dish.zone(situation.mode.distance_cm)
    surface_w_m2 = dish.surface_density_w_m2(situation.powers.delivered_mw)
    is_over = surface_w_m2 > situation.levels.averaged_w_m2
    over = " That exceeds the limit: keep people off it." if is_over else ""
    return Notice(
        "dish_zone",
        f"The distance is in the dish's {zone} zone (near to {significant(dish.near_zone_to_cm / 100)} m, "
        f"far from {significant(dish.far_zone_from_cm / 100)} m); the figure is on the axis. At the "
        f"reflector, 4P/A = {significant(surface_w_m2)} W/m².{over}",
    )
