import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nrr_phi_chain.memory.recall.postings import KEPT, Postings
from nrr_phi_chain.memory.recall.ranking import query_terms
from tests.memory.recall_index import Index, read
from tests.shared_data import needs_data, read_jsonl


def places(ranking):
    return [hit.place for hit in ranking.hits]


def test_postings_keep_the_count_and_the_latest_places():
    postings = Postings()
    for slot in range(KEPT + 5):
        postings.add(9 << 24 | slot, 1000)
    stored = Postings.from_bytes(postings.to_bytes())
    assert stored.count == KEPT + 5
    assert stored.latest(10**6) == [9 << 24 | slot for slot in range(5, KEPT + 5)]
    assert stored.latest(1) == [9 << 24 | KEPT + 4]
    assert stored.latest(0) == []


@pytest.mark.parametrize("data", [b"", b"abc", bytes(16)])
def test_damaged_postings_are_refused(data):
    with pytest.raises(ValueError):
        Postings.from_bytes(data)


def test_a_rare_word_outranks_a_frequent_one():
    index = Index(["violin"], ["garden"], ["garden"], ["garden"])
    assert places(index.rank("violin garden", 1)) == [0]


def test_ties_go_to_the_later_place_and_skipped_places_leave_room():
    index = Index(["violin"], ["violin"], ["violin"])
    assert places(index.rank("violin", 2)) == [2 << 24, 1 << 24]
    assert places(index.rank("violin", 2, lambda place: place >= 2 << 24)) == [1 << 24, 0]


def test_a_reply_shares_in_the_words_before_it():
    index = Index(["Do you play the violin?", "Since school."], ["At school."])
    hits = {hit.place: hit for hit in index.rank("violin school").hits}
    assert hits[1].score > hits[1 << 24].score
    assert (hits[1].own, set(hits[1].near)) == (("school",), {"violin", "school"})


def test_a_question_outweighs_the_talk_around_it():
    index = Index(["The violin is Czech."], ["Trains hate snow."])
    assert places(index.rank("Trains and snow all day. Where is my violin from?", 1)) == [0]


@pytest.mark.parametrize("text", ["", "?!", "the", "zebra"])
def test_nothing_shared_is_no_hit(text):
    assert Index(["the violin"]).rank(text).hits == []


def test_a_long_query_is_read_at_both_ends():
    terms = query_terms(read(f"violin {' '.join(map(str, range(5000)))} garden"))
    assert len(terms) <= 32
    assert {"violin", "garden"} <= set(terms)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from(["violin", "garden", "", "", ""]), max_size=14), max_size=3)
)
def test_hits_are_the_places_within_two_of_a_term_in_its_thread(threads):
    index = Index(*threads)
    expected = {}
    for place, word in index.texts.items():
        for step in range(-min(2, place % (1 << 24)), 3) if word else ():
            expected.setdefault(place + step, set()).add(word)
    hits = index.rank("violin garden", 1000).hits
    assert {hit.place: set(hit.near) for hit in hits} == expected
    assert all("".join(hit.own) == index.texts.get(hit.place, "") for hit in hits)
    assert hits == sorted(hits, key=lambda hit: (-hit.score, -hit.place))
    kept = [hit for hit in hits if hit.place % 5 == 0]
    assert index.rank("violin garden", 2, lambda place: place % 5 != 0).hits == kept[:2]


@needs_data
@pytest.mark.slow
def test_the_answering_turn_is_among_the_first_ten():
    found = []
    for chat in read_jsonl("recall/locomo.jsonl"):
        index = Index(chat["turns"])
        for question in chat["questions"]:
            turns = {place + 1 for place in places(index.rank(question["text"], 10))}
            found.append(not turns.isdisjoint(question["turns"]))
    assert sum(found) / len(found) >= 0.846
