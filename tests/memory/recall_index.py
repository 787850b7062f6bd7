"""The least index that ranking and choosing need."""

import math

from nrr_phi_chain.languages import DEFAULT_LANGUAGES
from nrr_phi_chain.memory.recall.passages import SHORTLIST, choose
from nrr_phi_chain.memory.recall.postings import Postings
from nrr_phi_chain.memory.recall.ranking import Totals, query_terms, rank
from nrr_phi_chain.text.lexicon import lexicon_for

read = lexicon_for(DEFAULT_LANGUAGES).read


def cost(quote):
    return math.ceil((12 + sum(1 if c.isascii() else 3.5 for c in quote)) / 3.5)


class Index:
    def __init__(self, *threads):
        self.texts, self.postings, self.terms, self.reads = {}, {}, 0, []
        for number, thread in enumerate(threads):
            for slot, text in enumerate(thread):
                self.add(number << 24 | slot, text)

    def add(self, place, text):
        terms = set(read(text).terms)
        self.texts[place] = text
        self.terms += len(terms)
        for term in terms:
            self.postings.setdefault(term, Postings()).add(place, len(terms))

    def rank(self, text, limit=SHORTLIST, skip=None):
        query = read(text)
        postings = {t: self.postings[t] for t in query_terms(query) if t in self.postings}
        return rank(query, postings, Totals(len(self.texts), self.terms), limit, skip)

    def text_at(self, place):
        self.reads.append(place)
        return self.texts.get(place)

    def choose(self, text, *, skip=None, shown=lambda *_: False, budget=370, **options):
        ranking = self.rank(text, skip=skip)
        return choose(read(text), ranking, self.text_at, shown, budget, cost, **options)

    def quotes(self, text, **options):
        return [self.texts[p.place][p.start : p.end] for p in self.choose(text, **options)]
