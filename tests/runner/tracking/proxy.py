"""A line to a real server, on which a test decides what is slow and what is turned away."""

import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def proxy(port, judge):
    """Gives its address. For a path, `judge` gives None, the seconds that its body takes, or a status with headers."""

    class Handler(BaseHTTPRequestHandler):
        def relay(self):
            verdict = judge(self.path)
            if isinstance(verdict, int | float):
                time.sleep(verdict)  # with the body in the buffers, as on a slow line
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if isinstance(verdict, tuple):
                (status, headers), body = verdict, b""
            else:
                with closing(HTTPConnection("127.0.0.1", port)) as server:
                    server.request(self.command, self.path, body, dict(self.headers))
                    answer = server.getresponse()
                    status, headers, body = answer.status, {"Content-Type": "application/json"}, answer.read()
            self.send_response(status)
            for name, value in (headers | {"Content-Length": len(body)}).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = do_PUT = relay

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as line:
        threading.Thread(target=line.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{line.server_port}"
        finally:
            line.shutdown()
