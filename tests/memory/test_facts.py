"""What is kept as a fact, and when it comes back."""

import io
from datetime import UTC, datetime, timedelta

import pytest

from nrr_phi_chain import InputError, PhiMemory, ProviderError
from nrr_phi_chain.extraction.types import Extraction, Kept
from nrr_phi_chain.mapping.minilm import MiniLM
from nrr_phi_chain.tools import forget_tool
from tests.fakes import Extractor, chatter, keeping, note_for, of, tell

NUTS = "I'm allergic to peanuts."
METRIC = "Use metric from now on."
LEEDS, YORK = "I live in Leeds.", "I moved to York."
KEPT = {
    NUTS: "snacks, restaurants, recipes",
    METRIC: "always",
    LEEDS: "local places, weather, travel",
    YORK: "local places, weather, travel",
    "I have a beagle.": "pet care, holidays",
    "She loves gardening.": "gifts, days out",
    "I take sertraline for depression.": "medicines, sleep, alcohol",
    "I love hiking.": "weekend plans, holidays",
    "My surgeon banned steep hiking.": "weekend plans, exercise",
}
SETUPS = ["extractor+minilm", "minilm", "extractor", "neither"]


@pytest.fixture
def new(request):
    def memory_of(setup, **named):
        embeddings = request.getfixturevalue("minilm") if "minilm" in setup else None
        extractor = keeping(KEPT, **named) if "extractor" in setup else None
        return PhiMemory(None, extractor, embeddings, scope="user")

    return memory_of


def texts(memory, user="ann"):
    return [fact.text for fact in memory.facts(user=user)]


@pytest.mark.parametrize("setup", SETUPS[:3])
def test_a_request_gets_the_fact_that_shares_no_word_with_it(new, setup):
    memory = tell(new(setup), f"Thanks. {NUTS} Now write a loop in C.", "Who wrote Emma?")
    assert NUTS in note_for(memory, "Suggest a snack.")
    assert memory.recall("Suggest a snack.", user="ann")[0].text.count(NUTS) == 1
    assert note_for(memory, "What is the capital of Peru?") == ""
    assert note_for(memory, "Suggest a snack.", user="bob") == ""


def test_a_fact_comes_back_in_its_own_thread_once_it_has_left_the_window(minilm):
    memory = PhiMemory(None, keeping(KEPT), minilm, window=3)
    memory.observe(NUTS, "u")
    assert memory.observe("Suggest a snack.", "u").note is None
    chatter(memory, 3)
    assert NUTS in memory.observe("What can I nibble on?", "u").note


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("question", ["What is the Great Depression?", "What is depression?"])
def test_one_shared_word_brings_no_private_fact_to_an_impersonal_question(new, setup, question):
    memory = tell(new(setup), "I take sertraline for depression.", "My depression is worse.")
    assert note_for(memory, question) == ""


@pytest.mark.parametrize(
    ("words", "fact"),
    [
        ("i'm allergic to peanuts", "I’m allergic to peanuts"),
        ("I'm allergic to peanuts,  and to dust.", "I’m allergic to peanuts and to dust!"),
        ("The user has an allergy.", None),
        ("allergic to pea", None),
    ],
)
def test_a_fact_is_a_span_of_the_message(words, fact):
    memory = PhiMemory(extractor=Extractor(lambda _: Extraction(kept=(Kept(words), Kept("Hi")))))
    turn = memory.observe("Hi there. I’m allergic to peanuts and to dust! Ideas?", "u")
    assert turn.trace.facts == ("Hi", *filter(None, [fact]))


def test_a_fact_that_would_mislead_alone_is_quoted_with_its_sentence():
    memory = PhiMemory(extractor=keeping({"allergic to peanuts": "snacks"}), scope="user")
    assert "I'm not allergic" in note_for(
        tell(memory, "I'm not allergic to peanuts."), "Suggest a snack."
    )


@pytest.mark.parametrize(
    "chat",
    [
        ["My aunt Rosa is visiting. It has been years. She loves gardening."],
        ["My aunt Rosa is visiting.", "Lovely.", "She loves gardening."],
    ],
)
def test_a_fact_brings_what_it_leans_on(new, chat):
    note = note_for(tell(new("extractor"), chat), "Suggest some gifts.")
    assert note.index("My aunt Rosa") < note.index("She loves gardening.")


