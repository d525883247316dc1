"""A database URL as libpq's options. libpq itself then reads the PG* variables, ~/.pgpass and ~/.postgresql."""

import os
import re
import ssl
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote_from_bytes, unquote_to_bytes

import psycopg
from psycopg.conninfo import conninfo_to_dict, timeout_from_conninfo

from rfexposure_workers.errors import UnsuitableArchiveError

_CONNECT_SECONDS = 3
_OTHER_CLIENTS_OPTIONS = ("pgbouncer", "connection_limit", "supa")  # in the URLs that Supabase gives
# The user and the password end at the last @ before the path.
_URL = re.compile(r"postgres[^:]*://(?:([^/?]*)@)?([^?]*)\??(.*)")


def connection_options(url: str) -> dict[str, Any]:
    try:
        given: dict[str, Any] = conninfo_to_dict(_for_libpq(url))
        timeout_from_conninfo(given)
        if not re.fullmatch("[0-9,]*", given.get("port", "")):  # it may be the start of a password
            raise psycopg.ProgrammingError
    except psycopg.ProgrammingError as error:
        # libpq's other messages quote a part of the URL, which may be the password.
        option = re.search(r'query parameter: "(\w+)"|(connect_timeout)', str(error))
        mend = (
            f"Correct or remove its option {option[1] or option[2]}."
            if option
            else "In a password, write % as %25, / as %2F and ? as %3F."
        )
        raise UnsuitableArchiveError(
            f"RFEXPOSURE_DATABASE_URL is not one that psql would take. {mend}"
        ) from None
    defaults: dict[str, Any] = {"fallback_application_name": "rfexposure"}
    if "PGTARGETSESSIONATTRS" not in os.environ:  # a standby that lags would look like a restored database
        defaults["target_session_attrs"] = "primary"
    if "PGCONNECT_TIMEOUT" not in os.environ:
        defaults["connect_timeout"] = _CONNECT_SECONDS
    return defaults | given | _system_authorities(given) | {"client_encoding": "UTF8"}


def _for_libpq(url: str) -> str:
    """Without what other clients add: a driver's name in the scheme, and their own options."""
    found = _URL.fullmatch(url)
    if found is None:
        return url  # it is `host=... dbname=...`
    login, address, query = found.groups("")
    login = ":".join(quote_from_bytes(unquote_to_bytes(part), "") for part in login.split(":", 1))
    query = "&".join(
        each for each in query.split("&") if each and each.partition("=")[0] not in _OTHER_CLIENTS_OPTIONS
    )
    return f"postgresql://{login and f'{login}@'}{address}?{query}"


def _system_authorities(given: dict[str, Any]) -> dict[str, str]:
    """The libpq in psycopg's wheel has an OpenSSL of its own, which does not know where this system's are.

    They also serve where a certificate is to be verified and nothing names its authority.
    """
    mode = given.get("sslmode", os.environ.get("PGSSLMODE"))
    authorities = given.get("sslrootcert", os.environ.get("PGSSLROOTCERT"))
    system_file = ssl.get_default_verify_paths().cafile
    if system_file is None:
        return {}
    if authorities == "system" and mode in (None, "verify-full"):
        return {"sslrootcert": system_file, "sslmode": "verify-full"}
    if mode not in ("verify-ca", "verify-full") or authorities or "service" in given:
        return {}
    with suppress(OSError, RuntimeError):  # a container's user may have no home
        if Path("~/.postgresql/root.crt").expanduser().exists():
            return {}
    return {"sslrootcert": system_file}
