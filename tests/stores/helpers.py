"""Events, threads and child processes for the tests of stores."""

import hashlib
import shutil
import sqlite3
import subprocess
import sys
import textwrap
import time
import uuid
from contextlib import closing
from pathlib import Path

import pytest

from nrr_phi_chain.memory.stores import START
from tests.postgres import run_sql

ROOT = Path(__file__).resolve().parents[2]

ODD_THREADS = [
    *("", " ", "a", "A", "a ", "a\0", "a\0b", "\0", "1", "01", "1.0", "%", "_", "line\nbreak"),
    *("caf\u00e9", "cafe\u0301", "\ud800", "\udc00", "\ud83d\ude00", "\U0001f600", "会話"),
    *("'; DROP TABLE threads; --", "../x", "x" * 100_000, "x" * 100_000 + "y"),
]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork, signals or file modes")


def event(text="hello", *, type="turn", at=None, **more):
    at = time.time() if at is None else at
    return {"id": uuid.uuid4().hex, "type": type, "at": at, "text": text, **more}


def add(store, thread, *events):
    """Append at the end of a log, whoever else is writing, and return the new end."""
    while True:
        end = START.advanced(store.read(thread))
        if store.append(thread, events, end):
            return end.advanced(events)


def texts(store, thread):
    return [item["text"] for item in store.read(thread)]


def key(name):
    return hashlib.md5(str(name).encode()).digest()


def user_texts(store, user, after=START):
    return [item.event["text"] for item in store.read_user(user, after)]


def user_end(store, user):
    return store.read_user(user)[-1].end


def run_sqlite(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def restore(target, version=1):
    """Fill a new store with what a release wrote in its format."""
    fixture = ROOT / f"tests/stores/fixtures/version_{version}"
    if "://" in str(target):
        run_sql(target, fixture.with_suffix(".sql").read_text())
    else:
        shutil.copy(fixture.with_suffix(".db"), target)


def files_of(path):
    """The bytes of a SQLite file and its side files.

    Read by another process, since closing the file here would drop this process's locks on it.
    """
    return run_python(
        "for path in Path(sys.argv[1]).parent.glob(Path(sys.argv[1]).name + '*'):"
        " sys.stdout.buffer.write(path.read_bytes())",
        path,
        prelude="import sys; from pathlib import Path",
        text=False,
    )


PRELUDE = """
import os, sys, time, uuid
from nrr_phi_chain.core.errors import PhiError
from nrr_phi_chain.memory.stores import START, open_store

def add(store, thread, *texts):
    events = [dict(id=uuid.uuid4().hex, type="turn", at=time.time(), text=text) for text in texts]
    while not store.append(thread, events, START.advanced(store.read(thread))):
        pass
"""


def start_python(code, *arguments, prelude=PRELUDE, launcher=(), text=True):
    program = f"{prelude}\n{textwrap.dedent(code)}"
    warnings = ["-W", "error::ResourceWarning"]
    return subprocess.Popen(
        [*launcher, sys.executable, *warnings, "-c", program, *map(str, arguments)],
        cwd=ROOT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=text,
    )


def finish(process):
    """What a process printed. It must end well, and with no warning."""
    try:
        output, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    assert not errors, errors
    assert process.returncode == 0
    return output


def run_python(code, *arguments, **options):
    return finish(start_python(code, *arguments, **options))


def release_together(processes):
    """Let processes that have printed a line, and now wait for one, go on at the same moment."""
    for process in processes:
        assert process.stdout.readline(), process.stderr.read()
    for process in processes:
        process.stdin.write("go\n")
        process.stdin.flush()
