"""English negation."""

from ..patterns import NegationScope, listed

NEGATION = listed(
    """not, no, never, without, nor, neither, nobody, nothing, none, refuse, refuses, refused,
    doubt, against, forget, avoid, except, rather than, instead of, other than, no way, no chance,
    no one, anything but, anywhere but, everything but"""
)

SCOPE = NegationScope(
    clause_breaks=frozenset("but because so though although however".split()),
    ended_by=frozenset("i we just only rather instead".split()),
    carried_by=frozenset(
        "think believe mean meant say said saying that if what like not doubt way chance".split()
    ),
    disarmed_by=frozenset("sure know only just mind certain care wait forget".split()),
    idioms=frozenset({("not", "forget"), ("no", "doubt")}),
    determiners=frozenset({"no"}),
    not_before_determiner=frozenset({"no", "oh"}),
    prohibition=("do", "not"),
    wrong=frozenset("wrong incorrect mistake".split()),
    right=frozenset("option right correct possible happening answer".split()),
)
