"""φ: one text to one state."""

from collections.abc import Sequence

from ..core.bulk import bulk
from ..core.checks import check_range, check_text
from ..core.errors import InputError
from ..core.groups import Membership
from ..core.model import well_formed
from ..core.record import Marker, Reading, Record, Source, stable_id
from ..core.state import State
from ..core.steps import Steps, arun, run, wait
from ..extraction.types import Extraction, Extractor, Request
from .embeddings import EmbeddingsChoice, choose_embedder, embed
from .items import BETA, RULE_SCORE, ReadingsChoice, as_readings, build_items, categories_of
from .rules import DEFAULT_LANGUAGES, Language, analyse
from .rules.segment import Segment

MAX_CHARACTERS = 1_000_000
_CHARACTERS_PER_OBJECT = 50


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
    """Map a text to weighted records: its rule segments, merged with any readings.

    Readings come from `extractor`, from `readings`, or both. `rules=False` leaves the segments
    out. A failed extraction raises `ParseError` or `ProviderError`.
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


def _analysed(text: str, languages: Sequence[Language]) -> tuple[list[Marker], list[Segment]]:
    with bulk(len(text) // _CHARACTERS_PER_OBJECT):
        return analyse(text, languages)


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
    markers, segments = yield from wait(lambda: _analysed(text, languages))
    if extractor is not None and text.strip():
        found["llm"] = (yield from extract(extractor, Request(text, bool(markers)))).readings
    items = build_items(markers, segments if rules else (), found, rule_score, beta)
    vectors = yield from embed(embedder, [item.text for item in items])

    categories = categories_of(markers)
    origin = stable_id(text)
    records = tuple(
        Record(
            id=stable_id(origin, item.key),
            text=item.text,
            context=item.context,
            weight=item.weight,
            vector=tuple(vector),
            source=item.sources[0],
            kind=item.kind,
            metadata=item.metadata(categories),
        )
        for item, vector in zip(items, vectors, strict=True)
    )
    roles = [(record.id, item.role) for record, item in zip(records, items, strict=True)]
    members = Membership(
        text=text,
        ids=tuple(id_ for id_, _ in roles),
        rivals=tuple(id_ for id_, role in roles if role == "rival"),
        held=tuple(id_ for id_, role in roles if role == "side"),
    )
    return State(records=records, markers=tuple(markers), memberships=(members,) if roles else ())
