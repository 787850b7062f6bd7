import pytest

from tests.rules.helpers import cases, contexts, drafts, lines, markers, texts

SIDES = cases("""
    I love them, but being with them hurts => I love them | being with them hurts
    I tried everything but the printer still jams => I tried everything | the printer still jams
    I tried everything but nothing works => I tried everything | nothing works
    I did all I could but it wasn't enough => I did all I could | it wasn't enough
    There was nobody there but the door was open => There was nobody there | the door was open
    No problem but ask next time => No problem | ask next time
    I got no reply but whatever => I got no reply | whatever
    I love you but, honestly, it hurts => I love you | honestly, it hurts
    It's nice but sadly, I can't stay => It's nice | sadly, I can't stay
    She smiled, and yet I felt sad => She smiled | I felt sad
    It works. However, it is slow. => It works | it is slow
    It works; however, it is slow. => It works | it is slow
    It works however it is slow => It works | it is slow
    He left. She, however, stayed. => He left | She stayed
    I like it. I won't buy it, however. => I like it | I won't buy it
    It was hard. Still, I enjoyed it. => It was hard | I enjoyed it
    It was hard. That said, I enjoyed it. => It was hard | I enjoyed it
    I like it. It's expensive though. => I like it | It's expensive
    I went although it rained => I went | it rained
    although i love him i cant forgive him => i love him | i cant forgive him
    She says that although it's old, it works => it's old | She says that it works
    I love it but on the other hand I hate it => I love it | I hate it
    I like it (but it's dear) => I like it | it's dear
""")

SHARED_SUBJECTS = cases("""
    I like it but don't love it => I like it | I don't love it
    My sister loves him but doesn't trust him => My sister loves him | My sister doesn't trust him
    We tried everything but failed => We tried everything | We failed
    I read it all but forgot the ending => I read it all | I forgot the ending
    I have no money but love shopping => I have no money | I love shopping
    I studied hard but still failed => I studied hard | I still failed
    The room is small but cozy. => The room is small | The room is cozy
    It's cheap but not good => It's cheap | It is not good
    All the rooms are small but cozy => All the rooms are small | All the rooms are cozy
    It is simple yet elegant => It is simple | It is elegant
    The food, although cheap, was good => The food was cheap | The food was good
    I love my job but hate Tom but need money => I love my job | I hate Tom | I need money
""")

NO_SUBJECT_ADDED = cases("""
    It's good but don't buy it => It's good | don't buy it
    I like it but don't tell her => I like it | don't tell her
    Storms will come, but believe in yourself => Storms will come | believe in yourself
    It's a small win, but every win counts => It's a small win | every win counts
    I was busy, but last week I had a break => I was busy | last week I had a break
    I need a job but people keep saying no => I need a job | people keep saying no
    I tried but work got busy => I tried | work got busy
    Art helps, but so does sleep => Art helps | so does sleep
    It's hard, but once you know, it's fun => It's hard | once you know, it's fun
    I felt odd, but overall, it was fun => I felt odd | overall, it was fun
    We were fine but Mr. Lee fell => We were fine | Mr. Lee fell
    I know a man who sings but can't dance => I know a man who sings | can't dance
    He said I was lazy but didn't mean it => He said I was lazy | didn't mean it
    I like cats but not dogs => I like cats | not dogs
    He isn't tall but strong => He isn't tall | strong
    Though tired, I kept going => tired | I kept going
    I like it but is it safe? => I like it | is it safe?
""")

NO_MARKER = lines("""
    He is nothing but trouble
    I ate everything but the crust
    Everyone but Tom was there
    He does nothing but complain
    There is nothing to do but wait
    The soup was anything but overcooked
    The project is all but finished
    I had no choice but to leave
    I can't help but laugh
    Anywhere but there!
    All of her novels but the first are set in Rome
    I like all of them but the last one
    Nobody in the office but Sam knows
    I eat any kind of fish but tuna
    There is no one I trust but you
    You may only use numpy
    You may leave now
    She is not only smart but also kind
    Last but not least, the food
    butter and buttons
    I haven't eaten yet today
    Are we there yet
    Have the kids eaten yet today
    I haven't decided yet, what do you say
    He has yet to call
    Yet another bug
    The results are as yet unknown
    It's the best one yet and I love it
    There's time yet for a drink
    I still love him
    Do it however you like
    However hard I try, I fail
    He acts as though he owns the place
    I read while she cooked
    Stay a while
    See you in May
    May I come in?
    I pushed with all my might
    I think about her a lot
    I believe in you
    We both like tea and coffee
    Both options are good and cheap
    I don't like it either
    Either way, tea or coffee is fine
    Every day I eat some fruit
    That's all, I'm not coming
""")

MARKED_BUT_WHOLE = lines("""
    It's a small but cozy room
    Sorry but I can't come
    I want to go but...
    But why?
    It's expensive though
    Maybe not.
    maybe later
    It may or may not rain
""")

