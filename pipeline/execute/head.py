"""Asks whether Ray's head is at an address. `ray.init` would wait for one for many minutes, in silence."""

import logging
import os
import socket
import time
from urllib.parse import urlsplit

import psutil

from pipeline.execute.family import read
from problems.errors import InputError

WAIT_SECONDS = 15.0
"""For a head that is still starting."""
_ATTEMPT_SECONDS = 3.0
_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
_SETTINGS = 4
"""The kind of frame with which a server of HTTP/2, and so of gRPC, begins (RFC 9113, section 3.4)."""
logger = logging.getLogger("schedlab")


def require_head(address: str, seconds: float = WAIT_SECONDS) -> None:
    """Raises `InputError` unless something like a head answers at HOST:PORT in time, and a node is here."""
    place, until = host_and_port(address), time.monotonic() + seconds
    if cause := _obstacle(place):
        logger.warning(f"waiting to join Ray at {address} ({cause})")
    while cause and time.monotonic() < until:
        time.sleep(0.5)
        cause = _obstacle(place)
    if cause:
        raise InputError(f"cluster.address: cannot join Ray at {address}: {cause}")


def host_and_port(address: str) -> tuple[str, int]:
    """Raises `InputError` for any other form, such as that of Ray's client."""
    try:
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port and "://" not in address:
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise InputError(
        f"cluster.address: give HOST:PORT or auto, not {address!r}, and run on a node of the cluster"
    )


def _obstacle(place: tuple[str, int]) -> str | None:
    try:
        with socket.create_connection(place, _ATTEMPT_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
                return _missing_node()
            connection.sendall(_GREETING)
            answer = connection.recv(9)
    except TimeoutError:
        return "it does not answer"
    except OSError as error:
        return str(error.strerror or error).lower()
    return _missing_node() if answer[3:4] == bytes([_SETTINGS]) else "something else has that port"


def _missing_node() -> str | None:
    """From a container beside the node's, its socket may be seen where its process is not."""
    names = (process.info["name"] for process in psutil.process_iter(["name"]))
    if b"/raylet" in read("/proc/net/unix") or "raylet" in names:
        return None
    return "this machine runs no Ray node; run the command on one of the cluster's"
