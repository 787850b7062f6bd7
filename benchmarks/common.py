"""Data access and table printing for the benchmarks."""

import json
import os
import sys
from pathlib import Path

DATA = Path(os.environ.get("NRR_PHI_DATA") or Path(__file__).resolve().parents[2] / "shared/data")


def read_jsonl(name):
    path = DATA / name
    if not path.is_file():
        sys.exit(f"{path} is missing. Set NRR_PHI_DATA to the evaluation data folder.")
    with path.open(encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def print_table(header, rows):
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
