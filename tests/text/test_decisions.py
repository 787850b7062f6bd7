import pytest

from nrr_phi_chain.languages import DEFAULT_LANGUAGES, Language
from nrr_phi_chain.text.decisions import decision
from tests.rules.helpers import drafts, read

# Under each message with held sides: what a later one decides, then "later" unless just said.
TABLE = """
I want to quit, but I don't want to quit.
    I've decided: I'm quitting. => 0 later
    I quit today! => 0 later
    I resigned. => 0 later
    I've decided to quit my job => 0 later
    I'm going to stay => 1 later
    I've decided not to quit. => 1 later
    I'm not going to quit => 1 later
    I wanted to stay, but I'm quitting because I might burn out => 0 later
    I've made up my mind, I'm doing it => 0
    I've changed my mind, I'm staying => 1
    I've made up my mind. => unknown
    I've made up my mind. => nothing later
    I've made up my mind, I'm doing it => nothing later
    I'm having second thoughts about quitting => reopens later
    I can't decide after all => reopens
    I decided to quit, but now I'm having second thoughts => reopens later
    I have no second thoughts about quitting => nothing
    I can't decide what to eat => nothing
    I keep thinking about quitting. => nothing
    I want to quit => nothing
    Should I quit? => nothing
    Maybe I'll quit => nothing
    I think I'm going to stay => nothing
    I'll quit if he shouts again => nothing
    I'm quitting, but I'm not sure => nothing
    I haven't decided => nothing
    I didn't quit => nothing
    My colleague is quitting => nothing
    My boss fears I'm quitting => nothing
    She said "I'm quitting" => nothing
    I've decided to have pizza => nothing
    I've decided. I'm having pizza. => nothing
    I've decided to quit smoking => nothing later
    I'm staying home tonight => nothing
    I'm leaving for lunch => nothing
I'd love to take the offer, but I'd hate to leave my team.
    I took the offer => 0 later
    I accepted the offer => 0 later
    I turned down the offer => 1 later
    I'm staying with my team => 1 later
    I've made my decision about the offer => unknown later
    I'm leaving from Chicago, and I'm leaving on Monday => nothing
    I took the bus => nothing
    I'm going to read the offer again => nothing
I want to move abroad, but I can't leave my mother.
    I've decided to move to Canada => 0
    I'm not moving => 1 later
    I've decided to call my mother => nothing
I love my partner, but I feel trapped.
    I've decided to leave my partner => unknown later
    I'm going to stay => unknown
    I love my partner => nothing
I want to tell her the truth, but I'm scared.
    I told her the truth => 0 later
    I won't tell her => 1
    I'll tell you a joke => nothing
    I tell her everything => nothing
辞めたいけど、辞めたくない。
    やっぱり辞めることに決めた。 => 0 later
    会社を辞めました => 0 later
    辞めないことにした => 1 later
    残ることにしました。 => 1 later
    決めた。 => unknown
    やっぱり辞めるか迷っている => reopens later
    辞めたい => nothing
    辞めたくない => nothing
    辞めるかもしれない => nothing
    まだ決めてない => nothing
    同僚が辞めた => nothing
    昼はラーメンに決めた => nothing
    退職届の書き方を教えて。 => nothing
会いたいけど、会うのが怖い。
    会うことにした => 0 later
    もう会わないと決めた => 1 later
    映画を見ることにした => nothing
"""


def rows():
    held = None
    for line in TABLE.strip().splitlines():
        if line.startswith(" "):
            yield (held, *line.strip().split(" => "))
        else:
            held = line


def outcome(held, text, just_said, languages=DEFAULT_LANGUAGES):
    sides = [draft.wording for draft in drafts(held, languages) if draft.role == "side"]
    found = decision(read(text, languages), sides, just_said=just_said)
    if found is None:
        return "nothing"
    assert found.words in text
    return "reopens" if found.reopens else "unknown" if found.side is None else str(found.side)


@pytest.mark.parametrize(("held", "text", "expected"), list(rows()))
def test_what_a_later_message_decides(held, text, expected):
    assert outcome(held, text, just_said="later" not in expected) == expected.split()[0]


def test_an_added_language_decides_by_its_lists():
    spanish = Language(
        "Spanish",
        adversative=["pero"],
        negation=["no"],
        stop_words=["el", "la", "me", "que"],
        decided=["he decidido"],
        wanting=["quiero"],
        unwilling=["no quiero"],
        stemmer="spanish",
    )
    languages, held = [*DEFAULT_LANGUAGES, spanish], "Quiero dimitir, pero no quiero dimitir"
    assert outcome(held, "He decidido dimitir", False, languages) == "0"
    assert outcome(held, "He decidido no dimitir", False, languages) == "1"
