from urllib.parse import parse_qsl

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from rfexposure.model.errors import InputError
from rfexposure_service.api import oidc
from rfexposure_workers.settings import load_settings
from tests.support.fake import FakeService
from tests.support.filings import GAUGE
from tests.support.processes import Client


def status(service, token, path="/v1/regions"):
    return service.client(secret=token).get(path).status_code


def test_only_a_sound_token_from_the_issuer_is_taken(issuer, tmp_path):
    service, token = FakeService(tmp_path, **issuer.settings), issuer.token
    refused = {
        "expired": token(exp=1),
        "for ever": token(exp=None),
        "not yet valid": token(nbf=2**32),
        "another issuer": token(iss="http://127.0.0.1:1/realm"),
        "another audience": token(aud="mail"),
        "no audience": token(aud=None),
        "nobody": token(sub=None),
        "another key": token(signed_with=(rsa.generate_private_key(65537, 2048), "RS256")),
        "an unknown key": token("other", issuer.keys["first"]),
        "a shared secret": token(signed_with=("s" * 32, "HS256")),
        "unsigned": token(signed_with=(None, "none")),
        "no token": "a.b.c",
    }
    assert {name: status(service, each) for name, each in refused.items()} == dict.fromkeys(refused, 401)
    lacking = [
        token(tenant=None),
        token(tenant="a:b"),
        token(tenant=["lab"]),
        token(role=None),
        token(role="root"),
    ]
    assert {status(service, each) for each in lacking} == {403}
    assert (status(service, token()), service.api.get("/v1/regions").status_code) == (200, 401)


def test_a_new_key_works_at_once_but_unknown_ones_do_not_flood_the_issuer(issuer, tmp_path, monkeypatch):
    monkeypatch.setattr(oidc, "_ASKINGS_WITHIN_SECONDS", 3600)
    service = FakeService(tmp_path, **issuer.settings)
    assert status(service, issuer.token()) == 200
    issuer.add_key("second")
    assert status(service, issuer.token("second")) == 200
    assert {status(service, issuer.token(str(n), issuer.keys["second"])) for n in range(10)} == {401}
    assert issuer.asked == 6  # three times, for its description and its keys


def test_claims_are_mapped_to_the_highest_role(issuer, tmp_path):
    names = {"oidc_role_claim": "realm.roles", "oidc_tenant_claim": "https://a.example/org"}
    roles = (("staff", "submit"), ("leads", "admin"))
    service = FakeService(tmp_path, **issuer.settings, **names, oidc_roles=roles)
    for held, expected in (
        (["staff", "x"], [200, 403]),
        (["leads", "staff"], [200, 200]),
        (["admin"], [403, 403]),
    ):
        token = issuer.token(realm={"roles": held}, **{"https://a.example/org": "acme"})
        assert [status(service, token, path) for path in ("/v1/regions", "/v1/webhooks")] == expected


def test_new_keys_are_fetched_and_known_ones_outlast_an_outage(issuer, tmp_path, monkeypatch):
    monkeypatch.setattr(oidc, "_ASKINGS_WITHIN_SECONDS", 0)
    monkeypatch.setattr(oidc, "_KEYS_FRESH_SECONDS", 0)
    service, first = FakeService(tmp_path, **issuer.settings), issuer.token()
    assert status(service, first) == 200
    issuer.add_key("second")
    issuer.is_away = True
    assert (status(service, first), status(service, issuer.token("second"))) == (200, 503)
    issuer.is_away = False
    del issuer.keys["first"]
    assert (status(service, issuer.token("second")), status(service, first)) == (200, 401)


@pytest.mark.parametrize(
    "variables",
    [
        {"ISSUER": "https://login.example"},
        {"ISSUER": "http://login.example", "AUDIENCE": "a"},
        {"ROLES": "staff=root"},
        {"PARAMETERS": "https://rf.example/api"},
        {"PARAMETERS": "audience=a&code_challenge_method=plain"},
    ],
)
def test_unsafe_settings_are_refused(variables):
    with pytest.raises(InputError, match="RFEXPOSURE_OIDC_"):
        load_settings({f"RFEXPOSURE_OIDC_{name}": value for name, value in variables.items()})


