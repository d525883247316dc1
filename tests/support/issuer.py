"""An OpenID Connect issuer on loopback."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode

import jwt
from cryptography.hazmat.primitives.asymmetric import ec, rsa

AUDIENCE = "rfexposure"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        """The token endpoint. A code and a refresh token each serve once."""
        issuer, form = (
            self.server,
            dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode())),
        )
        issuer.redeemed.append(form | {"authorization": self.headers.get("Authorization")})
        asked = issuer.grants.pop(form.get("code") or form["refresh_token"], None)
        if asked and "code" in form:
            challenge = base64.urlsafe_b64encode(
                hashlib.sha256(form["code_verifier"].encode()).digest()
            ).decode()
            if (challenge.rstrip("="), form["redirect_uri"]) != (
                asked["code_challenge"],
                asked["redirect_uri"],
            ):
                asked = None
        answer = issuer.answer(asked, form) if asked else {"error": "invalid_grant"}
        if "error" not in answer:
            answer["refresh_token"] = issuer.grant(asked)
        self.send_response(issuer.refusal_status if "error" in answer else 200)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def do_GET(self):
        issuer = self.server
        if self.path.startswith("/realm/authorize?"):  # the person is signed in there already
            asked = dict(parse_qsl(self.path.partition("?")[2]))
            issuer.prompts.append(asked.get("prompt"))
            back = (issuer.denial or {"code": issuer.grant(asked)}) | {"state": asked["state"]}
            self.send_response(302)
            self.send_header("Location", f"{asked['redirect_uri']}?{urlencode(back)}")
            return self.end_headers()
        issuer.asked += 1
        keys = [
            jwt.get_algorithm_by_name(algorithm).to_jwk(key.public_key(), as_dict=True) | {"kid": name}
            for name, (key, algorithm) in issuer.keys.items()
        ]
        documents = {
            f"{issuer.url.rstrip('/')}/.well-known/openid-configuration": issuer.about,
            issuer.about["jwks_uri"]: {"keys": issuer.published(keys)},
        }
        document = documents.get(issuer.origin + self.path)
        self.send_response(503 if issuer.is_away else 200 if document else 404)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())
        return None

    def log_message(self, *_):
        pass


class MockIssuer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.origin, self.asked, self.is_away = f"http://127.0.0.1:{self.server_port}", 0, False
        self.describe(f"{self.origin}/realm", "/keys", "/authorize", "/token")
        self.denial, self.refusal_status, self.prompts = None, 400, []
        self.keys = {"first": (rsa.generate_private_key(65537, 2048), "RS256")}
        self.grants, self.redeemed, self.person, self.token_in = {}, [], {}, "access_token"
        self.settings = {"oidc_issuer": self.url, "oidc_audience": AUDIENCE}
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def describe(self, url, keys, authorize, token, base=None):
        """The addresses are paths under `base`, which is usually the issuer's own."""
        self.url, base = url, base or url.rstrip("/")
        self.about = {
            "issuer": url,
            "jwks_uri": base + keys,
            "authorization_endpoint": base + authorize,
            "token_endpoint": base + token,
        }

    def published(self, keys):
        return keys

    def answer(self, asked, form):
        """The token endpoint's answer to a sound grant."""
        return {"access_token": "opaque", self.token_in: self.token(**self.person)}

    def grant(self, asked):
        self.grants[secret := secrets.token_hex()] = asked
        return secret

    def add_key(self, name):
        self.keys[name] = ec.generate_private_key(ec.SECP256R1()), "ES256"

    def token(self, kid="first", signed_with=None, **claims):
        """A claim of None is left out."""
        usual = {
            "iss": self.url,
            "aud": AUDIENCE,
            "sub": "u-1",
            "exp": time.time() + 300,
            "tenant": "lab",
            "role": "admin",
        }
        given = {name: value for name, value in (usual | claims).items() if value is not None}
        return jwt.encode(given, *(signed_with or self.keys[kid]), headers={"kid": kid})

    def close(self):
        self.shutdown()
        self.server_close()
