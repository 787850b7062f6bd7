"""When two English clauses pull their speaker both ways.

One clause must draw the speaker on and the other hold them back, over something personal. The
patterns read tokens joined by spaces, so contractions are spelt out. They match the first person
and the present, which leaves out stories and other people.
"""

from ..dialogue import Pattern
from ..grammar import listed


def _any(phrases: str) -> str:
    return f"\\b(?:{'|'.join(listed(phrases))})\\b"


_ADVERBS = r"(?:(?:\w+ly|also|still|just|do|so|kind of|sort of|kinda|always|often|sometimes) )*"
_I = rf"\b(?:i|we) {_ADVERBS}"
_FEW_WORDS = r"(?:(?!(?:not|never|no|less|that|you|he|she|they|was|were) )[\w']+ ){0,3}?"
_I_AM = rf"{_I}(?:am|are|feel|get|have been|(?:would|will) (?:be|feel|get)) {_FEW_WORDS}"
_IT_IS = rf"\b(?:is|are|be|feels?|sounds?|seems?|gets) {_FEW_WORDS}"

_GLAD = _any(
    """happy(?! to), glad, excited, thrilled, proud, grateful, thankful, relieved, hopeful, safe,
    in love, fond, attached, comfortable, content, lucky, looking forward, passionate, delighted,
    loved, free, alive, flattered, honou?red, curious"""
)
_PLEASANT = _any(
    """good, great, amazing, wonderful, exciting, fun, kind, sweet, lovely, nice, perfect,
    rewarding, fulfilling, stable, secure, comfortable, tempting, dream, opportunity, relief,
    best, safe, fantastic, brilliant, loving, caring"""
)
# These show by themselves that the matter is personal.
_DISTRESSED = _any(
    """scared, terrified, frightened, petrified, nervous, anxious, dreading, ashamed, embarrassed,
    guilty, guilt, selfish, shy, trapped, suffocated, miserable, unhappy, sad, lonely, empty, bored,
    exhausted, drained, burned out, burnt out, overwhelmed, stressed, angry, furious, hurt, jealous,
    envious, resentful, bitter, homesick, heartbroken, unfulfilled, depressed, devastated, restless,
    grieving, numb, upset, insecure"""
)
_UNEASY = _any(
    """afraid(?! (?:that )?(?:i am|it is|that is|i have|i can not|not)), worried, hesitant,
    reluctant, uneasy, tired, lost, alone, stuck in, done, sick of, fed up"""
)
_PAINFUL = _any(
    """scary, terrifying, frightening, daunting, exhausting, draining, lonely, painful, toxic,
    suffocating, stressful, unbearable, heartbreaking, depressing, soul \\w+, betrayal, selfish"""
)
_UNPLEASANT = _any("hard, impossible, risky, wrong, awful, boring, too much, bad for me, unfair")
_HARMS = _any(
    r"""kill\w*, destroy\w*, ruin\w*, drain\w*, exhaust\w*, terrif\w*, scar(?:es?|ing), frightens?,
    hurt(?:s|ing)?, wear\w*, break\w*, crush\w*, suffocat\w*, stress\w*, worries, depress\w*,
    wreck\w*, eat(?:s|ing), burn\w*, hold(?:s|ing), stop(?:s|ping), driv(?:es|ing), cost(?:s|ing)"""
)
# What a wish is for when it asks the assistant for something.
_ASKING = _any(
    """you, to know, to ask, to understand, to find, to hear, to (?:feel|get) better, to get help,
    (?:some |your )?(?:help|advice|guidance), be able"""
)
# What one cannot do for want of means, and not of will.
_PRACTICAL = _any(
    """find, get (?!over|past|myself)\\w+, remember, figure, open, access, log, connect, reach, see,
    understand, make it, come, attend, use, think of, tell if, hear, read, choose an?,
    decide (?:what|which)"""
)
_HIGH_STAKES = _any(
    r"""hi[ms], her, she, he, myself, m[ou]m, mother, dad, father, parents?, family, kids?,
    child\w*, bab(?:y|ies), son, daughter, sister, brother, grand\w+, wife, husband, partner,
    \w*friends?, friendship, ex, boss, colleagues?, coworkers?, team, people, anyone, everyone,
    marr\w+, wedding, divorce, relationship, dating, single, forgive, apologi[sz]e, job, career,
    promotion, salary, offer, business, retire\w*, quit\w*, resign, school, college, university,
    degree, drop out, life, living, future, freedom, health, weight, drink\w*, smok\w+, therapy,
    surgery, home\w*, house, town, city, abroad, move, leave, leaving, stay(?! overnight| at| in),
    let go, run away, give up, say (?:yes|no), heart, money, sav(?:e|ings?), dog, cat,
    company, gambl\w+, regret"""
)

