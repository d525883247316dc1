"""Two reviewers on one filing or application."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.applications import Application, sample
from tests.support.desk import GAIN_LEFT_OUT, WRONG_LIMIT, Filing, pages_of, report


def both_on(service, kind):
    """Ann's and Ben's hold on one review, and the ids of two of its points."""
    ann, ben = (service.client("lab", role="review", name=name) for name in ("Ann", "Ben"))
    if kind == "application":
        first = Application.of(ann, sample())
        return first, Application(ben, first.id), [each["id"] for each in first.get("review")["points"]]
    first = Filing.of(ann, report(GAIN_LEFT_OUT, WRONG_LIMIT))
    return first, Filing(ben, first.id), [each["id"] for each in first.get("review")["findings"]]


def first_point(review):
    return (review.get("points") or review["findings"])[0]


@pytest.mark.parametrize("kind", ["filing", "application"])
def test_an_act_on_an_unseen_change_is_refused_and_comments_add_up(desk, kind):
    ann, ben, (one, other, *_) = both_on(desk, kind)
    seen = ben.get("review")["version"]
    ann.post(f"findings/{one}", decision="dismissed", comment="Agreed by telephone", seen=seen)

    ben.post("comments", finding=one, comment="Looks wrong to me")
    clash = ben.post(f"findings/{one}", 409, decision="accepted", seen=seen)
    assert clash["type"].endswith("changed-meanwhile")
    assert "Ann dismissed point 1: “Agreed by telephone”" in clash["detail"]
    point = first_point(ben.get("review"))
    assert (point["decision"]["reviewer_name"], point["in_letter"]) == ("Ann", False)
    assert [each["comment"] for each in point["thread"]] == ["Agreed by telephone", "Looks wrong to me"]
    ben.post(f"findings/{other}", decision="accepted", seen=seen)  # another point is no clash

    seen = ben.get("review")["version"]
    ann.post("reviews", decision="queried", comment="Do not clear", message="Which antenna?", seen=seen)
    for route, body in (
        ("reviews", {"decision": "cleared"}),
        (f"findings/{other}", {"decision": "dismissed"}),
    ):
        assert "Ann marked it queried: “Do not clear”" in ben.post(route, 409, seen=seen, **body)["detail"]
    change = {"documents": [{"number": 1, "kind": "other"}]} if kind == "application" else {"reset": True}
    ben.post("corrections", 409, seen=seen, **change)
    assert "Which antenna?" in ben.file("queries.txt").text
    assert [each["reviewer_name"] for each in ben.get(f"activity?since={seen}")["items"]] == ["Ann"]

    seen = ben.get("review")["version"]
    ben.post("comments", comment="Rang the lab")  # one's own comment is no news
    ben.post(f"findings/{one}", decision="accepted", comment="It is wrong after all", seen=seen)
    record = " ".join(pages_of(ben.file("record.pdf").content))
    for text in (
        "Agreed by telephone",
        "Looks wrong to me",
        "wrong after all",
        "Do not clear",
        "Rang the lab",
    ):
        assert text in record


def test_of_two_decisions_at_the_same_moment_one_is_refused(archived):
    ann, ben, _ = both_on(archived, "filing")
    for _ in range(3):
        body = {"decision": "queried", "seen": ann.get("review")["version"]}
        with ThreadPoolExecutor() as pool:
            sent = [pool.submit(each.api.post, f"{each.path}/reviews", json=body) for each in (ann, ben)]
        assert sorted(each.result().status_code for each in sent) == [201, 409]


def test_a_filing_is_taken_from_a_colleague_only_knowingly(desk):
    ann, ben, _ = both_on(desk, "filing")
    batch, unseen = f"/v1/batches/{ann.id.partition('-')[0]}", ben.get("review")["version"]
    before = ben.api.get(f"{batch}/review-version").json()
    ann.post("assignments", is_taken=True)

    def counts(filing):
        return [
            filing.api.get(f"{batch}/filings?assignee={whose}").json()["matching"] for whose in ("me", "none")
        ]

    assert (counts(ann), counts(ben)) == ([1, 0], [0, 0])
    assert ben.api.get(f"{batch}/review-version").json() != before
    assert "Ann has taken it" in ben.post("assignments", 409, is_taken=True)["detail"]
    assert "Ann took it" in ben.post("assignments", 409, is_taken=False, seen=unseen)["detail"]
    ben.post("assignments", is_taken=True, seen=ben.get("review")["version"])
    assert ann.get()["review"]["assignee_name"] == "Ben"
    ben.post("assignments", is_taken=False)
    assert counts(ann) == [0, 1]
    trail = desk.client("lab", role="read").get(f"{ann.path}/trail").json()["items"]
    assert [each["action"] for each in trail] == ["given_back", "taken", "taken", "submitted"]


@pytest.mark.parametrize("kind", ["filing", "application"])
def test_each_wording_of_a_letter_is_kept_as_it_was_handed_out(desk, kind):
    ann, ben, (one, *_) = both_on(desk, kind)
    ann.post("reviews", decision="queried", message="Which antenna?")
    sent = ben.file("queries.pdf").content
    ben.post("comments", comment="Not for the lab")
    assert ann.file("queries.pdf").content == sent
    ben.post(f"findings/{one}", decision="dismissed")
    assert ben.file("queries.pdf").content != sent
    first, second = ann.get("letters")["items"]
    assert (first["kept_by_name"], second["kept_by_name"]) == ("Ann", "Ben")
    desk.store.redis.delete(*desk.store.redis.keys("rfx:file:*"))
    assert ann.api.file(first["url"]).content == sent
    earlier, later = (ann.file(f"queries.txt?revision={number}").text for number in (1, 2))
    assert len(earlier) > len(later)
    assert ann.api.get(f"{ann.path}/queries.pdf?revision=3").status_code == 404
    if kind == "filing":
        assert ann.get("reports")["items"] == []


def test_a_save_on_an_unseen_change_of_the_lab_is_refused(fake, desk):
    for service in (fake, desk):
        ann, ben = (service.client("lab", name=name) for name in ("Ann", "Ben"))
        seen = {"If-Match": ben.get("/v1/lab").headers["ETag"]}
        now = {"If-Match": ann.put("/v1/lab", json={"lab": "New"}, headers=seen).headers["ETag"]}
        refused = ben.put("/v1/lab", json={"lab": "Old"}, headers=seen)
        assert (refused.status_code, "Ann has changed" in refused.text) == (412, True)
        assert ben.delete("/v1/lab/template", headers=seen).status_code == 412
        assert ben.get("/v1/lab").json()["details"] == {"lab": "New"}
        assert ben.put("/v1/lab", json={}, headers=now).ok
