"""How many bytes SQLite writes for a turn and its reply, read from Linux's /proc/self/io."""

import argparse
import tempfile
from pathlib import Path

from common import long_conversation, print_table

from nrr_phi_chain import PhiMemory


def written():
    """The bytes that this process has written, and those of the disk blocks that they changed."""
    counts = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(counts["wchar"]), int(counts["write_bytes"])


def measure(texts, scope, turns_per_thread):
    user, turns = "ann" if scope == "user" else None, len(texts) // 2
    with tempfile.TemporaryDirectory() as folder:
        before = written()
        with PhiMemory(Path(folder, "chat.db"), scope=scope) as memory:
            for turn in range(turns):
                thread = turn // turns_per_thread
                memory.observe(texts[2 * turn], thread, user=user)
                memory.add_reply(texts[2 * turn + 1], thread)
        sizes = [now - then for now, then in zip(written(), before, strict=True)]
        sizes.append(Path(folder, "chat.db").stat().st_size)
    return [f"{size / turns / 1000:.1f} KB" for size in sizes]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=2000)
    turns = parser.parse_args().turns
    texts = long_conversation(2 * turns)
    print(f"{turns:,} turns, each with {len(''.join(texts).encode()) / turns:.0f} bytes of text\n")
    cases = [("thread", turns), ("user", turns), ("user", 20)]
    print_table(
        ["Scope", "Turns in a thread", "Written", "In disk blocks", "The file grows by"],
        [[scope, f"{length:,}", *measure(texts, scope, length)] for scope, length in cases],
    )


if __name__ == "__main__":
    main()
