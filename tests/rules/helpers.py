from nrr_phi_chain.mapping.rules import DEFAULT_LANGUAGES, analyse


def segments(text, languages=DEFAULT_LANGUAGES):
    return analyse(text, languages)[1]


def texts(text, languages=DEFAULT_LANGUAGES):
    return [segment.text for segment in segments(text, languages)]


def contexts(text, languages=DEFAULT_LANGUAGES):
    return [segment.context for segment in segments(text, languages)]


def markers(text, languages=DEFAULT_LANGUAGES):
    return [(marker.text, marker.category) for marker in analyse(text, languages)[0]]


def cases(table):
    """Each line of "text => segment | segment" as a text and its segments."""
    lines = (line.strip().split(" => ") for line in table.strip().splitlines())
    return [(text, expected.split(" | ")) for text, expected in lines]


def lines(table):
    return [line.strip() for line in table.strip().splitlines()]
