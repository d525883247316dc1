"""A webhook receiver and a proxy, both on loopback."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LOOPBACK = "127.0.0.0/8"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.received.append(
            (self.path, dict(self.headers), self.rfile.read(int(self.headers["Content-Length"])))
        )
        if self.path.startswith("/hang"):
            server.released.wait()
        with suppress(OSError):
            self.send_response(server.answers.pop(0) if server.answers else 204)
            for name, value in {"Location": "/elsewhere", **server.headers}.items():
                self.send_header(name, value)
            self.end_headers()

    def do_CONNECT(self):
        """Whatever name is asked for, the tunnel leads to the test's own receiver."""
        self.server.received.append((self.path, dict(self.headers), b""))
        self.send_response(200 if self.server.tunnel_port else 403)
        self.end_headers()
        if self.server.tunnel_port:
            with socket.create_connection(("127.0.0.1", self.server.tunnel_port)) as onward:
                threading.Thread(target=_pump, args=(self.connection, onward), daemon=True).start()
                _pump(onward, self.connection)

    def log_message(self, *_):
        pass


def _pump(source, sink):
    with suppress(OSError):
        while data := source.recv(1 << 16):
            sink.sendall(data)


class _Server(ThreadingHTTPServer):
    request_queue_size = 64


@contextmanager
def receiving(tls=None):
    with _Server(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.received, server.answers, server.headers, server.tunnel_port = [], [], {}, None
        server.origin, server.released = f"http://127.0.0.1:{server.server_port}", threading.Event()
        server.url = f"{server.origin}/hook"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()
