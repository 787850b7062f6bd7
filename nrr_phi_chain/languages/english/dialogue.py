"""How English answers a question, corrects itself and makes a claim."""

from ..dialogue import VALUE, Dialogue, Pattern
from .values import VALUE_HINT, VALUES
from .vocabulary import OPPOSITES
from .words import ADVERBS, IRREGULAR_PASTS

_LEAD_IN = r"\W*(?:(?:oh|ah|u+[hm]+|hm+|well|actually|wait|sorry|thanks|thank you)\W+){0,3}"
_PHRASE_END = r"(?= ?(?:[^\w\s']|$)| (?:please|thanks|thank you|then|actually|and|but)\b)"
_THAT_IS = r"(?:(?:all )?(?:that|this|it)|everything|all)(?:'?s|'ll|'d| is| will| would| should|)"
_GOOD = (
    "correct|right|fine|good|great|perfect|ok|okay|alright|cool|nice|ideal|excellent|wonderful|"
    "fantastic|terrific|awesome|confirmed|approved|agreed|true"
)
_VERY = r"(?:(?:all|just|exactly|absolutely|quite|very|really|about|perfectly|totally) )?"
_ALTERS = "(?:chang|mov|reschedul|postpon|updat)ed?|(?:switch|push)(?:ed)?"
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


