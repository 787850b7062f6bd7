"""A rejected request is sent again with less history."""

from contextlib import suppress

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from langchain.agents import create_agent
from langgraph.checkpoint.memory import InMemorySaver

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains import providers
from tests.chains.test_replay import MARK, ask, clock
from tests.fakes import QUIT, on, said
from tests.loopback import Fault, Reply, in_turn
from tests.loopback.rules import BLOCKED, Strict


def picture(server, name="cat"):
    image = {"type": "image_url", "image_url": {"url": f"{server.url}/{name}.png"}}
    return [("user", [{"type": "text", "text": "My cat"}, image])]


def cut_of(reply):
    return reply.response_metadata["phi"]["cut"]


def talked(server, provider=providers.openai, turns=6):
    chat = PhiChatModel(llm=provider(server))
    for i in range(turns):
        ask(chat, f"Question {i}")
    server.requests.clear()
    return chat


@pytest.mark.parametrize("provider", providers.ALL[:3])
@pytest.mark.parametrize("streamed", [False, True])
def test_an_expired_image_costs_no_words(server, strict, provider, streamed):
    chat = PhiChatModel(llm=provider(server))
    assert cut_of(ask(chat, picture(server), streamed)) is None
    strict.rejects.add("cat.png")
    cut = cut_of(ask(chat, "Its name?", streamed))
    assert cut == {"cause": "rejected", "retries": 2, "dropped": [], "plain": [1]}
    restarted = PhiChatModel(llm=chat.llm, memory=PhiMemory(chat.memory.store))
    ask(restarted, picture(server, "dog"), streamed)
    assert cut_of(ask(restarted, "And this one?", streamed)) == cut | {"retries": 0}
    assert len(strict.faults) == 4
    assert server.requests[-1].messages[0] == ("user", "My cat\n[An attachment is left out.]")
    assert "dog.png" in str(server.requests[-1].body)


def test_an_image_that_the_client_fetches_itself_and_cannot_get(server, strict, model):
    first = PhiChatModel(llm=model)
    ask(first, picture(server))
    reply = ask(PhiChatModel(llm=providers.gemini(server), memory=first.memory), "Its name?")
    assert cut_of(reply) == {"cause": "attachment", "retries": 2, "dropped": [], "plain": [1]}


def test_a_block_that_the_next_models_client_cannot_convert(server, strict, model):
    first = PhiChatModel(llm=model)
    ask(first, [("user", [{"type": "text", "text": "Listen"}, {"type": "hologram"}])])
    reply = ask(PhiChatModel(llm=providers.gemini(server), memory=first.memory), "Well?")
    assert (reply.text, server.requests[-1].messages[1]) == ("Noted.", ("assistant", "reply 1"))


@pytest.mark.parametrize("provider", providers.ALL)
@pytest.mark.slow
async def test_a_context_of_unknown_size_is_found_by_trying(server, strict, provider):
    strict.context, strict.text = 800, "word " * 50
    chat, cuts = PhiChatModel(llm=provider(server)), []
    for i in range(18):
        cuts.append(cut_of(await chat.ainvoke(f"Question {i}", on("u"))))
    assert sum(cut["retries"] > 0 for cut in filter(None, cuts)) == 2
    assert len(server.requests[-1].messages) > 10
    assert len(said(chat.memory)) == 18


def test_a_bad_latest_turn_is_dropped_alone(server, strict):
    chat = talked(server)
    strict.rejects.add("Question 5")
    assert cut_of(ask(chat, "Next"))["dropped"] == [6]
    assert cut_of(ask(chat, "And next"))["dropped"] == [6]
    assert server.requests[-1].messages[0] == ("user", "Question 0")


@pytest.mark.parametrize("streamed", [False, True])
def test_a_cut_that_did_not_help_is_not_kept(server, strict, streamed):
    chat = talked(server)
    strict.rejects.add("Bad")
    with pytest.raises(Exception, match="could not be processed"):
        ask(chat, "Bad", streamed)
    assert len(server.requests) == 6
    assert cut_of(ask(chat, "Good")) is None
    assert len(server.requests[-1].messages) == 13


@pytest.mark.parametrize("provider", providers.ALL)
def test_rate_limits_bad_keys_and_server_faults_are_not_retried(server, strict, provider):
    chat = talked(server, provider, turns=2)
    faults = [Fault(status) for status in (401, 403, 404, 429, 500, 503)]
    faults += [Fault(400, "API key not valid."), Fault(400, "Your credit balance is too low.")]
    faults += [Fault(429, "Rate limit: the prompt is too long for your tokens per minute.")]
    for count, fault in enumerate(faults, 1):
        server.respond = in_turn(fault)
        with pytest.raises(Exception, match=fault.message):
            ask(chat, "Hello")
        assert len(server.requests) == count


