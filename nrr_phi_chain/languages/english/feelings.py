"""When English words show their speaker pulled both ways.

One side must draw the speaker on, and the other hold them back. A pain does that by itself. A
reluctance, a cost or a rival wish does it where the matter is personal. A bare fact never does,
because "I want to call her but my phone is dead" pulls one way only.

The patterns for sides read tokens joined by spaces, so contractions are spelt out. They match the
first person and the present, which leaves out stories and other people.
"""

from ..dialogue import Pattern
from ..grammar import Feelings, listed


def _any(phrases: str) -> str:
    return f"\\b(?:{'|'.join(listed(phrases))})\\b"


_ADVERBS = r"(?:(?:\w+ly|also|still|just|do|so|both|kind of|sort of|kinda|always|sometimes) )*"
# "I" is often dropped at the start of a clause, and "am" with it.
_I = rf"(?:\b(?:i|we) |^){_ADVERBS}"
_FEW_WORDS = r"(?:(?!(?:not|never|no|less|that|you|he|she|they|was|were) )[\w']+ ){0,3}?"
_I_AM = rf"(?:{_I}(?:am|are|feel|get|(?:have )?been|(?:would|will) (?:be|feel|get)) {_FEW_WORDS}"
_I_AM += rf"|^{_ADVERBS})"
_IT_IS = rf"\b(?:is|its|are|be|feels?|sounds?|seems?|gets) {_FEW_WORDS}"

_GLAD = _any(
    """happy(?! to), glad, excited, thrilled, proud, grateful, thankful, relieved, in love, fond,
    attached, comfortable, content, lucky, safe, looking forward, passionate, delighted,
    flattered"""
)
_PLEASANT = _any(
    """good(?! at), great, amazing, wonderful, exciting, fun, kind(?! of), sweet, lovely, nice,
    perfect, rewarding, fulfilling, stable, secure, comfortable, tempting, dream, opportunity,
    relief, best, safe, fantastic, brilliant, loving, caring, right thing, cheap, easy"""
)
_DISTRESSED = _any(
    """scared, terrified, frightened, petrified, nervous, anxious, dreading, ashamed, embarrassed,
    guilty, guilt, selfish, shy, trapped, suffocated, miserable, unhappy, sad, lonely, empty, bored,
    exhausted, drained, burned out, burnt out, overwhelmed, stressed, angry, furious, hurt, jealous,
    envious, resentful, bitter, homesick, heartbroken, unfulfilled, depressed, devastated, restless,
    grieving, numb, upset, insecure, worried, hesitant, reluctant, uneasy, sick of, tired of,
    fed up, afraid (?:of|to|s?he|they|i will)"""
)
_PAINFUL = _any(
    r"""scary, terrifying, frightening, daunting, exhausting, draining, lonely, painful, toxic,
    suffocating, stressful, unbearable, heartbreaking, depressing, soul \w+, betrayal, selfish"""
)
_HARMS = _any(
    r"""kill\w*, destroy\w*, ruin\w*, drain\w*, exhaust\w*, terrif\w*, scar(?:es?|ing), frightens?,
    hurt(?:s|ing)?, wear\w*, break\w*, crush\w*, suffocat\w*, stress\w*, worries, depress\w*,
    wreck\w*, eat(?:s|ing), burn\w*, driv(?:es|ing), treats?"""
)
# What a wish is for when it asks the assistant for something.
_ASKING = _any(
    """you, to know, to ask(?! for| h[ei]| my), to understand, to find, to hear,
    to (?:feel|get) better, to get help, (?:some |your )?(?:help|advice|guidance), be able,
    to (?:say|point out) that"""
)