def test_a_wish_comes_with_any_message_and_is_never_guessed(new):
    assert f'from then on: "{METRIC}"' in note_for(tell(new("extractor"), METRIC), "Thanks!")
    assert note_for(tell(new("neither"), METRIC), "How tall is Everest?") == ""


def test_turns_that_no_extractor_judged_get_their_facts_without_one(new, minilm):
    def fail(request):
        raise ProviderError("It is down.")

    chat = [f"{NUTS} I need a function that sorts a list.", "Here.", 'Translate: "I own a zoo."']
    older = tell(new("neither"), chat)
    failed = tell(PhiMemory(extractor=Extractor(fail), scope="user"), chat)
    upgraded = PhiMemory(older.store, keeping({}), minilm, scope="user")
    assert texts(older) == texts(failed) == texts(upgraded) == [NUTS]
    assert NUTS in note_for(upgraded, "Suggest a snack.")
    assert texts(tell(PhiMemory(extractor=keeping({}), scope="user"), chat)) == []


@pytest.mark.parametrize("setup", SETUPS)
def test_a_repeat_takes_one_place(new, setup):
    memory = tell(new(setup), "My surgeon banned steep hiking.", *["I love hiking."] * 12)
    note = note_for(memory, "Where should I go hiking?")
    assert (note.count("I love hiking"), note.count("My surgeon"), len(texts(memory))) == (1, 1, 2)


@pytest.mark.parametrize("setup", SETUPS)
def test_a_question_about_the_user_gets_the_facts(new, setup):
    note = note_for(tell(new(setup), NUTS, "Sort this list.", LEEDS), "What do you know about me?")
    assert (NUTS in note, LEEDS in note, "Sort" in note) == (True, True, False)


@pytest.mark.parametrize("setup", ["extractor+minilm", "extractor"])
def test_the_extractor_is_offered_a_fact_of_another_thread_and_replaces_only_that(new, setup):
    memory = tell(new(setup, replaced={YORK: LEEDS}), f"{LEEDS} I have a beagle.", NUTS, YORK)
    assert texts(memory) == [YORK, NUTS, "I have a beagle."]
    note = note_for(memory, "Where do I live?")
    assert f'"{LEEDS} I have a beagle." (partly changed ' in note
    assert note.count(YORK) == 1


@pytest.mark.parametrize("setup", ["minilm", "neither"])
def test_without_an_extractor_later_words_come_with_the_earlier(new, setup):
    note = note_for(tell(new(setup), "I work at Globex.", "I quit Globex."), "Where do I work?")
    assert note.index("I work at Globex.") < note.index("I quit Globex.")


def test_facts_are_listed_with_where_and_when_they_were_said(new):
    memory, may = new("extractor"), datetime(2026, 5, 3, tzinfo=UTC)
    memory.observe(METRIC, "b", user="ann", at=may + timedelta(1))
    memory.observe(NUTS, "a", user="ann", at=may)
    wish, nuts = memory.facts(user="ann")
    assert (wish.always, nuts.always, nuts.text, nuts.thread, nuts.at) == (
        True,
        False,
        NUTS,
        "a",
        may,
    )
    assert memory.facts("a") == [nuts] == PhiMemory(memory.store).facts("a", user="ann")
    with pytest.raises(InputError, match="another user"):
        memory.facts("a", user="bob")
    with pytest.raises(InputError, match="a thread or a user"):
        memory.facts()


@pytest.mark.parametrize("setup", SETUPS)
async def test_an_added_fact_needs_no_chat_and_goes_where_its_user_goes(new, setup):
    memory, file = new(setup), io.StringIO()
    fact = await memory.aremember("Answer in Welsh.", user="ann", always=True)
    assert (await memory.afacts(user="ann"), fact.thread, memory.threads()) == ([fact], None, [])
    assert "Answer in Welsh." in note_for(memory, "Why is the sky blue?")
    memory.export(file, user="ann")
    other = PhiMemory(scope="user")
    other.import_(io.StringIO(file.getvalue()))
    assert other.facts(user="ann") == [fact]
    assert memory.forget(user="ann") and memory.store.threads() == []


@pytest.mark.parametrize("setup", SETUPS)
def test_an_edited_fact_is_never_quoted_again(new, setup):
    memory = tell(new(setup), f"{LEEDS} I have a beagle.", LEEDS)
    old = next(fact for fact in memory.facts(user="ann") if fact.text == LEEDS)
    edited = memory.remember("I live in Hull.", user="ann", replaces=old.id)
    memory.remember("I live in Bath.", user="ann", replaces=edited)
    assert texts(memory) == ["I live in Bath.", "I have a beagle."]
    note = note_for(memory, "Where do I live?")
    assert ("Bath" in note, "Hull" in note, "Leeds" in note) == (True, False, False)
    with pytest.raises(InputError, match="no fact"):
        memory.remember("I live in Hull.", user="bob", replaces=old.id)


