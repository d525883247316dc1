"""Reading a document in the test's own process."""

import io

from rfexposure.engine.outcomes import assess_filing
from rfexposure.model.errors import InputError
from rfexposure.reading.files import read_any
from rfexposure.reading.options import SheetOptions


def outcomes(content, *settings, regions=(), layouts=()):
    _, (filings, _) = read_any(
        io.BytesIO(content), "", SheetOptions(tuple(regions), settings, layouts=layouts), False
    )
    return [assess_filing(filing) for filing in filings]


def result(content, *settings, regions=(), layouts=()):
    (outcome,) = outcomes(content, *settings, regions=regions, layouts=layouts)
    assert outcome.error is None, outcome.error
    return outcome.result


def refusal(content, *settings, regions=()):
    try:
        (outcome,) = outcomes(content, *settings, regions=regions)
    except InputError as error:
        return str(error)
    return "\n".join(map(str, outcome.error.errors))


def modes_of(assessed):
    """Each as its lowest frequency, its conducted power, its EIRP and its distance, in that order."""
    found = {mode.input: mode for region in assessed.regions.values() for mode in region.modes}
    return sorted(
        (assessed.inputs[place].low_mhz, mode.power_mw, mode.eirp_mw, assessed.inputs[place].distance_cm)
        for place, mode in found.items()
    )


def warnings_of(assessed):
    return {warning.code for warning in assessed.warnings}


def notes_of(assessed):
    return {note.code for note in assessed.audit.notes}
