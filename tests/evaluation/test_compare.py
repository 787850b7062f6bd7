import json
import shutil
import threading
from collections import Counter
from pathlib import Path

import pytest
from langchain_core.language_models import FakeListChatModel

from nrr_phi_chain import PhiError, ProviderError, psi_llm
from nrr_phi_chain.evaluation import Sentence, acompare, compare, load_comparison
from tests.evaluation.samples import MODELS, Scripted
from tests.loopback import KEY, READINGS, Fault, Loopback, Reply, in_turn

TEXTS = ["Mind the seal.", "Pass the bat.", "Maybe later."]
EVEN = {"river": 0.5, "money": 0.5}


def test_three_sdks_on_the_built_in_set(server):
    result = compare(models=MODELS)
    assert Counter(request.model for request in server.requests) == {"a": 20, "b": 20, "c": 20}
    assert len(result.categories) == 5
    for model in MODELS:
        summary = result.summary(model, "lexical")
        assert (summary.answered, summary.size, summary.share_open) == (4, 2, 1)
        assert summary.entropy == pytest.approx(0.971, abs=0.001)
        assert (summary.input_tokens, summary.output_tokens) == (44, 28)
        assert summary.latency > 0


def test_calls_overlap_within_and_between_models(server):
    together = threading.Barrier(4, timeout=20)
    server.respond = lambda request: [together.wait(), READINGS][1]
    result = compare(TEXTS[:2], models=MODELS[:2], concurrency=2)
    assert [result.summary(model).answered for model in result.models] == [2, 2]


def test_failures_are_counted_and_never_averaged(server):
    server.respond = in_turn(READINGS, "No idea.", Fault(500), Reply("No.", finish="refusal"))
    result = compare([*TEXTS, "Fourth."], models=MODELS[:1], concurrency=1, max_attempts=1)
    summary = result.summary("openai:a")
    assert (summary.calls, summary.answered, summary.unparsed, summary.failed) == (4, 1, 1, 2)
    assert (summary.size, summary.share_open, summary.input_tokens) == (2, 1, 33)
    assert result.calls("openai:a", TEXTS[1])[0].reply == "No idea."


def test_a_missing_or_wrong_key_sinks_only_its_provider(server, monkeypatch, tmp_path):
    monkeypatch.delenv("GOOGLE_API_KEY")
    server.respond = lambda r: Fault(401, f"Bad key {KEY}") if r.model == "b" else READINGS
    result = compare(TEXTS, models=MODELS, concurrency=1, run=tmp_path / "run")
    assert [result.summary(model).size for model in MODELS] == [2, None, None]
    assert Counter(request.model for request in server.requests) == {"a": 3, "b": 1}
    assert "GOOGLE_API_KEY" in result.calls("gemini:c", TEXTS[0])[0].error
    assert result.agreement("openai:a", "gemini:c").overlap is None
    assert KEY not in (tmp_path / "run").read_text()


def test_resuming_asks_only_for_what_got_no_reply(server, tmp_path):
    options = {"models": MODELS[:1], "concurrency": 1, "max_attempts": 1, "run": tmp_path / "run"}
    server.respond = in_turn(
        READINGS, "No idea.", Fault(500), Reply("No.", finish="refusal"), READINGS
    )
    compare([*TEXTS, "Refused."], **options)
    result = compare(["New.", *TEXTS, "Refused."], **options)
    assert [r.prompt.split('"')[1] for r in server.requests[4:]] == ["New.", TEXTS[2]]
    assert result.summary("openai:a").answered == 3
    assert load_comparison(tmp_path / "run") == result


def test_a_run_cut_anywhere_resumes(tmp_path):
    run = tmp_path / "run"
    compare(TEXTS, models={"m": Scripted(lambda _: EVEN)}, run=run)
    whole = run.read_bytes()
    for cut in [5, 40, *range(len(whole) - 1, 40, -97)]:
        run.write_bytes(whole[:cut])
        model = Scripted(lambda _: EVEN)
        compare(TEXTS, models={"m": model}, run=run)
        assert len(model.asked) == min(3, whole[cut + 1 :].count(b"\n"))
        assert load_comparison(run).summary("m").answered == 3