_WISH = Pattern(
    rf"{_I}(?:want|wanna|wish i could|hope (?:to|i)|long (?:to|for)|crave|yearn)\b(?! {_ASKING})",
    rf"{_I}would {_ADVERBS}(?:like|love|rather)\b(?! not| {_ASKING})|\bin a heartbeat\b",
    rf"{_I}(?:dream|have {_ADVERBS}(?:wanted|dream(?:ed|t))|keep (?:meaning|wanting))\b",
    _I_AM
    + _any(
        """tempted, dying to, ready (?:to|for), eager, keen, desperate, itching, wanting,
        thinking (?:of|about), considering, planning, leaning"""
    ),
)
_DUTY = Pattern(
    rf"{_I}(?:should|ought|must|need|have (?:got )?to|am supposed to)\b(?! have| {_ASKING})",
    r"\bi know (?:that )?it is time\b",
)
_LIKING = Pattern(
    _I + _any("love, like, enjoy, adore, miss, care, trust, value, admire, respect, believe in"),
    rf"{_I}appreciate (?:his|her|their|my|what|everything)\b",
    _I_AM + _GLAD,
)
_MERIT = Pattern(
    rf"(?<!^that ){_IT_IS}{_PLEASANT}",
    r"\b(?:could|would|might) (?:\w+ly )?(?:help|work|fix|cure|save)\b",
    r"\bpays? (?:\w+ )?(?:well|more|better)\b|\bmakes sense\b|(?<!not )\b(?:relax|calm|help)s?\b",
)
_DISTRESS = Pattern(
    _I_AM + _DISTRESSED,
    _IT_IS + _PAINFUL,
    _I + _any("dread, resent, panic, cry, fear, worry, am not (?:happy|ready), can not stand"),
    # Whatever is felt against a wish or a liking is unwelcome, unless it is known to be welcome.
    rf"(?:{_I}(?:would )?|\bme )feel (?!{_FEW_WORDS}(?:{_GLAD}|{_PLEASANT}|better|ok|fine|ready))"
    r"(?!(?:like |that )?(?:it|you|the|this|there|he|she|they|we) )",
    rf"(?<!not ){_HARMS} (?:me|my)\b|\b(?:makes?|making|leaves?) me {_FEW_WORDS}{_DISTRESSED}",
    rf"{_I}(?:would|will) {_ADVERBS}(?:miss|regret|hate)\b",
    r"keeps me up|\bhurts?(?: to| more|$)|^what if\b",
    r"\b(?:can|could) not " + _any("bear, face, bring myself, take (?:it|the|this), let go"),
)
_RELUCTANCE = Pattern(
    _I + _any("hate(?! to), despise, regret, miss, doubt, do not (?:trust|love|like)"),
    rf"{_I}(?:do not|never) {_ADVERBS}"
    r"(?:wanna\b|want(?: (?:to(?! use| talk about)|him|her|them|it|my|people|the \w+ to)\b|$))",
    rf"{_I}am not sure (?:if )?i (?:want|can)\b|{_I}can not$",
    rf"{_I}(?:should not|can not (?:afford|justify|resist|stop|live|leave|give up))\b",
    r"\b(?:is|feels) (?:\w+ )?(?:wrong|boring|risky)\b",
)
# What the speaker goes without, cannot help, or would pay.
_COST = Pattern(
    rf"{_I}(?:never|always|keep|end up|can not|do not (?:see|feel|think)|have (?:got )?to)\b",
    r"\b(?:i am|we are) (?:\w+ )?"
    + _any("not, barely, hardly, losing, struggling, running out, away, tired, done"),
    _any("would, might, means?, costs?, (?:too|so) expensive, never ends, bad for me, only thing"),
    r"\b(?:not|no|over|never) (?:\w+ )?(?:pay|money|budget|future)\b",
)
_PERSONAL = Pattern(
    _any(
        r"""hi[ms], her, she, he, myself, m[ou]m, mother, dad, father, parents?, family, \w*kids?,
        child\w*, bab(?:y|ies), son, daughter, sister, brother, grand\w+, wife, husband, partner,
        \w*friend\w*, ex, boss, colleagues?, coworkers?, team, people, marr\w+, wedding, divorce,
        relationship, dating, single, forgive, apologi[sz]e, jobs?, career, promotion, salary,
        pays?, bills, debt, rent, mortgage, loan, afford, budget, money, sav(?:e|ings?), business,
        retire\w*, quit\w*, resign\w*, school, college, uni, university, degree, major, study\w*,
        drop out, life, living, future, freedom, health, body, weight, drink\w*, smok\w+, sober,
        therapy, surgery, operation, meds, medication, pills, home\w*, house, town, city, abroad,
        mov(?:e|ing), leave(?! on| at| from| \w+day), leaving, stay(?:ing)?(?! overnight| at| in),
        let go, give up, say (?:yes|no), heart, dog, cat, gambl\w+, commute"""
    ),
    # To know better, and to go on all the same.
    r"^i know\b|\bi (?:always|keep|end up)\b|\bonly thing\b|\b(?:love|like)\b.* too much\b",
    r"\b(?:expensive|price|cost\w*)\b",
)
# What stands in the way for want of means, is over, or only says more of what is wanted.
_OBSTACLE = Pattern(
    r"\b(?:know|idea|sure) (?:how|where|which|what(?! to do))\b",
    r"\bnot (?:seem to )?"
    + _any(
        """find, get (?!over|past|myself)\\w+, remember, figure, open, access, log, connect, reach,
        understand, make it, come, attend, use, think of, hear, read, mind, need, let me, answer"""
    ),
    r"^(?:not|nothing|no one|nobody|only|with|without|for|in|at|on|please|now|how|where)\b",
    r"^(?:what(?! if)|which|(?:can|could|do|does|is|are|should) (?:i|we|it|there))\b",
    r"^(?:i|we|he|she|they|it|(?:the|my) \w+) (?:never )?"
    r"(?:\w{2,}[^e\W]ed|left|did|was|were|went|said|told|took)\b",
    rf"^{_I}(?:need|want|prefer|would like) (?:more|some\w*|an?|it|this|help|advice)\b",
    r"^(?!i |we )(?:\w+ ){1,2}(?:wants|prefers|refuses|will not)\b",
    r"^(?:there (?:is|are) (?:no|not)|(?:i|we) (?:have no|do not have|am not allowed))\b",
    _any("busy, sorry, thanks, prefer, ok, okay, fine, because of, due to"),
)
_REPORTED = Pattern(r"\b(?<!heart )(?:says|said|thinks|wrote|writes|told me)\b.* (?:i|we) ")
_MINE = Pattern(_any("i, we, me, my, our, us"))
_WISHED = Pattern(rf"{_I}(?P<denied>do not |never )?{_ADVERBS}(?:want to|wanna) (?P<act>.+)")
_LOVED = Pattern(rf"{_I}(?P<verb>love|like|hate)(?: (?P<what>.+?))??(?: too| so much)?$")
_SHUNS = Pattern(
    r"\b(?:not want to|(?:scared|afraid|terrified) (?:to|of)|guilty|hurts to|hate \w+ing)\b"
)
_TO_ACT = Pattern(r"\b(?:wanna|should|ought|(?:want|like|love|tempted|need) to|thinking)\b")
# To need or to miss something, and to be kept from it, pulls one way only.
_LACKS = Pattern(r"^(?!.*\bi know).*\b(?:i|we) (?:\w+ )?(?:need|have to|must|miss)\b")
_RIVAL_PULL = Pattern(
    r"\bi (?:also|still|sometimes) (?:\w+ly )?(?:want|wanna|love|need|wish|care)\b",
    rf"{_I}(?:want|wanna|need) (?:to )?"
    + _any("leave, quit, get out, escape, be alone, space, out, the money"),
    r"\bhope i do not$|\bkeeps? doubting\b",
    r"\b(?:friends|family|life|kids)\b.* here\b|\b(?:needs?|depends? on|counts? on) me\b",
    r"\b(?:love|like|enjoy|value)\b.* too much\b|\b(?:kids|children) love\b|^i know\b|\bmy gut\b",
)
# Against a resolve, any wish or liking is a temptation.
_RESOLVE = Pattern(
    _any("should, ought, have to, need to, to (?:stop|quit|leave|give up|end|move|sell|save)")
)
_MOOD = Pattern(r"i (?:am|feel) (?:\w+ )?\w+")
_ALSO_GLAD = Pattern(rf"\balso .*{_GLAD}|{_GLAD}.* (?:too|as well)$")
_DRAWS = _WISH | _DUTY | _LIKING
# The clauses of a run-on sentence that lie further from the connective are about something else.
_REACH = 120