SCOPES = cases("""
    I might be overreacting. => I am overreacting
    The tests might be flaky => The tests are flaky
    They might not be home => They are not home
    He might need help => He needs help
    She might not want it => She does not want it
    I might have made a mistake => I have made a mistake
    It might rain tomorrow => It will rain tomorrow
    I might not go => I will not go
    You may be right => You are right
    I may be wrong => I am wrong
    maybe i left it at home => i left it at home
    I probably won't go => I won't go
    It is, perhaps, too late => It is too late
    Maybe I might go => I will go
    Maybe it's me, or maybe it's him => it's me | it's him
    Perhaps I'm early, maybe I should wait => I'm early | I should wait
""")

BOTH = cases("""
    I want both the job and the freedom => I want the job | I want the freedom
    Both Tom and Ann are coming => Tom is coming | Ann is coming
    Both he and I are tired => he is tired | I am tired
    I feel both happy and sad about it => I feel happy | I feel sad about it
    I don't like either tea or coffee => I don't like tea | I don't like coffee
""")

EITHER = cases("""
    Either I quit or I stay => I quit | I stay
    I'll either quit or stay => I'll quit | I'll stay
    Either Tom or Ann will come => Tom will come | Ann will come
    Have either tea or coffee for lunch => Have tea | Have coffee for lunch
""")


@pytest.mark.parametrize(("text", "expected"), SIDES + SHARED_SUBJECTS + NO_SUBJECT_ADDED)
def test_an_adversative_gives_readable_sides(text, expected):
    found = drafts(text)
    assert [draft.text for draft in found] == expected
    assert contexts(text) == ["pre-adv"] + ["post-adv"] * (len(expected) - 1)
    assert {(s.role, s.kind, s.link, s.hedged) for s in found} == {("side", "attitude", 0, False)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "I like tea whereas she hates it",
            {"contrast-A": "I like tea", "contrast-B": "she hates it"},
        ),
        (
            "It's fun. On the other hand, it's far.",
            {"contrast-A": "It's fun", "contrast-B": "it's far"},
        ),
        ("While I like it, it's far", {"contrast-A": "I like it", "contrast-B": "it's far"}),
        ("I went even though it rained", {"main": "I went", "concede": "it rained"}),
        ("Even though it rained I went", {"concede": "it rained", "main": "I went"}),
        ("Despite the rain, we had fun", {"concede": "Despite the rain", "main": "we had fun"}),
        ("I went despite the fact that it rained", {"main": "I went", "concede": "it rained"}),
        ("I'll go even if it rains", {"main": "I'll go", "concede": "even if it rains"}),
    ],
)
def test_contrast_and_concession_label_each_side(text, expected):
    assert {draft.context: draft.text for draft in drafts(text)} == expected


@pytest.mark.parametrize("text", NO_MARKER)
def test_the_same_word_in_another_use_is_no_marker(text):
    assert markers(text) == []
    assert (texts(text), contexts(text)) == ([text], ["literal"])


@pytest.mark.parametrize("text", MARKED_BUT_WHOLE)
def test_a_marker_with_no_second_clause_is_reported_and_splits_nothing(text):
    assert markers(text)
    assert texts(text) == [text]


@pytest.mark.parametrize(("text", "scopes"), SCOPES)
def test_a_hedge_gives_the_sentence_and_its_scope(text, scopes):
    assert texts(text) == [text, *scopes]
    assert contexts(text)[1:] == ["hedge-scope"] * len(scopes)
    assert {(s.hedged, s.role, s.link) for s in drafts(text)} == {(True, "plain", 0)}


@pytest.mark.parametrize(
    ("text", "context", "hedged"),
    [
        ("I think it's fine", "epistemic-stance", True),
        ("It seems broken", "epistemic-stance", True),
        ("I'm not sure", "epistemic-stance", True),
        ("i guess i could go", "epistemic-stance", True),
        ("I should go", "modal-world", False),
        ("That wouldn’t work", "modal-world", False),
    ],
)
def test_a_stance_or_modal_labels_without_splitting(text, context, hedged):
    assert [(s.text, s.context, s.hedged) for s in drafts(text)] == [(text, context, hedged)]


@pytest.mark.parametrize(
    ("text", "expected", "role"), [(*c, "side") for c in BOTH] + [(*c, "rival") for c in EITHER]
)
def test_coordination_gives_each_conjunct_the_shared_words(text, expected, role):
    assert texts(text) == expected
    assert contexts(text) == ["coord-A", "coord-B"]
    assert {draft.role for draft in drafts(text)} == {role}


@pytest.mark.parametrize(
    ("text", "wide", "narrow"),
    [
        ("All the students didn't pass", "none at all", "some, but not all"),
        ("Everybody is not happy", "none at all", "some, but not all"),
        ("Every student read some book", "each a different one", "the same one for all"),
        ("Everyone loves someone", "each a different one", "the same one for all"),
    ],
)
def test_quantifier_scope_gives_two_rival_readings(text, wide, narrow):
    assert [(s.text, s.context, s.role) for s in drafts(text)] == [
        (f"{text} ({wide})", "wide-scope", "rival"),
        (f"{text} ({narrow})", "narrow-scope", "rival"),
    ]
