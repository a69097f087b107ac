"""Where a webhook may be sent. It is judged on the resolved address, which is then the one used."""

import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.conf import settings

from analysis.errors import InputError

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

_NAT64 = ipaddress.ip_network("64:ff9b::/96")
_GLOBAL_UNICAST_V6 = ipaddress.ip_network("2000::/3")


@dataclass(frozen=True)
class Target:
    host: str
    port: int
    path: str
    tls: bool
    addresses: tuple[str, ...]


def resolve(host: str, port: int) -> list[str]:
    return [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def _unwrapped(address: Address) -> Address:
    """The IPv4 address that an IPv6 one only stands for."""
    if isinstance(address, ipaddress.IPv4Address):
        return address
    if address in _NAT64:
        return ipaddress.IPv4Address(int(address) & 0xFFFFFFFF)
    return address.ipv4_mapped or address.sixtofour or address


def _is_public(address: Address) -> bool:
    routed = address.version == 4 or address in _GLOBAL_UNICAST_V6
    return routed and address.is_global and not address.is_multicast


def target_of(url: str) -> Target:
    try:
        parts = urlsplit(url)
        host, tls = (parts.hostname or "").encode("idna").decode(), parts.scheme == "https"
        port = parts.port or (443 if tls else 80)
        plain = url.isascii() and url.isprintable() and " " not in url and not parts.username
    except ValueError:
        plain = False
    if not plain or not host or parts.scheme not in ("http", "https"):
        raise InputError(
            "bad_url", "Give an https:// address in plain ASCII, without a user name or password."
        )
    try:
        found = resolve(host, port)
    except (OSError, UnicodeError):
        raise InputError("unknown_host", "The address's host name cannot be resolved.") from None
    allowed = [ipaddress.ip_network(each.strip()) for each in settings.WEBHOOK_NETWORKS]
    for address in (_unwrapped(ipaddress.ip_address(each)) for each in found):
        if any(address in network for network in allowed):
            continue
        if not _is_public(address):
            raise InputError(
                "private_target",
                "This address leads into a private network. The operator can allow that network "
                "with QEEG_WEBHOOK_NETWORKS.",
            )
        if not tls:
            raise InputError("bad_url", "An address on the internet must begin with https://.")
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(host, port, path, tls, tuple(dict.fromkeys(found)))
