"""Webhook secrets, encrypted with Fernet under RFEXPOSURE_SECRET_KEY."""

import base64
import hashlib
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from cryptography.fernet import Fernet, InvalidToken

_SEALED = "sealed:"


@cache
def _cipher(key: str) -> Fernet:
    # scrypt, as the key may be a phrase that somebody thought up.
    derived = hashlib.scrypt(key.encode(errors="replace"), salt=b"rfexposure", n=1 << 14, r=8, p=1, dklen=32)
    return Fernet(base64.urlsafe_b64encode(derived))


def unseal(stored: str, keys: Sequence[str]) -> str | None:
    """None if it is sealed under none of the keys."""
    if not stored.startswith(_SEALED):
        return stored
    for key in keys:
        with suppress(InvalidToken):
            return _cipher(key).decrypt(stored.removeprefix(_SEALED)).decode()
    return None


def seal(stored: str, keys: Sequence[str]) -> str:
    """Under the first key. What is already so, or cannot be opened, stays as it is."""
    secret = unseal(stored, keys)
    if not keys or secret is None or (secret != stored and unseal(stored, keys[:1])):
        return stored
    return _SEALED + _cipher(keys[0]).encrypt(secret.encode()).decode()
