"""What users have said of themselves. For a request, one shared word is enough to recall it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice, zip_longest

from ...text.wording import Wording
from .first_person import asked_of_self, own_phrases
from .ranking import Hit, Ranking

LONGEST_FACT = 14
"""A message with more terms is a story or pasted text, and often shares a word by chance."""
# The most wording in a request that one rare word still bears on, where a specific word is 1.
_LONGEST_REQUEST = 4
_MOST = 2


def about_the_user(
    query: Wording, ranking: Ranking, hits: Sequence[Hit], text_at: Callable[[int], str | None]
) -> list[Hit]:
    """The first hits with a request's "I live" or "my dog", and short facts with its rare word."""
    lexicon = query.lexicon

    def statements(terms: Collection[str]) -> Iterator[tuple[Hit, Wording]]:
        for hit in hits:
            text = any(term in terms for term in hit.own) and text_at(hit.place)
            if text and not (said := lexicon.read(text)).asks:
                yield hit, said

    asked = {phrase for request in ranking.requests for phrase in asked_of_self(request)}
    phrases = {(word, stem) for word, term in asked for stem in lexicon.family(term)}
    sharing = statements({term for _, term in asked})
    same_phrase = (hit for hit, said in sharing if phrases & own_phrases(said))

    is_brief = sum(map(lexicon.specificity, query.terms)) <= _LONGEST_REQUEST
    rare = {term for term in ranking.rare if is_brief and lexicon.specificity(term) == 1}
    facts = (
        hit
        for hit, said in statements(rare)
        if len(said.terms) <= LONGEST_FACT and said.has("first_person")
    )
    pairs = zip_longest(islice(same_phrase, _MOST), islice(facts, _MOST))
    return list(dict.fromkeys(hit for pair in pairs for hit in pair if hit))[:_MOST]
