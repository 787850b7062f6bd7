"""The pages in a real browser, wide and light, and narrow and dark."""

import re

import pytest

from nrr_phi_chain import PhiMemory, phi
from nrr_phi_chain.evaluation import Sentence, audit, compare, conformance
from nrr_phi_chain.evaluation.conversation import replay
from nrr_phi_chain.reports.audit_report import audit_report
from nrr_phi_chain.reports.comparison_report import comparison_report
from nrr_phi_chain.reports.conformance_report import conformance_report
from nrr_phi_chain.reports.conversation_report import conversation_report
from nrr_phi_chain.reports.html_page import to_html
from nrr_phi_chain.reports.safe_text import visible
from tests.evaluation.samples import HOSTILE, Scripted, write_archive
from tests.reports.browser import measure
from tests.reports.conversations import long_talk, short_talk

pytestmark = pytest.mark.slow

PAGES = ["comparison", "audit", "conformance", "short", "long", "hostile"]
SCREENS = {"wide": (1200, "light"), "narrow": (360, "dark")}


@pytest.fixture(scope="module")
def memory():
    memory = PhiMemory()
    short_talk(memory, "short")
    long_talk(memory, "long")
    memory.observe(HOSTILE, HOSTILE, readings=[f"{HOSTILE} a", "b" * 500])
    return memory


@pytest.fixture(scope="module")
def seen(memory, tmp_path_factory):
    models = {
        HOSTILE: Scripted(lambda _: {HOSTILE: 1, "川の橋": 1, "x" * 300: 1, "cat": 1}),
        "two": Scripted(lambda _: {"cat": 1, "dog": 1}),
        "mute": Scripted(lambda _: {}),
    }
    archive = write_archive(tmp_path_factory.mktemp("archive"), {"lex_1": [0.5, 0.5]})
    reports = [
        comparison_report(compare([Sentence(HOSTILE, HOSTILE)], models=models, repeat=2)),
        audit_report(audit(archive)),
        conformance_report(conformance()),
        *(conversation_report(replay(memory.store, name)) for name in ("short", "long", HOSTILE)),
    ]
    # Without its content policy, a page has only its escaping to rely on.
    pages = [re.subn("<meta http-equiv[^>]*>", "", to_html(report)) for report in reports]
    assert {count for _, count in pages} == {1}
    views = {
        (name, screen): (page, *SCREENS[screen])
        for name, (page, _) in zip(PAGES, pages, strict=True)
        for screen in SCREENS
    }
    notebook = phi(HOSTILE, readings=["$a$ or $b$", "橋"])._repr_html_()
    views["notebook", "wide"] = (f'<meta charset="utf-8">{notebook}', *SCREENS["wide"])
    measured, requests = measure(list(views.values()))
    return dict(zip(views, measured, strict=True)) | {"requests": requests}


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", PAGES)
def test_each_page_fits_and_can_be_read(seen, name, screen):
    page = seen[name, screen]
    assert (page["overflow"], page["active"], page["deadLinks"]) == (0, 0, 0)
    assert page["dark"] == (screen == "narrow")
    assert page["contrast"] >= 4.5


def test_nothing_is_fetched_and_text_stays_text(seen):
    assert seen["requests"] == []
    assert seen["comparison", "wide"]["title"] == "Provider comparison"
    for name in ("comparison", "hostile"):
        assert visible(HOSTILE) in seen[name, "wide"]["text"]


def test_bars_are_to_scale_and_a_failure_has_none(seen):
    two_bits, one_bit, failed = seen["comparison", "wide"]["bars"][:3]
    assert two_bits > 50
    assert (one_bit, failed) == (pytest.approx(two_bits / 2, abs=1), 0)


@pytest.mark.parametrize("name", ["short", "long"])
def test_every_note_is_shown_exactly(seen, memory, name):
    notes = [turn.note for turn in memory.history(name) if turn.note]
    assert len(notes) > 2
    assert seen[name, "wide"]["notes"] == notes


def test_weights_are_drawn(seen, memory):
    lines = seen["short", "wide"]["lines"]
    assert len(lines) == len(memory.records("short"))
    assert max(lines) > 300


def test_500_turns_open_as_a_few_screens(seen):
    page = seen["long", "wide"]
    assert page["height"] < 5000
    assert "Turn 500" in page["text"]
    assert "食事に使う箸のこと" in page["text"]


def test_a_state_in_a_notebook(seen):
    page = seen["notebook", "wide"]
    assert page["active"] == 0
    for expected in ("|S| = 3", "$a$ or $b$", "橋", "<script>"):
        assert expected in page["text"]
