"""The English words of deciding."""

from ..grammar import listed
from ..language import DecisionPhrases

DECISIONS = DecisionPhrases(
    decided=listed(
        """i decided, i have decided, i finally decided, i have finally decided, i just decided,
        we decided, we have decided, made up my mind, my mind is made up, made my decision,
        made a decision, made my choice, my decision is, it is decided, it is settled, i chose,
        i have chosen, i choose"""
    ),
    choosing=listed(
        """i am going with, i will go with, i went with, i am going for, i will go for, i went for,
        we are going with, we went with, i picked, i have picked, i settled on, i opted for"""
    ),
    committing=listed(
        """i, i am, i have, i will, i am going to, i am gonna, i am not going to, i am not gonna,
        we, we are, we have, we will, we are going to, decided to, going to"""
    ),
    undecided=listed(
        """maybe, perhaps, probably, might, i may, i think, i guess, i suppose, i wish, i hope,
        if, unless, whether, or, should, could, would, almost, nearly, not sure, unsure,
        do not know, thinking, considering, have not, not decided, not made, yet, someday, one day,
        last time, years ago, kidding, joking"""
    ),
    wavering=listed(
        """second thoughts, can not decide, can not make up my mind, having doubts, reconsidering,
        rethinking, torn again, not so sure, not sure anymore, not sure any more, no longer sure,
        cold feet, back to square one, undecided again, changed my mind"""
    ),
    wanting=listed(
        """want to, wants to, wanna, would like to, would love to, would rather, should, ought to,
        need to, have to, wish i could, tempted to, ready to, dying to, thinking of, dream of"""
    ),
    unwilling=listed(
        """do not want to, does not want to, do not wanna, never want to, would hate to, can not,
        can not afford to, can not bear to, scared to, afraid to, not ready to, would have to"""
    ),
    leaving=listed(
        """quit, quitting, leave, leaving, left, resign, resigning, resigned, move, moving, moved,
        break up, breaking up, broke up, broken up, end it, ending it, ended it, ended things,
        drop out,
        dropping out, dropped out, handed in my notice, gave notice, gave my notice"""
    ),
    staying=listed("stay, staying, stayed, remain, remaining, stick with, sticking with"),
    accepting=listed(
        """do it, doing it, did it, go for it, going for it, went for it, go ahead, going ahead,
        accept, accepting, accepted, say yes, saying yes, said yes, take it, taking it, took it"""
    ),
    declining=listed(
        """decline, declining, declined, reject, rejecting, rejected, turn down, turning down,
        turned down, turn it down, turning it down, turned it down, say no, saying no, said no,
        against"""
    ),
    decision_fillers=listed(
        """to, that, and, so, well, ok, okay, yes, yeah, no, now, just, finally, definitely, really,
        actually, officially, already, still, after all, in the end, for good, for sure, anyway,
        today, tomorrow, yesterday, put, job, abroad, having, getting"""
    ),
    clause_joints=listed("but, because, since, although, though, even if, so that, instead of"),
)
