"""The evaluation data, read in place from ../shared/data or from $NRR_PHI_DATA."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("NRR_PHI_DATA") or ROOT.parent / "shared" / "data")

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the evaluation data folder is absent")


def read_jsonl(name):
    """The rows of a data file, or none where the data is absent."""
    if not DATA.is_dir():
        return []
    with (DATA / name).open(encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]
