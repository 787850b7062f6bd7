"""Turns per second on PostgreSQL: 1,000 threads, with one and two worker processes.

Run `python benchmarks/postgres.py`. It starts a throw-away server on this machine, with fsync on,
so the server and the workers share the cores. A turn is one `observe` with two supplied readings,
on LoCoMo's text, and no model is called. Server CPU time is read from /proc.
"""

import argparse
import multiprocessing
import os
import sys
import time
import zlib
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from common import print_table, read_jsonl

from nrr_phi_chain import PhiMemory, Reading

sys.path.append(str(Path(__file__).resolve().parents[1]))
from tests.postgres import PostgresUnavailable, run_sql, running_server

THREADS = 1000
BACKENDS = """SELECT pid FROM pg_stat_activity
    WHERE application_name = 'nrr-phi-chain' AND datname = current_database()"""


class Setup(NamedTuple):
    label: str
    workers: int
    postgres: bool = True
    callers: int = 1
    """Python threads in each worker."""
    sticky: bool = True
    """Whether a conversation always goes to the same worker."""
    options: str = ""


NO_FLUSH = "?options=-csynchronous_commit%3Doff"
SETUPS = [
    Setup("in-process store, for scale", 1, postgres=False),
    Setup("in-process store, for scale", 2, postgres=False),
    Setup("PostgreSQL", 1),
    Setup("PostgreSQL", 2),
    Setup("PostgreSQL, threads alternate between workers", 2, sticky=False),
    Setup("PostgreSQL, 4 callers in each worker", 1, callers=4),
    Setup("PostgreSQL, 4 callers in each worker", 2, callers=4),
    Setup("PostgreSQL, commits not flushed", 1, options=NO_FLUSH),
    Setup("PostgreSQL, commits not flushed", 2, options=NO_FLUSH),
]


def work(url, setup, worker, rounds, gate):
    """Serve this worker's share. Returns the wall time and the CPU time of it and the server."""
    texts = [text for talk in read_jsonl("recall/locomo.jsonl") for text in talk["turns"]]
    memory = PhiMemory(url and url + setup.options)

    def serve(caller):
        for round_ in range(rounds):
            for number in range(caller, THREADS, setup.callers):
                thread = f"user-{number}"
                shard = zlib.crc32(thread.encode()) + (0 if setup.sticky else round_)
                if shard % setup.workers == worker:
                    at = number * rounds + round_
                    text, *others = (texts[(at + step) % len(texts)] for step in (0, 500, 1000))
                    memory.observe(text, thread, [Reading(text=other) for other in others])

    memory.observe("This turn loads what is loaded on first use, but is not timed.", f"w{worker}")
    gate.wait()
    start, cpu, server = time.perf_counter(), time.process_time(), server_seconds(url)
    with ThreadPoolExecutor(setup.callers) as callers:
        list(callers.map(serve, range(setup.callers)))
    gate.wait()
    result = time.perf_counter() - start, time.process_time() - cpu, server_seconds(url) - server
    # A backend ends with its worker, so none may leave before all have measured.
    gate.wait()
    return result


def server_seconds(url):
    stats = [Path(f"/proc/{pid}/stat") for (pid,) in (run_sql(url, BACKENDS) if url else ())]
    fields = [stat.read_text().rpartition(")")[2].split() for stat in stats if stat.exists()]
    return sum(int(field[11]) + int(field[12]) for field in fields) / os.sysconf("SC_CLK_TCK")


def measure(server, setup, rounds):
    with ExitStack() as stack:
        url = stack.enter_context(server.database()) if setup.postgres else None
        context = multiprocessing.get_context("spawn")
        gate = stack.enter_context(context.Manager()).Barrier(setup.workers, timeout=600)
        pool = stack.enter_context(ProcessPoolExecutor(setup.workers, context))
        jobs = [pool.submit(work, url, setup, n, rounds, gate) for n in range(setup.workers)]
        walls, cpus, servers = zip(*(job.result() for job in jobs), strict=True)
        turns = THREADS * rounds
        if url:
            [(stored,)] = run_sql(url, "SELECT count(*) FROM nrr_phi_events")
            assert stored == turns + setup.workers
    return turns / max(walls), sum(cpus) / turns, max(servers) / turns


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=5, help="turns in each thread (default 5)")
    rounds = parser.parse_args().turns
    read_jsonl("recall/locomo.jsonl")
    try:
        with running_server(durable=True) as server:
            [(version,)] = run_sql(server.url("postgres"), "SHOW server_version")
            results = {setup: measure(server, setup, rounds) for setup in SETUPS}
    except PostgresUnavailable as reason:
        sys.exit(str(reason))
    print(f"PostgreSQL {version}, {os.cpu_count()} cores, {THREADS} threads of {rounds} turns\n")
    base = results[Setup("PostgreSQL", 1)][0]
    print_table(
        ["setup", "workers", "turns/s", "ratio", "worker CPU ms/turn", "server CPU ms/turn"],
        [
            [
                setup.label,
                setup.workers,
                f"{rate:,.0f}",
                f"{rate / base:.2f}",
                *(f"{seconds * 1000:.2f}" for seconds in cpu),
            ]
            for setup, (rate, *cpu) in results.items()
        ],
    )


if __name__ == "__main__":
    main()
