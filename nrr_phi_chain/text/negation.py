"""Which of a text's terms it affirms, and which it denies."""

from collections.abc import Callable, Sequence
from itertools import chain

from ..languages import Language
from ..languages.patterns import NegationScope, Script
from ..languages.punctuation import PAUSES
from .tokens import Tokenizer

Signed = list[tuple[str, int]]


class Negation:
    """A negation denies the terms after it in its clause, or those before it if none follow."""

    def __init__(
        self,
        language: Language | None,
        script: Script | None,
        tokenize: Tokenizer,
        terms_of: Callable[[str], tuple[str, ...]],
    ) -> None:
        def listed(key: str) -> list[tuple[str, ...]]:
            phrases = language.phrases(key) if language else ()
            return [tuple(tokens) for phrase in phrases if (tokens := tokenize(phrase))]

        self._script, self._terms_of = script, terms_of
        self._scope = scope = language.negation if language else NegationScope()
        self._opposites = language.opposites if language else {}
        # "ne ... pas" is two negations, and a longer phrase is known by its last two words.
        parts = [part for phrase in listed("negation") for part in _parts(phrase)]
        self._words = {part[0] for part in parts if len(part) == 1} - scope.determiners
        self._pairs = {part[-2:] for part in parts if len(part) > 1}
        self._stop_words = {phrase[0] for phrase in listed("stop_words")}
        connectives = {phrase[0] for phrase in listed("adversative") if len(phrase) == 1}
        self._breaks = PAUSES | scope.clause_breaks | connectives
        self._verdicts = {
            1: {term for word in scope.wrong for term in terms_of(word)},
            -1: {term for word in scope.right for term in terms_of(word)},
        }
        self._may_deny = {*self._words, *scope.determiners, *self._opposites, *scope.wrong}
        self._may_deny.update(pair[0] for pair in self._pairs)

    def signs(self, tokens: Sequence[str]) -> dict[str, int]:
        """Each term with 1 if it is affirmed, -1 if it is denied, and 0 if both or neither."""
        if not self._script and self._may_deny.isdisjoint(tokens):
            return dict.fromkeys(chain.from_iterable(map(self._terms_of, tokens)), 1)
        signs: dict[str, int] = {}
        start = 0
        for end, token in enumerate([*tokens, "."]):
            if token in self._breaks and not (end and (tokens[end - 1], token) in self._pairs):
                for term, sign in self._clause(tokens[start:end]):
                    signs[term] = sign if signs.get(term, sign) == sign else 0
                start = end + 1
        return signs

    def may_deny(self, tokens: Sequence[str]) -> bool:
        """False for most texts that deny nothing, at almost no cost."""
        unspaced = self._script and not all(map(str.isascii, tokens))
        return bool(unspaced) or not self._may_deny.isdisjoint(tokens)

    def denies(self, clause: Sequence[str]) -> bool:
        """Whether a clause denies anything, even with no term in it: "I don't like it"."""
        if not self.may_deny(clause):
            return False
        # A number is a term in every language, and takes the sign that holds at the end.
        return any(sign < 0 for _, sign in self._clause([*clause, "0"]))

    def _clause(self, tokens: Sequence[str]) -> Signed:
        scope, script = self._scope, self._script
        found: Signed = []
        sign, scope_start = 1, 0
        forbids = bool(scope.prohibition) and tuple(tokens[:2]) == scope.prohibition
        for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
            if script and script.letters.match(token):
                found += _denied_by_endings(script, token)
            elif token in self._words or (before, token) in self._pairs:
                harmless = after in scope.disarmed_by or (before, token) in scope.idioms
                sign, scope_start = (1 if harmless else -1), len(found)
            elif token in scope.determiners:
                answers = not before or before in scope.not_before_determiner
                if not answers and after and after not in self._stop_words:
                    sign, scope_start = -1, len(found)
            elif token in scope.ended_by and before not in scope.carried_by:
                sign = 1
            elif token in self._opposites:
                # Hating a job denies loving it, and neither affirms nor denies the job.
                denied = self._terms_of(self._opposites[token][0])
                found += [(term, -(sign or 1)) for term in denied]
                sign = 0
            else:
                found += [(term, sign) for term in self._terms_of(token)]
                if forbids and sign < 0 and found[scope_start:]:
                    sign = 0  # "Don't be late at the river" forbids only the lateness.
        judged = len(found) > 1 and found[-1][0] in self._verdicts.get(found[-1][1], ())
        if judged or (sign < 0 and scope_start == len(found)):
            # "The river is not what I meant" denies what came before.
            return [(term, -1) for term, _ in found]
        return found


def _parts(phrase: tuple[str, ...]) -> list[tuple[str, ...]]:
    return [tuple(part.split()) for part in " ".join(phrase).split(".") if part.strip()]


def _denied_by_endings(script: Script, run: str) -> Signed:
    found: Signed = []
    start = 0
    for negation in script.negation.finditer(run):
        found += [(term, -1) for term in script.terms(run[start : negation.end()])]
        start = negation.end()
    return found + [(term, 1) for term in script.terms(run[start:])]
