"""What a turn costs in time and memory, as ratios taken in one run."""

import gc
import random
import tracemalloc
from statistics import mean, median

from common import conversation, long_conversation, print_table, seconds, two_readings, yardstick

from nrr_phi_chain import PhiMemory, phi

LONG = 700_000
REPEATED = {
    "one line without markers": "word ",
    "one line of markers": "I like it but hate it ",
    "Japanese with markers": "行きたいけど雨かもしれない。",
}


def filled(texts):
    memory = PhiMemory()
    for text in texts:
        memory.observe(text, "u")
    return memory


def against_yardstick(window):
    chain, memory = yardstick(), PhiMemory(window=window)
    times = [(seconds(memory.observe, t, "u"), seconds(chain, t)) for t in conversation(2000)]
    ours, theirs = (sum(column) / len(column) for column in zip(*times[100:], strict=True))
    return f"{ours / theirs:.2f}× ({ours * 1e3:.2f} ms against {theirs * 1e3:.2f} ms)"


def growth(texts):
    """The same 500 messages, given in turn to a long thread and to threads of 100 to 125 turns."""
    long, totals = filled(texts[:10_000]), [0.0, 0.0]
    for start in range(10_000, 10_500, 25):
        short = filled(texts[start - 100 : start])
        for text in texts[start : start + 25]:
            totals[0] += seconds(long.observe, text, "u")
            totals[1] += seconds(short.observe, text, "u")
    return f"{totals[0] / totals[1]:.2f}×"


def megabytes(texts, readings):
    gc.collect()
    tracemalloc.start()
    memory, sizes = PhiMemory(), []
    for number, text in enumerate(texts[:10_000], 1):
        memory.observe(text, "u", two_readings(text) if readings else None)
        if number in (2_500, 5_000, 10_000):
            sizes.append(f"{tracemalloc.get_traced_memory()[0] / 1e6:.0f}")
    tracemalloc.stop()
    return " / ".join(sizes) + " MB"


def shuffled_chat():
    texts = conversation(None)
    return "\n".join(random.Random(0).sample(texts, len(texts)))


def ten_times(text):
    """A long text against its own ten parts, so that both meet the same words and the same load."""
    text = text[:LONG]
    parts = [text[start : start + LONG // 10] for start in range(0, LONG, LONG // 10)]
    assert all(parts)
    ratios = (seconds(phi, text) / mean(seconds(phi, part) for part in parts) for _ in range(5))
    return f"{median(ratios):.1f}×"


if __name__ == "__main__":
    texts = long_conversation(10_500)
    print_table(
        ["Measure", "Value"],
        [
            ["`observe`, rules only, against the yardstick", against_yardstick(40)],
            ["The same, with nothing to recall into the note", against_yardstick(None)],
            ["`observe` at 10,000 turns, against 100", growth(texts)],
            ["Memory at 2,500 / 5,000 / 10,000 turns, rules only", megabytes(texts, False)],
            ["The same, with two readings a turn", megabytes(texts, True)],
            ["Ten times the text in `phi`, chat text", ten_times(shuffled_chat())],
            *([f"The same, {name}", ten_times(unit * 140_000)] for name, unit in REPEATED.items()),
        ],
    )
