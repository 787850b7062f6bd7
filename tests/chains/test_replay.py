"""What is replayed is what the provider takes, and what the bare model would have got."""

import base64
import json
from pathlib import Path

import boto3
import pytest
from langchain.agents import create_agent
from langchain_anthropic.middleware import AnthropicPromptCachingMiddleware
from langchain_aws import ChatBedrockConverse
from langchain_core.messages import HumanMessage, add_notification_metadata, messages_from_dict
from langchain_core.tools import tool
from langgraph.checkpoint.memory import InMemorySaver

from nrr_phi_chain import PhiChatModel, PhiMemory
from nrr_phi_chain.memory.stores import START
from nrr_phi_chain.middleware import PhiMiddleware
from tests.chains import providers
from tests.fakes import BANK, QUIT, on, said
from tests.loopback import KEY, Fault, Reply
from tests.loopback.rules import BLOCKED, turns_of

OLD = json.loads((Path(__file__).parent / "fixtures/notes_as_blocks.json").read_text("utf-8"))
MARK = {"cache_control": {"type": "ephemeral"}}


@tool
def clock() -> str:
    """Tell the time."""
    return "noon"


def ask(chat, given, streamed=False):
    if not streamed:
        return chat.invoke(given, on("u"))
    first, *rest = chat.stream(given, on("u"))
    return sum(rest, first)


def thoughts(request):
    return json.dumps(request.body).count('"type": "thinking"')


def old_thread(name):
    memory = PhiMemory()
    memory.store.append("u", OLD[name], START)
    return memory


@pytest.mark.parametrize("provider", providers.ALL)
@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("finish", ["safety", "refusal"])
@pytest.mark.slow
def test_a_turn_that_was_refused_with_200_is_not_replayed(
    server, strict, provider, streamed, finish
):
    strict.script = [Reply("Hello."), Reply("I cannot.", finish=finish)]
    chat = PhiChatModel(llm=provider(server))
    for text in ("One", "Two", "Three"):
        ask(chat, text, streamed)
    assert [text for _, text in server.requests[2].messages] == ["One", "Hello.", "Three"]
    assert said(chat.memory) == ["One", "Two", "Three"]


@pytest.mark.parametrize("provider", [providers.anthropic, providers.openai_responses])
@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("version", ["v0", "v1", None])
@pytest.mark.slow
def test_a_reply_that_ends_while_thinking_leaves_its_question(
    server, strict, provider, streamed, version
):
    strict.thinks, strict.script = True, [Reply(finish="length")]
    chat = PhiChatModel(llm=provider(server, **({"output_version": version} if version else {})))
    for text in ("A hard one", "Go on", "Thanks"):
        ask(chat, text, streamed)
    assert strict.faults == []
    assert "A hard one" in str(server.requests[-1].body)


def test_cache_marks_do_not_pile_up_or_cost_the_thinking(server, strict):
    strict.thinks = True
    chat = PhiChatModel(llm=providers.anthropic(server))
    for i in range(7):
        ask(chat, [("user", [{"type": "text", "text": f"Page {i}", **MARK}])])
    ask(chat, "No mark")
    assert strict.faults == []
    assert [json.dumps(r.body).count("cache_control") for r in server.requests] == [1] * 8
    assert thoughts(server.requests[-1]) == 7


def test_a_caller_may_move_its_cache_mark_and_send_a_string_in_its_place(server, strict):
    strict.thinks = True
    chat, messages = PhiChatModel(llm=providers.anthropic(server)), []
    for text in (QUIT, "Maybe I should rest.", "Go on"):
        reply = ask(chat, [*messages, ("user", [{"type": "text", "text": text, **MARK}])])
        messages += [("user", text), reply]
    assert (strict.faults, thoughts(server.requests[-1])) == ([], 2)


