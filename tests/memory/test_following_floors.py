"""The figures of benchmarks/following.py, as floors."""

import runpy
from types import SimpleNamespace

import pytest

from tests.shared_data import ROOT, needs_data, read_jsonl

pytestmark = needs_data


@pytest.fixture
def following(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/following.py")))


@pytest.mark.slow
def test_confirmations(following):
    right, inverted = following.confirmations(read_jsonl("talk/tasks.jsonl"))
    assert right >= 0.92
    assert inverted <= 0.01


@pytest.mark.slow
def test_changes(following):
    linked, stray = following.changes(read_jsonl("talk/tasks.jsonl"))
    assert linked >= 0.3
    assert stray <= 0.002


@pytest.mark.slow
@pytest.mark.parametrize(("language", "least", "most"), [("en", 0.76, 0.015), ("ja", 0.66, 0.02)])
def test_conflicts(following, language, least, most):
    pairs = [pair for pair in read_jsonl("pairs/labelled.jsonl") if pair["language"] == language]
    found, false = following.conflicts(pairs)
    assert found >= least
    assert false <= most


@pytest.mark.parametrize("scene", read_jsonl("talk/scenes.jsonl"), ids=lambda scene: scene["name"])
def test_scenes(following, scene):
    assert following.scene_failures(scene) == []
