"""Headless Chromium, with pages served from loopback."""

import base64
import html
import json
import os
import re
import select
import shutil
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]

# Our pages have no script, so an outer page loads each in a frame and measures it from there.
PROBE = """
const luminance = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(v => v / 255)
  .map(v => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4)
  .reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0);
function measure(frame) {
  const page = frame.contentDocument, style = node => frame.contentWindow.getComputedStyle(node);
  const all = selector => [...page.querySelectorAll(selector)];
  const height = page.documentElement.scrollHeight;
  all("details").forEach(details => details.open = true);
  const paper = luminance(style(page.body).backgroundColor);
  const inks = [...new Set(all("p, td, span, small, b, a").map(node => style(node).color))];
  const ratio = ink => (Math.max(ink, paper) + 0.05) / (Math.min(ink, paper) + 0.05);
  return {
    title: page.title, height, text: page.body.textContent, dark: paper < 0.2,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    contrast: Math.min(...inks.map(luminance).map(ratio)),
    active: all("script, img, iframe, link, [src], [onerror], a:not([href^='#'])").length,
    deadLinks: all("a").filter(a => !page.querySelector(a.getAttribute("href"))).length,
    bars: all(".bars rect").map(rect => rect.getBoundingClientRect().width),
    lines: all(".plot g").map(line => line.getBoundingClientRect().width),
    notes: all("pre").map(pre => pre.textContent),
  };
}
onload = () => document.body.textContent =
  JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
"""


@contextmanager
def _command(*arguments):
    program = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if program is None:
        stop = pytest.fail if os.environ.get("NRR_PHI_REQUIRE_BROWSER") == "1" else pytest.skip
        stop("Chromium is not on PATH")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        yield [program, *FLAGS, f"--user-data-dir={profile}", *arguments]


def chromium(*arguments):
    with _command(*arguments) as command:
        done = subprocess.run(command, capture_output=True, check=True, timeout=180)
    return done.stdout.decode()


class Tab:
    """One page, driven by the DevTools protocol with a real mouse and keyboard."""

    def __init__(self, browser):
        self._browser, self._unread, self._calls, self._session = browser, b"", 0, {}
        self.problems = []
        """Uncaught errors, and whatever the content policy blocked."""
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for part in ("Runtime", "Log"):
            self.call(f"{part}.enable")

    def call(self, method, **params):
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": params, **self._session}
        self._browser.stdin.write(json.dumps(request).encode() + b"\0")
        while (message := self._next()).get("id") != self._calls:
            event = message.get("params", {})
            if "exceptionDetails" in event or event.get("entry", {}).get("source") == "security":
                self.problems.append(event)
        assert "error" not in message, message
        return message["result"]

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._browser.stdout], [], [], 120)[0], "Chromium is silent."
            more = self._browser.stdout.read(1 << 16)
            assert more, "Chromium has stopped."
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def value(self, script):
        done = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in done, done
        return done["result"].get("value")

    def texts(self, selector):
        """The text of each visible element."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.value(f"{found}.filter(e => e.checkVisibility()).map(e => e.textContent)")

    def wait_until_idle(self):
        idle = "document.body?.ariaBusy == 'false'"
        self.value(f"new Promise(done => setInterval(() => {idle} && done(), 20))")

    def open(self, url):
        self.call("Page.navigate", url=url)
        self.wait_until_idle()

    def click(self, selector):
        x, y = self.value(f"""{{
            const element = document.querySelector({json.dumps(selector)});
            element.scrollIntoView({{block: "nearest"}});
            const box = element.getBoundingClientRect();
            [box.x + box.width / 2, box.y + box.height / 2]
        }}""")
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
        self.wait_until_idle()

    def enter(self, selector, text):
        """Type over what a field holds, and press Enter."""
        self.click(selector)
        self.value("document.activeElement.select()")
        self.call("Input.insertText", text=text)
        self.call("Input.dispatchKeyEvent", type="keyDown", text="\r", windowsVirtualKeyCode=13)
        self.wait_until_idle()

    def resize(self, width, height, scheme="light", scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.call("Emulation.setEmulatedMedia", features=features)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])


@contextmanager
def open_tab():
    # Chromium reads the protocol from descriptor 3, and answers on 4.
    redirect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with (
        _command("--remote-debugging-pipe") as command,
        subprocess.Popen([*redirect, *command], **pipes) as browser,
    ):
        try:
            yield Tab(browser)
        finally:
            browser.terminate()


def measure(views):
    """Load each (page, width, colour scheme). Returns what was seen, and any other requests."""
    frames = "".join(
        f'<iframe src="/{at}" width="{width}" style="color-scheme:{scheme}"></iframe>'
        for at, (_, width, scheme) in enumerate(views)
    )
    pages = {f"/{at}": page for at, (page, _, _) in enumerate(views)}
    pages["/"] = f'<!doctype html><meta charset="utf-8"><script>{PROBE}</script><body>{frames}'
    others = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path not in (*pages, "/favicon.ico"):
                others.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(pages.get(self.path, "").encode())

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            dom = chromium("--dump-dom", f"http://127.0.0.1:{server.server_port}/")
        finally:
            server.shutdown()
    return json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1])), others
