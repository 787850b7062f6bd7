"""What the manuals of releases 0.1 and 0.2 show keeps working: names, paths, arguments, flags.

Additions pass. Never loosen or remove a line here; mend the code instead.
"""

import ast
import inspect
import io
import json
import runpy
import shlex
import sys
import tomllib
from datetime import UTC, datetime, timedelta
from functools import reduce
from inspect import Parameter
from pkgutil import resolve_name

import pytest
from typer.main import get_command

import nrr_phi_chain
from nrr_phi_chain.cli.app import app
from tests.fakes import Model, on
from tests.shared_data import ROOT

# By module. A default of `...` may be anything, but must stay optional.
PHI = (
    "(text, extractor=None, readings=None, embeddings=None, *, languages=..., rules=True,"
    " rule_score=0.8, beta=0.2)"
)
COMPARE = "(sentences=None, *, models, repeat=1, run=None, concurrency=4, embeddings=None)"
MEMORY_METHODS = [
    "observe(self, text, thread, readings=None)",
    "state(self, thread)",
    "records(self, thread)",
    "recall(self, query, thread, k=10)",
    "settle(self, record, thread)",
    "reopen(self, record, thread)",
    "history(self, thread)",
    "events(self, thread)",
    "threads(self)",
    "export(self, file, threads=None)",
    "import_(self, file)",
    "forget(self, thread)",
    "prune(self, older_than)",
    "close(self)",
]
CALLS = {
    "": [
        f"phi{PHI}",
        f"aphi{PHI}",
        "psi_llm(model, api_key=None, base_url=None, timeout=30, max_attempts=3, *, client=None,"
        " options=None, concurrency=8, cache_size=256, max_wait=30, deadline=None)",
        "parse_readings(reply)",
        "Reading(*, text, context='', confidence=0.5)",
        "Record(*, text, weight, id=..., context=..., vector=..., source=..., kind=..., turn=0,"
        " metadata=...)",
        "Record.replace(self, **fields)",
        "Record.tagged(self, **metadata)",
        "State(*, records=..., markers=..., memberships=...)",
        "State.project(self)",
        "State.with_records(self, records)",
        "State.with_weights(self, weights)",
        "State.to_json(self)",
        "State.from_json(data)",
        "State._repr_html_(self)",
        "PhiMemory(store=None, extractor=None, embeddings=None, *, languages=..., rule_score=0.8,"
        " beta=0.2, on_error='warn', note_budget=200, note_template=..., lam=0.3, gamma=0.9,"
        " epsilon=0.1, max_active=48, dormant_below=0.05, max_characters=20000,"
        " cached_threads=1024)",
        *(f"PhiMemory.{twin}{method}" for method in MEMORY_METHODS for twin in ("", "a")),
        "PhiStep(memory=None, *, input_key=None, state_key='state', note_key='note')",
        "PhiStep.as_node(self)",
    ],
    "operators": [
        "dampening(state, lam=0.3)",
        "calibration(state, b=0.1)",
        "hold(state)",
        "integration(state, other, conflicts=None)",
        "persistence(current, previous, gamma=0.9)",
        "positioning(state, turn)",
        "abstraction(state)",
        "invariance(*states, symbol=None)",
        "projection(state)",
        "preserves_entropy(before, after, epsilon=0.1)",
        "entropy_change(before, after)",
        "uniform_subtraction(state, b=0.1)",
    ],
    "middleware": ["PhiMiddleware(memory=None, **settings)", "PhiMiddleware.state(self, values)"],
    "mapping.rules": ["Language(name)", "Language.extend(self)"],
    "extraction.types": ["Request(text, has_markers=False, recent=(), open_readings=())"],
    "extraction.prompt": ["build_prompt(request)"],
    "extraction.extractor": ["read_reply(reply, request, *, truncated=False)"],
    "extraction.adapter": [
        "Completion(text, finish='stop', input_tokens=None, output_tokens=None)",
        "Settings.key(self, *variables)",
    ],
    "memory.stores": [
        "Store.read(self, thread, after=...)",
        "Store.append(self, thread, events, after)",
        "Store.threads(self)",
        "Store.forget(self, thread, end=None)",
        "Store.close(self)",
        "Cursor(length=0, last_id='')",
        "ThreadInfo(thread, turns, updated, end)",
    ],
    "memory.stores.postgres": ["PostgresStore(url, *, pool_size=8)"],
    "evaluation": [
        f"compare{COMPARE}",
        f"acompare{COMPARE}",
        "load_comparison(run)",
        "Sentence(text, category='', id='')",
        "read_sentences(path, *, encoding=None, column=None, delimiter=None, sheet=None)",
        "audit(folder)",
        "conformance(states=None, *, epsilon=0.1, seed=0)",
        "check_operator(operator, states=None, *, data='single')",
    ],
    "reports": ["print_report(result, *, readings=True)", "save_report(result, path)"],
}

