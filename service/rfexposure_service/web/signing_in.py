"""Signing in on the page through the OIDC issuer, by authorization code with PKCE.

The page may connect only to this service, so the service redeems the code for it. Nothing is stored here, and there
is no cookie: the page keeps its state and its tokens in its own tab.
"""

import base64
import hashlib
import secrets
import threading
from typing import Any
from urllib.parse import quote_plus, urlencode

import jwt
import msgspec
import urllib3
from flask import Blueprint, Response

from rfexposure.intake.fields import Flag, StrictSchema, Text
from rfexposure.model.errors import InputError
from rfexposure.reading.document import printable
from rfexposure_service.api import inputs, views
from rfexposure_service.api.context import context
from rfexposure_service.api.oidc import MOST_BYTES, Issuer, issuer_unavailable
from rfexposure_service.api.problems import RETRY_SOON, ProblemError, unauthorized

signing_in = Blueprint("signing_in", __name__)

# Anyone can call /sign-in/token, and each request holds a thread while the issuer answers.
_REDEEMING = threading.BoundedSemaphore(4)
_LONGEST_TOKEN = 16_000
_LONGEST_REASON = 500


class _StartSchema(StrictSchema):
    redirect_uri = Text("The page's address.", max_length=2000, blank=False, required=True)
    afresh = Flag("Has the issuer ask who is there, even if it remembers somebody.")


class _GrantSchema(StrictSchema):
    code = Text("From the issuer.", max_length=_LONGEST_TOKEN)
    code_verifier = Text("From the start of the sign-in.")
    redirect_uri = Text("The page's address.", max_length=2000)
    refresh_token = Text("In place of the other three.", max_length=_LONGEST_TOKEN)


class _Tokens(msgspec.Struct):
    access_token: str | None = None
    id_token: str | None = None
    refresh_token: str | None = None
    error: str | None = None
    error_description: str | None = None


def _issuer() -> Issuer:
    if (issuer := context().access.issuer) is None:
        raise ProblemError(404, "not-found", "No OIDC issuer is configured. Sign in with an API key.")
    return issuer


def _client_id(issuer: Issuer) -> str:
    return issuer.settings.oidc_client_id or issuer.settings.oidc_audience or ""


def _nonce(verifier: str) -> str:
    """Some issuers demand one. It follows from the verifier, so nothing more has to be kept."""
    return hashlib.sha256(f"nonce {verifier}".encode()).hexdigest()


def _check_nonce(id_token: str, verifier: str) -> None:
    """The token comes straight from the issuer. Where it shows no nonce, PKCE alone ties the code to this sign-in."""
    try:
        nonce = jwt.decode(id_token, options={"verify_signature": False}).get("nonce")
    except jwt.PyJWTError:
        return
    if nonce not in (None, _nonce(verifier)):
        raise unauthorized("The issuer's answer belongs to another sign-in. Sign in again.")


@signing_in.get("/sign-in")
def offer() -> Response:
    issuer = context().access.issuer
    return views.respond({"issuer": issuer and issuer.url})


@signing_in.post("/sign-in/start")
def start() -> Response:
    """The issuer itself checks that `redirect_uri` is registered for this client."""
    issuer, state, verifier = _issuer(), secrets.token_urlsafe(24), secrets.token_urlsafe(48)
    parameters = inputs.read_body(_StartSchema()) | {
        "response_type": "code",
        "client_id": _client_id(issuer),
        "scope": issuer.settings.oidc_scope,
        "state": state,
        "nonce": _nonce(verifier),
        "code_challenge": base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"="),
        "code_challenge_method": "S256",
    }
    address = issuer.endpoints()[0]
    configured = list(issuer.settings.oidc_parameters or ())
    if parameters.pop("afresh", False):
        prompts = [
            word for name, text in configured if name == "prompt" for word in text.split() if word != "none"
        ]
        configured = [each for each in configured if each[0] != "prompt"]
        configured.append(("prompt", " ".join(dict.fromkeys(["login", *prompts]))))
    query = urlencode([*parameters.items(), *configured])
    url = f"{address}{'&' if '?' in address else '?'}{query}"
    return views.respond({"url": url, "state": state, "code_verifier": verifier})


@signing_in.post("/sign-in/token")
def token() -> Response:
    issuer, grant = _issuer(), inputs.read_body(_GrantSchema())
    if grant.keys() not in ({"refresh_token"}, {"code", "code_verifier", "redirect_uri"}):
        raise InputError.at("", "Send code, code_verifier and redirect_uri, or refresh_token alone.")
    if not _REDEEMING.acquire(blocking=False):
        raise ProblemError(429, "too-many-sign-ins", "Too many people are signing in. Try again.", RETRY_SOON)
    try:
        tokens = _redeemed(issuer, grant)
    finally:
        _REDEEMING.release()
    if tokens.id_token and "code" in grant:
        _check_nonce(tokens.id_token, grant["code_verifier"])
    refusals = {}
    # Some issuers' access tokens are opaque, or for another audience. Then the ID token may serve.
    for kind, bearer in (("Access token", tokens.access_token), ("ID token", tokens.id_token)):
        if bearer:
            try:
                issuer.identify(bearer)
                return views.respond({"token": bearer, "refresh_token": tokens.refresh_token})
            except ProblemError as refusal:
                refusals[kind] = refusal
    if not refusals:
        raise _refused_by_issuer(tokens)
    # Both are told, since the ID token's fault is often only a result of the access token's.
    detail = " ".join(f"{kind}: {refusal.detail}" for kind, refusal in refusals.items())
    gravest = max(refusals.values(), key=lambda refusal: refusal.status)
    raise ProblemError(gravest.status, gravest.name, detail, gravest.headers)


def _refused_by_issuer(tokens: _Tokens) -> ProblemError:
    said = ": ".join(filter(None, (tokens.error, tokens.error_description))) or "it gave no token"
    detail = f"The issuer refused the sign-in: {printable(said, _LONGEST_REASON).rstrip('.')}."
    if "AADSTS9002327" in said:
        detail += " Register the page's address under the platform Web, with a client secret."
    return unauthorized(detail)


def _redeemed(issuer: Issuer, grant: dict[str, Any]) -> _Tokens:
    form = grant | {"grant_type": "authorization_code" if "code" in grant else "refresh_token"}
    # Entra ID refuses to renew an app's token for its own api:// scope unless that is named again (AADSTS90009).
    # Others get no scope, because it must not exceed what they granted (RFC 6749, 6).
    if "refresh_token" in grant and "api://" in issuer.settings.oidc_scope:
        form["scope"] = issuer.settings.oidc_scope
    headers = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}
    if secret := issuer.settings.oidc_client_secret:  # RFC 6749, 2.3.1
        headers |= urllib3.make_headers(basic_auth=f"{quote_plus(_client_id(issuer))}:{quote_plus(secret)}")
    else:
        form["client_id"] = _client_id(issuer)
    try:
        with issuer.http.request(
            "POST", issuer.endpoints()[1], body=urlencode(form), headers=headers, preload_content=False
        ) as response:
            if response.status >= 500 or response.status == 429:
                raise issuer_unavailable()
            answer = response.read(MOST_BYTES)
            if response.status >= 400 and not answer:  # as Glewlwyd refuses a refresh token
                return _Tokens(error=f"it answered {response.status}")
            return msgspec.json.decode(answer, type=_Tokens)
    except (urllib3.exceptions.HTTPError, ValueError):
        raise issuer_unavailable() from None
