import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from rfexposure.errors import InputError
from rfexposure_service.api import oidc
from rfexposure_workers.settings import load_settings
from tests.support.fake import FakeService
from tests.support.filings import GAUGE
from tests.support.issuer import MockIssuer
from tests.support.processes import Client, Serve


@pytest.fixture
def issuer():
    server = MockIssuer()
    yield server
    server.close()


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
    ],
)
def test_unsafe_settings_are_refused(variables):
    with pytest.raises(InputError, match="RFEXPOSURE_OIDC_"):
        load_settings({f"RFEXPOSURE_OIDC_{name}": value for name, value in variables.items()})


@pytest.mark.slow
def test_tokens_and_keys_share_a_tenant_in_a_running_service(issuer, tmp_path):
    service = Serve(tmp_path, **issuer.settings)
    try:
        person, stranger = (
            Client(service.client.url, issuer.token(tenant=name, role="submit")) for name in ("lab", "x")
        )
        job, admin = person.assess(GAUGE), service.new_client("lab")
        assert (admin.finished(job), stranger.get(f"/v1/assessments/{job['id']}").status_code) == (job, 404)
        assert [each["actor"] for each in admin.listed("/v1/audit-trail", subject=job["id"])] == ["oidc:u-1"]
    finally:
        service.kill()
