"""Loopback ports that nothing else will take before the test's server does."""

import fcntl
import os
import socket
import tempfile
from contextlib import suppress
from pathlib import Path

# Below the range from which Linux and macOS give ports to connections, and to servers that ask for any port.
_UNTRIED = iter(range(20_000, 32_000))
# A process locks one byte of this file for each port that it has taken, until it ends.
_CLAIMS = os.open(
    Path(tempfile.gettempdir(), f"rfexposure-test-ports-{os.getuid()}"), os.O_RDWR | os.O_CREAT, 0o600
)


def free_port():
    for port in _UNTRIED:
        with suppress(OSError):  # another test process has it, or another program listens there
            fcntl.lockf(_CLAIMS, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, port)
            socket.create_server(("127.0.0.1", port)).close()
            return port
    raise RuntimeError("No port is free.")
