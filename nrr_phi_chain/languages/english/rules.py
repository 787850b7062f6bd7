"""What English knows beyond its lists. `Language` says what each attribute is for."""

from ..language import Language
from ..patterns import VALUE, Pattern
from . import hedges, negation, spelling, vocabulary, words
from .decisions import TORN
from .markers import MARKERS
from .recall_cues import RECALL_CUES
from .values import VALUE_HINT, VALUES

_PHRASE_END = r"(?= ?(?:[^\w\s']|$)| (?:please|thanks|thank you|then|actually|and|but)\b)"
_ALTERS = (
    r"(?:chang|reschedul|postpon|updat)ed?|switch(?:ed)?"
    rf"|(?:move|push)(?= (?:it|that|the|my|our)\b| \w+ to {VALUE})|(?:moved|pushed)(?= to\b)"
)
_CHOICE = "one|option|choice|meaning|sense|item|suggestion|reading"
_CHOOSING = (
    r"(?:^|[,.!;:] ?|\b(?:no|not|yes|ok|okay|mean|meant|take|want|prefer|pick|choose|like|with|for"
    r"|do|is|it'?s|definitely|maybe|probably|think|guess|but|than|of|nor|actually) )"
)


def _ordinal(words: str, number: str = "(?!)") -> Pattern:
    """An ordinal that chooses, and not "the first time" or "wait a second"."""
    return Pattern(
        rf"\b(?:the )?(?:{words}) (?:{_CHOICE})\b",
        rf"{_CHOOSING}(?P<choice>the (?:{words}))"
        rf"(?:{_PHRASE_END}|(?= (?:is|sounds|works|i think|i guess)\b))",
        rf"\b(?:option|number|choice) {number}\b",
        rf"^(?:{words})(?:,? please)?\W*$",
    )


