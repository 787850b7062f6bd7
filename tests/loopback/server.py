"""The server itself: one thread per connection, with keep-alive as the providers have."""

import json
import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from . import wire
from .answers import DROP, HANG, Fault, Reply, default_respond
from .received import Received

KEY = "sk-loopback-0123456789abcdef"


class Loopback(ThreadingHTTPServer):
    """Serves inside a `with` block, whose end raises the first error that `respond` raised."""

    request_queue_size = 128

    def __init__(self, respond=default_respond):
        super().__init__(("127.0.0.1", 0), Handler)
        self.respond = respond
        self.requests = []
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.closing = threading.Event()
        self.connections = set()
        self.errors = []

    @property
    def env(self):
        return {
            "OPENAI_API_KEY": KEY,
            "OPENAI_BASE_URL": f"{self.url}/v1",
            "OPENAI_API_BASE": f"{self.url}/v1",
            "ANTHROPIC_API_KEY": KEY,
            "ANTHROPIC_BASE_URL": self.url,
            "ANTHROPIC_API_URL": self.url,
            "GOOGLE_API_KEY": KEY,
            "GOOGLE_GEMINI_BASE_URL": self.url,
        }

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *exc_info):
        self.closing.set()
        self.shutdown()
        self.server_close()
        for connection in list(self.connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
        if self.errors:
            raise self.errors[0]


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        self.server.connections.add(self.connection)
        with suppress(OSError):  # Clients hang up when they time out or are cancelled.
            super().handle()
        self.server.connections.discard(self.connection)

    def log_message(self, *args):
        pass

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers.get("content-length", 0))) or "{}")
        request = Received(self.path, {k.lower(): v for k, v in self.headers.items()}, body)
        self.server.requests.append(request)
        try:
            answer = self.server.respond(request) if request.api else Fault(404, "No such route.")
        except Exception as error:
            self.server.errors.append(error)
            answer = Fault(400, f"The respond callback raised {error!r}.")
        if answer is HANG:
            self.server.closing.wait()
        if answer is HANG or answer is DROP:
            self.close_connection = True
        elif isinstance(answer, Fault):
            text = json.dumps(wire.error(request, answer)) if answer.body is None else answer.body
            self.send_body(answer.status, text, answer.content_type, answer.headers)
        else:
            self.send_reply(request, Reply(answer) if isinstance(answer, str) else answer)

    def send_reply(self, request, reply):
        self.server.closing.wait(reply.delay)
        payload = wire.FORMATS[request.api](request, reply)
        if not request.stream:
            self.send_body(200, json.dumps(payload), "application/json", {})
            return
        self.send_head(200, {"Content-Type": "text/event-stream", "Transfer-Encoding": "chunked"})
        for event in payload[: reply.drop_after]:
            if isinstance(event, str):
                self.send_chunk(f"data: {event}\n\n")
            else:
                name = f"event: {event['type']}\n" if "type" in event else ""
                self.send_chunk(f"{name}data: {json.dumps(event)}\n\n")
            self.server.closing.wait(reply.chunk_delay)
        if reply.drop_after is None:
            self.send_chunk("")
        else:
            self.close_connection = True

    def send_head(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def send_body(self, status, text, content_type, headers):
        data = text.encode()
        self.send_head(
            status, {"Content-Type": content_type, "Content-Length": len(data)} | headers
        )
        self.wfile.write(data)

    def send_chunk(self, text):
        data = text.encode()
        self.wfile.write(b"%x\r\n%s\r\n" % (len(data), data))