_WISH = Pattern(
    rf"{_I}(?:want|wanna|wish i could|hope (?:to|i)|long|crave|dream|yearn)\b(?! {_ASKING})",
    rf"{_I}would {_ADVERBS}(?:like|love|rather)\b(?! {_ASKING})",
    rf"{_I}(?:am|feel) {_ADVERBS}(?:tempted|dying|ready|eager|keen|desperate|itching)\b",
    rf"{_I}am {_ADVERBS}(?:thinking (?:of|about)|considering|planning|supposed to)\b",
    rf"{_I}keep (?:meaning|wanting)\b",
)
_DUTY = Pattern(rf"{_I}(?:should|ought|must|need|have to|have got to)\b(?! {_ASKING})")
_LIKING = Pattern(
    _I + _any("love, like, enjoy, adore, miss, care, trust, value, admire, respect, believe in"),
    rf"{_I}appreciate (?:his|her|their|my|what|everything)\b",
    _I_AM + _GLAD,
)
_MERIT = Pattern(
    _IT_IS + _PLEASANT, r"\bpays? (?:\w+ )?well\b", r"\b(?:relax|calm|help|comfort)\w* me\b"
)
_DISTRESS = Pattern(
    _I_AM + _DISTRESSED,
    _IT_IS + _PAINFUL,
    _I + _any("dread, resent, panic, cry, am not happy"),
    # Whatever is felt against a wish or a liking is unwelcome, unless it is known to be welcome.
    rf"(?:{_I}(?:would )?|\bme )feel (?!{_FEW_WORDS}(?:{_GLAD}|{_PLEASANT}|better|ok|fine|ready))"
    r"(?!(?:like |that )?(?:it|you|the|this|there|he|she|they|we) )",
    rf"(?<!not ){_HARMS} (?:me|my (?:\w+ )?(?:health|heart|life|marriage|family|body|soul))\b",
    rf"\b(?:makes?|making|leaves?) me {_FEW_WORDS}{_DISTRESSED}",
    r"\bkeeps me (?:up|awake)|\bhurts$|\b(?:depends?|relies|rely|counts?) on me\b|\bneeds? me\b",
    rf"{_I}(?:am not ready|would {_ADVERBS}(?:miss|regret|hate myself)|owe (?:him|her|them))\b",
    rf"{_I_AM}(?:afraid of (?:being|failing|what)|(?:sick|tired) of|fed up)\b",
    r"\b(?:can not|could not) "
    + _any("bear, face, bring myself, take (?:it|the|this), imagine, resist, let go, help myself"),
)
_RELUCTANCE = Pattern(
    _I_AM + _UNEASY,
    _I + _any("hate(?! to), despise, fear, worry, regret, doubt, miss, do not (?:trust|love)"),
    rf"{_I}(?:do not|never) {_ADVERBS}(?:wanna\b|want(?: (?:to|him|her|them|it|my|people)\b|$))",
    rf"{_I}(?:would|will|might|could) (?:hate|miss|lose|have to|never|rather not|get|fall|fail)\b",
    rf"{_I}(?:can not|(?:do not think|do not know if|am not sure(?: if)?) i (?:can|could|want))\b"
    rf"(?! (?:seem to )?{_PRACTICAL})",
    rf"{_I}do not have the (?:heart|courage|guts|nerve)\b|{_I}hope i do not$|\bkeeps? doubting\b",
)
_DRAWBACK = Pattern(_IT_IS + _UNPLEASANT, r"\bmeans? (?:less|\w+ing)\b|\bno future\b")
# What pulls against a wish or a liking, though it is one itself.
_RIVAL_PULL = Pattern(
    r"\b(?:i also|sometimes i|i sometimes|i still) (?:want|wanna|love|need|wish|care)\b",
    rf"{_I}(?:love|like|value|enjoy)\b.* too much|\bonly thing that\b",
    rf"{_I}(?:want|wanna|need) (?:to )?(?:leave|quit|run|get out|escape|be alone|space|out)\b",
    r"\bmy (?:\w+ )?(?:friends|family|life) \w+ here\b",
)
_DRAWS = _WISH | _DUTY | _LIKING
_HOLDS_BACK = _RELUCTANCE | _DRAWBACK | _RIVAL_PULL
_PUSHES = _RELUCTANCE | _DRAWBACK
_KEEPS = _WISH | _LIKING | _RIVAL_PULL | _RELUCTANCE | Pattern(rf"{_I}need (?:him|her|them)\b")
_OTHER_FEAR = Pattern(r"\b(?:more|also|just as) (?:scared|afraid|terrified)\b")
# Against a resolve, any wish or liking is a temptation.
_RESOLVE = Pattern(
    rf"{_I}(?:should|ought|know i (?:need|have) to)\b", r"\bto (?:stop|quit|leave|give up|end)\b"
)
_TEMPTS = _WISH | _LIKING
_SAID_OUTRIGHT = Pattern(
    _I_AM + _any("torn, conflicted, in two minds"),
    r"\b(?:part|half) of me\b|\bmy heart (?:says|wants)|\bmixed feelings\b",
)
_PERSONAL = Pattern(_HIGH_STAKES, rf"{_I}(?:love|hate) (?:it|them)\b")
_SPEAKER = Pattern(_any("i, we, me"))
_MINE = Pattern(_any("i, we, me, my"))