@pytest.mark.parametrize("way", ["new message", "no thread", "middleware"])
def test_a_string_stays_a_string(server, strict, way):
    strict.strings_only = True
    llm = providers.openai(server)
    chat = PhiChatModel(llm=llm)
    agent = create_agent(llm, middleware=[PhiMiddleware()], checkpointer=InMemorySaver())
    for text in (QUIT, "Go on"):
        if way == "middleware":
            agent.invoke({"messages": [text]}, on("u"))
        else:
            chat.invoke(text, on("u") if way == "new message" else None)
    assert strict.faults == []
    assert server.requests[0].prompt.startswith(f"{QUIT}\n\n<phi-note>")


def test_the_middleware_and_the_wrapper_together_add_one_note(model):
    agent = create_agent(PhiChatModel(llm=model), middleware=[PhiMiddleware()])
    agent.invoke({"messages": [QUIT]}, on("u"))
    assert model.seen[0][0].content.count("<phi-note>") == 1


@pytest.mark.parametrize("way", ["new message", "whole", "dicts", "no thread", "checkpoint"])
def test_thinking_that_followed_notes_as_blocks_stays_valid(server, strict, way):
    strict.thinks = True
    llm, messages = providers.anthropic(server), messages_from_dict(OLD["messages"])
    chat = PhiChatModel(llm=llm, memory=old_thread("thinking"))
    agent = create_agent(llm, middleware=[PhiMiddleware()], checkpointer=InMemorySaver())
    agent.update_state(on("u"), {"messages": messages, "phi_log": OLD["phi_log"]}, "model")
    for text in ("I want to stay, but I want to go.", "Go on", "Thanks"):
        messages.append(HumanMessage(text))
        if way == "checkpoint":
            agent.invoke({"messages": [text]}, on("u"))
            continue
        dicts = [{"role": m.type, "content": m.content} for m in messages]
        given = {"new message": text, "dicts": dicts}.get(way, messages)
        messages.append(chat.invoke(given, None if way == "no thread" else on("u")))
    assert (strict.faults, thoughts(server.requests[-1])) == ([], 4)
    sent = [turn["content"] for turn in turns_of(server.requests[-1])]
    assert sent[0][1]["text"] == OLD["thinking"][0]["note"]
    assert isinstance(sent[4], str)


def test_an_old_thread_without_thinking_gets_strings_and_loses_its_blocked_turn(server, strict):
    strict.strings_only = True
    reply = ask(PhiChatModel(llm=providers.openai(server), memory=old_thread("refused")), "Hi")
    (request,) = server.requests
    assert (reply.text, BLOCKED in str(request.body)) == ("Noted.", False)
    assert request.messages[0] == ("user", f"{QUIT}\n\n{OLD['refused'][0]['note']}")


@pytest.mark.parametrize("with_extractor", [False, True])
def test_history_as_dicts_without_a_thread_passes_the_thinking_check(
    server, strict, extractor, with_extractor
):
    strict.thinks = True
    memory = PhiMemory(extractor=extractor if with_extractor else None)
    chat, messages = PhiChatModel(llm=providers.anthropic(server), memory=memory), []
    for text in (QUIT, BANK, "I mean the river", "Thanks"):
        messages.append({"role": "user", "content": text})
        messages.append({"role": "assistant", "content": chat.invoke(messages).content})
    assert (strict.faults, thoughts(server.requests[-1])) == ([], 0 if with_extractor else 3)


def test_a_conversation_begun_with_the_bare_model_is_sent_as_it_was(server, strict):
    strict.thinks = True
    llm = providers.anthropic(server)
    PhiChatModel(llm=llm).invoke([QUIT, llm.invoke(QUIT), "Go on"])
    assert (strict.faults, thoughts(server.requests[-1])) == ([], 1)


@pytest.mark.parametrize(
    "behind",
    [
        lambda llm: llm.with_retry(),
        lambda llm: llm.with_fallbacks([llm]),
        lambda llm: llm.bind(max_tokens=50),
        lambda llm: llm.with_config(tags=["a"]).with_fallbacks([llm]).with_retry(),
    ],
)
@pytest.mark.parametrize("bound", ["inside", "outside"])
def test_thinking_is_bound_to_tools_wherever_they_are(server, strict, behind, bound):
    strict.thinks = True
    llm = providers.anthropic(server)
    plain = PhiChatModel(llm=behind(llm))
    inside = PhiChatModel(llm=behind(llm.bind_tools([clock])), memory=plain.memory)
    with_tools = inside if bound == "inside" else plain.bind_tools([clock])
    for chat in (with_tools, with_tools, plain, with_tools):
        ask(chat, "Go on")
    assert strict.faults == []
    assert [thoughts(request) for request in server.requests] == [0, 1, 0, 2]


