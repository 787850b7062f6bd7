"""What `inspect --last`, `export` and `import` cost on a long thread, against a short one.

Each command runs in a process of its own. Usage: inspecting.py [TURNS]
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import long_conversation, print_table

SHORT, LONG = 300, 50_000
FORMATS = ("table", "json", "csv", "html")


def build(store, turns):
    from nrr_phi_chain import PhiMemory

    with PhiMemory(store) as memory:
        for text in long_conversation(turns):
            memory.observe(text, "one")


def cost(*arguments):
    """The processor's seconds, and the peak of resident megabytes."""
    command = [sys.executable, "-m", "nrr_phi_chain", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} failed.")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


def costs(folder, turns):
    store, file = folder / f"{turns}.db", folder / f"{turns}.jsonl"
    # A child's peak starts from its parent's size, so the parent stays small.
    builder = multiprocessing.Process(target=build, args=(store, turns))
    builder.start()
    builder.join()
    inspect = ["inspect", "--store", store, "--thread", "one", "--brief", "--last"]
    found = {
        f"inspect --last {last} --format {form}": cost(*inspect, last, "--format", form)
        for last, form in [(1, "table"), *((40, form) for form in FORMATS), (200, "json")]
    }
    found["export"] = cost("export", file, "--store", store)
    found["import"] = cost("import", file, "--store", folder / f"{turns}-copy.db")
    return found


if __name__ == "__main__":
    turns = int(sys.argv[1]) if len(sys.argv) > 1 else LONG
    with tempfile.TemporaryDirectory() as folder:
        short, long = costs(Path(folder), SHORT), costs(Path(folder), turns)
    rows = [
        [name, *(f"{a:.1f} → {b:.1f} ({b / a:.2f}×)" for a, b in zip(few, long[name], strict=True))]
        for name, few in short.items()
    ]
    print_table([f"{SHORT} → {turns:,} turns", "CPU seconds", "Peak MB"], rows)
