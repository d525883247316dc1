"""Generated reports, in every layout and format, are read to their known inputs, and their planted slips are found."""

from functools import partial

import pytest

from tests.support import writers
from tests.support.reading import modes_of, result
from tests.support.reports import LAYOUTS, report

pytestmark = pytest.mark.slow

WRITERS = {
    "ruled pdf": writers.as_pdf,
    "unruled pdf": partial(writers.as_pdf, ruled=False),
    "split pdf": partial(writers.as_pdf, short=True),
    "docx": writers.as_docx,
    "xlsx": writers.as_xlsx,
}
SEEDS = range(30)


def check(made, assessed):
    assert list(assessed.regions) == [made.region]
    expected = sorted((mode.mhz, mode.mw, mode.eirp_mw, made.distance_cm) for mode in made.modes)
    assert modes_of(assessed) == [pytest.approx(each, rel=0.001) for each in expected]
    assert assessed.audit.checked >= 2 * len(made.modes)
    assert assessed.audit.unchecked_figures == []
    if made.total:
        assert [group.ratio for group in assessed.regions["US"].groups] == [pytest.approx(made.total)]
    assert bool(assessed.findings) == bool(made.slip), assessed.findings
    assert all(made.slip in finding.causes and finding.location for finding in assessed.findings)


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_generated_report(seed, format):
    made = report(seed, planted=seed % 3 == 0)
    check(made, result(WRITERS[format](made.parts)))


def test_the_seeds_cover_every_layout():
    assert {report(seed).layout for seed in SEEDS} == set(LAYOUTS)
