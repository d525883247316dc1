"""The settings in docs/sign-in.md, against tokens of the shapes that each issuer's documentation gives."""

import re
import shlex
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from rfexposure_workers.settings import load_settings
from tests.support.fake import FakeService
from tests.support.filings import ROOT

PAGE, NAME = "https://rf.example/", "Reviewer One"
CLIENT, DIRECTORY = "00001111-aaaa-2222-bbbb-3333cccc4444", "aaaabbbb-0000-cccc-1111-dddd2222eeee"
OTHER = "bbbbcccc-1111-dddd-2222-eeee3333ffff"


class Company:
    """A service with a recipe's settings. The issuer's host becomes the start of a path on the mock."""

    def __init__(self, issuer, directory):
        self.issuer, self.directory = issuer, directory

    def follow(self, heading, **changes):
        section = (ROOT / "docs/sign-in.md").read_text().partition(f"# {heading}\n")[2]
        lines = re.search(r"```console\n(.*?)```", section, re.DOTALL)[1]
        lines = lines.replace("CLIENT-ID", CLIENT).replace("DIRECTORY-ID", DIRECTORY)
        variables = dict(each.split("=", 1) for each in shlex.split(lines))
        variables |= {f"RFEXPOSURE_OIDC_{name}": value for name, value in changes.items()}
        variables["RFEXPOSURE_OIDC_ISSUER"] = self.local(variables["RFEXPOSURE_OIDC_ISSUER"])
        settings = {name: each for name, each in vars(load_settings(variables)).items() if "oidc" in name}
        self.service = FakeService(self.directory, **settings)

    def local(self, url):
        return url.replace("https:/", self.issuer.origin)

    def token(self, claims, **header):
        usual = {"iss": self.issuer.url, "iat": 1_700_000_000, "exp": 2**32}
        given = {name: value for name, value in (usual | claims).items() if value is not None}
        return jwt.encode(given, *self.issuer.keys["first"], headers={"kid": "first"} | header)

    def sign_in(self):
        started = self.service.api.post("/sign-in/start", json={"redirect_uri": PAGE}).json()
        assert started["url"].startswith(self.issuer.about["authorization_endpoint"])
        code = self.issuer.grant(dict(parse_qsl(urlsplit(started["url"]).query)))
        return self.redeem(code=code, code_verifier=started["code_verifier"], redirect_uri=PAGE)

    def redeem(self, **grant):
        return self.service.api.post("/sign-in/token", json=grant).json()

    def who(self, token):
        me = self.service.client(secret=token).get("/v1/me").json()
        return me["tenant"], me["role"], me["name"]

    def refusal(self, token):
        answer = self.service.client(secret=token).get("/v1/me")
        assert answer.status_code == 401
        return answer.json()["detail"]


@pytest.fixture
def company(issuer, tmp_path):
    return Company(issuer, tmp_path)


KEYCLOAK_ID = {
    "sub": OTHER, "typ": "ID", "aud": "rfexposure", "azp": "rfexposure", "name": NAME,
    "preferred_username": "reviewer", "tenant": "lab",
}  # fmt: skip
KEYCLOAK_ACCESS = KEYCLOAK_ID | {
    "typ": "Bearer",
    "aud": "account",
    "scope": "openid profile email",
    "realm_access": {"roles": ["offline_access", "uma_authorization", "default-roles-lab", "rf-reviewers"]},
    "resource_access": {"account": {"roles": ["manage-account", "manage-account-links"]}},
}


def keycloak(company, changes=None, **claims):
    issuer, paths = (
        company.issuer,
        (f"/protocol/openid-connect/{each}" for each in ("certs", "auth", "token")),
    )
    issuer.describe(company.local("https://login.example/realms/lab"), *paths)
    issuer.published = lambda keys: [
        keys[0] | {"kid": "second", "use": "enc", "alg": "RSA-OAEP"},
        keys[0] | {"use": "sig", "alg": "RS256"},
    ]
    issuer.answer = lambda asked, _: {
        "access_token": company.token(KEYCLOAK_ACCESS | claims),
        "id_token": company.token(KEYCLOAK_ID | {"nonce": asked["nonce"]}),
    }
    company.follow("Keycloak", **changes or {})


