"""Runs every code block of the manual and every example, against a loopback server."""

import inspect
import io
import re
import runpy
import shlex
from datetime import UTC, datetime

import pytest

import nrr_phi_chain
from nrr_phi_chain import PhiChatModel, PhiMemory, PhiStep, operators, phi, psi_llm
from tests import command_reference
from tests.loopback import SENTENCE
from tests.shared_data import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A note dates its quotes. The manual shows this date for words that are said as it runs.
SHOWN_AS_TODAY = "2026-12-20"


def read(page):
    return page.read_text(encoding="utf-8")


def today():
    return datetime.now(UTC).date().isoformat()


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in read(p)], ids=lambda p: p.name)
def test_a_pages_blocks(page, server, nrr_phi, tmp_path, monkeypatch, capsys, request):
    blocks, namespace, printed = BLOCK.findall(read(page)), {}, None
    started = today()
    for language, code in blocks:
        if "DATABASE_URL" in code and "shared" not in namespace:
            monkeypatch.setenv("DATABASE_URL", request.getfixturevalue("postgres_url"))
        if language == "python":
            assert not printed, "The block before printed something that the page does not show."
            exec(compile(code, page.name, "exec"), namespace)
            printed = re.sub(f"{started}|{today()}", SHOWN_AS_TODAY, capsys.readouterr().out)
        elif language == "text":
            assert printed == code
            printed = None
        elif language == "console":
            for line in code.splitlines():
                prompt, program, *arguments = shlex.split(line)
                assert (prompt, program) == ("$", "nrr-phi")
                if any(argument.startswith("nrr-phi") for argument in arguments):
                    if not DATA.is_dir():
                        continue
                    arguments = [DATA / a if a.startswith("nrr-phi") else a for a in arguments]
                monkeypatch.setattr("sys.stdin", io.StringIO("Hello there.\n"))
                outcome = nrr_phi(*arguments)
                assert outcome.status == 0, outcome.words
        else:
            # .ci/run runs these two, in a new environment.
            assert (page.name, language) == ("README.md", "sh")
    assert not printed
    for memory in [value for value in namespace.values() if isinstance(value, PhiMemory)]:
        memory.close()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("chain_step", ["pulled two ways", SENTENCE]),
        ("memory_backend", ["ask [", "answer a computer mouse\na pet mouse"]),
        ("ask_before_acting", ["Park Lane?\nBooked: []\n", "Booked: ['Luigi on Park Lane']"]),
        ("agent", [SENTENCE, "llm The speaker means it literally."]),
    ],
)
def test_an_example(name, expected, server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "examples" / f"{name}.py", run_name="__main__")
    printed = capsys.readouterr().out
    assert [part for part in expected if part not in printed] == []


def test_the_tutorials_last_program_chats(server, tmp_path, monkeypatch, capsys):
    blocks = BLOCK.findall(read(ROOT / "docs" / "tutorial.md"))
    program = [code for language, code in blocks if language == "python"][-1]
    monkeypatch.chdir(tmp_path)
    for text in ("My dog is called Rex.", "What is my dog called?"):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{text}\n\n"))
        exec(program, namespace := {"__name__": "__main__"})
        assert SENTENCE in capsys.readouterr().out
        with namespace["memory"] as memory:
            (turn,) = memory.history(namespace["config"]["configurable"]["thread_id"])
    assert '"My dog is called Rex."' in turn.note


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_command_reference_is_current():
    assert read(command_reference.PAGE) == command_reference.page()


def test_every_name_and_setting_is_documented():
    manual = "".join(
        read(ROOT / "docs" / f"{name}.md") for name in ("api", "providers", "concepts")
    )
    names = {*nrr_phi_chain.__all__, *operators.__all__, *PhiChatModel.__annotations__} - {"cache"}
    for function in (phi, psi_llm, PhiMemory, PhiStep):
        names.update(inspect.signature(function).parameters)
    methods = {name for name in vars(PhiMemory) if not name.startswith(("_", "a"))}
    assert [n for n in names | methods if not re.search(rf"`(operators\.)?{n}\b", manual)] == []
    assert [name for name in methods if not hasattr(PhiMemory, f"a{name}")] == []
