"""Look-ups over one thread's records. They are caches, built from the thread when first needed."""

from collections.abc import Sequence

from ..mapping.items import Item
from ..mapping.merge import statement_key
from ..mapping.terms import terms_of
from ..mapping.tokens import tokenize
from .claims import Claim, ClaimIndex, claims_of
from .evidence import Rivals
from .search import TermIndex
from .snapshot import Cluster
from .thread import Thread


class Index:
    def __init__(self, thread: Thread) -> None:
        self.thread = thread
        self.terms = TermIndex()
        self.claims = ClaimIndex()
        self.said: dict[tuple[str, bool], str] = {}
        """The id of the user's own statement with a given key and hedging."""
        self.members: dict[int, list[str]] = {}
        """The ids of the records that each group brought."""
        self._indexed = 0
        self._prepared: dict[str, tuple[Item, list[Claim]]] = {}
        self._rivals: dict[int, tuple[Sequence[str], Rivals]] = {}

    def prepare(self, items: Sequence[Item]) -> list[list[Claim]]:
        """The claims of a new message's items, kept so that indexing need not find them again."""
        claims = [list(claims_of(i.tokens)) if "rule" in i.sources else [] for i in items]
        self._prepared = {pair[0].text: pair for pair in zip(items, claims, strict=True)}
        return claims

    def catch_up(self) -> None:
        for id_ in self.thread.arrivals[self._indexed :]:
            entry = self.thread.entries[id_]
            item, claims = self._prepared.get(entry.text, (None, None))
            tokens = item.tokens if item else tokenize(entry.text)
            self.terms.add(entry.home, terms_of(tokens))
            self.members.setdefault(entry.home, []).append(id_)
            if "rule" in entry.sources:
                self.said[item.key if item else statement_key(tokens), entry.hedged] = id_
                self.claims.add(id_, claims or list(claims_of(tokens)))
            self._indexed += 1

    def rivals(self, cluster: Cluster) -> Rivals:
        known = self._rivals.get(cluster.turn)
        if known is None or known[0] != cluster.rivals:
            if len(self._rivals) > 2 * len(self.thread.active):
                self._rivals = {t: r for t, r in self._rivals.items() if t in self.thread.active}
            texts = [self.thread.entries[id_].text for id_ in cluster.rivals]
            known = self._rivals[cluster.turn] = cluster.rivals, Rivals(cluster.text, texts)
        return known[1]
