"""Facts that the application adds. Each is a turn of a log that its user owns and no chat uses."""

from dataclasses import replace

from ..core.errors import InputError
from ..core.extraction import Extraction, Kept
from ..core.steps import Steps, wait
from ..mapping.drafts import Analysis, Draft
from ..text.asking import LONGEST_PERSONAL
from .facts import Fact, added_thread, as_fact, copies_of, required
from .observer import Observer
from .querying import Reach
from .recall.passages import Passage, statements_in
from .recall.scope import Scope, Statement
from .threads import OpenThreads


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
