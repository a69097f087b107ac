"""One request to an address that was already checked. It follows no redirect and uses no proxy."""

import http.client
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version

from qeegsite.outbound.targets import Target

TIMEOUT_S = 15
_NAMED = {"User-Agent": f"OpenqEEG/{version('open-qeeg')}"}  # firewalls refuse a request without


def _connect(target: Target) -> socket.socket:
    *others, last = target.addresses[:3]
    for address in others:
        with suppress(OSError):
            return socket.create_connection((address, target.port), TIMEOUT_S / 3)
    return socket.create_connection((last, target.port), TIMEOUT_S / 3)


def _cut(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)


def post(target: Target, headers: dict[str, str], body: bytes) -> int:
    """The status. The answer's body is never read."""
    with answer(target, "POST", headers, body) as response:
        return response.status


@contextmanager
def answer(
    target: Target, method: str, headers: dict[str, str], body: bytes | None = None
) -> Iterator[http.client.HTTPResponse]:
    with _connect(target) as line, line.dup() as handle:
        line.settimeout(TIMEOUT_S)
        # A receiver that answers a byte at a time would never meet the socket's own timeout.
        (deadline := threading.Timer(TIMEOUT_S, _cut, [handle])).start()
        try:
            with closing(http.client.HTTPConnection(target.host, target.port)) as connection:
                connection.default_port = 443 if target.tls else 80
                connection.sock = line
                if target.tls:
                    context = ssl.create_default_context()
                    connection.sock = context.wrap_socket(line, server_hostname=target.host)
                connection.request(method, target.path, body, _NAMED | headers)
                with connection.getresponse() as response:
                    yield response
        finally:
            deadline.cancel()
