"""Glewlwyd, a real OpenID Connect issuer from Debian, on loopback with a database of its own."""

import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.ports import free_port
from tests.support.processes import Client, eventually

_SCHEMA = Path("/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3")
_CONFIGURATION = """
port={port}
bind_address="127.0.0.1"
external_url="http://127.0.0.1:{port}"
login_url="login.html"
api_prefix="api"
log_mode="console"
log_level="ERROR"
cookie_secure=0
session_key="session"
admin_scope="g_admin"
profile_scope="g_profile"
user_module_path="/usr/lib/glewlwyd/user"
user_middleware_module_path="{empty}"
client_module_path="/usr/lib/glewlwyd/client"
user_auth_scheme_module_path="{empty}"
plugin_module_path="/usr/lib/glewlwyd/plugin"
hash_algorithm="SHA512"
database={{ type="sqlite3"; path="{database}"; }};
"""
CLIENT, SECRET, PAGE = "rfexposure", "client-secret", "http://localhost/"


def _done(response):
    assert response.status_code == 200, response.text
    return response


class Glewlwyd:
    def __init__(self, program, directory):
        port, database, empty = free_port(), directory / "glewlwyd.sqlite3", directory / "no-modules"
        empty.mkdir()
        with closing(sqlite3.connect(database)) as connection:
            connection.executescript(
                f"PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF; {_SCHEMA.read_text()}"
            )
        configuration = directory / "glewlwyd.conf"
        configuration.write_text(_CONFIGURATION.format(port=port, database=database, empty=empty))
        self.origin = f"http://127.0.0.1:{port}"
        self.url = f"{self.origin}/api/oidc"
        self.process = subprocess.Popen([program, f"--config-file={configuration}"])

    def set_up(self, **person):
        """One client, and one person who has agreed to it and whose attributes are claims of the ID token."""
        eventually(lambda: Client(self.origin).get("/config").ok)
        admin = self._session("admin", "password")  # from the schema
        users = _done(admin.get("/api/mod/user/database")).json()
        users["parameters"]["pbkdf2-iterations"] = 1000
        users["parameters"]["data-format"] |= {
            name: {"read": True, "write": True} for name in ("tenant", "role")
        }
        _done(admin.put("/api/mod/user/database", json=users))
        _done(admin.put("/api/mod/user/database/reset"))
        _done(
            admin.post(
                "/api/mod/plugin/", json={"module": "oidc", "name": "oidc", "parameters": self._oidc()}
            )
        )
        client = {
            "client_id": CLIENT,
            "confidential": True,
            "client_secret": SECRET,
            "redirect_uri": [PAGE],
            "authorization_type": ["code", "refresh_token"],
            "token_endpoint_auth_method": ["client_secret_basic"],
        }
        _done(admin.post("/api/client/", json=client))
        account = {"username": "reviewer", "password": "password", "scope": ["openid"]}
        _done(admin.post("/api/user/", json=account | person))
        self.browser = self._session("reviewer", "password")
        _done(self.browser.put(f"/api/auth/grant/{CLIENT}", json={"scope": "openid"}))

    def _session(self, username, password):
        session = Client(self.origin)
        _done(session.post("/api/auth/", json={"username": username, "password": password}))
        return session

    def _oidc(self):
        key, pem = rsa.generate_private_key(65537, 2048), serialization.Encoding.PEM
        private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        public = key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo)
        return {
            "iss": self.url,
            "jwt-type": "rsa",
            "jwt-key-size": "256",
            "key": private.decode(),
            "cert": public.decode(),
            "jwks-show": True,
            "auth-type-code-enabled": True,
            "auth-type-refresh-enabled": True,
            "pkce-allowed": True,
            "pkce-required": True,
            "allowed-scope": ["openid"],
            "name-claim": "mandatory",
            "claims": [
                {"name": name, "user-property": name, "mandatory": True} for name in ("tenant", "role")
            ],
        }

    def authorize(self, url):
        """Where the browser is sent back to. Glewlwyd's login page adds `g_continue` once the person is known."""
        answer = self.browser.get(f"{url.removeprefix(self.origin)}&g_continue", allow_redirects=False)
        return answer.headers["Location"]

    def close(self):
        self.process.kill()
        self.process.wait()
