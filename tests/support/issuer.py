"""An OpenID Connect issuer on loopback."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import jwt
from cryptography.hazmat.primitives.asymmetric import ec, rsa

AUDIENCE = "rfexposure"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server
        issuer.asked += 1
        keys = [
            jwt.get_algorithm_by_name(algorithm).to_jwk(key.public_key(), as_dict=True) | {"kid": name}
            for name, (key, algorithm) in issuer.keys.items()
        ]
        about = {"issuer": issuer.url, "jwks_uri": f"{issuer.url}/keys"}
        self.send_response(503 if issuer.is_away else 200)
        self.end_headers()
        self.wfile.write(json.dumps({"keys": keys} if self.path == "/realm/keys" else about).encode())

    def log_message(self, *_):
        pass


class MockIssuer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.asked, self.is_away = f"http://127.0.0.1:{self.server_port}/realm", 0, False
        self.keys = {"first": (rsa.generate_private_key(65537, 2048), "RS256")}
        self.settings = {"oidc_issuer": self.url, "oidc_audience": AUDIENCE}
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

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
