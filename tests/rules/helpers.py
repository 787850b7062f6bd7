from nrr_phi_chain.languages import DEFAULT_LANGUAGES
from nrr_phi_chain.mapping.rules.analysis import analyse
from nrr_phi_chain.text.lexicon import lexicon_for


def read(text, languages=DEFAULT_LANGUAGES):
    return lexicon_for(languages).read(text)


def analysed(text, languages=DEFAULT_LANGUAGES):
    return analyse(read(text, languages))


def drafts(text, languages=DEFAULT_LANGUAGES):
    return analysed(text, languages).drafts


def texts(text, languages=DEFAULT_LANGUAGES):
    return [draft.text for draft in drafts(text, languages)]


def contexts(text, languages=DEFAULT_LANGUAGES):
    return [draft.context for draft in drafts(text, languages)]


def markers(text, languages=DEFAULT_LANGUAGES):
    return [(marker.text, marker.category) for marker in analysed(text, languages).markers]


def cases(table):
    """Each line of "text => draft | segment" as a text and its drafts."""
    lines = (line.strip().split(" => ") for line in table.strip().splitlines())
    return [(text, expected.split(" | ")) for text, expected in lines]


def lines(table):
    return [line.strip() for line in table.strip().splitlines()]