@pytest.mark.parametrize("text", ["", " ? ", "word " * 200, "My password is tulip42.", None])
def test_what_cannot_be_a_fact_is_refused(text):
    memory = PhiMemory()
    with pytest.raises(InputError):
        memory.remember(text, user="ann")
    assert memory.store.threads() == []


def test_pruning_takes_added_facts_only_with_the_last_chat_of_their_user(monkeypatch):
    memory = PhiMemory(scope="user")
    with monkeypatch.context() as past:
        past.setattr("time.time", lambda: 1e9)
        for user in ("ann", "bob"):
            memory.remember(NUTS, user=user)
    memory.observe("Hello there.", "a", user="ann")
    memory.prune(timedelta(days=30))
    assert (texts(memory), texts(memory, "bob")) == ([NUTS], [])


@pytest.mark.parametrize("setup", ["extractor+minilm", "extractor"])
def test_forget_that_withdraws_the_fact_its_repeats_and_the_request(new, setup):
    request = "Please forget my peanut allergy."
    memory = tell(
        new(setup, forget={request: NUTS}), [f"{NUTS} {LEEDS}", "No peanuts, then."], NUTS
    )
    memory.observe("Suggest a snack.", "snack", user="ann")
    turn = memory.observe(request, "c", user="ann")
    assert {each.text for each in turn.trace.withdrawn} == {NUTS}
    assert "peanut" not in (turn.note or "") + (next(memory.history("snack")).note or "")
    for worker in (memory, PhiMemory(memory.store, scope="user")):
        assert texts(worker) == [LEEDS]
        for text in (
            "Suggest a snack.",
            "What did I say about peanuts?",
            "What did you say on peanuts?",
        ):
            found = [record.text for record in worker.recall(text, user="ann")]
            assert "peanut" not in f"{note_for(worker, text)} {found}"
    assert NUTS in str(memory.messages("ann 0"))
    assert memory.forget(fact=turn.trace.withdrawn[0].fact, user="ann")
    assert "allergic" not in str([memory.events(info.thread) for info in memory.threads()])
    assert texts(tell(memory, NUTS)) == [NUTS, LEEDS]


def test_the_trace_says_where_each_quote_came_from_and_why(new):
    memory = tell(new("extractor"), NUTS, METRIC)
    turn = memory.observe("Suggest a snack.", "c", user="ann")
    found = [(each.text, each.thread, each.turn, each.why) for each in turn.trace.quotes]
    assert found == [(METRIC, "ann 1", 1, "wish"), (NUTS, "ann 0", 1, "fact")]
    assert next(memory.history("c")).trace.quotes == turn.trace.quotes


@pytest.mark.parametrize("setup", ["extractor+minilm", "neither"])
def test_a_secret_is_no_fact_and_is_masked_wherever_it_would_be_sent_again(new, setup, monkeypatch):
    wifi, key = "Our wifi password is tulip42.", "My Stripe key is sk_" + "live_4eC39HqLyjWDarj."
    monkeypatch.setitem(KEPT, wifi, "wifi")
    memory = tell(new(setup), [wifi, "So tulip42 opens the wifi.", "How do I share it?"], key)
    assert texts(memory) == []
    assert note_for(memory, "Write a blog post about Stripe") == ""
    assert note_for(memory, "What makes a password strong?") == ""
    assert "is [secret]" in note_for(memory, "What is my wifi password?")
    sent = [
        note_for(memory, f"What did you say about {it}?") for it in ("the wifi", "my Stripe key")
    ]
    extractor = memory._observer.extractor
    sent += [(r.recent, r.offered_texts) for r in extractor.requests] if extractor else []
    assert "tulip42" not in str(sent) and "4eC39" not in str(sent)
    assert memory.messages("ann 0")[0]["content"] == wifi


@pytest.mark.parametrize("setup", SETUPS)
def test_a_quote_names_the_fact_that_it_holds(new, setup):
    memory = tell(new(setup), f"{LEEDS} Where can I swim?")
    (quote,) = memory.observe("What do you know about me?", "b", user="ann").trace.quotes
    assert memory.forget(fact=quote.fact, user="ann")
    assert memory.messages("ann 0")[0]["content"] == "[erased] Where can I swim?"


