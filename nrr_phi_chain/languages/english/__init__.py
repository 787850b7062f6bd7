"""English."""

from ..grammar import Grammar, listed
from ..language import Language
from . import hedges, negation, spelling, vocabulary, words
from .decisions import DECISIONS, TORN
from .dialogue import DIALOGUE
from .markers import MARKERS

GRAMMAR = Grammar(
    defined_in=__name__,
    spell_out=spelling.spell_out,
    run_together=spelling.RUN_TOGETHER,
    base_forms=vocabulary.BASE_FORMS,
    kindred_endings=vocabulary.KINDRED_ENDINGS,
    articles=frozenset({"a", "an", "the"}),
    carries_meaning=spelling.carries_meaning,
    sensitive=frozenset({"a", "no", "not", "never"}),
    clause_boundary=hedges.CLAUSE_BOUNDARY,
    torn=TORN,
    known_words=words.VERBS | words.ADVERBS | words.IRREGULAR_PASTS | words.STATE_PARTICIPLES,
    homographs=vocabulary.HOMOGRAPHS,
    ascii_only=True,
    negation=negation.SCOPE,
    dialogue=DIALOGUE,
)

ENGLISH = Language(
    "English",
    negation=negation.NEGATION,
    yes=listed(
        """ok, okay, k, kk, yes, yeah, yep, yup, sure, right, correct, exactly, alright, fine,
        indeed, true, agreed, 👍, 👌"""
    ),
    no=listed("no, nope, nah, 👎"),
    fillers=listed(
        """thanks, thank, thank you, thanks so much, thanks very much, thanks a lot,
        thank you so much, thank you very much, thx, ty, cheers, hi, hello, hey, bye, goodbye, cool,
        great, nice, awesome, perfect, lol, haha, hmm, hm, oh, ah, um, wow, please, understood,
        noted, got it, i see, sounds good, see you, good morning, good night, good evening,
        good afternoon, no problem, makes sense"""
    ),
    corrections=listed(
        "actually, meant, mean, rather, instead, correction, no ..., sorry ..., wait ..."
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
)._with_rules("english", GRAMMAR, *MARKERS)
