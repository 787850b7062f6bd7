"""Throw-away PostgreSQL and PgBouncer servers on loopback, and the fixtures that hand them out."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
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


@contextmanager
def running_pgbouncer(server, settings=""):
    """The port of a PgBouncer in transaction mode, in front of every database of the server."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if program is None:
        _unavailable("PgBouncer is not installed (apt-get install pgbouncer).")
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="nrr-phi-pgbouncer-") as name:
        folder = Path(name)
        (folder / "users").write_text(f'"phi" "{PASSWORD}"\n')
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port}\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\nlogfile = log\n"
            f"pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n{settings}\n"
        )
        if owner := unprivileged():
            for path in (folder, *folder.iterdir()):
                os.chown(path, owner["user"], owner["group"])
        with subprocess.Popen([program, "-q", "pgbouncer.ini"], cwd=folder, **owner) as process:
            try:
                _wait_until_listening(process, port, folder / "log")
                yield port
            finally:
                process.kill()


def _wait_until_listening(process, port, log):
    deadline = time.monotonic() + 30
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.01)
    raise RuntimeError(f"pgbouncer did not start: {log.read_text() if log.exists() else ''}")


def _unavailable(reason):
    required = os.environ.get("NRR_PHI_REQUIRE_POSTGRES") == "1"
    (pytest.fail if required else pytest.skip)(reason)


@pytest.fixture(scope="session")
def postgres_server():
    try:
        with running_server() as server:
            yield server
    except PostgresUnavailable as reason:
        _unavailable(str(reason))


@pytest.fixture
def pgbouncer_url(postgres_server, postgres_url):
    """The database of `postgres_url`, through PgBouncer."""
    with running_pgbouncer(postgres_server) as port:
        yield postgres_url.replace(f":{postgres_server.port}/", f":{port}/")


@pytest.fixture
def postgres_url(postgres_server):
    with postgres_server.database() as url:
        yield url
