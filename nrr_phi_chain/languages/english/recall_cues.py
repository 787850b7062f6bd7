"""The words by which a message in English shows what it wants of the past."""

from ..patterns import Pattern
from ..recall_cues import RecallCues

_SAID = r"(?:said|told|mentioned|suggested|recommended|gave|wrote|made|listed|\w+ed)"
_KIN = r"(?:son|daughter|wife|husband|partner|brother|sister|\w*friend|boss|colleague|dog|cat)"
_COUNT = r"\b(?P<count>\d{1,3}|\w+)"

RECALL_CUES = RecallCues(
    own=Pattern(
        r"\b(?:my|our|mine|myself)\b",
        r"(?<!how do )(?<!how can )(?<!how would )(?<!how could )(?<!how should )(?<!like )"
        r"\b(?:i|we)\b",
        r"\b(?:for|about|near|with) (?:me|us)\b",
    ),
    drops_subject=False,
    possessive=Pattern(r"\b(?:my|our)\b"),
    before_a_name=Pattern(rf"\b(?:(?:my|our) (?:\w+ )?{_KIN}|called|named) (?=(\w+))"),
    advice=Pattern(
        r"\b(?:recommend|suggest|advi[cs]e|ideas?\b|tips?\b|recipe|should (?:i|we)\b)",
        r"(?:^|[.!?,] |please |you |me )(?:plan|pick|choose)\b",
        r"\bme (?:\w+ ){1,4}plan\b|\bis it (?:ok|okay|safe) (?:to|for)\b",
    ),
    looks_ahead=Pattern(
        r"\b(?:should|ought|could|can|would|might|shall|some|best|good|help)\b",
        r"^(?:explain|write|make|create|draft)\b",
    ),
    question=Pattern(
        r"(?:which|am|is|are|was|do|does|did|can|could|should|would|will|any)\b(?! not\b)"
    ),
    inverted=Pattern(r"(?<!so )(?<!nor )(?<!neither )(?<!not only )\b(?:am|do|should|can) i\b"),
    trait=Pattern(r"(?!.*\b(?:how (?:many|much|long|often)|when|the)\b).*\b(?:do|am) i\b"),
    task_talk=Pattern(
        r"\b(?:you|your|thanks?|please|this|these|following|above|below)\b",
        r"\b(?:i|we) (?:\w+ )?(?:need|want|would|will|mean|meant|think|see|wonder|understand)\b",
        r"\b(?:am|are|was) (?:\w+ )?(?:looking|trying|wondering|curious|getting)\b",
    ),
    about_me=Pattern(r"\b(?:about|on) (?:me|myself)\b", r"\bwho am i\b"),
    assistants_words=Pattern(
        rf"\byou (?:have |had |once |previously )?{_SAID}\b(?<!need)",
        r"\bdid (?:not )?you\b",
        r"\b(?:repeat|resend) (?:the|that)\b",
        r"\b(?:me|it) (?:(?:the|that|those) [\w ]{1,40})?again\b",
        r"\byour (?:\w+ )?(?:answer|reply|advice|suggestion|recommendation|list)",
        r"\b(?:previous|last|earlier) (?:chat|conversation)\b",
    ),
    talk=Pattern(
        r"\b(?:did|were|have|had) (?:we|i) (?:been |last )?(?:talk|discuss|chat|speak|ask|cover)",
        r"\bwe (?:last )?(?:talked|discussed|chatted|spoke|covered)\b",
        r"\b(?:le(?:ave|ft) off|^recap|where were we|what were we|from last time)\b",
        r"\b(?:our|the) (?:previous|last) (?:chat|conversation)\b",
    ),
    leans_back=Pattern(r"(?:\w+ ,? ?){0,2}(?:he|she|they|his|her|their)\b", r"(?:it|yes|no)\b"),
    qualifies=Pattern(r"(?:but|however|though|except|no|not|maybe|actually|just kidding)\b"),
    reacts=Pattern(r"(?:that|this|it|really|(?:are )?(?:you|u) sure)\b"),
    takes_back=Pattern(
        r"\b(?:wrong|incorrect|mistaken?|apolog\w+|correction|let me correct|good catch)\b",
        r"\b(?:not (?:\w+ )?(?:right|true|correct)|you are right)\b",
    ),
    implied=((Pattern(r"\bmoved to\b"), "live"),),
    periods=(
        (Pattern(r"\bday before yesterday\b"), 2, 2),
        (Pattern(r"\b(?:yesterday|last night)\b"), 1, 1),
        (Pattern(r"\b(?:today|this morning)\b"), 0, 0),
        (Pattern(rf"{_COUNT} days? ago\b"), 1, 1),
        (Pattern(rf"{_COUNT} weeks? ago\b"), 10, 4),
        (Pattern(rf"{_COUNT} months? ago\b"), 40, 20),
        (Pattern(r"\bthis week\b"), 7, 0),
        (Pattern(r"\blast week(?:end)?\b"), 13, 1),
        (Pattern(r"\blast month\b"), 60, 1),
    ),
    weekdays=tuple(
        Pattern(rf"\b(?:on|last) {day}day\b")
        for day in "mon tues wednes thurs fri satur sun".split()
    ),
    numbers=tuple("one two three four five six seven eight nine ten".split()),
)