for line in (ROOT / "tests/released_0_2.txt").read_text("utf-8").splitlines():
    module, _, call = line.partition(":")
    CALLS.setdefault(module, []).append(call)

# For each command, its required arguments, then each flag as it may be typed, with its default.
OUTPUT = {
    "--format json": "table",
    "--format csv": "table",
    "--format html": "table",
    "--format table": "table",
    "--output a.csv --output b.json": None,
    "-o a.csv": None,
    "--html page": None,
}
FILES = dict.fromkeys(["--encoding cp932", "--column 2", "--delimiter ;", "--sheet s"])
COMMANDS = {
    "demo": {},
    "map": {"--file f": None, "--model a:b": None, "--base-url u": None, "--json": False, **FILES},
    "map TEXT": {},
    "chat --model a:b": dict.fromkeys(
        ["--extractor none", "--base-url u", "--store s", "--thread t", "--system s"]
    ),
    "inspect --store s --thread t": {"--last 3": 10, "--turn 1": None, **OUTPUT},
    "compare": {
        "--model a:b --model c:d": None,
        "-m a:b": None,
        "--repeat 2": 1,
        "--run r": "nrr-phi-run.jsonl",
        "--save": True,
        "--no-save": True,
        "--offline": False,
        "--concurrency 2": 4,
        "--timeout 1.5": 30,
        "--max-attempts 2": 3,
        "--embeddings local": "lexical",
        "--embeddings lexical": "lexical",
        "--readings": True,
        "--no-readings": True,
        **FILES,
        **OUTPUT,
    },
    "compare FILE": {},
    "audit FOLDER": {"--readings": False, **OUTPUT},
    "conformance": {"--states f": None, "--seed 1": 0, "--epsilon 0.2": 0.1, **OUTPUT},
    "threads --store s": {"--json": False},
    "export --store s": {"--thread a --thread b": None},
    "export FILE --store s": {},
    "import FILE --store s": {},
    "forget --store s --thread t": {},
    "prune --store s --older-than 30d": {"--dry-run": False},
}

BANK, RIVALS = "Meet me at the bank.", ["the river bank", "the savings bank"]
TORN = "I love this job, but it wears me out."
REPLY = "INTERP: A live bat is there.\nCONTEXT: wildlife\nCONFIDENCE: 0.7"


def find(module, name):
    """What `from nrr_phi_chain.<module> import <name>` gives."""
    package = resolve_name(f"nrr_phi_chain.{module}".rstrip(".") + ":")
    return reduce(getattr, name.split("."), package)


def check_attributes(value, names):
    assert [name for name in names.split() if not hasattr(value, name)] == []


def check_keys(mapping, names):
    assert [name for name in names.split() if name not in mapping] == []


@pytest.mark.parametrize(
    ("module", "call"),
    [pytest.param(m, c, id=c.partition("(")[0]) for m, calls in CALLS.items() for c in calls],
)
def test_a_signature(module, call):
    name, _, rest = call.partition("(")
    then = ast.parse(f"def _({rest}: ...").body[0].args
    signature = inspect.signature(find(module, name))
    now = signature.parameters
    positional = [argument.arg for argument in then.args]
    keywords = [argument.arg for argument in then.kwonlyargs]

    assert list(now)[: len(positional)] == positional
    assert {now[name].kind for name in positional} <= {Parameter.POSITIONAL_OR_KEYWORD}
    kinds = {parameter.kind for parameter in now.values()}
    assert not then.vararg or Parameter.VAR_POSITIONAL in kinds
    assert not then.kwarg or Parameter.VAR_KEYWORD in kinds

    defaults = dict(zip(reversed(positional), reversed(then.defaults), strict=False))
    defaults |= {k: v for k, v in zip(keywords, then.kw_defaults, strict=True) if v is not None}
    for name, written in defaults.items():
        default = ast.literal_eval(written)
        assert default is ... or now[name].default == default, name
    # Every argument is still taken by name, and nothing more has become required.
    signature.bind(**dict.fromkeys(positional + keywords))
    signature.bind(**{name: None for name in positional + keywords if name not in defaults})


