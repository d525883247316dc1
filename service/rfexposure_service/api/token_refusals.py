"""Why a token is refused: what it holds, and the mend.

Its claims may be forged, so they only choose the words. A setting is named, and its value is never told.
"""

from typing import Any

import jwt

from rfexposure.reading.document import printable
from rfexposure_service.api.problems import ProblemError, unauthorized

_GRAPH = (
    "00000003-0000-0000-c000-000000000000",
    "https://graph.microsoft.com",
    "https://graph.microsoft.com/",
)
_MOST_SHOWN = 300


def invalid(token: str, error: Exception, issuer: str) -> ProblemError:
    return unauthorized(f"The token is refused: {_reason(token, error, issuer)}.")


def no_tenant(claims: dict[str, Any], name: str, value: object) -> ProblemError:
    mend = (
        "Have the issuer add that claim, or set RFEXPOSURE_OIDC_TENANT_CLAIM."
        if value is None
        else "A tenant is one name of up to 64 letters, digits, dots, hyphens and underscores."
    )
    detail = f"The token names no tenant in its claim {name!r}. {_held(claims, value)} {mend}"
    return ProblemError(403, "no-tenant", detail)


def no_role(claims: dict[str, Any], name: str, value: object) -> ProblemError:
    mend = (
        "Give the person a role at the issuer, or set RFEXPOSURE_OIDC_ROLE_CLAIM."
        if value is None
        else "Give the person a role at the issuer, or map one of these in RFEXPOSURE_OIDC_ROLES."
    )
    detail = f"The token names no role in its claim {name!r}. {_held(claims, value)} {mend}"
    return ProblemError(403, "no-role", detail)


def _held(claims: dict[str, Any], value: object) -> str:
    return f"Its claims are {_shown(sorted(claims))}." if value is None else f"That holds {_shown(value)}."


def _shown(value: object) -> str:
    return printable(repr(value), _MOST_SHOWN)


def _reason(token: str, error: Exception, issuer: str) -> str:
    try:
        claims = jwt.decode(token, options={"verify_signature": False})
    except (jwt.PyJWTError, ValueError):
        return (
            "it is opaque, encrypted or malformed, and not a signed JWT. With Auth0, ask for this service by "
            "audience=… in RFEXPOSURE_OIDC_PARAMETERS"
        )
    audience, origin = claims.get("aud"), claims.get("iss")
    if audience in _GRAPH:  # only Microsoft can check the signature of these
        return "it is for Microsoft Graph. Ask for a scope of this service's own, in RFEXPOSURE_OIDC_SCOPE"
    if isinstance(origin, str) and origin.rstrip("/") != issuer.rstrip("/"):
        is_old_entra = claims.get("ver") == "1.0" and issuer.rstrip("/").endswith(
            f"/{claims.get('tid')}/v2.0"
        )
        return f"it is from {_shown(origin)}, which is not RFEXPOSURE_OIDC_ISSUER. " + (
            "That is Entra ID's v1 issuer: set requestedAccessTokenVersion to 2 in the app's manifest"
            if is_old_entra
            else "Get a token from that issuer"
        )
    if isinstance(error, jwt.InvalidAudienceError) or (
        isinstance(error, jwt.MissingRequiredClaimError) and error.claim == "aud"
    ):
        found = f"it is for {_shown(audience)}" if audience else "it names no audience"
        return f"{found}, and must be for RFEXPOSURE_OIDC_AUDIENCE. " + (
            "In Keycloak, add an Audience mapper to the client"
            if claims.get("typ") == "Bearer"  # Keycloak's mark on an access token
            else "Ask the issuer for a token for this service"
        )
    return printable(str(error), 100) if isinstance(error, jwt.PyJWTError) else "it is malformed"