def test_keycloak_with_the_audience_mapper(company):
    keycloak(company, aud=["rfexposure", "account"])
    assert company.who(company.sign_in()["token"]) == ("lab", "review", NAME)


def test_keycloak_with_the_clients_own_roles(company):
    roles = {"rfexposure": {"roles": ["rf-leads"]}}
    keycloak(
        company, {"ROLE_CLAIM": "resource_access.rfexposure.roles"}, aud="rfexposure", resource_access=roles
    )
    assert company.who(company.sign_in()["token"]) == ("lab", "admin", NAME)


@pytest.mark.parametrize(("audience", "said"), [("account", "is for 'account'"), (None, "names no audience")])
def test_keycloaks_default_token_is_refused_with_the_mend(company, audience, said):
    keycloak(company, aud=audience)
    for detail in (
        company.sign_in()["detail"],
        company.refusal(company.token(KEYCLOAK_ACCESS | {"aud": audience})),
    ):
        assert (said in detail, "add an Audience mapper" in detail) == (True, True)


def auth0(company, **changes):
    issuer = company.issuer
    issuer.describe(
        company.local("https://lab.eu.auth0.com/"), "/.well-known/jwks.json", "/authorize", "/oauth/token"
    )

    def answer(asked, _):
        person = {"sub": "auth0|123456"}
        access = person | {
            "aud": [asked.get("audience"), f"{issuer.url}userinfo"],
            "azp": CLIENT,
            "scope": asked["scope"],
            "permissions": ["rf:submit", "rf:review"],
            "https://rf.example/tenant": "lab",
            "https://rf.example/name": NAME,
        }
        encrypted = (
            "eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..aXY.dGV4dA.dGFn"  # {"alg":"dir","enc":"A256GCM"}
        )
        return {
            "access_token": company.token(access) if "audience" in asked else encrypted,
            "id_token": company.token(person | {"aud": CLIENT, "name": NAME, "nonce": asked["nonce"]}),
        }

    issuer.answer = answer
    company.follow("Auth0", **changes)


@pytest.mark.parametrize(
    ("changes", "name"),
    [({}, NAME), ({"ISSUER": "https://lab.eu.auth0.com"}, NAME), ({"NAME_CLAIM": ""}, "")],
)
def test_auth0(company, changes, name):
    auth0(company, **changes)
    renewed = company.redeem(refresh_token=company.sign_in()["refresh_token"])
    assert company.who(renewed["token"]) == ("lab", "review", name)
    assert "scope" not in company.issuer.redeemed[-1]


@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        ("", "audience=… in RFEXPOSURE_OIDC_PARAMETERS"),
        ("audience=https://mail.example", "https://mail.example"),
    ],
)
def test_auth0_without_our_audience_is_refused(company, parameters, said):
    auth0(company, PARAMETERS=parameters)
    refusal = company.sign_in()
    assert (refusal["status"], said in refusal["detail"]) == (401, True)


def entra_claims(company, version, directory=DIRECTORY):
    both = {"sub": "HKZpfaHyWadeOouYlitjrI", "oid": OTHER, "tid": directory, "scp": "access_as_user"}
    both |= {"roles": ["RF.Review"], "ver": version}
    if version == "1.0":
        origin = company.local(f"https://sts.windows.net/{directory}/")
        own = {
            "aud": f"api://{CLIENT}",
            "appid": CLIENT,
            "upn": "r@lab.example",
            "unique_name": "r@mail.example",
        }
    else:
        origin = company.local(f"https://login.microsoftonline.com/{directory}/v2.0")
        own = {"aud": CLIENT, "azp": CLIENT, "name": NAME, "preferred_username": "r@lab.example"}
    return both | own | {"iss": origin}


