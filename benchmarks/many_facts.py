"""What a new process pays for its first turn, for a user with many facts against one with few.

The model is loaded before the clock starts. Both users are in one SQLite file.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import long_conversation, print_table

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.extraction.extractor import read_reply

COUNTS = (100, 10_000)
FACTS_PER_THREAD = 10
REQUESTS = [
    "Suggest something for me to paint.",
    "Which books should I read to the kids?",
    "Plan a weekend in the mountains for us.",
    "What kind of dance class would suit me?",
    "Where could I volunteer?",
]
FIRST_TURN = """
import sys, time
from nrr_phi_chain import PhiMemory
store, user, text = sys.argv[1:]
warm = PhiMemory(embeddings="minilm", scope="user")
warm.observe("I love painting.", "a", user="u"), warm.observe(text, "b", user="u")
memory = PhiMemory(store, embeddings="minilm", scope="user")
start = time.perf_counter()
assert memory.observe(text, user + text, user=user).note
print(time.perf_counter() - start)
"""


class KeepsAll:
    def extract(self, request):
        return read_reply(f'KEEP: "{request.text}"\nFOR: hobbies, plans, gifts', request)

    async def aextract(self, request):
        return self.extract(request)


def fill(store):
    with PhiMemory(store, KeepsAll(), "minilm", scope="user", note_budget=0) as memory:
        for count in COUNTS:
            for number, text in enumerate(long_conversation(count)):
                memory.observe(text, f"{count} {number // FACTS_PER_THREAD}", user=f"user {count}")


def first_turn(store, count, text):
    arguments = [sys.executable, "-c", FIRST_TURN, store, f"user {count}", text]
    return float(subprocess.check_output(arguments))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        store = str(Path(folder, "chat.db"))
        fill(store)
        runs = [[first_turn(store, count, text) for count in COUNTS] for text in REQUESTS]
    times = [median(column) for column in zip(*runs, strict=True)]
    rows = [
        [f"{count:,}", f"{time * 1e3:.0f} ms ({time / times[0]:.2f}×)"]
        for count, time in zip(COUNTS, times, strict=True)
    ]
    print_table(["Facts", "First turn"], rows)
