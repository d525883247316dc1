"""A revised report against the earlier one."""

import pytest

from rfexposure.review.editions import Names
from tests.support.desk import (
    GAIN_LEFT_OUT,
    GAIN_PUT_IN,
    HEADING,
    SOUND,
    TOO_HOT,
    WRONG_LIMIT,
    Filing,
    report,
    scan,
)


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("LAB-77", "lab-77-R1", True),
        ("LAB-77 Rev. 2", "LAB-77 rev A", True),
        ("LAB2077V01", "LAB2077V02", True),
        ("LAB-77-01", "LAB-77-02", False),  # labs number a device's several reports so
        ("LAB77ER-03", "LAB77ER-04", False),
        ("A1", "A1", False),
    ],
)
def test_a_report_number_is_the_same_with_a_revision_mark(one, other, is_same):
    assert bool(Names.of("", one).shared_with(Names.of("", other))) == is_same


def outcomes(comparison):
    return [(each["outcome"], each["is_answered"]) for each in comparison["queries"]]


@pytest.mark.parametrize(
    "names", [{"fcc_id": "2ABCDGW1", "number": "NEW-1"}, {"fcc_id": "", "number": "LAB-77-R1"}]
)
def test_a_revision_is_found_and_compared(archived, names):
    api = archived.api
    first = Filing.of(api, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    Filing.of(api, report(GAIN_LEFT_OUT, fcc_id="2ABCD-GW10", number="LAB-771"))
    Filing.of(archived.client("another"), report(GAIN_LEFT_OUT))
    api = first.api = archived.client("default")
    revised = Filing.of(api, report(WRONG_LIMIT, GAIN_PUT_IN, **names))
    found = revised.get("changes")
    assert (
        [each["assessment"]["id"] for each in found["earlier"]]
        == [found["comparison"]["since"]]
        == [first.id]
    )
    (figure,) = found["comparison"]["figures"]
    assert (figure["mode"], figure["before"], figure["after"]) == (
        "802.11b",
        "0.0199 mW/cm2",
        "0.0397 mW/cm2",
    )
    assert outcomes(found["comparison"]) == [("corrected", True), ("still_open", False)]
    assert found["comparison"]["new_findings"] == []
    assert (
        api.get(f"/v1/batches/{revised.id[:32]}/filings?revisions=true").json()["items"][0]["revises"]
        == first.id
    )
    assert first.get("changes") == {"earlier": [], "comparison": None}


@pytest.mark.parametrize(
    ("revised", "outcome"),
    [
        (lambda: report((*GAIN_LEFT_OUT[:3], "0", *GAIN_LEFT_OUT[4:]), SOUND), ("inputs_changed", True)),
        (
            lambda: report(("802.11b", "2412", "10", "0", "20", "0.0020", "1.00"), SOUND),
            ("inputs_changed", True),
        ),
        (lambda: report((*GAIN_LEFT_OUT[:5], "0.0300", "1.00"), SOUND), ("still_open", False)),
        (lambda: report(SOUND), ("removed", False)),
        (lambda: report(GAIN_LEFT_OUT[:5], SOUND[:5], heading=HEADING[:5]), ("removed", False)),
        (
            lambda: report(
                *(row[:3] + row[4:] for row in (GAIN_LEFT_OUT, SOUND)), heading=HEADING[:3] + HEADING[4:]
            ),
            ("not_checked", False),
        ),
        (scan, ("not_checked", False)),
    ],
    ids=[
        "gain lowered",
        "inputs and figure lowered",
        "wrong anew",
        "row dropped",
        "results dropped",
        "gain dropped",
        "a scan",
    ],
)
def test_a_query_is_answered_only_by_a_figure_that_is_checked_and_agrees(desk, revised, outcome):
    first, later = Filing.of(desk.api, report(GAIN_LEFT_OUT, SOUND)), Filing.of(desk.api, revised())
    assert outcomes(later.get(f"changes?since={first.id}")["comparison"]) == [outcome]


def test_a_dismissed_finding_was_no_query_and_a_new_one_is_named(desk):
    first = Filing.of(desk.api, report(GAIN_LEFT_OUT))
    first.post(f"findings/{first.get('review')['findings'][0]['id']}", decision="dismissed")
    later = Filing.of(desk.api, report(GAIN_PUT_IN, WRONG_LIMIT))
    comparison = later.get("changes")["comparison"]
    assert (comparison["queries"], comparison["new_findings"]) == (
        [],
        [later.get("review")["findings"][0]["id"]],
    )


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [([SOUND], ("removed", False)), ([SOUND, ("LTE", "1900", *SOUND[2:])], ("inputs_changed", True))],
)
def test_a_failing_row_is_not_answered_by_deleting_it(desk, rows, outcome):
    Filing.of(desk.api, report(SOUND, TOO_HOT))
    assert outcomes(Filing.of(desk.api, report(*rows)).get("changes")["comparison"]) == [outcome]


def test_the_earlier_letter_is_taken_as_it_was_when_the_filing_was_queried(desk):
    first = Filing.of(desk.api, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    first.post("reviews", decision="queried")
    (limit,) = first.correct(cells=[{"location": first.cell("3"), "text": "0"}])["findings"]
    first.post(f"findings/{limit['id']}", decision="dismissed")
    comparison = Filing.of(desk.api, report(GAIN_PUT_IN, WRONG_LIMIT)).get("changes")["comparison"]
    assert outcomes(comparison) == [("corrected", True), ("still_open", False)]


@pytest.mark.parametrize(("number", "is_revision"), [("LAB-77", False), ("", False), ("LAB-77-R1", True)])
def test_within_one_upload_only_a_mark_makes_a_revision(desk, number, is_revision):
    files = {"a.pdf": report(SOUND), "b.pdf": report(SOUND, number=number)}
    batch = desk.api.finished(desk.api.upload(files))["id"]
    found = Filing(desk.api, f"{batch}-1").get("changes")
    assert (len(found["earlier"]), bool(found["comparison"])) == (1, is_revision)
