"""φ: one text to one state."""

from collections.abc import Sequence

from ..core.checks import check_range, check_text
from ..core.errors import InputError
from ..core.groups import Membership
from ..core.model import well_formed
from ..core.record import Reading, Record, Source, stable_id
from ..core.state import State
from ..core.steps import Steps, arun, run, wait
from ..extraction.types import Extraction, Extractor, Request
from ..languages import DEFAULT_LANGUAGES, Language
from ..text.lexicon import lexicon_for
from .ambiguity import ambiguity_of
from .drafts import BETA, RULE_SCORE, Analysis, ReadingsChoice, as_readings, categories_of
from .embeddings import EmbeddingsChoice, choose_embedder, embed
from .merge import merge
from .rules.analysis import analyse

MAX_CHARACTERS = 1_000_000


def phi(
    text: str,
    extractor: Extractor | None = None,
    readings: ReadingsChoice = None,
    embeddings: EmbeddingsChoice = None,
    *,
    languages: Sequence[Language] = DEFAULT_LANGUAGES,
    rules: bool = True,
    rule_score: float = RULE_SCORE,
    beta: float = BETA,
) -> State:
    """Map a text to weighted records: its rule records, merged with any readings.

    Readings come from `extractor`, from `readings`, or both. `rules=False` leaves the rule
    records out. A failed extraction raises `ParseError` or `ProviderError`.
    """
    return run(_phi(text, extractor, readings, embeddings, languages, rules, rule_score, beta))


async def aphi(
    text: str,
    extractor: Extractor | None = None,
    readings: ReadingsChoice = None,
    embeddings: EmbeddingsChoice = None,
    *,
    languages: Sequence[Language] = DEFAULT_LANGUAGES,
    rules: bool = True,
    rule_score: float = RULE_SCORE,
    beta: float = BETA,
) -> State:
    """The async twin of `phi`."""
    steps = _phi(text, extractor, readings, embeddings, languages, rules, rule_score, beta)
    return await arun(steps)


def check_extractor(extractor: Extractor | None) -> None:
    if extractor is not None and not isinstance(extractor, Extractor):
        raise InputError(
            f"extractor must come from psi_llm(...), not be a {type(extractor).__name__}. "
            'Write extractor=psi_llm("provider:model") or extractor=psi_llm(chat_model).'
        )


def extract(extractor: Extractor, request: Request) -> Steps[Extraction]:
    return wait(lambda: extractor.extract(request), lambda: extractor.aextract(request))


def _phi(
    text: str,
    extractor: Extractor | None,
    readings: ReadingsChoice,
    embeddings: EmbeddingsChoice,
    languages: Sequence[Language],
    rules: bool,
    rule_score: float,
    beta: float,
) -> Steps[State]:
    check_text("text", text)
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The text has {len(text):,} characters, and phi takes at most {MAX_CHARACTERS:,} at "
            "once. Split it, for example by paragraph."
        )
    check_range("rule_score", rule_score, 0)
    check_range("beta", beta, 0)
    check_extractor(extractor)
    embedder = choose_embedder(embeddings)
    found: dict[Source, Sequence[Reading]] = {"caller": as_readings(readings)}

    text = well_formed(text)
    analysis = yield from wait(lambda: analyse(lexicon_for(languages).read(text)))
    markers = analysis.markers
    unclear = None
    if extractor is not None and text.strip():
        answer = yield from extract(extractor, Request(text, bool(markers)))
        found["llm"], unclear = answer.readings, answer.unclear
    drafts = merge(
        analysis if rules else Analysis(analysis.message, markers), found, rule_score, beta
    )
    vectors = yield from embed(embedder, [draft.text for draft in drafts])

    categories = categories_of(markers)
    origin = stable_id(text)
    records = tuple(
        Record(
            id=stable_id(origin, draft.wording.key),
            text=draft.text,
            context=draft.context,
            weight=draft.weight,
            vector=tuple(vector),
            source=draft.sources[0],
            kind=draft.kind,
            metadata=draft.metadata(categories),
        )
        for draft, vector in zip(drafts, vectors, strict=True)
    )
    roles = [(record.id, draft.role) for record, draft in zip(records, drafts, strict=True)]
    members = Membership(
        text=text,
        ids=tuple(id_ for id_, _ in roles),
        rivals=tuple(id_ for id_, role in roles if role == "rival"),
        held=tuple(id_ for id_, role in roles if role == "side"),
        ambiguity=ambiguity_of(drafts, unclear),
        torn=tuple(record.id for record, draft in zip(records, drafts, strict=True) if draft.torn),
    )
    return State(records=records, markers=tuple(markers), memberships=(members,) if roles else ())
