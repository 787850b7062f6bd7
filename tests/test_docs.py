"""Runs every code block of the manual and every example, against a loopback server."""

import inspect
import io
import re
import runpy
import shlex
import tomllib
from datetime import UTC, date, datetime

import pytest
from typing_extensions import is_typeddict

import nrr_phi_chain
from nrr_phi_chain import (
    Advice,
    Fact,
    Group,
    PhiChatModel,
    PhiMemory,
    PhiStep,
    Reading,
    Record,
    State,
    Turn,
    operators,
    phi,
    psi_llm,
)
from nrr_phi_chain.languages.phrase_lists import Phrases
from nrr_phi_chain.memory.log import events
from nrr_phi_chain.memory.trace import Trace
from nrr_phi_chain.middleware import PhiMiddleware
from nrr_phi_chain.tools import forget_tool, recall_tool, remember_tool
from tests import command_reference
from tests.loopback import READINGS, SENTENCE
from tests.shared_data import DATA, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A note dates its quotes. The manual shows this date for words that are said as it runs.
SHOWN_AS_TODAY = date(2026, 12, 20)
ALLERGY = "I'm allergic to peanuts."


def read(page):
    return page.read_text(encoding="utf-8")


def today():
    return datetime.now(UTC).date()


def as_shown(printed, started):
    """A page may run over midnight, so both days count as today."""
    for form in ("%A %Y-%m-%d", "%Y-%m-%d"):
        printed = re.sub(f"{started:{form}}|{today():{form}}", f"{SHOWN_AS_TODAY:{form}}", printed)
    return printed


def respond(request):
    """A scripted extractor, to which every message is clear and only the allergy is a fact."""
    if not request.is_extraction:
        return SENTENCE
    tells = f'Given the text: "{ALLERGY}"' in request.prompt
    kept = f'"{ALLERGY}"\nFOR: snacks, restaurants, recipes' if tells else "none"
    return f"{READINGS}\nUNCLEAR: no\nKEEP: {kept}"


def chat_once(program, text, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{text}\n\n"))
    exec(program, namespace := {})
    namespace["memory"].close()
    return capsys.readouterr().out


@pytest.fixture(scope="module")
def page(request):
    """Its scope has the model fetched before a test's guard closes the network."""
    if any("minilm" in code for _, code in BLOCK.findall(read(request.param))):
        request.getfixturevalue("minilm")
    return request.param


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in read(p)], ids=lambda p: p.name, indirect=True
)
def test_a_pages_blocks(page, server, nrr_phi, tmp_path, monkeypatch, capsys, request):
    blocks, namespace, printed = BLOCK.findall(read(page)), {}, None
    started, server.respond = today(), respond
    for language, code in blocks:
        if "DATABASE_URL" in code and "shared" not in namespace:
            monkeypatch.setenv("DATABASE_URL", request.getfixturevalue("postgres_url"))
        if language == "python" and "input(" in code:
            assert SENTENCE in chat_once(code, ALLERGY, monkeypatch, capsys)
        elif language == "python":
            assert not printed, "The block before printed something that the page does not show."
            exec(compile(code, page.name, "exec"), namespace)
            printed = as_shown(capsys.readouterr().out, started)
        elif language == "text":
            assert printed == code
            printed = None
        elif language == "console":
            for line in code.splitlines():
                prompt, program, *arguments = shlex.split(line)
                assert (prompt, program.removeprefix(".venv/bin/")) == ("$", "nrr-phi")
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


@pytest.mark.slow
def test_the_tutorials_assistant_remembers_across_chats(
    minilm, server, tmp_path, monkeypatch, capsys
):
    blocks = BLOCK.findall(read(ROOT / "docs" / "tutorial.md"))
    program = [code for language, code in blocks if language == "python"][-1]
    monkeypatch.chdir(tmp_path)
    server.respond = respond
    for text in (ALLERGY, "Any ideas for an afternoon snack?"):
        assert SENTENCE in chat_once(program, text, monkeypatch, capsys)
    asked = [request.prompt for request in server.requests if not request.is_extraction]
    assert asked[-1].startswith("Any ideas")
    assert f'user: "{ALLERGY}"' in asked[-1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_packages_description_works_away_from_the_repository():
    project = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]
    assert re.findall(r"\]\((?!https://)|<img", read(ROOT / project["readme"])) == []


def test_the_command_reference_is_current():
    assert read(command_reference.PAGE) == command_reference.page()


def undocumented(names, *pages):
    """The names that are in no span of code on these pages."""
    prose = "".join(BLOCK.sub("", read(ROOT / "docs" / f"{page}.md")) for page in pages)
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose))))
    return sorted(name for name in set(names) - words if not name.startswith("_"))


def members_of(kind):
    return [*vars(kind), *inspect.get_annotations(kind)]


def test_every_name_and_setting_is_documented():
    public = {name for name in vars(PhiMemory) if not name.startswith("_")}
    methods = public - {f"a{name}" for name in public}
    assert [name for name in methods if f"a{name}" not in public] == []

    names = {*nrr_phi_chain.__all__, *PhiChatModel.__annotations__, *methods}
    tools = [recall_tool, remember_tool, forget_tool]
    names.update(tool.__name__ for tool in tools)
    functions = [phi, PhiMemory, PhiStep, PhiMiddleware, *tools]
    for function in functions + [getattr(PhiMemory, name) for name in methods]:
        names.update(inspect.signature(function).parameters)
    for kind in (Advice, Fact, Group, Reading, Record, State, Trace, Turn):
        names.update(members_of(kind))
    assert undocumented(names - {"self", "cache", "model_config"}, "api") == []
    assert undocumented(operators.__all__, "concepts") == []
    assert undocumented(inspect.signature(psi_llm).parameters, "providers") == []
    assert undocumented(Phrases.__annotations__, "markers") == []


def test_every_field_of_an_event_is_documented():
    kinds = list(filter(is_typeddict, vars(events).values()))
    assert events.TurnEvent in kinds
    assert undocumented([name for kind in kinds for name in kind.__annotations__], "log") == []


def test_the_architecture_names_files_that_exist():
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", read(ROOT / "docs" / "architecture.md"))
    assert "memory/stages/pipeline.py" in paths
    folders = (ROOT, ROOT / "nrr_phi_chain")
    assert [path for path in paths if not any((f / path).exists() for f in folders)] == []
