"""One text, and what its words show. Each part is worked out when it is first asked for."""

from collections.abc import Callable, Collection
from itertools import chain
from typing import Any, Generic, Literal, TypeVar, cast

from ..languages import Language
from ..languages.folding import fold
from ..languages.patterns import Pattern
from .openings import Opening, opening_of
from .own_words import HIDDEN, own_text
from .recognition import Recognition
from .secrets import copies_in, covered, made_up_words, secret_spans, speaks_of_access
from .sentences import Span, sentence_spans, stripped
from .stated_values import Value, find_values
from .word_lists import Vocabulary, WordLists

Filler = Literal["answer", "pleasantry"]

_LONGEST_FILLER = 12
_LONGEST_QUOTE = 120
# The sentences of a text no longer than this are taken to be in its language.
_LONGEST_IN_ONE_LANGUAGE = 600
_UNKNOWN = Language("unknown")

T = TypeVar("T")


class lazy(Generic[T]):
    """`functools.cached_property` without the lock that it takes on Python 3.11."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._name = compute, compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._name] = self._compute(instance)
        return value


class Lexicon(WordLists):
    """Word lists that read texts."""

    def read(self, text: str) -> "Wording":
        return Wording(text, self)


class Wording:
    def __init__(self, text: str, lexicon: Lexicon) -> None:
        self.text = text
        self.lexicon = lexicon
        self._kept: dict[object, object] = {}

    def __repr__(self) -> str:
        return f"<Wording {self.text!r:.80}>"

    @lazy
    def folded(self) -> str:
        return fold(self.text)

    @lazy
    def tokens(self) -> list[str]:
        return self.lexicon.tokenize(self.text)

    @lazy
    def joined(self) -> str:
        """The tokens with a space between them, in which `Lexicon.pattern` finds phrases."""
        return " ".join(self.tokens)

    @lazy
    def sentences(self) -> list[tuple[Span, "Wording"]]:
        """Each sentence with its place, less the white space around it."""
        text = self.text
        spans = [stripped(text, *span) for span in sentence_spans(self.folded)]
        if len(spans) == 1:
            return [(spans[0], self)]
        found = [(span, self.lexicon.read(text[slice(*span)])) for span in spans]
        if self.recognition.sure and len(text) <= _LONGEST_IN_ONE_LANGUAGE and text.isascii():
            for _, sentence in found:
                sentence.recognition = self.recognition
        return found

    @lazy
    def secrets(self) -> list[Span]:
        return secret_spans(self.text)

    def has_secret(self, start: int, end: int) -> bool:
        return any(start < last and first < end for first, last in self.secrets)

    def masked(self, start: int = 0, end: int | None = None, *others: "Wording") -> str:
        """A slice without its secrets, nor those that the texts around it show to be secrets."""
        known = [each.text[slice(*span)] for each in others for span in each.secrets]
        spans = [*self.secrets, *copies_in(self.text, known)]
        if self.made_up and any(speaks_of_access(e.folded) for e in others if e is not self):
            spans += self.made_up
        return covered(self.text, spans, start, end)

    @lazy
    def made_up(self) -> list[Span]:
        return made_up_words(self.folded)

    @lazy
    def recognition(self) -> Recognition:
        return self.lexicon.recognise(self.text, self.tokens)

    @property
    def language(self) -> Language | None:
        """The configured language that it is in, or None if it is plainly in none."""
        return self.recognition.language

    @property
    def understood(self) -> bool:
        """Whether it is surely in a language whose negation is known, so `signs` can be trusted."""
        language, sure = self.recognition[:2]
        return bool(sure and language and (language.script or language.phrases("negation")))

    @lazy
    def vocabulary(self) -> Vocabulary:
        return self.lexicon.vocabulary(self.recognition.spaced, self.recognition.unspaced)

    @lazy
    def terms(self) -> tuple[str, ...]:
        """Its topic terms, each once and in order."""
        return tuple(dict.fromkeys(chain.from_iterable(map(self.vocabulary.terms_of, self.tokens))))

    @lazy
    def signs(self) -> dict[str, int]:
        """Each term with 1 if it is affirmed, -1 if it is denied, and 0 if both or neither."""
        return self.vocabulary.negation.signs(self.tokens)

    @lazy
    def rules(self) -> Language:
        """Its language, or one that knows no word."""
        return self.language or _UNKNOWN

    @lazy
    def values(self) -> tuple[Value, ...]:
        return find_values(self.text, self.rules)

    @lazy
    def own(self) -> str:
        """Its folded text, with what is quoted, pasted or reported hidden."""

        def is_cue(words: str) -> bool:
            return self.lexicon.read(words).has("corrections", "decided")

        return own_text(self.folded, self.rules, is_cue)

    @lazy
    def content(self) -> float:
        """How much it says, counted in rare words."""
        return self.lexicon.content(self.signs)

    @lazy
    def may_deny(self) -> bool:
        """False where it surely holds no negation and no word that has a listed opposite."""
        return self.vocabulary.negation.may_deny(self.tokens)

    @lazy
    def key(self) -> str:
        """A string that is equal for restatements and for nothing else."""
        return self.lexicon.statement_key(self.tokens)

    @lazy
    def filler(self) -> Filler | None:
        """Whether it is a bare answer ("yes"), a bare pleasantry ("thanks") or neither."""
        if len(self.tokens) > _LONGEST_FILLER:
            return None
        lexicon, joined = self.lexicon, self.joined
        pattern = lexicon.pattern("yes", "no", "fillers")
        kind: Filler = "pleasantry"
        position = 0
        while position < len(joined):
            if found := pattern.match(joined, position):
                if found[0] in lexicon.words("yes") or found[0] in lexicon.words("no"):
                    kind = "answer"
                position = found.end()
            elif joined[position].isalnum():
                return None
            else:
                position += 1
        return kind

    @lazy
    def corrects(self) -> bool:
        """Whether it sounds like "no, actually I meant…"."""
        return self.refuses or self.has("corrections")

    @lazy
    def opening(self) -> Opening:
        return opening_of(self.joined, self.lexicon)

    @property
    def refuses(self) -> bool:
        """Whether it opens with a no."""
        return self.opening.answer == "no"

    @lazy
    def recalls(self) -> bool:
        """Whether it says outright that it refers to earlier talk."""
        return self.shows(self.rules.recalls)

    @property
    def asks(self) -> bool:
        ending = self.text.rstrip(' !！)）"”」\n')
        return ending.endswith(("?", "？", "؟", *self.lexicon.question_endings))

    def kept(self, work_out: Callable[["Wording"], T]) -> T:
        """What a function of it gives, worked out only once."""
        if work_out not in self._kept:
            self._kept[work_out] = work_out(self)
        return cast("T", self._kept[work_out])

    def is_own(self, span: tuple[int, int] | None) -> bool:
        """Whether a stretch of it, or by default the whole, starts with the user's own words."""
        return not self.own.startswith(HIDDEN, span[0] if span else 0)

    def shows(self, cue: Pattern) -> bool:
        """Whether a pattern is found in its folded text."""
        return cue.found_in(self.folded)

    def has(self, *keys: str) -> bool:
        """Whether it holds a phrase that some language lists under one of these keywords."""
        return self.lexicon.pattern(*keys).search(self.joined) is not None

    def words_for(self, terms: Collection[str]) -> str:
        """Its own words behind some terms, or its beginning if there are none."""
        wanted, terms_of = set(terms), self.vocabulary.terms_of
        words = [word for word in dict.fromkeys(self.tokens) if wanted.intersection(terms_of(word))]
        return (" ".join(words) or self.text)[:_LONGEST_QUOTE]