def test_someone_elses_file_is_left_alone(tmp_path):
    (tmp_path / "mine.jsonl").write_text('{"text": "Mine."}\n')
    model = Scripted(lambda _: EVEN)
    for run, cause in (("mine.jsonl", "not a saved comparison"), ("no/run", "Cannot save")):
        with pytest.raises(PhiError, match=cause):
            compare(TEXTS, models={"m": model}, run=tmp_path / run)
    assert (tmp_path / "mine.jsonl").read_text() == '{"text": "Mine."}\n'
    assert model.asked == []


def test_a_newer_run_file_is_refused(tmp_path):
    run = tmp_path / "run"
    compare(TEXTS, models={"m": Scripted(lambda _: EVEN)}, run=run)
    assert json.loads(run.read_text().splitlines()[0])["version"] == 1
    run.write_text(run.read_text().replace('"version":1', '"version":2'))
    with pytest.raises(PhiError, match=r"line 1.*newer release"):
        load_comparison(run)


def test_a_dead_provider_is_given_up_and_resumed_past_its_failures(tmp_path):
    def answer(text):
        if int(text) < 8:
            raise ProviderError("Down.")
        return EVEN

    texts = [str(number) for number in range(12)]
    options = {"models": {"m": Scripted(answer)}, "concurrency": 1, "run": tmp_path / "run"}
    first, second = (compare(texts, **options).summary("m") for _ in range(2))
    assert (first.failed, first.not_run, second.failed, second.answered) == (8, 4, 8, 4)


def test_a_foreign_error_keeps_its_message_to_itself():
    def answer(text):
        raise RuntimeError(KEY)

    (call,) = compare(["Hi."], models={"m": Scripted(answer)}).calls("m", "Hi.")
    assert (call.status, call.error) == ("failed", "The extractor raised RuntimeError.")


def test_agreement():
    answers = {"a": EVEN, "same": EVEN, "half": {"river": 1}, "apart": {"cat": 1, "dog": 1}}
    models = {name: Scripted(lambda _, found=found: found) for name, found in answers.items()}
    result = compare(TEXTS, models=models)
    found = [result.agreement("a", other) for other in ("same", "half", "apart")]
    assert [(a.same_size, a.entropy_gap) for a in found] == [(1, 0), (0, 1), (1, 0)]
    assert [a.overlap for a in found] == pytest.approx([1, 0.75, 0])


def test_repeats_reach_the_model_and_measure_stability(server):
    server.respond = in_turn(READINGS, READINGS, "INTERP: One.\nCONTEXT: c\nCONFIDENCE: 1")
    result = compare(["Hi.", "Hi."], models=MODELS[:1], repeat=3, concurrency=1)
    assert len(server.requests) == 3
    assert result.stability("openai:a").same_size == pytest.approx(1 / 3)


def test_a_sentence_counts_once_however_many_of_its_repeats_failed():
    answers = iter([EVEN, {"one": 1}, EVEN, {}])
    models = {"m": Scripted(lambda _: next(answers))}
    assert compare(TEXTS[:2], models=models, repeat=2, concurrency=1).summary("m").entropy == 0.5


def test_a_cached_answer_is_not_passed_off_as_a_repeat(server):
    result = compare(["Hi."], models={"m": psi_llm("openai:a")}, repeat=2, concurrency=1)
    assert "cache_size=0" in result.calls("m", "Hi.")[1].error
    assert result.stability("m").sentences == 0


async def test_both_twins_work_inside_an_event_loop():
    seen = []
    sentences = [Sentence("Hi.", "greeting")]
    models = {"m": FakeListChatModel(responses=[READINGS])}
    waited = await acompare(sentences, models=models, progress=lambda *step: seen.append(step))
    assert waited.summary("m", "greeting").size == 2
    assert compare(sentences, models=models).summary("m").size == 2
    assert seen == [("m", 0, 1), ("m", 1, 1)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"models": []}, "no model"),
        ({"models": ["openai:a", "openai:a"]}, "named twice"),
        ({"models": [object()]}, "must be a list"),
        ({"repeat": 0}, "repeat"),
        ({"prompt": "best"}, "prompt must be"),
        ({"sentences": []}, "no sentences"),
        ({"sentences": ["Hi.", " "]}, "Sentence 2"),
        ({"embeddings": "best"}, "embeddings"),
    ],
)
def test_bad_arguments_cost_nothing(server, arguments, cause):
    with pytest.raises(PhiError, match=cause):
        compare(**{"models": MODELS} | arguments)
    assert server.requests == []