def test_the_callers_own_history_is_never_cut(server, strict):
    strict.rejects.add("Bad")
    with pytest.raises(Exception, match="could not be processed"):
        ask(PhiChatModel(llm=providers.openai(server)), ["Bad", ("ai", "Hm."), "Good"])
    assert len(server.requests) == 1


@pytest.mark.parametrize("config", [on("u"), None])
def test_a_conversation_that_fits_only_without_notes_is_answered(server, config):
    too_long = Fault(400, "Too many tokens.", code="context_length_exceeded")
    server.respond = lambda request: too_long if len(request.prompt) > len(QUIT) else "Noted."
    reply = PhiChatModel(llm=providers.openai(server)).invoke(QUIT, config)
    assert (reply.response_metadata["phi"]["note"], cut_of(reply)["cause"]) == (None, "too_long")
    assert [request.prompt == QUIT for request in server.requests] == [False, True]


def test_nothing_is_retried_after_a_token(server, strict):
    chat = talked(server, turns=2)
    token = '{"choices": [{"index": 0, "delta": {"role": "assistant", "content": "So"}}]}'
    error = '{"error": {"message": "context length exceeded", "code": "400"}}'
    for events, requests in (([token, error], 1), ([token.replace("So", ""), error], 2)):
        body = "".join(f"data: {event}\n\n" for event in events)
        server.respond = in_turn(Fault(200, body=body, content_type="text/event-stream"), "Fine.")
        server.requests.clear()
        with suppress(Exception):
            ask(chat, "Hello", streamed=True)
        assert len(server.requests) == requests


@pytest.mark.parametrize("streamed", [False, True])
def test_history_that_is_blocked_with_200_is_cut_at_the_second_refusal(server, strict, streamed):
    strict.script = [Reply(f"That is a {BLOCKED}.")]
    chat = PhiChatModel(llm=providers.anthropic(server))
    replies = [ask(chat, text, streamed).text for text in ("One", "Two", "Three", "Four")]
    assert (replies[1:], len(server.requests)) == (["", "Noted.", "Noted."], 6)


@pytest.mark.parametrize("way", ["wrapper", "middleware"])
def test_thinking_whose_notes_were_lost_is_dropped(server, strict, way):
    strict.thinks = True
    llm = providers.anthropic(server)
    messages = [QUIT, ("ai", ask(PhiChatModel(llm=llm), QUIT).content)]
    chat = PhiChatModel(llm=llm)
    agent = create_agent(llm, middleware=[PhiMiddleware(chat.memory)], checkpointer=InMemorySaver())
    for i, text in enumerate(("Go on", "And then?", "Thanks", "Bye")):
        messages.append(text)
        if way == "wrapper":
            messages.append(ask(chat, messages))
        else:
            agent.invoke({"messages": [text] if i else messages}, on("u"))
    assert len(strict.faults) == 2


MISHAPS = "plain note paste essay image expire blocked banned thought mark call stop drop busy"


def suffer(mishap, chat, server, strict, i):
    text = f"Message number {i}."
    strict.script = {
        "essay": [Reply("word " * 900)],
        "thought": [Reply(finish="length")],
        "call": [Reply(tool_calls=[{"name": "clock", "args": {}}])],
        "drop": [Reply("a b c d e f g h", drop_after=7)],
        "busy": [Fault(429)],
    }.get(mishap, [])
    given = {
        "note": QUIT,
        "paste": "line " * 1100,
        "blocked": f"Tell me of the {BLOCKED}",
        "mark": [("user", [{"type": "text", "text": text, **MARK}] * 3)],
        "image": picture(server, f"cat{i}"),
    }.get(mishap, text)
    with suppress(Exception):
        if mishap == "stop":
            next(chat.stream(given, on("u")))
        else:
            ask(chat.bind_tools([clock]) if mishap == "call" else chat, given, mishap == "drop")
    if mishap == "expire":
        strict.rejects.update(f"cat{n}.png" for n in range(i))
    if mishap == "banned":
        strict.rejects.add(text)
    strict.script = []


@pytest.mark.slow
@settings(
    max_examples=40,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.lists(st.tuples(st.sampled_from(MISHAPS.split()), st.integers(0, 9)), max_size=10),
    st.integers(0, 3),
    st.booleans(),
)
def test_whatever_happened_a_harmless_message_is_answered(server, mishaps, usual, streamed):
    strict = server.respond = Strict(context=1500, thinks=True)
    if not hasattr(server, "models"):
        server.models = [provider(server) for provider in providers.ALL]
    memory = PhiMemory()
    chats = [PhiChatModel(llm=llm, memory=memory) for llm in server.models]
    for i, (mishap, other) in enumerate(mishaps):
        suffer(mishap, chats[other if other < 4 else usual], server, strict, i)
    for _ in range(2):
        server.requests.clear()
        assert ask(chats[usual], "Hi", streamed).text == "Noted."
        assert len(server.requests) <= 9