DIALOGUE = Dialogue(
    yes=Pattern(
        rf"{_LEAD_IN}(?:(?:y$|yes+|yeah?|yep|yup|ya|ok|okay|alright|sure|absolutely|exactly|indeed"
        r"|precisely|of course|go ahead|please do|do it|you got it|spot on|i (?:confirm|agree)"
        r"|no problem|i (?:think|guess|believe) so)\b(?! not\b)"
        rf"|(?:{_THAT_IS} )?(?:(?:be|sounds?|looks?|seems?) )?{_VERY}(?:{_GOOD})"
        rf"(?:{_PHRASE_END}|(?= (?:to|for|with|by|that|what|how)\b))"
        rf"|(?:{_THAT_IS} )?(?:works|suits me)\b|{_THAT_IS} (?:work|do)\b"
        rf"|{_THAT_IS} {_VERY}(?:it|the one|what i (?:want|need|mean))|that one{_PHRASE_END})"
    ),
    no=Pattern(
        rf"{_LEAD_IN}(?:(?:ok|okay)\W+)?"
        r"(?:no+\b(?! (?:problem|worries|doubt|idea|clue|one|matter|rush|preference)\b)"
        r"|(?:nope|nah|negative|wrong|incorrect|(?:absolutely|of course|definitely) not)\b"
        rf"|not (?:quite|really|exactly|that|that one|at all){_PHRASE_END}"
        r"|n$|i (?:don'?t|do not|didn'?t) (?:think so|mean that)|(?:i mean[t]? )?the other one"
        rf"|{_THAT_IS}(?: not|n'?t| won'?t| doesn'?t| does not) {_VERY}"
        rf"(?:{_GOOD}|it|work|what i)\b|{_THAT_IS} (?:wrong|incorrect))"
    ),
    neither=Pattern(rf"{_LEAD_IN}(?:no\W+)?(?:neither\b|none(?: of\b|{_PHRASE_END}))"),
    unsure=Pattern(
        r"\b(?:maybe|perhaps|possibly|probably|might|not sure|unsure|i guess|i think so"
        r"|what if|thinking (?:of|about)|considering|i wonder|(?:don'?t|do not) know)\b"
    ),
    objects=Pattern(r"\b(?:but|except|however|though|although)\b"),
    ordinals=(
        (0, _ordinal("first|1st|former|top", "one")),
        (1, _ordinal("second|2nd", "two")),
        (2, _ordinal("third|3rd", "three")),
        (3, _ordinal("fourth|4th", "four")),
        (4, _ordinal("fifth|5th", "five")),
        (-1, _ordinal("last|latter|final|bottom")),
    ),
    label=Pattern(
        r"(?:\b(?:option|number|choice|item) |#)(\d|[a-h])\b",
        rf"{_CHOOSING}\(?(\d|[a-h]){_PHRASE_END}(?![:.,/-]\d)",
    ),
    checks=Pattern(
        r"\b(?:mean|meant|referring|asking about|talking about|confirm(?:ing)?|correct(?:ly)?"
        r"|to be (?:clear|sure)|verify|go ahead|proceed)\b",
        r"\b(?:right|ok|okay|good)\?",
        r"(?<!do )(?<!if )\byou(?: want|'d like| would like)\b",
    ),
    fails=Pattern(
        r"\b(?:unable|couldn't|could not|(?:not?|\w+n't)(?: \w+)? (?:able|available))\b",
        r"\b(?:unfortunately|sorry(?! to| for| about))\b",
    ),
    choice=Pattern(r"\b(?:or|which)\b"),
    preamble=Pattern(
        r"\b(?:which|clarify|sure|clear|check|confirm|sorry|help|question|you (?:say|said|mean)$)"
    ),
    alternatives=Pattern(r"[,;?]? \bor\b", "[,;:?] ", " ?[—–] ?"),
    recalls=Pattern(
        r"\b(?:i|we|you)(?:'ve| have| had)?(?: already| once)? "
        r"(?:told (?:you|me)|mentioned|discussed|talked about)\b",
        r"\b(?:what|as|like) (?:i|we|you) (?:said|asked|agreed|decided)\b",
        r"\b(?:i|we|you) said (?:earlier|before)\b",
        r"\bdid(?:n'?t)? (?:i|we|you) (?:say|tell|mention|agree|decide)\b",
        r"\b(?:(?<!the )(?<!one )last time|remind me(?! (?:to|at|in|on|tomorrow)\b)"
        r"|(?:do|don'?t|can) you (?:remember|recall))\b",
    ),
    continues=Pattern(
        r"(?<!\bis )(?<!\bare )(?<!\bwas )(?<!\bhi )(?<!\bhey )(?<!\bhello )(?<=\w )"
        r"(?:there|it|them)\b(?!'| (?:is|are|was|were|will|be|rains?|snows?|take|takes)\b)",
        r"\bthat(?= (?:one|place)\b|\W*$| (?:for|to|at|on|please)\b)",
        r"^(?:is|was|does|will) that\b",
    ),
    corrects=Pattern(
        r"\b(?:actually|instead(?: of)?|sorry(?! (?:for|to|about|that|if)\b)|oops|i meant?"
        r"|my (?:mistake|bad)|correction|scratch that|(?:on )?second thoughts?|after all"
        r"|(?:i )?changed my mind|change of plans?)\b",
        r"(?:^|[.!,] )wait\b",
    ),
    # "I can make it on Friday" only says that the speaker is free.
    edits=Pattern(rf"\b(?:(?<!can )(?<!ll )make (?:it|that)|try again|{_ALTERS})\b"),
    updates=Pattern(r"(?<!right )(?<!for )\b(?:now|these days|nowadays|moved to)\b"),
    resets=Pattern(rf"\b(?:{_ALTERS})\b.* to (?:the )?{VALUE}"),
    neutral=Pattern(
        r"\b(?:(?:can|could) (?:you|we)|let'?s|(?:it|that)(?:'s| is)?|please|just|only|and|ok|okay"
        r"|oh|no|not|at|on|for|to|the(?: time| date)?)\b",
        rf"\bfrom(?= (?:the )?{VALUE} to )",
    ),
    things=Pattern(r"\b(?:an?|the|my|our|some|of|for|with) \w+(?: \w+)?|\w+ (?:is|are)\b"),
    indefinite=Pattern(r"\ban?\b"),
    adds=Pattern(r"\b(?:also|too|as well|another|more|extra|add|plus)\b"),
    others=Pattern(r"\b(?:he|she|they|his|her|their|your)\b|\b(?!it|that|let)\w+'s\b"),
    reports=Pattern(r"(?<!\bi )\b(?:says|said|writes|wrote|reads|texted|(?:told|sent) me)\b"),
    about_a_text=Pattern(
        r"\b(?:translate|proofread|rewrite|rephrase|paraphrase|summari[sz]e|grammar|sentence"
        r"|lyrics|poem|story|role.?play|pretend|imagine)\b"
    ),
    rewordings=(
        (
            Pattern(r"\b(?:i|we)(?:'ve| have)?(?: just| recently)? (?:moved|relocated) to\b"),
            "i live in",
        ),
    ),
    rejects_next=Pattern(
        r"(?:\bnot|n't(?: \w+)?|\bnor|instead of|rather than|anything but|\bchange"
        r"|\b(?:change|move|switch)d? (?:\w+ ){0,2}from) (?:(?:at|on|in|for|to) )?(?:the )?$"
    ),
    rejects_previous=Pattern(r" (?:is too|is not|isn't|is wrong|(?:doesn't|won't) work)\b"),
    values=VALUES,
    value_joint=Pattern(" ?(?:[-–~]|to|and|or)? ?"),
    value_hint=VALUE_HINT,
    clause_break=Pattern(
        r"[,;:()—–]", r"\b(?:but|because|so|and(?= (?:i|we|he|she|they|it|my)\b))\b"
    ),
    supposes=Pattern(r"\b(?:if|unless|when|whenever|whether|sometimes|maybe|perhaps|might)\b"),
    claims_nothing=Pattern(
        r"(?:do|does|did|don'?t|can|could|would|will|should|is|are|what|how|why|where|who|please"
        r"|let|thanks?|not|that|you)\b",
        r".*(?:\bnot|n't|\bto)$",
    ),
    persons=frozenset("i we you he she it they".split()),
    points_back=Pattern(r" (?:it|them|him|her|me|us)\b", r" (?:that|this)(?: yet| anymore| now)?$"),
    moods=Pattern(
        r"\b(?:(?P<want>want(?:s|ed)?|wanna|wish|(?<='d )like|(?<=would )like)|"
        r"(?P<need>need(?:s|ed)?)"
        r"|(?P<like>like[sd]?)|(?P<can>can(?:not|'?t)?|could(?:n'?t)?)|"
        r"(?P<should>should(?:n'?t)?|must)"
        r"|(?P<know>knows?|knew)|(?P<try>try|trying|tried)|(?P<used>used to)|(?P<get>gets?|got)"
        r"|(?P<was>was(?:n'?t)?|were(?:n'?t)?))\b"
    ),
    past=Pattern(
        rf"(?:\w+ ){{0,2}}(?:i|we|you|he|she|it|they) (?:(?:{'|'.join(sorted(ADVERBS))}) )*"
        rf"(?:did(?:n'?t)?|had(?:n'?t)?|\w+[^e\W]ed|agreed|{'|'.join(sorted(IRREGULAR_PASTS))})\b"
    ),
    any_tense=Pattern(
        r"'ve\b",
        r"\b(?:haven'?t|hasn'?t|ha(?:ve|s) (?:not|never|been|\w+(?:ed|en))|never)\b",
        r"\b(?:i|we|you|they) (?:read|put|quit|cut|hit|hurt|let|set)\b",
    ),
    empty=Pattern(
        r"^no(?= (?:i|we|it)\b)",
        r"\b(?:honestly|truly|absolutely|definitely|totally|always|longer)\b",
    ),
    opposites={word: (opposite,) for word, opposite in OPPOSITES.items()}
    | {"hate": ("love", "like"), "hates": ("loves", "likes")},
)
