"""A throw-away PostgreSQL server on loopback, and the fixtures that hand out its databases."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

PASSWORD = "s3cret-of-the-tests"


class PostgresUnavailable(Exception):
    pass


def find_binaries():
    """The folder of initdb and pg_ctl: Debian's newest, or else the one on PATH."""
    debian = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    initdb = max(debian, key=lambda path: float(path.parts[-3]), default=shutil.which("initdb"))
    if initdb is None:
        raise PostgresUnavailable("PostgreSQL is not installed (apt-get install postgresql).")
    return Path(initdb).resolve().parent


def unprivileged():
    """Arguments that make `subprocess` run as `nobody` if we are root."""
    if os.name != "posix" or os.geteuid() != 0:
        return {}
    import pwd

    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


class PostgresServer:
    def __init__(self, binaries, folder, durable):
        self.port = free_port()
        self._binaries = binaries
        self._folder = folder
        self._numbers = itertools.count(1)
        # PostgreSQL refuses to run as root.
        if owner := unprivileged():
            os.chown(folder, owner["user"], owner["group"])
        (folder / "password").write_text(PASSWORD)
        (folder / "password").chmod(0o644)
        self._run(
            "initdb",
            *("--username=phi", "--pwfile=password", "--auth=scram-sha-256"),
            *("--encoding=UTF8", "--locale=C", "--no-sync"),
        )
        with (folder / "data/postgresql.conf").open("a") as settings:
            settings.write(
                f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n"
                f"unix_socket_directories = ''\nfsync = {'on' if durable else 'off'}\n"
            )

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=log")

    def stop(self, mode="fast"):
        """Stop the server. The mode `immediate` is a crash."""
        if (self._folder / "data/postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--wait", f"--mode={mode}")

    def restart(self, mode="fast"):
        self.stop(mode)
        self.start()

    def url(self, database):
        return f"postgresql://phi:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    @contextmanager
    def database(self, options=""):
        """The URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        run_sql(self.url("postgres"), f"CREATE DATABASE {name} {options}")
        try:
            yield self.url(name)
        finally:
            run_sql(self.url("postgres"), f"DROP DATABASE {name} WITH (FORCE)")

    def _run(self, program, *arguments):
        done = subprocess.run(
            [self._binaries / program, "--pgdata=data", *arguments],
            cwd=self._folder,
            capture_output=True,
            text=True,
            **unprivileged(),
        )
        if done.returncode:
            log = self._folder / "log"
            raise RuntimeError(f"{program}: {done.stderr}{log.read_text() if log.exists() else ''}")


def run_sql(url, statement):
    """Run SQL on a connection of its own, and return the rows if there are any."""
    import psycopg

    with psycopg.connect(url, autocommit=True) as db:
        cursor = db.execute(statement)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def running_server(durable=False):
    if find_spec("psycopg") is None:
        raise PostgresUnavailable("psycopg is not installed (the `postgres` extra).")
    binaries = find_binaries()
    # Not under pytest's tmp_path, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="nrr-phi-postgres-") as folder:
        server = PostgresServer(binaries, Path(folder), durable)
        try:
            server.start()
            yield server
        finally:
            server.stop("immediate")


@pytest.fixture(scope="session")
def postgres_server():
    try:
        with running_server() as server:
            yield server
    except PostgresUnavailable as reason:
        required = os.environ.get("NRR_PHI_REQUIRE_POSTGRES") == "1"
        (pytest.fail if required else pytest.skip)(str(reason))


@pytest.fixture
def postgres_url(postgres_server):
    with postgres_server.database() as url:
        yield url
