"""Adding a fact and withdrawing one, outside the user's messages.

An added fact is a turn of a log that its user owns, and that no chat uses.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from ..core.errors import InputError, ProviderError
from ..core.extraction import Extraction, Kept
from ..core.steps import Steps, wait
from ..mapping.drafts import Analysis, Draft
from ..text.asking import LONGEST_PERSONAL
from ..text.wording import Wording
from .facts import Fact, added_thread, as_fact, copies_of, required, retract
from .note.quotes import quote
from .observer import Observer
from .querying import Reach, by_meaning, by_words
from .recall.passages import Passage, message_at, passage_at, statements_in
from .recall.scope import Scope, Statement
from .recall.search import earlier_words
from .threads import OpenThreads

_MOST_READ = 24
_MOST_NAMED = 2
_MOST_OFFERED = 5


def add_fact(
    observer: Observer, threads: OpenThreads, text: str, user: str, always: bool, old: str | None
) -> Steps[Fact]:
    """`old` is the id of a fact that this one replaces."""
    message = yield from wait(
        lambda: observer.read(text.strip() if isinstance(text, str) else text)
    )
    words = message.text
    if not any(map(str.isalnum, words)) or len(words) > LONGEST_PERSONAL:
        raise InputError(
            f"A fact needs some words, and at most {LONGEST_PERSONAL} characters. This one has "
            f"{len(words):,}. Remember each sentence by itself."
        )
    if message.wording.secrets:
        raise InputError(
            "The text seems to hold a password, a key or a card number, which is never kept as a "
            "fact. Leave it out."
        )

    def replaced(scope: Scope) -> list[Statement]:
        copies = copies_of(scope, required(scope, old)) if old else []
        return [each for copy in copies for each in statements_in(scope, copy)]

    threads.user_store()
    # It is one statement as it stands, and it can replace a fact of any thread in either scope.
    whole = Draft(message.wording, "literal", "segment", (0, len(words)))
    message.analysis, message.user = Analysis(message.wording, (), [whole]), user
    observer = replace(observer, settings=replace(observer.settings, scope="user", note_budget=0))
    findings = observer.unaided(message, Extraction(kept=(Kept(words, always=always),)))
    findings.by_application = True
    findings.replaces = yield from Reach(threads, None, user).look(replaced)
    opened = threads[added_thread(user)]
    plan = yield from wait(lambda: observer.store(opened, message, findings))
    assert plan is not None
    return as_fact(Passage(opened.name, plan.event, 0, len(words), "wish" if always else "fact"))


def withdraw(reach: Reach, words: Wording) -> Steps[tuple[int, list[str]]]:
    """Withdraw the sentences that some words name, and the request for it, and say how many.

    It also gives the nearest sentences that are left, since a guess could end the wrong fact.
    """
    query = by_words(words, searches=True)
    with suppress(ProviderError):
        query = yield from by_meaning(reach, query)

    def find(scope: Scope) -> tuple[list[Passage], list[str]]:
        latest = len(scope.own.turns) if scope.name is not None else 0
        found = earlier_words(scope, query, [latest] if latest else ())
        said = list(islice((each for each in found if each.event["type"] == "turn"), _MOST_READ))
        named = [each for each in said if words.terms and _has_all(scope.read(each.text), words)]
        exact = [each for each in named if scope.read(each.text).key == words.key]
        # "Peanuts" could name many sentences, and then the model must say which.
        named = exact or (named if len(named) <= _MOST_NAMED else [])
        request = message_at(scope, scope.name, latest) if scope.name is not None else None
        # The extractor may have withdrawn the words already, on reading that request.
        forgets = scope.own.outcome(latest).get("forgets", ()) if latest else ()
        done = [p for each in forgets if (p := passage_at(scope, each)) and is_near(scope, p)]
        if not (named or done):
            return [], [quote(scope, each).text for each in said[:_MOST_OFFERED]]
        copies = [copy for each in named for copy in copies_of(scope, each)]
        left = [p for p in said if is_near(scope, p) and not any(_meet(p, c) for c in copies)]
        others = [quote(scope, each).text for each in left[:_MOST_OFFERED]]
        return [*done, *copies, *filter(None, [request] if named else [])], others

    def is_near(scope: Scope, passage: Passage) -> bool:
        shared = set(words.terms).intersection(scope.read(passage.text).terms)
        return any(words.lexicon.specificity(term) == 1 for term in shared)

    passages, nearest = yield from reach.look(find)
    for passage in passages:
        yield from wait(partial(retract, reach.threads[passage.thread], passage))
    return len(passages), nearest


def _meet(one: Passage, other: Passage) -> bool:
    return one.event["id"] == other.event["id"] and one.overlaps((other.start, other.end))


def _has_all(sentence: Wording, words: Wording) -> bool:
    """Whether a sentence has each specific word of a description of it."""
    lexicon = words.lexicon
    wanted = [term for term in words.terms if lexicon.specificity(term) == 1] or words.terms
    return all(not set(lexicon.family(term)).isdisjoint(sentence.terms) for term in wanted)
