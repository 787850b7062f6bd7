"""Recognising that the user has decided between held sides, or is in doubt again."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..languages.folding import fold
from ..languages.punctuation import PAUSES, QUOTED
from ..languages.scripts import is_unspaced
from .acts import ACCEPT, LEAVE, Act, act_at, act_of, topic_terms, wish_of
from .sentences import sentence_spans
from .wording import Wording

# A decision is told in a few sentences. In a longer text it is more likely someone else's.
_LONGEST_MESSAGE = 1000
_LONGEST_QUOTE = 120


class FoundDecision(NamedTuple):
    side: int | None
    """The index of the side that won, or None where the rule cannot tell."""
    reopens: bool
    words: str
    """The user's sentence that says so."""


def decision(
    message: Wording, sides: Sequence[Wording], *, just_said: bool, options: bool = False
) -> FoundDecision | None:
    """What a message decides about some held sides, if anything.

    `just_said` means that they were the topic of the turn before, so no word need be shared.
    `options` means that each side only names a thing to choose: "nursing", "sell the car".
    """
    if len(message.text) > _LONGEST_MESSAGE or not sides or message.language is None:
        return None
    matter = _Matter(message, sides, just_said, options)
    found = None
    for sentence, clause in _clauses(message):
        words = sentence[:_LONGEST_QUOTE]
        if matter.is_reopened(clause):
            found = FoundDecision(None, True, words)
        elif matter.is_hedged(clause):
            # "I'm quitting, but I'm not sure" takes it back; a doubt about something else does not.
            if found and not found.reopens and matter.adds_nothing(clause, "undecided"):
                found = None
        elif (winners := matter.winners(clause)) is not None:
            side = winners.pop() if len(winners) == 1 else None
            if side is not None or found is None or found.reopens:
                found = FoundDecision(side, False, words)
        elif found and found.side is None and not found.reopens and not matter.is_named(clause):
            # "I've decided. I'm having pizza."
            found = None if matter.commitments(clause) else found
    return found


def _clauses(message: Wording) -> Iterator[tuple[str, str]]:
    """Each clause of the user's own statements as joined tokens, after its sentence."""
    lexicon, text = message.lexicon, QUOTED.sub(lambda quote: " " * len(quote[0]), message.text)
    for start, end in sentence_spans(fold(text)):
        sentence = lexicon.read(text[start:end])
        if not sentence.asks:
            for clause in lexicon.pattern("clause_joints", "adversative").split(sentence.joined):
                yield message.text[start:end].strip(), clause.strip(" .!。")


