"""The English words of being torn and of deciding."""

from ..patterns import Pattern, listed
from ..phrase_lists import DecisionPhrases

DECISIONS = DecisionPhrases(
    wanting=listed(
        """i want, i also want, i really want, i would like to, i would love to, i should,
        part of me wants, i love, i enjoy, i miss, i am excited, i am happy, i am proud,
        pays well"""
    ),
    unwilling=listed("do not want to, would hate to"),
    distress=listed(
        """scared, terrified, afraid of, afraid to, guilty, ashamed, trapped, lonely, bored, sad,
        miserable, angry, jealous, exhausted, resent, hurts, killing me, destroying my,
        would hate to, never want, can not leave, can not bear, can not face, can not forgive,
        the only thing that"""
    ),
    decided=listed("i decided, i have decided, we have decided, made up my mind, i chose"),
    choosing=listed("i am going with, i will go with, i went with, i picked"),
    committing=listed("i am going to, i am not going to, i will"),
    undecided=listed("maybe, perhaps, probably, i think, i guess, if, unless, whether, or"),
    wavering=listed("second thoughts, can not decide, having doubts, reconsidering, rethinking"),
    leaving=listed("quit, quitting, leave, leaving, resign, resigning, move, moving"),
    staying=listed("stay, staying"),
    accepting=listed("go for it, do it, accept"),
    declining=listed("turn down, turn it down, decline, against"),
    decision_fillers=listed("finally, for good, in the end, today"),
    clause_joints=listed("but, because"),
)

_I_AM = r"(?:\bi(?:'?m| am| feel)? |(?<![\w,'] ))(?:so |really |still )?"
_WORDS = r"[^.!?;\n]{1,150}"

TORN = (
    Pattern(
        rf"\b{_I_AM}(?:torn|can(?:'?t|not) decide) (?:between|whether(?: to)?) "
        rf"(?P<first>{_WORDS}?),? (?:or(?! not)|and) (?:to )?(?P<second>[^,.!?;\n]+)"
    ),
    Pattern(
        rf"(?P<first>\bpart of me {_WORDS}?)[,;.]? (?:and |but )?(?P<second>part of me {_WORDS})"
    ),
    Pattern(r"\bi(?: have mixed feelings|(?:'?m| am| feel) (?:so )?(?:torn|in two minds))\b"),
)
