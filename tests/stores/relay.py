"""A loopback relay in front of the test server that can lose one request or its answer."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from select import select


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        relay, client = self.server, self.request
        with socket.create_connection(("127.0.0.1", relay.upstream)) as server, suppress(OSError):
            while data := (source := select([client, server], [], [])[0][0]).recv(1 << 16):
                if source is client and relay.trigger and relay.trigger in data:
                    relay.trigger = None
                    if relay.deliver:
                        server.sendall(data)
                        server.recv(1 << 16)
                    relay.meanwhile()
                    return
                (server if source is client else client).sendall(data)


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True
    trigger = None

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream = upstream

    def cut_at(self, trigger, *, deliver, meanwhile=lambda: None):
        """Drop the connection at the next request that holds `trigger`, before or after it runs."""
        self.trigger, self.deliver, self.meanwhile = trigger, deliver, meanwhile


@contextmanager
def relayed(url, port):
    """A relay to the server on `port`, and `url` changed to pass through it."""
    with Relay(port) as relay:
        threading.Thread(target=relay.serve_forever, args=[0.01]).start()
        try:
            yield relay, url.replace(f":{port}/", f":{relay.server_address[1]}/")
        finally:
            relay.shutdown()
