"""Bearer tokens from the configured OpenID Connect issuer."""

import threading
import time
from collections import deque
from math import inf
from typing import Any

import jwt
import msgspec
import urllib3

from rfexposure.reading.document import printable
from rfexposure_service.api import token_refusals
from rfexposure_service.api.problems import RETRY_SOON, ProblemError
from rfexposure_workers.logs import log
from rfexposure_workers.settings import ROLES, Settings, trusted_url
from rfexposure_workers.store.ids import TENANT_PATTERN

# No shared-secret algorithms: anyone could sign a token by using the issuer's public key as the secret.
_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA")
_CLOCK_SKEW_SECONDS = 30
_KEYS_FRESH_SECONDS, _KEYS_USABLE_SECONDS = 300, 86_400  # the second applies while the issuer is down
# Anyone can send a token that names an unknown key, so requests to the issuer are rate-limited.
_MOST_ASKINGS, _ASKINGS_WITHIN_SECONDS = 3, 10
MOST_BYTES = 1 << 20
_NAME_CLAIMS = ("name", "preferred_username", "email", "upn", "unique_name", "nickname")


def issuer_unavailable() -> ProblemError:
    return ProblemError(503, "issuer-unavailable", "The token's issuer cannot be reached.", RETRY_SOON)


class Issuer:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.url = settings, settings.oidc_issuer or ""
        self.http = urllib3.PoolManager(retries=False, timeout=3, ca_certs=settings.oidc_ca_file)
        self._keys: list[dict[str, Any]] = []
        self._about: _About | None = None
        self._fetching = threading.Lock()
        self._fetched, self._is_away = -inf, False
        self._askings = deque([-inf] * _MOST_ASKINGS, _MOST_ASKINGS)

    def identify(self, token: str) -> tuple[str, str, str, str]:
        """The token's tenant, subject and role, and the person's name if it has one."""
        claims, settings = self._verified(token), self.settings
        tenant, named = _claim(claims, settings.oidc_tenant_claim), _claim(claims, settings.oidc_role_claim)
        if not (isinstance(tenant, str) and TENANT_PATTERN.fullmatch(tenant)):
            raise token_refusals.no_tenant(claims, settings.oidc_tenant_claim, tenant)
        names = named if isinstance(named, list) else [named]
        roles = [
            role for name, role in settings.oidc_roles or zip(ROLES, ROLES, strict=True) if name in names
        ]
        if not roles:
            raise token_refusals.no_role(claims, settings.oidc_role_claim, named)
        subject = "".join(filter(str.isprintable, claims["sub"][:255]))
        return tenant, subject, max(roles, key=ROLES.index), _name(claims, settings.oidc_name_claim)

    def endpoints(self) -> tuple[str, str]:
        """Where people sign in, and where the code that they get is redeemed."""
        if self._about is None or time.monotonic() - self._fetched > _KEYS_FRESH_SECONDS:
            self._refresh(must_wait=True)
        if self._about is None:
            raise issuer_unavailable()
        try:
            return trusted_url(self._about.authorization_endpoint), trusted_url(self._about.token_endpoint)
        except ValueError:
            raise ProblemError(
                502, "issuer-unsuitable", "The issuer names no HTTPS address for signing in."
            ) from None

    def _verified(self, token: str) -> dict[str, Any]:
        try:
            header = jwt.get_unverified_header(token)
            if (algorithm := header.get("alg")) not in _ALGORITHMS:
                raise jwt.InvalidAlgorithmError("it is not signed with a public-key algorithm")
            key = self._key(header.get("kid"))
            if key.get("alg", algorithm) != algorithm:
                raise jwt.InvalidAlgorithmError("its key is for another algorithm")
            return jwt.decode(
                token,
                jwt.PyJWK(key, algorithm),
                [algorithm],
                {"require": ["exp", "iss", "aud", "sub"]},
                audience=self.settings.oidc_audience,
                issuer=self._about.issuer if self._about else self.url,
                leeway=_CLOCK_SKEW_SECONDS,
            )
        except (jwt.PyJWTError, ValueError, TypeError, OverflowError) as error:
            raise token_refusals.invalid(token, error, self.url) from None

    def _key(self, key_id: str | None) -> dict[str, Any]:
        def known() -> list[dict[str, Any]]:
            return [key for key in self._keys if key_id in (None, key.get("kid"))]

        if not known() or time.monotonic() - self._fetched > _KEYS_FRESH_SECONDS:
            self._refresh(must_wait=not known())
        if time.monotonic() - self._fetched > _KEYS_USABLE_SECONDS or (self._is_away and not known()):
            raise issuer_unavailable()
        if len(found := known()) != 1:
            raise jwt.InvalidKeyError("the issuer does not list its key")
        return found[0]

    def _refresh(self, *, must_wait: bool) -> None:
        last_asked = self._askings[-1]
        if not self._fetching.acquire(must_wait):
            return
        try:
            if self._askings[-1] != last_asked:  # another request has just asked the issuer
                return
            if time.monotonic() - self._askings[0] < _ASKINGS_WITHIN_SECONDS:
                return
            try:
                self._about, self._keys = self._published()
                self._fetched, self._is_away = time.monotonic(), False
            except (urllib3.exceptions.HTTPError, ValueError) as error:
                self._is_away = True
                log.warning(f"The keys of the OIDC issuer could not be fetched: {error}")
            self._askings.append(time.monotonic())
        finally:
            self._fetching.release()

    def _published(self) -> tuple["_About", list[dict[str, Any]]]:
        """The issuer's discovery document, and its signing keys."""
        about = msgspec.json.decode(
            self._get(f"{self.url.rstrip('/')}/.well-known/openid-configuration"), type=_About
        )
        if "{tenantid}" in about.issuer:
            raise ValueError(
                "it stands for every Entra ID tenant, so put your tenant's id in RFEXPOSURE_OIDC_ISSUER"
            )
        if about.issuer.rstrip("/") != self.url.rstrip("/"):
            raise ValueError(f"it calls itself {about.issuer[:200]!r}, so set RFEXPOSURE_OIDC_ISSUER to that")
        keys = msgspec.json.decode(self._get(trusted_url(about.jwks_uri)), type=_KeySet).keys
        return about, [key for key in keys if key.get("use", "sig") == "sig"]

    def _get(self, url: str) -> bytes:
        with self.http.request("GET", url, preload_content=False) as response:
            if response.status != 200:
                raise ValueError(f"{url} answered {response.status}")
            return response.read(MOST_BYTES)


class _About(msgspec.Struct):
    issuer: str
    jwks_uri: str
    authorization_endpoint: str = ""
    token_endpoint: str = ""


class _KeySet(msgspec.Struct):
    keys: list[dict[str, Any]]


def _name(claims: dict[str, Any], own_claim: str | None) -> str:
    values = (_claim(claims, each) for each in (own_claim, *_NAME_CLAIMS) if each)
    return next(filter(None, (printable(each) for each in values if isinstance(each, str))), "")


def _claim(claims: Any, name: str) -> Any:
    """`name` is a dotted path. It is first tried whole, since a claim's name, such as a URL, may contain dots."""
    if name in claims:
        return claims[name]
    for part in name.split("."):
        claims = claims.get(part) if isinstance(claims, dict) else None
    return claims
