"""English."""

from itertools import product

from ..patterns import listed
from . import negation, vocabulary
from .decisions import DECISIONS
from .rules import English

_GOOD = listed("right, exactly right, correct, fine, good, great, perfect, ok, okay, it")
_IT_IS = listed("that is, it is, this is, that is all, that sounds, that would be, sounds")

ENGLISH = English(
    "English",
    negation=negation.NEGATION,
    yes=[
        *listed(
            """ok, okay, k, kk, y, yes, yeah, yep, yup, sure, right, correct, exactly, alright,
            fine, good, great, perfect, cool, nice, indeed, true, agreed, absolutely, of course,
            excellent, fantastic, wonderful, confirmed, i confirm, you got it, go ahead, please do,
            that works, that will work, that should work, works for me, no problem, 👍, 👌"""
        ),
        *map(" ".join, product(_IT_IS, _GOOD)),
    ],
    no=listed(
        """no, nope, nah, wrong, incorrect, neither, none of those, none of them, none of these,
        not quite, not really, not exactly, absolutely not, of course not, that is wrong,
        that is not right, that is not correct, that will not work, i do not think so,
        the other one, 👎"""
    ),
    fillers=listed(
        """thanks, thank, thank you, thanks so much, thanks very much, thanks a lot,
        thank you so much, thank you very much, thx, ty, cheers, hi, hello, hey, bye, goodbye,
        awesome, lol, haha, hmm, hm, oh, ah, um, well, wow, please, sorry, understood, noted,
        got it, i see, see you, good morning, good night, good evening, good afternoon, no worries,
        no idea, makes sense"""
    ),
    corrections=listed(
        """actually, i mean, i meant, rather, instead, correction, oops, my mistake, my bad,
        scratch that, on second thought, on second thoughts, after all, i changed my mind,
        change of plan, change of plans, sorry ..., wait ..."""
    ),
    question_words=listed("who, what, when, where, why, how"),
    stop_words=vocabulary.STOP_WORDS,
    common_words=vocabulary.COMMON_WORDS,
    request_words=vocabulary.FRAME_WORDS,
    requests=listed(
        "please, can you, could you, would you, will you, if you could, if you can, you could help"
    ),
    commands=vocabulary.COMMANDS,
    first_person=listed("i, we, my, our"),
    pointing_words=listed("its, they, them, their"),
    **DECISIONS,
)
# Set here, because to check the name would load every stemmer on import.
ENGLISH.stemmer = "english"