def test_a_run_file_that_was_saved_again(tmp_path, caplog):
    run, model = tmp_path / "run", Scripted(lambda _: EVEN)
    result = compare(["A café.", "Hi."], models={"m": model}, run=run)
    text = run.read_text("utf-8")
    for encoding in ("cp1252", "utf-16", "utf-16-be"):
        run.write_text(text, encoding)
        with pytest.raises(PhiError, match="line 1: this is not UTF-8"):
            load_comparison(run)
    run.write_text(text.replace('"repeat":', '"repeat"', 1), "utf-8")
    with pytest.raises(PhiError, match="is damaged"):
        load_comparison(run)
    assert "skipped 1 line cut short or damaged (line 1)" in caplog.text
    lines = [json.dumps(json.loads(line), sort_keys=True) for line in text.splitlines()]
    run.write_text("\n".join(lines), "utf-8-sig", newline="\r")
    assert (
        load_comparison(run) == compare(["A café.", "Hi."], models={"m": model}, run=run) == result
    )
    assert len(model.asked) == 2


def test_a_category_in_two_spellings_is_one():
    sentences = [Sentence("One.", "Hedging"), Sentence("Two.", "hedging")]
    result = compare(sentences, models={"m": Scripted(lambda _: EVEN)})
    assert (result.categories, result.summary("m", "hedging").calls) == (["Hedging"], 2)


def test_one_model_on_two_servers(server, tmp_path):
    with Loopback(lambda _: "INTERP: One.\nCONTEXT: c\nCONFIDENCE: 1") as other:
        address = other.url.replace("://", "://ann:hunter2@")
        models = [f"openai:a@2025@{server.url}/v1", f"openai:a@2025@{address}/v1"]
        result = compare(["Hi."], models=models, run=tmp_path / "run")
    assert result.models == (models[0], f"openai:a@2025@{other.url}/v1")
    assert [result.summary(model).size for model in result.models] == [2, 1]
    assert [request.model for request in server.requests + other.requests] == ["a@2025"] * 2
    assert "hunter2" not in (tmp_path / "run").read_text()


def test_an_address_with_no_scheme_is_not_taken_for_a_name(server):
    with pytest.raises(PhiError, match="must look like http"):
        compare(["Hi."], models=[f"openai:a@{server.url.removeprefix('http://')}"])
    assert server.requests == []


def test_a_reply_that_does_not_say_is_neither_clear_nor_unclear(server):
    server.respond = in_turn(f"{READINGS}\nUNCLEAR: yes", f"{READINGS}\nUNCLEAR: no", READINGS)
    summary = compare(TEXTS, models=MODELS[:1], concurrency=1).summary("openai:a")
    assert (summary.answered, summary.judged, summary.share_unclear) == (3, 2, 0.5)


def test_a_released_run_resumes_with_the_papers_prompt_alone(server, tmp_path):
    run = shutil.copy(Path(__file__).with_name("released_run.jsonl"), tmp_path)
    assert load_comparison(run).summary("openai:a").answered == 2
    resumed = compare(TEXTS, models=MODELS[:1], run=run)
    assert (resumed.prompt, resumed.summary("openai:a").share_unclear) == ("paper", None)
    compare(TEXTS[2:], models=MODELS[:1], run=run, prompt="chat")
    paper, chat = (request.prompt for request in server.requests)
    assert ("UNCLEAR" in paper, "UNCLEAR" in chat, chat.startswith(paper)) == (False, True, True)
    assert compare(TEXTS, models=MODELS[:1], run=run, prompt="paper") == resumed
    assert len(server.requests) == 2
