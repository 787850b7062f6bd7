"""Reading a text in a built-in language, an added one, and one that is unknown."""

import os
import subprocess
import sys

import pytest

from nrr_phi_chain.core.errors import InputError
from nrr_phi_chain.languages import DEFAULT_LANGUAGES, ENGLISH, JAPANESE, Language
from nrr_phi_chain.text import caches
from nrr_phi_chain.text.lexicon import lexicon_for
from nrr_phi_chain.text.overlap import Rivals
from tests.rules.helpers import markers, read

SPANISH = Language(
    "Spanish",
    adversative=["pero"],
    negation=["no", "nunca", "ni", "sin"],
    yes=["sí", "vale"],
    no=["no"],
    fillers=["gracias", "muchas gracias", "hola"],
    corrections=["en realidad", "perdón ..."],
    stop_words="el la los las un una de del a en y es que me lo".split(),
    stemmer="spanish",
)
WITH_SPANISH = [*DEFAULT_LANGUAGES, SPANISH]
MARKERS_ONLY = [*DEFAULT_LANGUAGES, Language("Spanish", adversative=["pero"])]


def support(readings, message, languages=DEFAULT_LANGUAGES):
    rivals = Rivals((), [read(reading, languages) for reading in readings])
    verdict = rivals.weigh(read(message, languages))
    return verdict and verdict.support


@pytest.mark.parametrize(
    ("text", "language"),
    [
        *[(text, ENGLISH) for text in ("savings", "8pm", "Los Angeles", "a café but no croissant")],
        ("What does 猫 mean?", ENGLISH),
        *[(text, JAPANESE) for text in ("銀行", "銀行じゃない", "iPhoneを買った")],
        *[(text, None) for text in ("Mon but est de finir", "Nicht die Sparkasse.", "Не банк")],
        *[(text, None) for text in ("不是银行", "은행 말고", "Kirjoita minulle lyhyt runo")],
    ],
)
def test_the_language_is_recognised(text, language):
    assert read(text).language is language


@pytest.mark.parametrize(
    "text", ["Mon but est de finir", "Il a marqué un but", "他在这一方，我在那边"]
)
def test_no_marker_fires_in_an_unknown_language(text):
    assert markers(text) == []


@pytest.mark.parametrize("languages", [DEFAULT_LANGUAGES, MARKERS_ONLY])
@pytest.mark.parametrize(
    ("readings", "refusal"),
    [
        (["die Sparkasse", "das Ufer"], "Nicht die Sparkasse."),
        (["el banco de dinero", "la orilla"], "Pero no el banco de dinero"),
        (["la banque", "la rive"], "Pas la banque"),
        (["сберегательный банк", "берег реки"], "Не сберегательный банк"),
        (["银行", "河岸"], "不是银行"),
        (["銀行", "河岸"], "不是銀行"),
        (["은행", "강둑"], "은행 아니에요"),
        (["ธนาคาร", "ริมแม่น้ำ"], "ไม่ใช่ธนาคาร"),
        (["pankki", "ranta"], "Eikä pankki"),
        (["banka", "krasts"], "Nevis banka"),
    ],
)
def test_an_unknown_language_moves_weight_only_by_a_readings_own_words(
    readings, refusal, languages
):
    assert support(readings, refusal, languages) is None
    assert support(readings, readings[0], languages) == [1, 0]


@pytest.mark.parametrize(
    "answer", ["savings", "Saving.", "no, savings", "my savings", "to savings"]
)
def test_a_short_english_answer_counts(answer):
    assert support(["a savings account", "a river bank"], answer) == [1, 0]


def test_an_added_language_has_negation_stems_and_fillers():
    readings = ["la orilla del río", "la cuenta de ahorros"]
    assert support(readings, "Hablo de las cuentas", WITH_SPANISH) == [0, 1]
    assert support(readings, "No es la orilla", WITH_SPANISH) == [-1, 0]
    assert support(readings, "No, la orilla", WITH_SPANISH) == [1, 0]
    assert set(read("No quiero ir", WITH_SPANISH).signs.values()) == {-1}
    assert read("No, quiero ir", WITH_SPANISH).key != read("No quiero ir", WITH_SPANISH).key
    assert read("Perdón, la otra", WITH_SPANISH).corrects
    assert not read("Le pido perdón", WITH_SPANISH).corrects
    assert read("I have no car", WITH_SPANISH).language is ENGLISH


def test_an_added_language_may_lack_spaces():
    chinese = [*DEFAULT_LANGUAGES, Language("Chinese", negation=["不是"], stop_words=["是", "的"])]
    assert support(["银行", "河岸"], "不是银行", chinese) == [-1, 0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *[(text, "answer") for text in ("Yes, thanks!", "👍", "そうですね", "Sí, gracias")],
        *[(text, "pleasantry") for text in ("No worries", "ありがとう！", "Muchas gracias")],
        *[(text, None) for text in ("No sugar", "okra", "はいしゃ", "Gracias por el té")],
    ],
)
def test_fillers(text, kind):
    assert read(text, WITH_SPANISH).filler == kind


@pytest.mark.parametrize(
    ("word", "text", "other"),
    [
        ("서울", "서울은 정말 커요", "부산에 가요"),
        ("집", "집에 가요", "학교에 가요"),
        ("กรุงเทพ", "ฉันอยู่กรุงเทพมานานแล้ว", "ชอบกินข้าวผัด"),
        ("北京", "我住在北京很多年了", "他喜欢吃饺子"),
        ("猫", "我的猫很可爱", "他喜欢吃饺子"),
        ("猫", "猫が好き", "犬が好き"),
        ("iPhone", "iPhone을 샀어요", "차를 샀어요"),
        ("दिल्ली", "मैं दिल्ली में रहता हूँ", "दाल अच्छी है"),
    ],
)
def test_terms_find_a_word_wherever_it_lies(word, text, other):
    terms = set(read(word).terms)
    assert terms & set(read(text).terms)
    assert not terms & set(read(other).terms)


def test_the_fingerprint_follows_the_terms_and_not_the_process():
    code = (
        "from nrr_phi_chain.languages import DEFAULT_LANGUAGES as d;"
        "from nrr_phi_chain.text.lexicon import lexicon_for; print(lexicon_for(d).fingerprint)"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    theirs = subprocess.check_output([sys.executable, "-c", code], text=True, env=environment)
    assert theirs.strip() == lexicon_for(DEFAULT_LANGUAGES).fingerprint
    variants = [ENGLISH, ENGLISH.extend(stop_words=["cat"]), ENGLISH.extend(stemmer="porter")]
    assert len({lexicon_for([language]).fingerprint for language in variants}) == 3


def test_typed_words_can_be_forgotten():
    def kept():
        return any("zanzibar" in reference() for reference in caches._caches.copy().values())

    wording = read("zanzibar")
    wording.lexicon.specificity(wording.terms[0])
    assert kept()
    caches.forget_words()
    assert not kept()


def test_an_unknown_stemmer_is_refused():
    with pytest.raises(InputError, match=r"no stemmer 'klingon'.*spanish"):
        Language("Klingon", stemmer="klingon")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        *[(text, "yes") for text in ("Yes I do", "That's right.", "Great!", "Yes, no sugar")],
        *[(text, "no") for text in ("Oh, sorry, no", "OK, no.", "No I want tea", "いえ、違います")],
        *[(text, None) for text in ("No idea", "No one came", "Right now", "はいしゃ", "Not yet")],
    ],
)
def test_the_answer_that_a_message_opens_with(text, answer):
    assert read(text).opening.answer == answer
