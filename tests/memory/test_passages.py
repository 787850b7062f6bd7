import pytest
from nrr_phi_chain.memory.recall.gate import may_open

from nrr_phi_chain.memory.recall.ranking import Totals, weigh_terms
from tests.memory.recall_cases import RECALLED, UNRELATED
from tests.memory.recall_index import Index, cost, read
from tests.shared_data import needs_data, read_jsonl

PADDING = " ".join(
    f"Section {n} of the report covers quarterly shipping volumes." for n in range(40)
)
VIOLINS = [[f"My violin number {n} came from a workshop in Cremona."] for n in range(30)]


def with_exchange(index, said, reply):
    for slot, text in enumerate([said, reply, "I should get some sleep."]):
        index.add(1 << 24 | slot, text)
    return index


@pytest.mark.parametrize(("said", "reply", "message", "wanted"), RECALLED)
def test_a_small_memory_gives_the_answer_and_no_padding(said, reply, message, wanted):
    quotes = with_exchange(Index(), said, reply).quotes(message)
    assert quotes == ([said] if wanted in said else [said, reply])


@pytest.mark.parametrize(("said", "reply", "message"), UNRELATED)
def test_an_unrelated_message_gets_nothing_and_reads_nothing(said, reply, message):
    index = with_exchange(Index(), said, reply)
    assert (index.quotes(message), index.reads) == ([], [])


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("turns", [60, 500])
def test_one_fact_is_found_among_other_talk(turns):
    talk = read_jsonl("recall/chats.jsonl")
    other = [t[role] for chat in talk for t in chat["turns"] for role in ("user", "assistant")]
    missed = [
        message
        for said, reply, message, wanted in RECALLED
        if wanted not in str(with_exchange(Index(other[: 2 * turns]), said, reply).quotes(message))
    ]
    assert missed == []


def test_a_long_message_yields_its_relevant_sentences():
    fact = "The warranty does not cover the compressor."
    (quote,) = Index([f"{PADDING} {fact} {PADDING}"]).quotes("Does my warranty cover it?")
    assert quote.startswith(fact) and quote.endswith("volumes.") and len(quote) < 300


@pytest.mark.parametrize(
    "after", ["But I am not sure about", "Maybe I am wrong about", "No, forget"]
)
def test_a_sentence_that_takes_back_the_last_is_never_cut_off(after):
    both = f"The lease ends in May. {after} that{', what with one thing and another' * 8}."
    index = Index([f"{PADDING} {both} {PADDING}"])
    assert index.quotes("When does my lease end?") == [both]
    assert index.quotes("When does my lease end?", budget=40) == []


def test_an_item_of_a_list_comes_with_its_heading():
    items = [f"- Compound {n}, in any of its usual forms" for n in range(30)]
    text = "\n".join(["Never take these:", "", *items, "- Ibuprofen", *items])
    heading, item = Index([text]).quotes("Can I take ibuprofen?")
    assert heading == "Never take these:"
    assert item.startswith("- Ibuprofen")


def test_words_far_apart_in_a_long_message_are_no_match():
    index = Index([f"Tigers swim. {PADDING} Marble is cold. {PADDING} Bread rises."])
    assert index.quotes("Do tigers eat marble bread or lentil soup?") == []


@pytest.mark.parametrize("budget", [0, 10, 50, 370])
def test_the_budget_is_filled_and_kept_with_few_reads(budget):
    index = Index(*VIOLINS)
    quotes = index.quotes("Where is my violin from?", budget=budget)
    assert budget - cost(VIOLINS[-1][0]) < sum(map(cost, quotes)) <= budget
    assert len(index.reads) <= len(quotes) + 3


def test_a_statement_gets_little_or_nothing():
    index = Index(*VIOLINS, *[["The landlord raised the rent."]] * 3)
    assert index.quotes("I played the violin in Cremona.") == []
    assert len(index.quotes("The landlord wants his rent.")) == 2


@pytest.mark.parametrize("message", ["Tell me about my dog", "Remind me of my dog's name."])
def test_a_request_needs_no_question_mark(message):
    assert Index(["My dog is called Rex", "How sweet!"]).quotes(message) == ["My dog is called Rex"]


def test_without_the_gate_any_shared_word_will_do():
    index = Index(["Book a table for 4."])
    message = "Convert this CSV file into a Markdown table."
    assert index.quotes(message) == []
    assert index.quotes(message, gate=False) == ["Book a table for 4."]


def test_what_is_shown_or_withdrawn_is_not_quoted():
    index = Index(*VIOLINS[:3])
    del index.texts[2 << 24]
    chosen = index.choose("Where is my violin from?", shown=lambda place, *_: place == 1 << 24)
    assert [passage.place for passage in chosen] == [0]


def test_an_embedder_reorders_the_shortlist():
    index = Index(*VIOLINS[:3])
    chosen = index.choose("Where is my violin from?", closeness={0: 0.9, 2 << 24: 0.1}.get)
    assert [passage.place >> 24 for passage in chosen] == [0, 1, 2]


def test_the_search_is_spared_only_where_it_would_give_nothing():
    said = [text for case in RECALLED for text in case[:2]]
    index, spared, quoted = Index(said), 0, 0
    for text in [*said, *(case[2] for case in (*RECALLED, *UNRELATED))]:
        query = read(text)
        weighed = weigh_terms(query, index.postings, Totals(len(index.texts), index.terms))
        opens, quotes = may_open(query, *weighed), index.quotes(text)
        assert opens or not quotes, text
        spared, quoted = spared + (not opens), quoted + bool(quotes)
    assert spared and quoted
