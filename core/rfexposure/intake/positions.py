"""The checks on figures by position, and the peak separations that refer to them."""

from collections.abc import Sequence

from rfexposure.intake import limits
from rfexposure.intake.layers import Layer
from rfexposure.model import Mode, PeakSeparation, Request, name_key, positions_of
from rfexposure.model.errors import Fault, nearest, quoted


def check_sizes(request: Request, faults: list[Fault]) -> None:
    positions = len(positions_of(request.modes))
    terms = sum(map(len, request.groups)) * len(request.regions) * positions
    for pointer, number, most, what in (
        ("/transmitters", positions, limits.MAX_POSITIONS, "The positions"),
        ("/simultaneous", terms, limits.MAX_TERMS, "The groups' members, in each region and position,"),
    ):
        if number > most:
            faults.append(
                Fault(pointer, f"{what} number {number:,}; the most is {most:,}. Split the filing.")
            )


def check_position(holder: Layer, modes: Sequence[Mode], faults: list[Fault]) -> None:
    name = holder.parsed.get("position")
    if name and name_key(name) not in (known := positions_of(modes)):
        mend = f"The nearest is {nearest(name, known.values())!r}." if known else "Remove it."
        faults.append(Fault(f"{holder.pointer}/position", f"Nothing is measured at {quoted(name)}. {mend}"))


def read_peak_separations(
    top: Layer, modes: Sequence[Mode], faults: list[Fault]
) -> tuple[PeakSeparation, ...]:
    ids = list(dict.fromkeys(mode.transmitter for mode in modes))
    found: dict[tuple[frozenset[str], str], PeakSeparation] = {}
    for entry in top.children("sar_peak_separation"):
        names, pointer = entry.parsed["transmitters"], f"{entry.pointer}/transmitters"
        key = frozenset(names), name_key(entry.parsed.get("position", ""))
        if unknown := [name for name in names if name not in ids]:
            detail = (
                f"Unknown transmitter id {quoted(unknown[0])}. The nearest is {nearest(unknown[0], ids)!r}."
            )
            faults.append(Fault(pointer, detail))
        elif len(key[0]) < 2:
            faults.append(Fault(pointer, "Name two different transmitters."))
        elif key in found:
            faults.append(
                Fault(entry.pointer, "This pair has an entry for this position already. Remove one.")
            )
        else:
            check_position(entry, [mode for mode in modes if mode.transmitter in names], faults)
        found[key] = PeakSeparation(*key, entry.parsed["distance"])
    return tuple(found.values())
