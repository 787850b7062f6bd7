"""The terms of one word family that a stemmer leaves apart, as in "allergic" and "allergy"."""

from ...text.lexicon import Lexicon

# Shorter stems meet by chance: "corn" and "corner", "part" and "party".
_SHORTEST = 5


def family(term: str, lexicon: Lexicon) -> list[str]:
    """A term, then the stems that its relatives would have. Most are of no real word."""
    if len(term) < _SHORTEST or lexicon.specificity(term) < 1:
        return [term]
    stems = [
        term.removesuffix(old) + new
        for language in lexicon.languages
        for pair in language.grammar.kindred_endings
        for old, new in (pair, pair[::-1])
        if term.endswith(old)
    ]
    return [term, *(stem for stem in stems if len(stem) >= _SHORTEST)]