def _pull_apart(first: str, second: str) -> bool:
    first, second = first[-_REACH:], second[:_REACH]
    both = f"{first} {second}"
    if _REPORTED.found_in(first):
        return False
    personal = _PERSONAL.found_in(both)
    if _undo(first, second) or (_DRAWS.found_in(first) and _DISTRESS.found_in(second)):
        return True
    if _DISTRESS.found_in(first) and _ALSO_GLAD.found_in(second):
        return True
    if _OBSTACLE.found_in(second):
        return False
    reluctant = _RELUCTANCE.found_in(second)
    if _DRAWS.found_in(first):
        tempted = _RESOLVE.found_in(first) and _DRAWS.found_in(second)
        if not personal:
            # "I like tea but I hate milk" is only taste.
            return _TO_ACT.found_in(first) and (reluctant or _LIKING.found_in(second))
        costs = _COST.found_in(second) and not _LACKS.found_in(first)
        return reluctant or tempted or costs or _RIVAL_PULL.found_in(second)
    if _DISTRESS.found_in(first) or (personal and _RELUCTANCE.found_in(first)):
        # A bare mood, as in "I'm sad but I want to thank you", pushes away from nothing.
        if _MOOD.regex.fullmatch(first) and not (
            _LIKING.found_in(second) or (personal and reluctant)
        ):
            return False
        # Two pains pull apart only where one of them is the fear of a choice.
        pained = _DISTRESS.found_in(second) or _COST.found_in(second)
        cornered = personal and pained and _SHUNS.found_in(both)
        kept = reluctant or _DRAWS.found_in(second) or _RIVAL_PULL.found_in(second)
        return (personal or _MINE.found_in(both)) and (kept or cornered)
    if _MERIT.found_in(first) and _MINE.found_in(second):
        return _DISTRESS.found_in(second) or (personal and (reluctant or _COST.found_in(second)))
    return False


