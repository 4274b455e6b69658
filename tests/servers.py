"""A feed server on loopback, whose next answers a test can script."""

import hashlib
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, dict(self.headers)))
        action = server.script.pop(0) if server.script else "feed"
        etag = f'"é{hashlib.sha256(server.feed).hexdigest()}"'  # HTTP allows bytes beyond ASCII there.
        if isinstance(action, dict):
            self.answer(503, **action)
        elif isinstance(action, int):
            self.answer(action)
        elif action.startswith(("/", "http")):
            self.answer(302, Location=action + "?" + self.path.partition("?")[2])
        elif action == "page":
            self.answer(200, b"<html>Sorry</html>")
        elif action == "cut":
            self.answer(200, server.feed[:500], length=len(server.feed))
        elif action == "cut quietly":
            self.answer(200, server.feed[:500])
        elif action == "corrupt":
            self.answer(200, server.feed[:1500] + bytes(40) + server.feed[1540:], ETag='"corrupt"')
        elif action == "stall":
            time.sleep(1)
        elif self.headers.get("If-None-Match") == etag:
            self.answer(304)
        else:
            self.answer(200, server.feed, ETag=etag)

    def answer(self, status, body=b"", length=None, **headers):
        self.server.statuses.append(status)
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in {**headers, "Content-Length": length or len(body)}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(feed):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.feed, server.script, server.requests, server.statuses = feed, [], [], []
        server.url = f"http://127.0.0.1:{server.server_port}/gtfs.zip"
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
