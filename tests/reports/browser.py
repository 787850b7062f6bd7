"""Headless Chromium, with pages served from loopback."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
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


def chromium(*arguments):
    program = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if program is None:
        stop = pytest.fail if os.environ.get("NRR_PHI_REQUIRE_BROWSER") == "1" else pytest.skip
        stop("Chromium is not on PATH")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program, *FLAGS, f"--user-data-dir={profile}", *arguments]
        done = subprocess.run(command, capture_output=True, check=True, timeout=180)
    return done.stdout.decode()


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
