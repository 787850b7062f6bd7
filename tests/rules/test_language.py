import pickle

import pytest

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.mapping.rules import DEFAULT_LANGUAGES, ENGLISH, JAPANESE, Language
from tests.rules.helpers import analysed, cases, contexts, drafts, markers, texts

SPANISH = Language(
    "Spanish",
    adversative=["pero", "sin embargo"],
    concessive=["aunque ..."],
    hedging=["quizás", "tal vez"],
    epistemic=["creo que"],
    both_and=["tanto ... como"],
    either_or=["o ... o"],
    scope=["todos ... no"],
    exceptions=["ningún pero"],
)
ALL = [*DEFAULT_LANGUAGES, SPANISH]


@pytest.mark.parametrize(
    ("text", "expected"),
    cases("""
        Me gusta, PERO es caro. => Me gusta | es caro
        Me gusta. Sin embargo, es caro. => Me gusta | es caro
        Aunque llueve, salgo. => llueve | salgo
        Quizás llueva => Quizás llueva | llueva
        Tal vez voy, tal vez no voy => Tal vez voy, tal vez no voy | voy | no voy
        Quiero tanto té como café => Quiero té | Quiero café
        O vienes o te quedas => vienes | te quedas
        El perro espera => El perro espera
        Un peroísmo raro => Un peroísmo raro
        No hay ningún pero aquí => No hay ningún pero aquí
        Té o café => Té o café
        I like it but it's dear => I like it | it's dear
    """),
)
def test_a_third_language_works_beside_the_others(text, expected):
    assert texts(text, ALL) == expected


def test_its_phrases_get_the_labels_of_their_list():
    assert contexts("Aunque llueve, salgo", ALL) == ["concede", "main"]
    assert contexts("Salgo aunque llueve", ALL) == ["main", "concede"]
    assert contexts("Creo que llueve", ALL) == ["epistemic-stance"]
    assert markers("Todos ellos no vinieron", ALL) == [("Todos", "scope")]
    assert {draft.role for draft in drafts("O vienes o te quedas", ALL)} == {"rival"}


@pytest.mark.parametrize(
    ("phrase", "text", "expected"),
    [
        ("но", "Хочу окно, но дорого", ["Хочу окно", "дорого"]),
        ("但是", "我想去但是没时间", ["我想去", "没时间"]),
        ("แต่", "อยากไปแต่ไม่ว่าง", ["อยากไป", "ไม่ว่าง"]),
    ],
)
def test_word_edges_follow_the_script(phrase, text, expected):
    assert texts(text, [Language("other", adversative=[phrase])]) == expected


def test_only_the_given_languages_are_searched():
    assert markers("Me gusta pero es caro") == []
    assert markers("I go but he stays", [JAPANESE]) == markers("I go but he stays", []) == []


def test_extending_makes_a_copy_in_which_the_new_use_wins():
    mine = [ENGLISH.extend(hedging=["lowkey", "I guess"], exceptions=["though"])]
    assert texts("I lowkey hate it", mine) == ["I lowkey hate it", "I hate it"]
    assert markers("I guess it works though", mine) == [("I guess", "hedging")]
    assert markers("I lowkey hate it", [ENGLISH]) == []
    assert mine[0].name == "English"


def test_languages_can_be_sent_to_another_process():
    assert texts("O vienes o te quedas", pickle.loads(pickle.dumps(ALL))) == ["vienes", "te quedas"]


@pytest.mark.parametrize(
    ("phrases", "message"),
    [
        ({"adversitive": ["pero"]}, "no list called 'adversitive'. Use one of: adversative"),
        ({"hedging": "quizás"}, "hedging must be a list of phrases"),
        ({"hedging": [3]}, "must be a str"),
        ({"hedging": [" "]}, "must start with a word"),
        ({"hedging": ["a" * 81]}, "at most 80"),
        ({"hedging": ["tal ... vez"]}, "Three dots have no meaning"),
        ({"either_or": ["o"]}, "has two parts"),
    ],
)
def test_a_bad_list_is_refused_with_the_reason(phrases, message):
    with pytest.raises(InputError, match=message):
        Language("Spanish", **phrases)


@pytest.mark.parametrize("languages", ["en", ["en"], SPANISH, None])
def test_languages_must_be_a_list_of_languages(languages):
    with pytest.raises(InputError, match="list of Language objects"):
        analysed("hola", languages)


def test_every_released_keyword_is_accepted():
    keys = """negation yes no fillers corrections ordinals question_words stop_words common_words
        request_words requests commands first_person pointing_words recalling decided choosing
        committing undecided wavering wanting unwilling leaving staying accepting declining
        decision_fillers clause_joints""".split()
    extended = ENGLISH.extend(**{key: ["zork"] for key in keys})
    assert {extended.phrases(key)[-1] for key in keys} == {"zork"}