def _undo(first: str, second: str) -> bool:
    """Whether one thing is both wanted and not wanted, or both loved and hated."""
    one, other = _WISHED.regex.search(first), _WISHED.regex.search(second)
    if one and other and bool(one["denied"]) != bool(other["denied"]):
        return one["act"].startswith(other["act"].removesuffix(" it"))
    one, other = _LOVED.regex.search(first), _LOVED.regex.search(second)
    if one and other and (one["verb"] == "hate") != (other["verb"] == "hate"):
        return one["what"] is None or other["what"] in (one["what"], "it", "them")
    return False


# The patterns below read the message as it was typed, in lower case.
_SPEAKER = (
    r"(?:\b(?:i|we)(?:'?m|'re|'?ve| am| are| have)? |^|(?<=[.!?,] ))"
    r"(?:(?:\w+ly|so|still|just|very|quite|pretty|a bit|kind of|kinda|both"
    r"|been|feel|feeling|got) )*"
)
_CHOICE = r"(?=(?:whether|if i|if we|between)\b)"
_WORDS = r"[^.!?;\n]{1,150}"
_NEXT = r"[ ,;.]+(?:(?:and|but|yet|while|then),? )*"


def _in_turn(first: str, second: str) -> Pattern:
    return Pattern(rf"(?P<first>\b{first}{_WORDS}?){_NEXT}(?P<second>{second}\b{_WORDS})")


_HALVES = (
    _in_turn("(?:a |one )?(?:part|half) of me", "(?:(?:a|another|the other) )?(?:part|half)"),
    _in_turn(r"on (?:the )?one hand(?=[^\n]{0,200}\b(?:i|im|me|my|we)\b)", "on the other"),
    _in_turn("my (?:heart|head|gut) (?:say|want|tell)s", "my (?:heart|head|gut|brain)"),
    _in_turn(r"(?:some days|one (?:day|minute|moment)) i (?:want|love)", "(?:other days|the next)"),
)

FEELINGS = Feelings(
    pull_apart=_pull_apart,
    declared=Pattern(
        _SPEAKER
        + _any(
            rf"""torn(?= between| about| over| on| as| and|\W*$|[.!\x2c]), conflicted, ambivalent,
            (?:in|of) two minds, on the fence, mixed (?:feelings|emotions), wavering,
            undecided (?:about|on|between), pulled (?:in )?(?:two|both),
            (?:stuck|caught) between(?=.* and ),
            (?:keep )?(?:going back and forth|flip.?flopping|changing my mind) (?:on|about|between),
            (?:can'?t|cannot|can not|struggling to) (?:decide|choose) {_CHOICE}\w+,
            (?:can'?t|cannot|can not) make up my mind, (?:love and hate|want and do ?n'?t want),
            (?:do ?n'?t know|not sure|unsure) (?:whether to|(?:if|whether) i should)(?=.* or )"""
        ),
        r"\b(?:part|half) of me (?:\w+ly )?(?:wants|wishes|would|does|feels|thinks|hopes)\b",
    ),
    halves=_HALVES,
    loose_joints=(
        Pattern(rf"\b(?:as )?much as (?P<first>i {_WORDS}?), (?P<second>{_WORDS})"),
        Pattern(rf"(?P<first>\bi\b{_WORDS}?){_NEXT}at the same time,? (?P<second>i\b{_WORDS})"),
    ),
    options=Pattern(
        rf"\b(?:between|whether(?: to| i should)?|if (?:i|we) should|torn[,:]) (?P<first>{_WORDS}?)"
        rf",? (?:or(?! not)|and) (?:to )?(?P<second>[^,.!?;\n]+)"
    ),
    practical=Pattern(
        _any(
            r"""code, script, function, files?, data\w*, server, api, app, bugs?, errors?,
            install\w*, compil\w*, deploy\w*, library, framework, query, python, password, battery,
            website, layout, font, draft, paragraph, wording, tone, version, reserv\w*,
            book(?! club), booking, tickets?, flights?, hotel, seats?, table, restaurant, recipe,
            \d+ ?(?:am|pm), movie, film, e.?mail, account, card(?= (?:is|was|keeps)),
            (?<!thank )your?"""
        )
    ),
    about_a_text=Pattern(
        _any(
            r"""translat\w*, proofread, rewrite, rephrase, paraphrase, summari[sz]e, grammar,
            lyrics, poem, sentence, sentiment, role.?play, (?:write|continue) (?:an?|the|this)"""
        )
    ),
)