def entra(company, version="2.0", directory=DIRECTORY, **changes):
    issuer, base = company.issuer, company.local(f"https://login.microsoftonline.com/{directory}")
    issuer.describe(
        f"{base}/v2.0", "/discovery/v2.0/keys", "/oauth2/v2.0/authorize", "/oauth2/v2.0/token", base
    )
    issuer.published = lambda keys: [keys[0] | {"use": "sig", "x5t": "first", "issuer": issuer.url}]

    def answer(asked, form):
        if "refresh_token" in form and "scope" not in form:
            return {"error": "invalid_request", "error_description": "AADSTS90009: a token for itself."}
        identity = entra_claims(company, "2.0") | {"scp": None, "azp": None, "nonce": asked["nonce"]}
        return {
            "access_token": company.token(entra_claims(company, version)),
            "id_token": company.token(identity),
        }

    issuer.answer = answer
    company.follow("Entra ID", **changes)


@pytest.mark.parametrize("version", ["2.0", "1.0"])
def test_entra_signs_in_and_renews(company, version):
    entra(company, version)
    first = company.sign_in()
    for tokens in (first, company.redeem(refresh_token=first["refresh_token"])):
        assert company.who(tokens["token"]) == (DIRECTORY, "review", NAME)


def test_entras_other_tokens_are_refused(company):
    """Every directory's tokens are signed with the same keys."""
    entra(company)
    v1, v2 = entra_claims(company, "1.0"), entra_claims(company, "2.0")
    assert "set requestedAccessTokenVersion to 2" in company.refusal(company.token(v1))
    for version in ("1.0", "2.0"):
        detail = company.refusal(company.token(entra_claims(company, version, OTHER)))
        assert (OTHER in detail, "manifest" in detail) == (True, False)
    assert f"it is for '{OTHER}'" in company.refusal(company.token(v2 | {"aud": OTHER}))
    company.issuer.keys["first"] = (
        rsa.generate_private_key(65537, 2048),
        "RS256",
    )  # Graph's signature never fits
    graph = company.token(v1 | {"aud": "00000003-0000-0000-c000-000000000000"}, nonce="AQAB")
    assert "for Microsoft Graph" in company.refusal(graph)


def test_entra_with_v1_tokens(company):
    v1 = entra_claims(company, "1.0")
    base = company.local("https://login.windows.net")
    company.issuer.describe(v1["iss"], "/common/discovery/keys", "/oauth2/authorize", "/oauth2/token", base)
    company.follow("Entra ID with v1 tokens")
    for claims, name in (
        ({"name": NAME}, NAME),
        ({"name": " "}, "r@lab.example"),
        ({"upn": None}, "r@mail.example"),
    ):
        assert company.who(company.token(v1 | claims)) == (DIRECTORY, "review", name)
    assert OTHER in company.refusal(company.token(entra_claims(company, "1.0", OTHER)))


def test_entras_issuer_for_every_directory_is_not_taken(company, caplog):
    entra(company, directory="common", ISSUER="https://login.microsoftonline.com/common/v2.0")
    company.issuer.about["issuer"] = company.local("https://login.microsoftonline.com/{tenantid}/v2.0")
    token = company.token(entra_claims(company, "2.0", OTHER))
    assert company.service.client(secret=token).get("/v1/me").status_code == 503
    assert "put your tenant's id" in caplog.text


def test_the_issuers_description_is_passed_on_as_one_short_line(company):
    entra(company)
    description = "AADSTS9002327: Only cross-origin.\r\nTrace ID: 0000aaaa" + "a" * 5000
    company.issuer.answer = lambda *_: {
        "error": "invalid_request",
        "error_description": description,
        "error_codes": [9002327],
    }
    detail = company.sign_in()["detail"]
    assert "invalid_request: AADSTS9002327: Only cross-origin. Trace ID: 0000aaaa" in detail
    assert ("under the platform Web" in detail, len(detail) < 700) == (True, True)
