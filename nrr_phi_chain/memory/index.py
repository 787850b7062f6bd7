"""Look-ups over one thread's records. They are caches, built from the thread when first needed."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from ..mapping.drafts import Draft as Item
from ..text.overlap import Rivals
from .claims import Claim, ClaimIndex, claims_of
from .search import LEXICON, TermIndex
from .snapshot import Cluster, Entry
from .thread import Thread


class Index:
    def __init__(self, thread: Thread) -> None:
        self.thread = thread
        self.terms = TermIndex()
        self.claims = ClaimIndex()
        self._said: dict[tuple[str, bool, bool], str] = {}
        self.members: dict[int, list[str]] = {}
        """The ids of the records that each group brought."""
        self.terms_by_id: dict[str, tuple[str, ...]] = {}
        self._prepared: dict[str, tuple[Item, list[Claim]]] = {}
        self._rivals: dict[int, tuple[Sequence[str], Rivals]] = {}

    def prepare(self, items: Sequence[Item]) -> list[list[Claim]]:
        """The claims of a new message's items, kept so that indexing need not find them again."""
        claims = [
            claims_of(item.wording.tokens) if "rule" in item.sources else [] for item in items
        ]
        self._prepared = {pair[0].text: pair for pair in zip(items, claims, strict=True)}
        return claims

    def said_before(self, item: Item) -> str | None:
        """The id of the record in which the user has made the same statement."""
        return self._said.get(_identity(item.wording.key, item)) if "rule" in item.sources else None

    def catch_up(self) -> None:
        waiting = map(
            self.thread.entries.__getitem__, self.thread.arrivals[len(self.terms_by_id) :]
        )
        for turn, entries in groupby(waiting, key=attrgetter("home")):
            members = self.members.setdefault(turn, [])
            known = {term for id_ in members for term in self.terms_by_id[id_]}
            terms: set[str] = set()
            for entry in entries:
                members.append(entry.id)
                terms.update(self._add(entry))
            self.terms.add(turn, terms - known)

    def _add(self, entry: Entry) -> Sequence[str]:
        item, claims = self._prepared.get(entry.text, (None, None))
        wording = item.wording if item else LEXICON.read(entry.text)
        if "rule" in entry.sources:
            self._said[_identity(wording.key, entry)] = entry.id
            self.claims.add(entry.id, claims or claims_of(wording.tokens))
        terms = self.terms_by_id[entry.id] = wording.terms
        return terms

    def rivals(self, cluster: Cluster) -> Rivals:
        known = self._rivals.get(cluster.turn)
        if known is None or known[0] != cluster.rivals:
            if len(self._rivals) > 2 * len(self.thread.active):
                self._rivals = {t: r for t, r in self._rivals.items() if t in self.thread.active}
            texts = [LEXICON.read(self.thread.entries[id_].text) for id_ in cluster.rivals]
            said = [i for i in cluster.ids if "rule" in self.thread.entries[i].sources]
            topic = [term for id_ in said for term in self.terms_by_id[id_]]
            known = self._rivals[cluster.turn] = cluster.rivals, Rivals(topic, texts)
        return known[1]


def _identity(key: str, statement: Item | Entry) -> tuple[str, bool, bool]:
    """The same words are another statement when they are hedged, or asked."""
    return key, statement.hedged, LEXICON.read(statement.text).asks
