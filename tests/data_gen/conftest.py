"""Downloads are tested against a server on the loopback interface, never the real sources."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from data_gen import archive


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Answers every request with its `content`. The cache is empty and there is no data folder."""
    monkeypatch.delenv("CALI_DATA_DIR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(archive, "cache_dir", lambda: tmp_path / "cache")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