@pytest.mark.parametrize("command", COMMANDS)
def test_a_commands_flags(command):
    name, *required = shlex.split(command)
    program = get_command(app).commands[name]
    by_flag = {flag: p for p in program.params for flag in (*p.opts, *p.secondary_opts)}
    program.make_context(name, list(required))
    for typed, default in COMMANDS[command].items():
        flag, *values = shlex.split(typed)
        parsed = program.make_context(name, [*required, flag, *values]).params
        now = getattr(by_flag[flag].default, "value", by_flag[flag].default)
        assert (str(now) if isinstance(default, str) else now) == default, flag
        if flag in values:
            assert len(parsed[by_flag[flag].name]) == 2, flag


def test_the_program_its_extras_and_its_plug_in_group(monkeypatch, capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = "openai anthropic gemini agents postgres local xlsx all dev"
    check_keys(project["optional-dependencies"], extras)
    check_keys(project["entry-points"]["nrr_phi_chain.adapters"], "openai anthropic gemini")
    assert callable(resolve_name(project["scripts"]["nrr-phi"]))
    monkeypatch.setattr(sys, "argv", ["nrr-phi", "--help"])
    with pytest.raises(SystemExit) as stop:
        runpy.run_module("nrr_phi_chain", run_name="__main__")
    assert (stop.value.code, "inspect" in capsys.readouterr().out) == (0, True)


def test_the_top_level_names():
    names = "phi aphi psi_llm parse_readings operators Reading Record State PhiMemory PhiStep"
    names += " PhiChatModel PhiError ParseError ProviderError"
    check_keys(nrr_phi_chain.__all__, names)
    check_attributes(nrr_phi_chain, names)


def test_the_errors():
    from nrr_phi_chain import ParseError, PhiError, ProviderError, parse_readings
    from nrr_phi_chain.core.errors import InputError, MissingPackageError, SetupError, StoreError

    for error in (ParseError, ProviderError, InputError, MissingPackageError, StoreError):
        assert issubclass(error, PhiError)
    assert issubclass(SetupError, ProviderError)
    assert issubclass(InputError, ValueError)
    assert issubclass(MissingPackageError, ImportError)
    for error in (ProviderError, SetupError):
        raised = error("Refused.", cause="key")
        check_attributes(raised, "provider model cause reply extraction status retry_after")
    with pytest.raises(ParseError) as caught:
        parse_readings("")
    check_attributes(caught.value, "provider model cause reply extraction")


def test_a_state():
    from nrr_phi_chain import Reading, State, operators, phi

    state = phi(TORN, readings=[Reading(text="a"), {"text": "b", "confidence": 0.2}, "c"])
    check_attributes(state, "records markers features weights entropy groups advice memberships")
    check_attributes(state.markers[0], "text category start end")
    members = "turn text records rivals held entropy status leader chosen contested tentative"
    check_attributes(state.groups[0], members)
    check_attributes(state.advice, "action about group")
    assert State.from_json(state.to_json()) == state
    record = state.records[0]
    check_attributes(record, "id text context weight vector source kind turn metadata")
    check_keys(record.metadata, "sources conflict markers span")
    assert (record.source, record.context, record.kind) == ("rule", "pre-adv", "attitude")
    assert state.records[-1].source == "caller"
    assert phi("He might need help").records[0].metadata["hedged"]
    check_keys(operators.abstraction(state).records[0].metadata, "relations")
    check_keys(operators.invariance(state, symbol="x").records[0].metadata, "origin symbol")


def test_a_language():
    from nrr_phi_chain import PhiMemory, phi
    from nrr_phi_chain.mapping.rules import DEFAULT_LANGUAGES, ENGLISH, JAPANESE, Language

    lists = {
        "adversative": ["pero"],
        "contrastive": ["en cambio"],
        "concessive": ["aunque ..."],
        "hedging": ["quizás"],
        "epistemic": ["creo que"],
        "modal": ["debería"],
        "both_and": ["tanto ... como"],
        "either_or": ["o ... o"],
        "scope": ["todos ... no"],
        "exceptions": ["pero bueno"],
    }
    languages = [*DEFAULT_LANGUAGES, Language("Spanish", **lists)]
    text = "Me gusta, pero es caro."
    assert [r.text for r in phi(text, languages=languages).records] == ["Me gusta", "es caro"]
    assert len(PhiMemory(languages=languages).observe(text, "u").state.records) == 2
    english = ENGLISH.extend(**lists).extend(hedging=["lowkey"])
    assert phi("I lowkey hate it", languages=[english, JAPANESE]).records[1].text == "I hate it"


def test_a_turn_its_trace_and_its_log():
    from nrr_phi_chain import PhiMemory

    with PhiMemory(note_template="Keep these open:\n{lines}") as memory:
        river = memory.observe(BANK, "u", readings=RIVALS).state.advice.about[0]
        turn = memory.observe("Not the river one.", thread="u")
        check_attributes(turn, "number text state note trace error extraction")
        members = "steps violations adjustments evidence conflicts reinforced recalled faded"
        check_attributes(turn.trace, f"{members} characters analysed truncated")
        check_attributes(turn.trace.steps[0], "before after delta")
        check_attributes(turn.trace.adjustments[0], "before after delta")
        check_attributes(turn.trace.evidence[0], "record text before after words source")
        assert turn.state.groups[0].status == "settled"
        assert [g.chosen.id for g in memory.settle(river, "u").groups if g.chosen] == [river.id]
        assert [g.status for g in memory.reopen(river.id, "u").groups if g.contested] == ["open"]
        assert next(memory.history("u")).number == 1

        events = memory.events("u")
        assert [event["type"] for event in events] == ["turn", "turn", "settle", "reopen"]
        check_keys(events[0], "id type at turn text weights lam gamma epsilon records group")
        check_keys(events[1], "evidence")
        check_keys(events[2], "choice")

        for text in ("I love this job.", "I love this job!", "I don't love this job."):
            memory.observe(text, "v")
        check_keys(memory.records("v")[0].metadata, "conflicts_with last_turn dormant")
        assert memory.recall("savings", "u", k=1)[0].text == "the savings bank"


async def test_the_async_twins():
    from nrr_phi_chain import PhiMemory, aphi, phi

    assert await aphi(TORN) == phi(TORN)
    async with PhiMemory(note_template=lambda lines: "\n".join(lines), on_error="raise") as memory:
        assert (await memory.aobserve(TORN, "u")).state == await memory.astate("u")


def test_a_store_of_ones_own(tmp_path):
    from nrr_phi_chain import PhiMemory
    from nrr_phi_chain.memory.stores import START, Cursor, ThreadInfo

    class FiveMethods:
        def __init__(self):
            self.logs = {}

        def end(self, thread):
            log = self.logs.get(thread)
            return Cursor(len(log), log[-1]["id"]) if log else START

        def read(self, thread, after=START):
            log = self.logs.get(thread, [])
            known = after == START or after.last_id in [event["id"] for event in log]
            return log[after.length :] if known else None

        def append(self, thread, events, after):
            if after != self.end(thread):
                return False
            self.logs.setdefault(thread, []).extend(json.loads(json.dumps(events)))
            return True

        def threads(self):
            now = datetime.now(UTC)
            return [ThreadInfo(t, len(log), now, self.end(t)) for t, log in self.logs.items()]

        def forget(self, thread, end=None):
            return end in (None, self.end(thread)) and self.logs.pop(thread, None) is not None

        def close(self):
            pass

    store, file = FiveMethods(), tmp_path / "chats.jsonl"
    PhiMemory(store).observe(TORN, "u")
    with PhiMemory(store) as memory:
        assert memory.observe(BANK, "u").number == 2
        check_attributes(memory.threads()[0], "thread turns updated end")
        assert memory.export(file, threads=["u"]) == 1
        assert memory.prune(timedelta(days=30)) == []
        assert (memory.forget("u"), memory.forget("u")) == (True, False)
        assert memory.import_(file) == 1
    check_keys(json.loads(file.read_text().splitlines()[0]), "version thread position of event")


def test_an_extractor_and_an_adapters_settings():
    from nrr_phi_chain import psi_llm
    from nrr_phi_chain.extraction.adapter import Settings
    from nrr_phi_chain.extraction.extractor import read_reply
    from nrr_phi_chain.extraction.prompt import build_prompt
    from nrr_phi_chain.extraction.types import Extraction, Request

    request = Request("A bat.", recent=("user: Hi.",), open_readings=(("t1.1", "A club."),))
    assert "A club." in build_prompt(request)
    extractor = psi_llm(Model(script=[REPLY]))
    check_attributes(extractor, "extract aextract")
    for extraction in (extractor.extract(request), read_reply(REPLY, request)):
        assert isinstance(extraction, Extraction)
        assert extraction.readings[0].confidence == 0.7
        check_attributes(extraction, "cached input_tokens output_tokens latency problems truncated")
    check_attributes(Settings(model="m", timeout=1), "model base_url headers timeout key")


def test_the_chat_model():
    from nrr_phi_chain import PhiChatModel, PhiMemory

    model = Model()
    chat = PhiChatModel(llm=model)
    assert (chat.history, chat.history_turns, chat.extraction) == ("auto", 40, "inline")
    assert chat.llm is model
    assert isinstance(chat.memory, PhiMemory)
    for history, extraction in [("memory", "concurrent"), ("caller", "inline")]:
        settings = {"history": history, "history_turns": None, "extraction": extraction}
        chat = PhiChatModel(llm=model, memory=PhiMemory(), **settings)
        summary = chat.invoke(TORN, {"configurable": {"session_id": "u"}}).response_metadata["phi"]
        check_keys(summary, "thread turn withdrawn note records entropy advice about error")
        check_keys(summary, "extraction")
        assert (summary["thread"], summary["turn"]) == ("u", 1)


def test_the_chain_step():
    from nrr_phi_chain import PhiMemory, PhiStep, State

    step = PhiStep(PhiMemory())
    assert isinstance(step.invoke(TORN, on("u")), State)
    for key in ("input", "text", "question", "query", "message"):
        check_keys(step.invoke({key: BANK, "other": 1}, on("u")), f"{key} other state note")
    check_keys(step.assign(answer=lambda _: 1).invoke({"input": BANK}), "note answer")
    written = step.as_node().invoke({"messages": [("user", TORN)]})
    assert State(**written["state"]).records


@pytest.mark.slow
def test_the_middleware():
    from langchain.agents import create_agent
    from langgraph.checkpoint.memory import InMemorySaver

    from nrr_phi_chain.middleware import PhiMiddleware

    middleware = PhiMiddleware(extractor=None, gamma=0.8)
    agent = create_agent(Model(), middleware=[middleware], checkpointer=InMemorySaver())
    agent.invoke({"messages": [("user", TORN)]}, on("u"))
    values = agent.get_state(on("u")).values
    check_keys(values, "phi_log")
    assert len(middleware.state(values).records) == 2


def test_the_results_of_evaluation(tmp_path):
    from nrr_phi_chain import Record, State, operators
    from nrr_phi_chain.evaluation import Sentence, check_operator, compare, load_comparison

    models = {"a": Model(script=[REPLY] * 2), "b": Model(script=[REPLY] * 2)}
    compare([Sentence("A bat.", category="lexical"), "Hm."], models=models, run=tmp_path / "r")
    result = load_comparison(tmp_path / "r")
    assert list(result.models) == ["a", "b"]
    summary = result.summary("a", category="lexical")
    check_attributes(summary, "size entropy unparsed latency answered")
    assert result.agreement("a", "b").overlap == pytest.approx(1)
    assert result.calls("a", "Hm.")[0].reply == REPLY

    state = State(records=[Record(text="a", weight=0.8), Record(text="b", weight=0.1)])
    check = check_operator(lambda state: state.with_records(state.records[1:]), [state])
    assert (check.passed, check.violations, check.failures[0].lost[0].text) == (False, 1, "a")
    for data in ("contradictory", "temporal"):
        assert check_operator(operators.integration, [(state, state)], data=data).passed


def test_what_the_command_prints_for_programs(nrr_phi, monkeypatch):
    from nrr_phi_chain import State

    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TORN.encode())))
    assert len(State.from_json(nrr_phi("map", "-", "--json").out).records) == 2
    assert nrr_phi("threads", "--store", "missing.db").status == 1
    assert nrr_phi("threads").status == 2