class English(Language):
    spell_out = staticmethod(spelling.spell_out)
    run_together = spelling.RUN_TOGETHER
    base_forms = vocabulary.BASE_FORMS
    kindred_endings = vocabulary.KINDRED_ENDINGS
    articles = frozenset({"a", "an", "the"})
    carries_meaning = staticmethod(spelling.carries_meaning)
    sensitive = frozenset({"a", "no", "not", "never"})
    known_words = words.VERBS | words.ADVERBS | words.IRREGULAR_PASTS | words.STATE_PARTICIPLES
    homographs = vocabulary.HOMOGRAPHS
    ascii_only = True
    cues = tuple(cue for group in MARKERS for cue in group)
    clause_boundary = hedges.CLAUSE_BOUNDARY
    negation = negation.SCOPE
    torn = TORN

    unsure = Pattern(
        r"\b(?:maybe|perhaps|possibly|probably|might|not sure|unsure|i guess|i think so"
        r"|what if|thinking (?:of|about)|considering|i wonder|(?:don'?t|do not) know)\b"
    )
    objects = Pattern(r"\b(?:but|except|however|though|although)\b")
    ordinals = (
        (0, _ordinal("first|1st|former|top", "one")),
        (1, _ordinal("second|2nd", "two")),
        (2, _ordinal("third|3rd", "three")),
        (3, _ordinal("fourth|4th", "four")),
        (4, _ordinal("fifth|5th", "five")),
        (-1, _ordinal("last|latter|final|bottom")),
    )
    label = Pattern(
        r"(?:\b(?:option|number|choice|item) |#)(\d|[a-h])\b",
        rf"{_CHOOSING}\(?(\d|[a-h]){_PHRASE_END}(?![:.,/-]\d)",
    )
    checks = Pattern(
        r"\b(?:mean|meant|referring|asking about|talking about|confirm(?:ing)?|correct(?:ly)?"
        r"|to be (?:clear|sure)|verify|go ahead|proceed)\b",
        r"\b(?:right|ok|okay|good)\?",
        r"(?<!do )(?<!if )\byou(?: want|'d like| would like)\b",
    )
    fails = Pattern(
        r"\b(?:unable|couldn't|could not|(?:not?|\w+n't)(?: \w+)? (?:able|available))\b",
        r"\b(?:unfortunately|sorry(?! to| for| about))\b",
    )
    choice = Pattern(r"\b(?:or|which)\b")
    preamble = Pattern(
        r"\b(?:which|clarify|sure|clear|check|confirm|sorry|help|question|you (?:say|said|mean)$)"
    )
    alternatives = Pattern(r"[,;?]? \bor\b", "[,;:?] ", " ?[—–] ?")
    recalls = Pattern(
        r"\b(?:i|we|you)(?:'ve| have| had)?(?: already| once)? "
        r"(?:told (?:you|me)|mentioned|discussed|talked about)\b",
        r"\b(?:what|as|like) (?:i|we|you) (?:said|asked|agreed|decided)\b",
        r"\b(?:i|we|you) said (?:earlier|before)\b",
        r"\bdid(?:n'?t)? (?:i|we|you) (?:say|tell|mention|agree|decide)\b",
        r"\b(?:(?<!the )(?<!one )last time|(?:do|don'?t|can) you (?:remember|recall))\b",
        # After a plural, as in "these songs remind me of home", it is no request.
        r"(?<!s )(?<!they )(?<!these )\bremind me\b(?! (?:to|at|in|on|tomorrow)\b)",
    )
    recall_cues = RECALL_CUES
    continues = Pattern(
        r"(?<!\bis )(?<!\bare )(?<!\bwas )(?<!\bhi )(?<!\bhey )(?<!\bhello )(?<=\w )"
        r"(?:there|it|them)\b(?!'| (?:is|are|was|were|will|be|rains?|snows?|take|takes)\b)",
        r"\bthat(?= (?:one|place)\b|\W*$| (?:for|to|at|on|please)\b)",
        r"^(?:is|was|does|will) that\b",
    )
    # "I can make it on Friday" only says that the speaker is free.
    edits = Pattern(rf"\b(?:(?<!can )(?<!ll )make (?:it|that)|try again|{_ALTERS})\b")
    updates = Pattern(r"(?<!right )(?<!for )\b(?:now|these days|nowadays|moved to)\b")
    resets = Pattern(rf"\b(?:{_ALTERS})\b.* to (?:the )?{VALUE}")
    neutral = Pattern(
        r"\b(?:(?:can|could) (?:you|we)|let us|(?:it|that)(?: is)?|please|just|only|and|no|not"
        r"|at|on|for|to|of|the(?: time| date)?)\b",
        rf"\bfrom(?= (?:the )?{VALUE} to )",
    )
    things = Pattern(
        r"\b(?:an?|the|my|our|some|of|for|with) \w+(?: \w+)?",
        rf"^\W*(?!(?:an?|the|my|our) )\w+|\w+ (?:is|are)\b|{VALUE} (?!(?:of|for|with) )\w+",
    )
    indefinite = Pattern(r"\ban?\b")
    adds = Pattern(r"\b(?:also|too|as well|another|more|extra|add|plus)\b")
    others = Pattern(r"\b(?:he|she|they|his|her|their|your)\b|'s\b")
    # "My doctor told me to rest" is advice to the user, and not the doctor speaking.
    reports = Pattern(
        r"(?<!\bi )\b(?:says|said|writes|wrote|reads|texted|(?:told|sent) me)\b"
        r"(?! (?:not )?to\b| i (?:should|must|can|need)\w*\b)"
    )
    about_a_text = Pattern(
        r"\b(?:translate|proofread|rewrite|rephrase|paraphrase|summari[sz]e|grammar|sentence"
        r"|lyrics|poem|story|role.?play|pretend|imagine|(?:check|fix|edit|review) this"
        r"|let'?s (?:play|practi[sc]e)|act as|(?:i'?ll|will) paste)\b"
    )
    rejects_next = Pattern(
        r"(?:\bnot|n't(?: \w+)?|\bnor|instead of|rather than|anything but|\bchange"
        r"|\b(?:change|move|switch)d? (?:\w+ ){0,2}from) (?:(?:at|on|in|for|to) )?(?:the )?$"
    )
    rejects_previous = Pattern(r" (?:is too|is not|isn't|is wrong|(?:doesn't|won't) work)\b")
    values = VALUES
    value_joint = Pattern(" ?(?:[-–~]|to|and|or)? ?")
    value_hint = VALUE_HINT
    clause_break = Pattern(
        r"[,;:()—–]", r"\b(?:but|because|so|and(?= (?:i|we|he|she|they|it|my)\b))\b"
    )
    supposes = Pattern(r"\b(?:if|unless|when|whenever|whether|sometimes|maybe|perhaps|might)\b")
    claims_nothing = Pattern(
        r"(?:do|does|did|don'?t|can|could|would|will|should|is|are|what|how|why|where|who|please"
        r"|let|thanks?|not|that|you|forget)\b",
        r".*(?:\bnot|n't|\bto)$",
    )
    persons = frozenset("i we you he she it they".split())
    points_back = Pattern(
        r" (?:it|them|him|her|me|us)\b", r" (?:that|this)(?: yet| anymore| now)?$"
    )
    moods = Pattern(
        r"\b(?:(?P<want>want(?:s|ed)?|wanna|wish|(?<='d )like|(?<=would )like)|"
        r"(?P<need>need(?:s|ed)?)"
        r"|(?P<like>like[sd]?)|(?P<can>can(?:not|'?t)?|could(?:n'?t)?)|"
        r"(?P<should>should(?:n'?t)?|must)"
        r"|(?P<know>knows?|knew)|(?P<try>try|trying|tried)|(?P<used>used to)|(?P<get>gets?|got)"
        r"|(?P<was>was(?:n'?t)?|were(?:n'?t)?))\b"
    )
    past = Pattern(
        rf"(?:\w+ ){{0,2}}(?:i|we|you|he|she|it|they) (?:(?:{'|'.join(sorted(words.ADVERBS))}) )*"
        r"(?:did(?:n'?t)?|had(?:n'?t)?|\w+[^e\W]ed|agreed|"
        rf"{'|'.join(sorted(words.IRREGULAR_PASTS))})\b"
    )
    any_tense = Pattern(
        r"'ve\b",
        r"\b(?:haven'?t|hasn'?t|ha(?:ve|s) (?:not|never|been|\w+(?:ed|en))|never)\b",
        r"\b(?:i|we|you|they) (?:read|put|quit|cut|hit|hurt|let|set)\b",
    )
    empty = Pattern(
        r"^no(?= (?:i|we|it)\b)",
        r"\b(?:honestly|truly|absolutely|definitely|totally|always|longer)\b",
    )
    opposites = vocabulary.OPPOSITES
