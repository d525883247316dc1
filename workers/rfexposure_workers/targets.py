"""Which addresses a webhook may be sent to."""

import socket
from collections.abc import Callable, Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

from rfexposure_workers.connection import host_and_port

Networks = Sequence[IPv4Network | IPv6Network]
Resolver = Callable[[str, int], Sequence[str]]

# IPv6 ranges whose last 32 bits are the IPv4 address that is really reached.
_CARRY_IPV4 = (IPv6Network("::ffff:0:0/96"), IPv6Network("64:ff9b::/96"))


class TargetError(ValueError):
    """The URL may not be called. The message says why."""


class Target(NamedTuple):
    secure: bool
    host: str
    port: int
    path: str
    addresses: Sequence[str]  # vetted; connect to these and never resolve the name again

    @property
    def authority(self) -> str:
        return host_and_port(self.host, self.port)


def system_resolver(host: str, port: int) -> list[str]:
    return [str(entry[4][0]) for entry in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def is_allowed(text: str, allowed: Networks) -> bool:
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address) and any(address in network for network in _CARRY_IPV4):
        address = IPv4Address(int(address) & 0xFFFFFFFF)
    if any(address in network for network in allowed):
        return True
    if isinstance(address, IPv6Address) and (address.sixtofour or address.teredo or address.is_site_local):
        return False
    return address.is_global and not address.is_multicast and not address.is_reserved


def vet(
    url: str, allowed: Networks, resolve: Resolver = system_resolver, *, by_proxy: bool = False
) -> Target:
    """Raises TargetError, or OSError if the name does not resolve just now and no proxy is there to resolve it."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        if parts.scheme not in ("http", "https") or not host or port == 0 or not url.isascii() or " " in url:
            raise ValueError
        host.encode("idna")
    except ValueError:
        raise TargetError(
            "This is not an http or https URL in ASCII. Write it like https://lims.example/hook."
        ) from None
    if parts.username is not None or not url.isprintable():
        raise TargetError("A webhook URL takes no credentials; verify the signature instead.")
    secure = parts.scheme == "https"
    port = port or (443 if secure else 80)
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    try:
        addresses = list(dict.fromkeys(resolve(host, port)))
    except OSError:
        if by_proxy:  # behind a proxy, a machine often cannot resolve outside names
            return Target(secure, host, port, path, ())
        raise
    if not addresses or not all(is_allowed(address, allowed) for address in addresses):
        raise TargetError(
            "The host is on a private or reserved network. The operator can allow it with "
            "RFEXPOSURE_WEBHOOK_ALLOWED_NETWORKS."
        )
    return Target(secure, host, port, path, addresses)