@pytest.mark.parametrize("stored_by", ["this version", "an earlier one"])
def test_bytes_are_encoded_once(server, stored_by):
    message = {"role": "assistant", "content": [{"text": "A dot."}]}
    answer = {"output": {"message": message}, "stopReason": "end_turn", "metrics": {"latencyMs": 1}}
    answer["usage"] = {"inputTokens": 1, "outputTokens": 1, "totalTokens": 2}
    server.respond = lambda request: Fault(200, body=json.dumps(answer))
    session = boto3.Session("loopback", KEY, region_name="us-east-1")
    client = session.client("bedrock-runtime", endpoint_url=server.url)
    llm = ChatBedrockConverse(
        model="anthropic.claude", client=client, bedrock_client=client, region_name="us-east-1"
    )
    chat = PhiChatModel(llm=llm, memory=old_thread("bytes") if "earlier" in stored_by else None)
    if stored_by == "this version":
        image = {"image": {"format": "png", "source": {"bytes": b"\x89PNG"}}}
        ask(chat, [("user", [{"text": "Look."}, image])])
    ask(chat, "Again")
    sent = turns_of(server.requests[-1])[0]["content"][1]["image"]["source"]["bytes"]
    assert (base64.b64decode(sent), said(chat.memory)) == (b"\x89PNG", ["Look.", "Again"])


@pytest.mark.parametrize("streamed", [False, True])
def test_the_previous_response_id_is_used_until_it_expires(server, strict, streamed):
    chat = PhiChatModel(llm=providers.openai_responses(server, use_previous_response_id=True))
    ids = [ask(chat, text, streamed).response_metadata["id"] for text in ("One", "Two")]
    assert server.requests[1].body["previous_response_id"] == ids[0]
    assert server.requests[1].messages == [("user", "Two")]
    strict.rejects.update(ids)
    ask(chat, "Three", streamed)
    assert [text for _, text in server.requests[-1].messages][::2] == ["One", "Two", "Three"]


def test_input_text_blocks_are_observed(server, strict):
    chat = PhiChatModel(llm=providers.openai_responses(server))
    ask(chat, [("user", [{"type": "input_text", "text": QUIT}])])
    assert said(chat.memory) == [QUIT]
    assert "<phi-note>" in server.requests[0].prompt


@pytest.mark.parametrize("texts", [["Done"], ["Done", "Two"], ["Two", "Done"]])
def test_a_notification_is_not_the_users_and_keeps_the_history(server, strict, texts):
    notice = add_notification_metadata(HumanMessage("Done"), source="async_subagent")
    chat = PhiChatModel(llm=providers.openai(server))
    ask(chat, "One")
    ask(chat, [notice if text == "Done" else text for text in texts])
    chat.invoke("Three", {**on("u"), "metadata": {"lc_source": "my_app"}})
    assert [text for _, text in server.requests[1].messages] == ["One", "Noted.", *texts]
    assert server.requests[2].messages.count(("assistant", "Noted.")) == 2
    assert said(chat.memory) == ["One", *["Two"] * ("Two" in texts), "Three"]


@pytest.mark.parametrize("way", ["middleware", "setting"])
def test_the_documented_ways_to_cache_an_agents_prompt(server, strict, way):
    if way == "middleware":
        llm = providers.anthropic(server)
        middleware = [PhiMiddleware(), AnthropicPromptCachingMiddleware()]
    else:
        llm, middleware = PhiChatModel(llm=providers.anthropic(server, model_kwargs=MARK)), []
    create_agent(llm, [clock], middleware=middleware).invoke({"messages": [QUIT]}, on("u"))
    assert server.requests[0].body["cache_control"]["type"] == "ephemeral"
    assert "<phi-note>" in server.requests[0].prompt
