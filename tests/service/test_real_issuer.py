"""Signing in through a real issuer."""

from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.support.fake import FakeService
from tests.support.glewlwyd import CLIENT, PAGE, SECRET, Glewlwyd


@pytest.fixture
def glewlwyd(program, tmp_path):
    server = Glewlwyd(program("glewlwyd"), tmp_path)
    yield server
    server.close()


def test_the_code_flow_with_pkce(glewlwyd, tmp_path):
    glewlwyd.set_up(name="Reviewer One", tenant="lab", role="review")
    service = FakeService(tmp_path, oidc_issuer=glewlwyd.url, oidc_audience=CLIENT, oidc_client_secret=SECRET)

    def signed_in(**wrong):
        started = service.api.post("/sign-in/start", json={"redirect_uri": PAGE}).json()
        back = dict(parse_qsl(urlsplit(glewlwyd.authorize(started["url"])).query))
        assert (back.get("error_description"), back["state"]) == (None, started["state"])
        grant = {"code": back["code"], "code_verifier": started["code_verifier"], "redirect_uri": PAGE}
        return service.api.post("/sign-in/token", json=grant | wrong)

    tokens = signed_in().json()
    me = service.client(secret=tokens["token"]).get("/v1/me").json()
    assert (me["tenant"], me["name"], me["role"]) == ("lab", "Reviewer One", "review")
    renewed, unknown = (
        service.api.post("/sign-in/token", json={"refresh_token": each}).json()
        for each in (tokens["refresh_token"], "unknown")
    )
    assert "it is for 'openid'" in renewed["detail"]  # an access token alone, whose audience is its scope
    for refusal in (unknown, signed_in(code_verifier="a" * 64).json()):
        assert (refusal["status"], refusal["detail"].startswith("The issuer refused")) == (401, True)
