"""An HTTP server on loopback that plays a script of answers for each path."""

import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from experiments.locations import CONF
from experiments.settings import read_yaml

CUT_OFF = object()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        script = self.server.answers.get(self.path, [404])
        answer = script.pop(0) if len(script) > 1 else script[0]
        if isinstance(answer, int):
            self.send_error(answer)
            return
        self.send_response(200)
        self.send_header("Content-Length", "9999" if answer is CUT_OFF else str(len(answer)))
        self.end_headers()
        self.wfile.write(b"1,2,3" if answer is CUT_OFF else answer)

    def log_message(self, *_):
        pass


@contextmanager
def serving(tls=None):
    """`answers[path]` lists status codes, bodies or CUT_OFF, of which the last repeats."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.answers, server.requests = {}, []
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def closed_port():
    """Bound, so that nothing else takes it, but not listening."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{holder.getsockname()[1]}"


def sources_at(url):
    """Every upstream address, replaced by a folder of this server."""
    return {key: f"{url}/{key}/" for key in read_yaml(CONF / "config.yaml")["sources"]}