# Talk of software, bookings and drafts states requirements, however warmly.
_WORK_IN_HAND = Pattern(
    _any(
        r"""code, script, function, files?, data\w*, server, api, app, bugs?, errors?, install\w*,
        compil\w*, deploy\w*, library, framework, query, python, password, laptop, battery, website,
        layout, font, draft, paragraph, wording, tone, version, reserv\w*, book (?:a|for|it),
        booking, tickets?, flights?, hotel, seats?, table, restaurant, recipe, \d+ (?:am|pm), movie,
        film, e ?mail, your?"""
    )
)
_ABOUT_A_TEXT = Pattern(
    _any(
        r"""translat\w*, proofread, rewrite, rephrase, paraphrase, summari[sz]e, grammar, lyrics,
        poem, sentence, sentiment, role ?play, (?:write|continue) (?:an?|the|this) (?:\w+ )?story"""
    )
)
_REPORTED = Pattern(r"\b(?<!heart )(?:says|said|thinks|wrote|writes|told me)\b.* (?:i|we) ")
_WISHED = Pattern(rf"{_I}(?P<denied>do not |never )?{_ADVERBS}(?:want to|wanna) (?P<act>.+)")
_LOVED = Pattern(rf"{_I}(?P<verb>love|like|hate)(?: (?P<what>.+?))??(?: too| so much)?$")
# The clauses of a run-on sentence that lie further from the connective are about something else.
_REACH = 120


def is_torn(first: str, second: str, message: str) -> bool:
    first, second = first[-_REACH:], second[:_REACH]
    both = f"{first} {second}"
    return (
        _MINE.found_in(both)
        and (_SAID_OUTRIGHT.found_in(both) or _pull_apart(first, second) or _undo(first, second))
        and not _WORK_IN_HAND.found_in(both)
        and not _REPORTED.found_in(first)
        and not _ABOUT_A_TEXT.found_in(message)
    )


def _pull_apart(first: str, second: str) -> bool:
    personal = _PERSONAL.found_in(f"{first} {second}")
    if _DRAWS.found_in(first):
        if _DISTRESS.found_in(second) or (personal and _HOLDS_BACK.found_in(second)):
            return True
        if personal and _RESOLVE.found_in(first) and _TEMPTS.found_in(second):
            return True
    if _MERIT.found_in(first) and _MINE.found_in(second):
        return _DISTRESS.found_in(second) or (personal and _RELUCTANCE.found_in(second))
    pushes = _DISTRESS.found_in(first) or (personal and _PUSHES.found_in(first))
    return (
        pushes
        and _SPEAKER.found_in(first)
        and (_KEEPS.found_in(second) or _OTHER_FEAR.found_in(second))
    )


def _undo(first: str, second: str) -> bool:
    """Whether one thing is both wanted and not wanted, or both loved and hated."""
    one, other = _WISHED.regex.search(first), _WISHED.regex.search(second)
    if one and other and bool(one["denied"]) != bool(other["denied"]):
        return one["act"].startswith(other["act"].removesuffix(" it"))
    one, other = _LOVED.regex.search(first), _LOVED.regex.search(second)
    if one and other and (one["verb"] == "hate") != (other["verb"] == "hate"):
        return one["what"] is None or other["what"] in (one["what"], "it", "them")
    return False
