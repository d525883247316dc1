"""Which of a measurement's figures count: by distance, by state and by position."""

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

from msgspec.structs import replace

from rfexposure.figures import significant
from rfexposure.model import MeasuredFigure, Mode, name_key


class Counted(NamedTuple):
    highest: MeasuredFigure
    proves: bool  # that the exposure is as high as the figure
    too_far: str | None  # why the figures do not cover the distance


def _distance_cm(figure: MeasuredFigure, mode: Mode) -> float:
    return mode.distance_cm if figure.distance_cm is None else figure.distance_cm


def counted(mode: Mode, key: str, from_cm: float, *, people_come_nearer: bool) -> Counted:
    """Each position and state needs a figure from `from_cm` or nearer.

    Of the nearer ones the farthest is enough, as fields fall with distance. But SAR is measured as a device is used,
    so there `people_come_nearer` and every figure counts.
    """
    series: dict[tuple[str, str], list[MeasuredFigure]] = {}
    for figure in mode.measured[key]:
        series.setdefault((name_key(figure.position), name_key(figure.state)), []).append(figure)
    counting: list[tuple[MeasuredFigure, bool]] = []
    too_far = None
    for figures in series.values():
        distances_cm = [_distance_cm(each, mode) for each in figures]
        distances_cm = [from_cm if isclose(cm, from_cm) else cm for cm in distances_cm]
        nearest_cm = max((cm for cm in distances_cm if cm <= from_cm), default=None)
        if nearest_cm is None:
            too_far = _too_far(figures[0], min(distances_cm), from_cm)
        counting += [
            (each, not each.upper_bound and (people_come_nearer or cm >= from_cm))
            for each, cm in zip(figures, distances_cm, strict=True)
            if people_come_nearer or cm >= (nearest_cm or 0)
        ]
    return Counted(*max(counting, key=lambda each: (each[0].value, each[1])), too_far)


def _too_far(figure: MeasuredFigure, measured_cm: float, from_cm: float) -> str:
    where = ", ".join(filter(None, (figure.position, figure.state)))
    return (
        f"The nearest figure{f' for {where}' if where else ''} is from {significant(measured_cm)} cm, and people "
        f"are at {significant(from_cm)} cm. Measure there, or state the larger distance."
    )


def _at(figures: Sequence[MeasuredFigure], position: str) -> tuple[MeasuredFigure, ...]:
    return tuple(each for each in figures if name_key(each.position) in ("", position))


def lacks_position(mode: Mode, position: str) -> bool:
    return not all(_at(figures, position) for figures in mode.measured.values())


def at_position(mode: Mode, position: str) -> Mode:
    """With its figures at that position. A measurement that has none there keeps all, so its highest counts."""
    measured = {key: _at(figures, position) or figures for key, figures in mode.measured.items()}
    return mode if measured == mode.measured else replace(mode, measured=measured)


def narrowed(mode: Mode, position: str, state: str, distance_cm: float | None) -> Mode:
    """As one row of a table has it. A measurement with no such figures keeps all."""

    def fits(figure: MeasuredFigure) -> bool:
        return (
            (not position or name_key(figure.position) in ("", name_key(position)))
            and (not state or name_key(figure.state) == name_key(state))
            and (distance_cm is None or isclose(_distance_cm(figure, mode), distance_cm))
        )

    measured = {key: tuple(filter(fits, figures)) or figures for key, figures in mode.measured.items()}
    if distance_cm is not None:  # a figure from nearer than people come is still what the row is about
        measured = {
            key: tuple(replace(each, distance_cm=None) if fits(each) else each for each in figures)
            for key, figures in measured.items()
        }
    return replace(mode, measured=measured)
