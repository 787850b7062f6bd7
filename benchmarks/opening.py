"""What a new process pays for its first turn in a long history, against a short one.

It starts a throw-away PostgreSQL server. Resident memory is read from /proc.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import long_conversation, print_table, seconds

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.memory.stores import START

sys.path.append(str(Path(__file__).resolve().parents[1]))
from tests.postgres import PostgresUnavailable, running_server

TURNS = (300, 30_000, 100_000)
THREADS = (10, 1_000)
TURNS_PER_THREAD = 10
RUNS = 5
FIRST_TURN = """
import re, sys, time
from nrr_phi_chain import PhiMemory
store, thread, user, text = sys.argv[1:]
# Loading modules and compiling patterns cost the same in any history, so they are left out.
warm = PhiMemory(window=0)
warm.observe(text, "u"), warm.observe(text, "u"), warm.recall(text, "u")
memory = PhiMemory(store, scope="user" if user else "thread")
start = time.perf_counter()
memory.observe(text, thread, user=user or None)
memory.recall(text, thread, user=user or None)
took = time.perf_counter() - start
print(took, re.search(r"VmRSS:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
QUESTIONS = [
    "What did I paint last summer?",
    "Which books did I read to the kids?",
    "When did we go camping in the mountains?",
    "What happened at the dance studio?",
    "Who helped me at the shelter?",
]


def logs(turns):
    """By thread, the events to store: one long thread cut at each length, and users' threads."""
    texts, memory = long_conversation(max(turns)), PhiMemory()
    for text in texts:
        memory.observe(text, "long")
    events = memory.store.read("long")
    found = {f"turns-{count}": events[:count] for count in turns}
    for count in THREADS:
        for number in range(count):
            thread = f"user-{count}-{number}"
            for i in range(number * TURNS_PER_THREAD, (number + 1) * TURNS_PER_THREAD):
                memory.observe(texts[i % len(texts)], thread, user=f"user-{count}")
            found[thread] = memory.store.read(thread)
    return found


def first_turn(store, thread, user, run):
    arguments = store, f"{thread}{run}" if user else thread, user, QUESTIONS[run]
    took, kilobytes = subprocess.check_output(
        [sys.executable, "-c", FIRST_TURN, *arguments]
    ).split()
    return float(took) * 1e3, int(kilobytes) / 1e3


def measure(label, store, events, turns):
    cases = {f"{count:,} turns": (f"turns-{count}", "") for count in turns}
    cases |= {f"{count:,} threads": (f"new-{count}-", f"user-{count}") for count in THREADS}
    with PhiMemory(store, scope="user") as memory:
        for thread, log in events.items():
            for start in range(0, len(log), 1000):
                memory.store.append(thread, log[start : start + 1000], START.advanced(log[:start]))
        # A log that was copied in has no caches, and its first reader builds them.
        built = {
            name: seconds(lambda t, u: memory.recall("painting", t, user=u or None), *case)
            for name, case in cases.items()
        }
    runs = [
        {name: first_turn(store, *case, run) for name, case in cases.items()} for run in range(RUNS)
    ]
    found = {name: [median(run[name][i] for run in runs) for i in (0, 1)] for name in cases}
    rows = []
    for name, (milliseconds, megabytes) in found.items():
        base = found[f"{turns[0]:,} turns" if "turns" in name else f"{THREADS[0]:,} threads"]
        time = f"{milliseconds:.0f} ms ({milliseconds / base[0]:.2f}×)"
        size = f"{megabytes:.0f} MB ({megabytes / base[1]:.2f}×)"
        rows.append([label, name, time, size, f"{built[name]:.1f} s"])
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, nargs="+", default=TURNS, help="the lengths to try")
    turns = sorted(parser.parse_args().turns)
    events = logs(turns)
    with tempfile.TemporaryDirectory() as folder:
        rows = measure("SQLite", str(Path(folder, "chat.db")), events, turns)
    try:
        with running_server(durable=True) as server:
            rows += measure("PostgreSQL", server.url("postgres"), events, turns)
    except PostgresUnavailable as reason:
        print(f"PostgreSQL is left out: {reason}")
    header = [
        "Store",
        "History",
        "First turn and a recall",
        "Resident memory",
        "Building the caches",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
