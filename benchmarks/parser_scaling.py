"""The parser's time on replies of two sizes. Linear time gives a ratio near 8."""

import time
import timeit
from contextlib import suppress

from common import print_table

from nrr_phi_chain import ParseError
from nrr_phi_chain.extraction.extractor import read_reply
from nrr_phi_chain.extraction.types import Request

REQUEST = Request("Hello.", open_readings=(("t1.1", "A greeting."),))
STARTS = ["", "INTERP: ", "INTERP: a\nCONFIDENCE: ", "SUPPORTED: ", '{"meaning": "', "<think>"]
UNITS = [
    *" \n*-[({\"'1|\\",
    "a ",
    "a\n",
    "a:'",
    "t1.1,",
    "</think>",
    "INTERP: a ",
    "INTERP: a\n",
    "\u0301\u0323",
]


def seconds(reply):
    def parse():
        with suppress(ParseError):
            read_reply(reply, REQUEST)

    return min(timeit.repeat(parse, timer=time.process_time, number=1, repeat=3))


rows = []
for start in STARTS:
    for unit in UNITS:
        small, large = (seconds(start + unit * (size // len(unit))) for size in (20_000, 160_000))
        rows.append((large / small, ascii(start + unit).replace("|", "\\|"), large))
print_table(
    ["Reply (its end repeats)", "160 kB / 20 kB", "160 kB, ms"],
    [
        (name, f"{ratio:.1f}", f"{t * 1000:.1f}")
        for ratio, name, t in sorted(rows, reverse=True)[:8]
    ],
)
print(f"Slowest of {len(rows)} shapes at 160 kB: {max(row[2] for row in rows) * 1000:.0f} ms")
