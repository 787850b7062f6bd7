"""The words by which a message shows what it wants of the past.

Patterns are matched against a text's tokens, joined by spaces: "I've" is "i have" there.
"""

from dataclasses import dataclass

from .dialogue import Pattern

_NEVER = Pattern()


@dataclass(frozen=True)
class RecallCues:
    own: Pattern = _NEVER
    """Speaks of the writer's own life, which "How do I sort a list?" does not."""
    drops_subject: bool = True
    """Whether a sentence can be about its writer without a word for "I"."""
    possessive: Pattern = _NEVER
    advice: Pattern = _NEVER
    """Asks for advice, a choice or a plan."""
    looks_ahead: Pattern = _NEVER
    """Shows that a question about oneself is about what to do, and not about what is so."""
    question: Pattern = _NEVER
    """Opens a question that may be typed without its mark."""
    trait: Pattern = _NEVER
    """Asks how the writer is in general, and not about one thing or occasion."""
    task_talk: Pattern = _NEVER
    """A sentence in the first person that is only about the present exchange."""
    about_me: Pattern = _NEVER
    assistants_words: Pattern = _NEVER
    """Asks what the assistant said or made."""
    talk: Pattern = _NEVER
    """Asks about a conversation as a whole."""
    leans_back: Pattern = _NEVER
    """Opens a sentence that cannot be understood without the one before."""
    qualifies: Pattern = _NEVER
    """Opens a sentence that limits or takes back the one before."""
    takes_back: Pattern = _NEVER
    """Calls an answer wrong, or admits that it was."""
    periods: tuple[tuple[Pattern, int, int], ...] = ()
    """Each names the days from so many days ago to so many. A group `count` moves them back."""
    weekdays: tuple[Pattern, ...] = ()
    """A past Monday, and so on."""
    numbers: tuple[str, ...] = ()
    """The words for a `count` of one, two and so on."""


_SAID = r"(?:said|told|mentioned|suggested|recommended|gave|wrote|made|listed|\w+ed)"
_COUNT = r"\b(?P<count>\d{1,3}|\w+)"

ENGLISH_CUES = RecallCues(
    own=Pattern(
        r"\b(?:my|our|mine|myself)\b",
        r"(?<!how do )(?<!how can )(?<!how would )(?<!how could )(?<!how should )\b(?:i|we)\b",
        r"\b(?:for|about|near|to|with) (?:me|us)\b",
    ),
    drops_subject=False,
    possessive=Pattern(r"\b(?:my|our)\b"),
    advice=Pattern(
        r"\b(?:recommend|suggest|advi[cs]e|ideas?\b|tips?\b|recipe|should (?:i|we)\b)",
        r"(?:^|[.!?,] |please |you |me )(?:plan|pick|choose)\b",
    ),
    looks_ahead=Pattern(r"\b(?:should|ought|could|can|would|might|shall|some|best|good|help)\b"),
    question=Pattern(r"(?:which|am|is|are|was|do|does|did|can|could|should|would|will|any)\b"),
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
        r"\byour (?:\w+ )?(?:answer|reply|advice|suggestion|recommendation|list)",
        r"\b(?:previous|last|earlier) (?:chat|conversation)\b",
    ),
    talk=Pattern(
        r"\b(?:did|were|have|had) (?:we|i) (?:been |last )?(?:talk|discuss|chat|speak|ask|cover)",
        r"\bwe (?:last )?(?:talked|discussed|chatted|spoke|covered)\b",
        r"\b(?:le(?:ave|ft) off|where were we|what were we)\b",
        r"\b(?:our|the) (?:previous|last) (?:chat|conversation)\b",
    ),
    leans_back=Pattern(r"(?:\w+ ,? ?){0,2}(?:he|she|they|his|her|their)\b", r"(?:it|yes|no)\b"),
    qualifies=Pattern(r"(?:but|however|though|except|no|not|maybe|actually|just kidding)\b"),
    takes_back=Pattern(
        r"\b(?:wrong|incorrect|mistaken?|apolog\w+|not (?:right|true|correct)|you are right)\b"
    ),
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

JAPANESE_CUES = RecallCues(
    own=Pattern("[私僕俺]|わたし|うちの|自分|我が家"),
    # Japanese leaves its subject out, so any short request is taken for the user's own affair,
    # unless it asks for a definition or an explanation.
    advice=Pattern("^(?!.*(?:とは|違い|意味|仕組み|使い分け|説明|翻訳|書いて|ってどんな|って何))"),
    about_me=Pattern("(?:[私僕俺]|わたし)(?:のこと|について)"),
    assistants_words=Pattern("(?:勧め|すすめ|教え|言っ|作っ|書い)て(?:くれ|もらっ)(?:た|まし)"),
    talk=Pattern("何[をの]話|どこまで(?:話|進|やっ)|前回の(?:続き|話)"),
    leans_back=Pattern("彼|その[人子]|はい|いいえ"),
    qualifies=Pattern("でも|ただ|けど|いや|冗談"),
    takes_back=Pattern("間違|誤り|違います|申し訳"),
    periods=(
        (Pattern("一昨日|おととい"), 2, 2),
        (Pattern("昨日|きのう|昨夜"), 1, 1),
        (Pattern("今日|今朝"), 0, 0),
        (Pattern("先週"), 13, 1),
        (Pattern("先月"), 60, 1),
    ),
)

RECALL_CUES = {"English": ENGLISH_CUES, "Japanese": JAPANESE_CUES}

PASSWORD_WORDS = (
    r"pass(?:word|wd|code|phrase)|pwd|pw|pin(?: code| number)?|cv[vc]|(?:security|door|alarm) code"
    r"|contraseña|senha|passwort|kennwort|mot de passe|パスワード|暗証番号|密码"
)
KEY_WORDS = r"(?:api)?key|token|secret|credentials?|bearer|clave|キー|トークン"
"""What follows one of these is a secret only if it looks made up, unlike "My key is lost"."""
BEFORE_A_PURPOSE = "for|to|of|on|at|de|del|para"
COPULAS = r"is|was|are|'s|to|es|era|ist|est|é|は|が|を"
NOT_A_PASSWORD = r"(?:now|still|just|actually|currently|set to|changed to)"
"""Words that may stand between "is" and the password."""