class _Matter:
    """The held sides, and what a clause of a later message says of them."""

    def __init__(
        self, message: Wording, sides: Sequence[Wording], just_said: bool, options: bool
    ) -> None:
        self._lexicon = lexicon = message.lexicon
        self._just_said = just_said
        self._wishes = [wish_of(side) or (act_of(side) if options else None) for side in sides]
        terms = [set(topic_terms(side.joined, lexicon)) for side in sides]
        self._terms = set().union(*terms)
        self._options = terms if options else []
        self._outright = message.has("decided")
        self._shares_term = not self._terms.isdisjoint(message.terms)

    def is_reopened(self, clause: str) -> bool:
        cue = self._lexicon.pattern("wavering").search(clause)
        if not cue or self._lexicon.pattern("negation").search(clause, 0, cue.start()):
            return False
        if self.adds_nothing(clause, "wavering"):
            return self._just_said or self._shares_term
        return self.is_named(clause)

    def is_hedged(self, clause: str) -> bool:
        bare = self._lexicon.pattern("decided").sub("", clause)
        return self._lexicon.pattern("undecided", "hedging", "epistemic").search(bare) is not None

    def adds_nothing(self, clause: str, key: str) -> bool:
        """Whether a clause has no topic besides its phrases of one list."""
        return not self._terms_besides(clause, key)

    def is_named(self, clause: str) -> bool:
        """Whether at least half of a clause's terms are the sides'."""
        terms = self._terms_besides(clause, "decided", "wavering")
        return bool(terms) and 2 * len(terms & self._terms) >= len(terms)

    def winners(self, clause: str) -> set[int] | None:
        """The sides that a clause decides for, or None if it does not decide this matter."""
        if (option := self._option_chosen(clause)) is not None:
            return {option}
        for act in self.commitments(clause):
            winners: set[int] = set()
            matched = [(i, w) for i, w in enumerate(self._wishes) if w and self._is_same(act, w)]
            for index, wish in matched:
                if act.sign == wish.sign:
                    winners.add(index)
                elif len(self._wishes) == 2:
                    winners.add(1 - index)
            if matched or self._is_about_sides(act):
                return winners
        if not self._lexicon.pattern("decided").search(clause):
            return None
        terms = self._terms_besides(clause, "decided")
        return set() if (terms <= self._terms if terms else self._just_said) else None

    def _option_chosen(self, clause: str) -> int | None:
        """The option that a clause of choosing names, with nothing else: "I went with nursing"."""
        pattern = self._lexicon.pattern
        if not (self._options and pattern("decided", "choosing").search(clause)):
            return None
        terms = self._terms_besides(clause, "decided", "choosing", "declining")
        named = [index for index, option in enumerate(self._options) if terms and terms <= option]
        if len(named) != 1:
            return None
        if pattern("declining").search(clause):
            return 1 - named[0]
        # A denial is left to the comparison of acts, since the option may hold one too.
        return None if -1 in self._lexicon.read(clause).signs.values() else named[0]

    def commitments(self, clause: str) -> list[Act]:
        """The acts that the speaker says are done, under way or decided on."""
        lexicon = self._lexicon
        acts = [act_at(cue, lexicon) for cue in lexicon.pattern("decided").finditer(clause)]
        wishes = lexicon.pattern("wanting", "unwilling").search(clause)
        for cue in lexicon.pattern("committing").finditer(clause):
            if is_unspaced(cue[0]):
                is_main = not wishes and len(clause) - cue.end() <= 1  # a final particle may follow
            else:
                is_main = self._opens_clause(clause[: cue.start()])
            act = act_at(cue, lexicon) if is_main else None
            if act and not self._is_habit(cue[0], act):
                acts.append(act)
        return [act for act in acts if act]

    def _opens_clause(self, before: str) -> bool:
        """Not so in "she fears I am quitting"."""
        rest = self._lexicon.pattern("decided", "decision_fillers").sub("", before).split()
        return not rest or rest[-1] in PAUSES

    def _is_habit(self, cue: str, act: Act) -> bool:
        """A bare subject with the verb as it was wished: "I see him daily", but not "I quit"."""
        repeats = any(wish and wish.word == act.word for wish in self._wishes)
        return repeats and " " not in cue and not is_unspaced(cue) and act.verb != LEAVE

    def _is_same(self, act: Act, wish: Act) -> bool:
        shared = bool(act.objects & self._terms - {self._lexicon.stem(act.word)})
        if act.verb == ACCEPT and wish.verb != ACCEPT:
            # "I'm doing it" takes up whatever was wished for.
            implied = self._just_said and not act.objects
            return wish.sign > 0 and (implied or bool(act.objects & wish.objects))
        if act.verb != wish.verb:
            return False
        if act.objects:
            # A side that named no object may have meant this one, if it was said just now.
            return shared or (self._just_said and not wish.objects and self._is_wished(act, wish))
        return self._just_said or self._outright or act.verb == LEAVE or not wish.objects

    def _is_wished(self, act: Act, wish: Act) -> bool:
        """Whether it is the wished act, though only it has an object."""
        if act.verb != LEAVE:
            # After a wish to call him, "I called the plumber" decides nothing.
            return self._outright
        return self._lexicon.stem(act.word) == self._lexicon.stem(wish.word)

    def _is_about_sides(self, act: Act) -> bool:
        """Whether it leaves or accepts what the sides speak of, though neither wished for that."""
        if act.verb not in (LEAVE, ACCEPT):
            return False
        if act.objects:
            return act.objects <= self._terms
        return self._just_said and (self._outright or act.verb == LEAVE)

    def _terms_besides(self, clause: str, *keys: str) -> set[str]:
        return set(topic_terms(self._lexicon.pattern(*keys).sub(" ", clause), self._lexicon))
