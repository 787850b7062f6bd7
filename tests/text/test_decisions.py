import pytest

from nrr_phi_chain.languages import DEFAULT_LANGUAGES, Language
from nrr_phi_chain.text.deciding import decision
from tests.rules.helpers import drafts, read

# Under each message with held sides: what a later one decides, then "later" unless just said.
TABLE = """
I want to quit, but I don't want to quit.
    I've decided: I'm quitting. => 0 later
    I will resign today! => 0 later
    I've decided to quit my job => unknown later
    I'm going to stay => 1 later
    I've decided not to quit. => 1 later
    I'm not going to quit => 1 later
    I wanted to stay, but I'm going to quit because I might burn out => 0 later
    I've made up my mind. => unknown
    I've made up my mind. => nothing later
    I'm having second thoughts about quitting => reopens later
    I can't decide after all => reopens
    I have no second thoughts about quitting => nothing
    I can't decide what to eat => nothing
    I keep thinking about quitting. => nothing
    I want to quit => nothing
    Should I quit? => nothing
    Maybe I'll quit => nothing
    I think I'm going to stay => nothing
    I'll quit if he shouts again => nothing
    I haven't decided => nothing
    I didn't quit => nothing
    My colleague is quitting => nothing
    My boss fears I'm going to quit => nothing
    She said "I'm going to quit" => nothing
    I've decided to have pizza => nothing
    I've decided. I'm having pizza. => nothing
    I'm going to stay home tonight => nothing
    I'm going to leave for lunch => nothing
I'd love to take the offer, but I'd hate to leave my team.
    I'm going to accept the offer => 0 later
    I'm going to turn down the offer => 1 later
    I'm going to stay with my team => 1 later
    I'm going to read the offer again => nothing
辞めたいけど、辞めたくない。
    やっぱり辞めることに決めた。 => 0 later
    辞めないことにした => 1 later
    残ることにしました。 => 1 later
    決めた。 => unknown
    やっぱり辞めるか迷っている => reopens later
    辞めたい => nothing
    辞めるかもしれない => nothing
    まだ決めてない => nothing
    同僚が辞めた => nothing
    昼はラーメンに決めた => nothing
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
    found = decision(read(text, languages), sides, just_said)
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