@pytest.mark.slow
def test_tokens_and_keys_share_a_tenant_in_a_running_service(issuer, cluster):
    api = cluster.whole_service(**issuer.settings)
    person, stranger = (
        Client(api.url, issuer.token(tenant=name, role="submit", name="Test engineer"))
        for name in ("lab", "x")
    )
    job, admin = person.assess(GAUGE), cluster.new_client(api, "lab")
    assert (admin.finished(job), stranger.get(f"/v1/assessments/{job['id']}").status_code) == (job, 404)
    assert [
        (each["actor"], each["actor_name"]) for each in admin.listed("/v1/audit-trail", subject=job["id"])
    ] == [("oidc:u-1", "Test engineer")]


@pytest.mark.parametrize(("secret", "token_in"), [(None, "access_token"), ("s e", "id_token")])
def test_the_page_gets_its_token_by_a_code_with_pkce(issuer, tmp_path, secret, token_in):
    service = FakeService(tmp_path, **issuer.settings, oidc_client_id="page", oidc_client_secret=secret)
    api, back, issuer.token_in = service.api, {"redirect_uri": "http://localhost/"}, token_in

    def signed_in(**wrong):
        started = api.post("/sign-in/start", json=back).json()
        asked = dict(parse_qsl(started["url"].removeprefix(f"{issuer.url}/authorize?")))
        assert (asked["client_id"], asked["state"], asked["code_challenge_method"]) == (
            "page",
            started["state"],
            "S256",
        )
        grant = {"code": issuer.grant(asked), "code_verifier": started["code_verifier"]}
        return api.post("/sign-in/token", json=back | grant | wrong)

    issuer.person = {"name": "Reviewer\x00 One", "role": "review"}
    tokens = signed_in().json()
    me = service.client(secret=tokens["token"]).get("/v1/me").json()
    assert (me["actor"], me["name"], me["role"]) == ("oidc:u-1", "Reviewer One", "review")
    sent = issuer.redeemed[-1]
    # RFC 6749, 2.3.1: "page:s+e" in base64.
    assert (sent["authorization"], sent.get("client_id")) == (
        ("Basic cGFnZTpzK2U=", None) if secret else (None, "page")
    )
    again = [api.post("/sign-in/token", json={"refresh_token": tokens["refresh_token"]}) for _ in range(2)]
    assert [each.status_code for each in again] == [200, 401]
    assert signed_in(code_verifier="another").status_code == 401
    issuer.person = {"nonce": "of another sign-in"}
    assert ("another sign-in" in signed_in().text) == (token_in == "id_token")
    issuer.person = {"role": None}
    assert "no role" in signed_in().json()["detail"]


@pytest.mark.parametrize(("issuers_status", "ours"), [(400, 401), (401, 401), (429, 503), (500, 503)])
def test_a_busy_issuer_does_not_end_the_session(issuer, tmp_path, issuers_status, ours):
    api, issuer.refusal_status = FakeService(tmp_path, **issuer.settings).api, issuers_status
    assert api.post("/sign-in/token", json={"refresh_token": "a"}).status_code == ours


def test_a_refusal_tells_what_the_token_holds_and_no_setting(issuer, tmp_path):
    service = FakeService(tmp_path, **issuer.settings)
    for claims, said in (
        ({"aud": ["mail", {}]}, "it is for ['mail', {}]"),
        ({"aud": "\ud800\n" * 1000}, "it is for"),
        ({"iss": "https://other.example"}, "it is from 'https://other.example'"),
        ({"exp": 1}, "expired"),
        ({"tenant": "a b"}, "That holds 'a b'"),
        ({"tenant": None, "org": "lab"}, "Its claims are ['aud', 'exp', 'iss', 'org', 'role', 'sub']"),
        ({"role": ["staff"]}, "That holds ['staff']"),
    ):
        detail = service.client(secret=issuer.token(**claims)).get("/v1/me").json()["detail"]
        assert (said in detail, len(detail) < 500, "rfexposure" in detail) == (True, True, False), detail


def test_no_sign_in_is_offered_without_an_issuer(fake):
    assert fake.api.get("/sign-in").json() == {"issuer": None}
    assert fake.api.post("/sign-in/start", json={"redirect_uri": "http://localhost/"}).status_code == 404
