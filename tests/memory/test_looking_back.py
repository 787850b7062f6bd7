"""Questions about what was said: by words and by date, with all that gives a quote its meaning."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from nrr_phi_chain import InputError, PhiMemory
from nrr_phi_chain.tools import recall_tool
from tests.fakes import keeping, note_for, of, tell
from tests.memory.recall_cases import RECALLED, UNRELATED

PADDING = " ".join(f"Section {n} of the report covers shipping volumes." for n in range(40))
MONDAY = datetime(2026, 5, 4, 12, tzinfo=UTC)
STEPS = "\n".join(
    f"{n}. Check the part called widget{n}, and write down what you see." for n in range(1, 10)
)


def told(*chats, **settings):
    return tell(PhiMemory(scope="user", **settings), *chats)


@pytest.mark.parametrize(("said", "reply", "message", "wanted"), RECALLED)
def test_a_small_memory_gives_the_answer_and_no_padding(said, reply, message, wanted):
    note = note_for(told([said, reply, "Now sort this list."]), message)
    assert wanted in note
    assert "Now sort" not in note


@pytest.mark.parametrize(("said", "reply", "message"), UNRELATED)
def test_an_unrelated_message_gets_nothing(said, reply, message):
    assert note_for(told([said, reply]), message) == ""


@pytest.mark.parametrize(
    ("said", "message"),
    [
        ("I am asthmatic.", "Is swimming good for my asthma?"),
        ("I'm a teacher in Leeds.", "Where do I teach?"),
        ("We decided on Rust.", "What was our decision?"),
        ("My user ID is 48213.", "What is my user ID?"),
        ("The address is 4 Mill Lane.", "What is the address?"),
    ],
)
def test_few_words_are_enough_for_a_question_about_ones_own_affairs(said, message):
    assert said in note_for(told(said), message)


def test_a_common_word_is_found_among_many_other_uses():
    fact = "I work at Siemens as a test engineer."
    assert fact in note_for(told(fact, *(f"Slot{n} works." for n in range(40))), "Where do I work?")


def test_meaning_finds_what_words_cannot(minilm):
    chat = "Booked a table at the Thai place for Friday."
    question = "Which restaurant did I reserve?"
    assert note_for(told(chat), question) == ""
    assert chat in note_for(told(chat, embeddings=minilm, extractor=keeping({})), question)


@pytest.mark.parametrize(
    ("fact", "message", "is_sent"),
    [
        ("I'm allergic to peanuts.", "give me a recipe for banana bread", True),
        ("Our billing service runs on Postgres.", "Write a schema for the billing service.", True),
        ("I take sertraline for depression.", "explain the great depression to me", False),
        ("I take sertraline for depression.", "Explain the Great Depression like I'm five.", False),
    ],
)
def test_a_request_that_says_little_of_the_user(minilm, fact, message, is_sent):
    memory = told(fact, embeddings=minilm, extractor=keeping({fact: "recipes, billing schemas"}))
    assert (fact in note_for(memory, message)) is is_sent


def test_a_long_message_yields_its_sentence_and_the_one_that_takes_it_back():
    both = "The lease ends in May. But I am not sure about that."
    note = note_for(told(f"{PADDING} {both} {PADDING}"), "When does my lease end?")
    assert f'… "{both}" (partly tentative) …' in note


def test_words_far_apart_in_a_long_message_are_no_match():
    memory = told(f"Tigers swim. {PADDING} Marble is cold. {PADDING} Bread rises.")
    assert note_for(memory, "Do tigers eat marble bread?") == ""


def test_an_item_of_a_long_list_comes_with_its_heading():
    items = [f"- Compound {n}, in any of its usual forms" for n in range(40)]
    text = "\n".join([PADDING, "Never take these:", "", *items, "- Ibuprofen", *items])
    assert '"Never take these:" … "- Ibuprofen" …' in note_for(told(text), "Did I list ibuprofen?")


def test_without_the_gate_any_shared_word_will_do():
    message = "Convert this CSV file into a Markdown table."
    assert note_for(told("Book a table for 4."), message) == ""
    assert "Book a table" in note_for(told("Book a table for 4.", recall_gate=False), message)


@pytest.mark.parametrize("extracts", [False, True])
def test_words_that_nobody_vouched_for_come_with_their_setting(extracts):
    letter = f"This email is from my landlord:\n\n{PADDING} My phone number is 555 0100."
    play = ["Let's role-play a visit to the doctor.", "Sit down.", "I am allergic to penicillin."]
    memory = told(letter, play, extractor=keeping({}) if extracts else None)
    note = note_for(memory, "What is my phone number?")
    assert note.index("from my landlord") < note.index("555 0100")
    assert "(chat began \"Let's role-play" in note_for(memory, "Did I mention penicillin?")
    assert ("penicillin" in note_for(memory, "Am I allergic to anything?")) is not extracts


@pytest.mark.parametrize("first", ["hi", "What is a stethoscope?", "I live in Leeds."])
def test_a_scene_that_is_set_after_the_first_message_is_still_the_setting(first):
    chat = [first, "Go on.", "Let's role-play.", "Sit down.", "I am allergic to penicillin."]
    memory = told(chat, extractor=keeping({"I live in Leeds.": "travel"}))
    assert '(after "Let\'s role-play.")' in note_for(memory, "Did I mention penicillin?")


@pytest.mark.parametrize(
    "message",
    [
        "Ripe peaches and plums remind me of summer.",
        "Nice work on the summer songs, Sam! So what is the boiling point of ethanol?",
    ],
)
def test_small_talk_does_not_look_back(message):
    memory = told("Sam plays summer songs at the festival.")
    assert note_for(memory, message) == ""
    assert "festival" in note_for(memory, "Remind me who plays summer songs.")


def test_a_list_is_given_whole_where_it_fits_and_its_cut_is_marked_where_it_does_not():
    memory = told(["Make a launch checklist.", f"Here is the launch checklist:\n{STEPS}"])
    assert note_for(memory, "What was the launch checklist you made?").count("widget") == 9
    whole, part = (
        recall_tool(memory, budget=n).invoke("launch checklist", of("ann")) for n in (5000, 130)
    )
    assert (whole.count("widget"), "…" in whole) == (9, False)
    assert part.count("widget") < 9 and part.endswith("…")


@pytest.mark.parametrize("objection", ["That's wrong.", "Hmm, my atlas disagrees with you there."])
def test_an_answer_that_was_taken_back_is_never_quoted_alone(objection):
    chat = ["Name the capital of Australia.", "The capital of Australia is Sydney."]
    memory = told([*chat, objection, "I apologise for the mistake. It is Canberra."])
    note = note_for(memory, "What did you say the capital of Australia was?")
    assert note.index("Sydney") < note.index(objection) < note.index("Canberra")


@pytest.mark.parametrize(
    ("objection", "is_quoted"), [("The capital is wrong.", True), ("That's wrong.", False)]
)
def test_a_later_objection_comes_with_the_answer_that_it_names(objection, is_quoted):
    chat = ["Name the capital of Australia.", "The capital of Australia is Sydney."]
    memory = told([*chat, "Convert 5 km.", "4 miles.", objection, "My mistake. It is otherwise."])
    note = note_for(memory, "Which city in Australia did you say?")
    assert ("Sydney" in note, "otherwise" in note) == (True, is_quoted)


@pytest.mark.parametrize(
    "chat",
    [
        ["my wifi password is sunflower22", "Noted.", "actually the tv wants sunflower23"],
        ["Make a sign for the tv.", "What is the password?", "sunflower22", "tv: sunflower22"],
        ["Give me a password for the tv.", "Try this on the tv: sunflower-7731"],
    ],
)
def test_a_secret_is_known_by_the_talk_before_it(chat):
    found = recall_tool(told(chat)).invoke("tv", of("ann"))
    assert ("[secret]" in found, "sunflower" in found) == (True, False)


@pytest.mark.parametrize("asks", ["Show me that checklist again.", "resend the checklist"])
def test_an_answer_can_be_asked_for_again(asks):
    memory = told(["Make a launch checklist.", f"Here is the launch checklist:\n{STEPS}"])
    assert note_for(memory, asks).count("widget") == 9


@pytest.mark.parametrize(
    ("reaction", "is_quoted"),
    [("That's outdated.", True), ("¿Estás seguro de eso?", True), ("Thanks!", False)],
)
def test_a_brief_reaction_brings_the_answer_that_followed(reaction, is_quoted):
    memory = told(["Undo a commit.", "Run git undo.", reaction, "Use reset."])
    note = note_for(memory, "Which git undo command did you give me?")
    assert ("Run git undo" in note, "Use reset" in note) == (True, is_quoted)


def test_a_list_that_is_too_long_fills_most_of_the_budget():
    steps = STEPS.replace("see.", f"see{', and then what follows' * 4}.")
    memory = told(["Make a launch checklist.", f"Here is the launch checklist:\n{steps}"])
    note = note_for(memory, "What was the launch checklist you made?")
    assert 5 <= note.count("widget") < 9 and "…" in note


def test_a_doctors_advice_is_the_users_own_news():
    ban = "My doctor told me to stop drinking coffee."
    assert ban in note_for(told(ban, "I love coffee."), "Which coffee should I buy?")


def test_recall_gives_the_later_words_too():
    found = told("I work at Globex.", "I quit Globex.").recall("Where do I work?", user="ann")
    assert [record.text for record in found] == ["I work at Globex.", "I quit Globex."]


@pytest.mark.parametrize(
    ("message", "is_sent"),
    [
        ("¿Cuál es la capital de Francia?", False),
        ("フランスの首都はどこですか？", False),
        ("¿Cuál es mi medicación?", True),
        ("おすすめのおやつを教えて。", True),
        ("Make me a weekly meal plan.", True),
    ],
)
def test_without_an_embedder_only_a_personal_request_gets_facts(message, is_sent):
    fact = "Tomo sertralina para la depresión."
    memory = told(fact, extractor=keeping({fact: "salud"}))
    assert (fact in note_for(memory, message)) is is_sent
    if is_sent:
        assert fact in recall_tool(memory).invoke(message, of("ann"))


def test_a_name_needs_no_capital():
    assert "is 6" in note_for(told("my son leo is 6"), "how old is leo")


def test_a_move_comes_with_the_old_home_though_nothing_links_them():
    note = note_for(told("i live in leeds", "we just moved to york"), "where do i live")
    assert note.index("leeds") < note.index("york") and "changed" not in note


def test_a_bare_fact_comes_with_its_question():
    chat = ["Find a bike for my son.", "Any conditions?", "asthma"]
    note = note_for(told(chat, extractor=keeping({"asthma": "sport"})), "Suggest a sport for me.")
    assert note.index("my son") < note.index("Any conditions?") < note.index("asthma")


@pytest.mark.parametrize("question", ["What are my sons called?", "what are my sons called"])
def test_an_answer_from_memory_is_no_second_source(question):
    asked = [question, "I have nothing stored about your sons."]
    fact = "My sons are Ben and Olaf."
    echo = ["Suggest a toast to my sons.", "Your sons are Ben and Olaf."]
    memory = told(asked, fact, echo)
    for question in ("What are my sons called?", "What did you say about my sons?"):
        note = note_for(memory, question)
        assert (note.count("Olaf"), "nothing stored" in note) == (1, False)
    memory.forget("ann 1")
    assert "Olaf" not in note_for(memory, "What did you say about my sons?")


def test_a_reply_that_adds_to_its_note_is_a_source():
    game = ["Suggest a game for my sons.", "Your sons are Ben and Olaf. Try chess, or go fishing."]
    memory = told("My sons are Ben and Olaf.", game)
    assert "chess" in note_for(memory, "Which game did you suggest for my sons?")


@pytest.fixture(params=[False, True], ids=["words", "minilm"])
def week(request):
    memory = PhiMemory(
        scope="user", embeddings=request.getfixturevalue("minilm") if request.param else None
    )
    for days, text in (
        (9, "Explain tides."),
        (1, "Plan the loft conversion."),
        (0.1, "Draft the invoice."),
    ):
        memory.observe(text, f"{days}", user="ann", at=MONDAY - timedelta(days))
        memory.add_reply(f"Here is step one of {days}.", f"{days}")
    return memory


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("What did we talk about yesterday?", ["loft"]),
        ("what did we discuss on Sunday", ["loft"]),
        ("What did we talk about last week?", ["tides", "loft"]),
        ("What did we talk about nine days ago?", ["tides"]),
        ("What did we talk about three days ago?", []),
        ("What did we discuss on April 25?", ["tides"]),
        ("Where did we leave off?", ["invoice", "step one"]),
        ("lets pick up where we left off", ["invoice", "step one"]),
        ("What did we discuss about tides?", ["tides"]),
    ],
)
def test_a_question_about_a_time_goes_by_date(week, question, wanted):
    note = note_for(week, question, at=MONDAY)
    assert [word for word in ("tides", "loft", "invoice") if word in note] == [
        w for w in wanted if w != "step one"
    ]
    assert all(word in note for word in wanted)


def test_a_note_with_quotes_says_what_day_it_is():
    memory = PhiMemory(scope="user")
    memory.observe("I have a job interview tomorrow.", "a", user="ann", at=MONDAY)
    note = note_for(memory, "What do I have tomorrow?", at=MONDAY + timedelta(40))
    assert "Today is Saturday 2026-06-13." in note
    assert '2026-05-04 user: "I have a job interview' in note


@pytest.mark.parametrize(
    ("first", "later", "is_dated"),
    [
        ("I have an exam tomorrow.", "What do I have tomorrow?", True),
        ("What is my dog called?", "Sort this list.", True),
        ("I have an exam tomorrow.", "Sort this list.", False),
    ],
)
def test_a_resumed_chat_is_dated_once_where_the_day_matters(first, later, is_dated):
    memory, resumed = told("My dog is called Rex."), MONDAY + timedelta(40)
    for text, at in ((first, MONDAY), (later, resumed), (f"{later} Well?", resumed)):
        request = memory.prepare(text, "b", user="ann", at=at)
        memory.add_reply("Fine.", "b", at=at)
    dated = "Today is Saturday 2026-06-13. Before today, the user last wrote here on 2026-05-04."
    assert [dated in each["content"] for each in request[2::2]] == [is_dated, False]


@pytest.mark.parametrize("by_name", [False, True])
def test_dates_are_in_the_users_zone(by_name):
    evening = datetime(2026, 5, 4, 21, tzinfo=ZoneInfo("America/Los_Angeles"))
    when = (
        {"at": evening.astimezone(UTC), "timezone": evening.tzinfo.key}
        if by_name
        else {"at": evening}
    )
    memory = PhiMemory(scope="user")
    memory.observe("My dog is called Rex.", "a", user="ann", **when)
    note = note_for(memory, "What is my dog called?", **when)
    assert "Monday 2026-05-04" in note and "05-05" not in note
    assert "2026-05-04 user" in note_for(memory, "What is my dog called?")


@pytest.mark.parametrize("zone", ["Mars/Olympus", "../etc", 9])
def test_an_unknown_zone_is_refused(zone):
    with pytest.raises(InputError, match="Asia/Tokyo"):
        PhiMemory().observe("Hello there.", "u", timezone=zone)


@pytest.mark.parametrize("other", [0.0, 1.0])
def test_recall_works_with_an_embedder_that_knows_only_a_few_words(other):
    class FewWords:
        def embed_query(self, text):
            topics = ("sofa", "couch"), ("自転車", "チャリ")
            vector = [float(any(word in text for word in words)) for words in topics]
            return [*vector, 0.0 if any(vector) else other]

        def embed_documents(self, texts):
            return list(map(self.embed_query, texts))

    said = ["Sell the sofa.", "自転車を買った。", "Rain is coming."]
    memory = told(*said, embeddings=FewWords())
    found = [memory.recall(query, user="ann", k=1)[0].text for query in ("couch", "チャリ", "rain")]
    assert found == said


def test_a_busy_day_does_not_hide_the_day_before():
    memory = PhiMemory(scope="user")
    memory.observe("Plan the allotment.", "a", user="ann", at=MONDAY)
    tuesday = MONDAY + timedelta(1)
    for number in range(100):
        memory.observe(f"Sort list{number}.", "b", user="ann", at=tuesday)
    assert "allotment" in note_for(memory, "What did we talk about yesterday?", at=tuesday)
