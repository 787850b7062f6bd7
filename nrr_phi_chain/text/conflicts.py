"""Whether two statements contradict each other: the same words, with and without a negation."""

from .claims import Claim, find_claims
from .stated_values import differing
from .wording import Wording


def may_conflict(new: Wording, old: Wording) -> bool:
    """False for most pairs that do not contradict each other, without reading their clauses."""
    if not (new.may_deny or old.may_deny):
        return False
    return not set(new.terms).isdisjoint(old.terms) or min(len(new.terms), len(old.terms)) < 2


def contradicts(new: Wording, old: Wording) -> bool:
    """Whether a clause of one denies what a clause of the other asserts."""
    if not may_conflict(new, old):
        return False
    if not (_may_deny(new, old) or _may_deny(old, new)):
        return False
    return any(
        _denies(*((ours, theirs) if ours.denied else (theirs, ours)))
        for ours in new.kept(find_claims)
        for theirs in old.kept(find_claims)
        if ours.denied != theirs.denied
    ) and not differing(new.values, old.values)


def _may_deny(one: Wording, other: Wording) -> bool:
    """Whether one has a denial in the other's words. If not, the other need not be read."""
    claims = one.kept(find_claims) if one.may_deny else ()
    # An unspaced text gives other terms once its empty words are gone.
    return any(
        claim.denied and (other.rules.script or set(claim.terms).issubset(other.terms))
        for claim in claims
    )


def _denies(denial: Claim, assertion: Claim) -> bool:
    """A denial covers what is narrower: "I don't drink" denies "I drink wine"."""
    if (denial.person, denial.moods) != (assertion.person, assertion.moods):
        return False
    if {denial.past, assertion.past} == {True, False}:
        return False
    same = denial.terms == assertion.terms
    if denial.points_back:
        # With no subject either, nothing shows that the two speak of one thing.
        says_something = (
            bool(denial.terms or denial.moods) if denial.person else len(denial.terms) > 1
        )
        return same and assertion.points_back and says_something
    if not denial.terms:
        return False
    if denial.person:
        return assertion.terms[: len(denial.terms)] == denial.terms
    if len(denial.terms) == 1:
        return same
    # "The cat did not chase the dog" has the words of "The dog chased the cat".
    swapped = len(denial.terms) > 2 and denial.terms == assertion.terms[::-1]
    return set(denial.terms).issubset(assertion.terms) and not swapped