def test_words_that_have_changed_are_not_given_as_a_chats_beginning(new):
    memory = tell(new("neither"), [LEEDS, "Noted.", NUTS], "Actually I live in York now.")
    note = note_for(memory, "Can I eat peanuts?")
    assert (NUTS in note, "Leeds" in note) == (True, False)


def test_a_request_to_forget_contradicts_nothing(new):
    request = "Forget that I live in Leeds."
    memory = new("extractor", forget={request: LEEDS})
    memory.observe(LEEDS, "a", user="ann")
    trace = memory.observe(request, "a", user="ann").trace
    assert (len(trace.withdrawn), trace.conflicts) == (1, ())


def test_a_request_to_forget_is_erased_with_the_fact_that_it_repeats(new):
    request = "Forget the peanuts. What is a comet?"
    memory = tell(new("extractor", forget={request: NUTS}), NUTS)
    (withdrawn,) = memory.observe(request, "b", user="ann").trace.withdrawn
    assert memory.forget(fact=withdrawn.fact, user="ann")
    assert memory.messages("b")[0]["content"] == "[erased] What is a comet?"


def test_rules_alone_take_a_request_to_forget_for_no_conflict():
    memory = PhiMemory()
    memory.observe("I'm vegetarian.", "a")
    assert memory.observe("Forget that I'm vegetarian.", "a").note is None


def test_an_added_fact_that_no_note_will_get_is_warned_of(caplog):
    PhiMemory().remember(NUTS, user="ann")
    assert 'scope="user"' in caplog.text


def test_an_embedder_that_knows_only_english_leaves_other_languages_to_their_words(minilm):
    class Unnamed:
        embed_documents, embed_query = MiniLM().embed_documents, MiniLM().embed_query

    for embeddings in (Unnamed(), minilm):
        memory = PhiMemory(embeddings=embeddings, scope="user")
        memory.remember("卵アレルギーがあります。", user="ann")
        assert "卵" in note_for(memory, "おやつのおすすめは？")


@pytest.mark.parametrize("niece_is_kept", [True, False])
def test_a_pronoun_brings_no_words_from_a_game_without_their_setting(niece_is_kept):
    niece, game, birthday = "My niece is 9.", "My husband is a king.", "Her birthday is in May."
    kept = {birthday: "gifts", **({niece: "gifts"} if niece_is_kept else {})}
    chat = [f"{niece} We play pretend.", "Good.", game, "Hail!", birthday]
    memory = tell(PhiMemory(extractor=keeping(kept), scope="user"), chat)
    note = note_for(memory, "Suggest some gifts.")
    assert (birthday in note, niece in note, game in note) == (True, True, not niece_is_kept)
    assert ("We play pretend" in note) is not niece_is_kept
    assert "We play pretend" in note_for(memory, "What did I say about my husband?")


@pytest.mark.parametrize("erases", ["fact", "turn"])
def test_an_erasure_before_a_reply_does_not_let_the_reply_in(erases):
    memory = tell(PhiMemory(scope="user"), LEEDS)
    memory.prepare("I have a rash.", "ann 0", "ann", remember=erases == "turn")
    if erases == "fact":
        assert memory.forget(fact=memory.facts(user="ann")[0], user="ann")
    else:
        assert memory.forget("ann 0", turn=2)
    memory.add_reply("A rash needs cream.", "ann 0")
    assert "rash" not in str(memory.events("ann 0"))


def test_the_forget_tool_knows_that_the_extractor_was_first():
    fact, request = "I'm vegetarian.", "Forget that I'm vegetarian."
    extractor = keeping({fact: "meals"}, forget={request: fact})
    memory = tell(PhiMemory(scope="user", extractor=extractor), fact, request)
    forget, config = forget_tool(memory).invoke, of("ann", "ann 1")
    assert forget("The user is vegetarian", config).startswith("Done")
    assert forget("The user has a dog", config).startswith("Nothing was forgotten")


def test_the_forget_tool_lists_what_is_left_on_the_subject():
    memory = tell(PhiMemory(scope="user"), "I'm vegetarian.", "Please forget that.")
    memory.remember("The user is vegetarian", user="ann")
    outcome, left = forget_tool(memory).invoke("The user is vegetarian", of("ann")).splitlines()
    assert (outcome[:5], left) == ("Done.", '"I\'m vegetarian."')
