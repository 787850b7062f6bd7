"""A memory in a language that was added, and in languages that it does not know."""

import re
from pathlib import Path

import pytest

from nrr_phi_chain import PhiMemory, Reading, phi
from nrr_phi_chain.mapping.rules import DEFAULT_LANGUAGES, Language


@pytest.fixture(scope="module")
def languages():
    page = (Path(__file__).parents[2] / "docs" / "markers.md").read_text(encoding="utf-8")
    source = re.search(r"^spanish = (Language\(.*?^\))", page, re.DOTALL | re.MULTILINE)[1]
    return [*DEFAULT_LANGUAGES, eval(source, {"Language": Language})]


def lead(memory, readings, answer, reply_to=None):
    """How much heavier the answer leaves the first reading than the second."""
    memory.observe("?!x", "t", [Reading(text=text, confidence=0.5) for text in readings])
    memory.observe(answer, "t", reply_to=reply_to)
    weights = {record.text: record.weight for record in memory.records("t") if record.turn == 1}
    return weights[readings[0]] - weights[readings[1]]


@pytest.mark.parametrize(
    ("answer", "reply_to", "sign"),
    [
        ("Quiero decir la entidad financiera", None, 1),
        ("Los asientos del parque", None, -1),
        ("No es la entidad financiera", None, -1),
        ("Sí", "¿Te refieres a la entidad financiera?", 1),
        ("Vale, gracias", "¿Te refieres a la entidad financiera?", 1),
        ("No", "¿Te refieres a la entidad financiera?", -1),
    ],
)
def test_the_docs_spanish_gives_evidence(languages, answer, reply_to, sign):
    readings = ["la entidad financiera", "el asiento del parque"]
    assert sign * lead(PhiMemory(languages=languages), readings, answer, reply_to) > 0


def test_the_docs_spanish_gives_conflicts_and_fillers(languages):
    memory = PhiMemory(languages=languages)
    memory.observe("Me gusta el café", "t")
    assert memory.observe("Muchas gracias", "t").note is None
    assert [record.text for record in memory.records("t")] == ["Me gusta el café"]
    assert "Me gusta el café" in memory.observe("No me gusta el café", "t").note


DENIALS = [
    (
        "die Sparkasse",
        "die Parkbank",
        ["Nicht die Sparkasse.", "Keine Sparkasse", "Sparkasse? Nein"],
    ),
    ("el banco", "la orilla", ["No el banco", "El banco no", "No es el banco", "Nunca el banco"]),
    ("la banque", "la rive", ["Pas la banque", "Non, pas la banque.", "Ce n'est pas la banque"]),
    ("банк", "берег", ["Не банк", "Нет, не банк.", "Банк? Нет"]),
    ("银行", "河岸", ["不是银行", "不，不是银行。", "非银行", "不要银行"]),
    ("la banca", "la riva", ["Non la banca", "No, non è la banca.", "Mica la banca"]),
    ("o banco", "a margem", ["Não o banco", "O banco não", "Nao e o banco", "Nem o banco"]),
    ("은행", "강둑", ["은행 아니에요", "은행이 아니라", "은행말고", "아니요, 은행은 아닙니다."]),
]


@pytest.mark.parametrize("question", [None, "{0}?", "{0} / {1}?", "Do you mean {0}?"])
@pytest.mark.parametrize(
    ("denied", "other", "answer"),
    [(denied, other, answer) for denied, other, answers in DENIALS for answer in answers],
)
def test_a_denial_in_an_unknown_language_never_favours_what_it_denies(
    denied, other, answer, question
):
    reply_to = question and question.format(denied, other)
    assert lead(PhiMemory(), [denied, other], answer, reply_to) <= 0


@pytest.mark.parametrize(
    ("readings", "answer"),
    [
        (["a savings bank", "a river bank"], "savings"),
        (["die Sparkasse", "die Parkbank"], "Die Sparkasse."),
        (["银行", "河岸"], "银行"),
    ],
)
def test_a_readings_own_words_count(readings, answer):
    assert lead(PhiMemory(), readings, answer) > 0


@pytest.mark.parametrize(
    "turns",
    [
        ("Mon but est de finir", "Mon but n'est pas de finir"),
        ("Ich will um 7 Uhr essen", "Nein, ich will still um 8 Uhr essen"),
        ("Reserva una mesa a las 7 pm", "No, mejor una mesa a las 8 pm"),
        ("Me gusta el café", "No me gusta el café"),
        ("Voglio una demo alle 19:00", "No, voglio una demo alle 20:00"),
        ("Eu gosto do café", "Eu moro no centro e gosto do café"),
        ("Я люблю кофе", "Я не люблю кофе"),
        ("我一方面想辞职", "我一方面不想辞职"),
        ("7시에 예약해 주세요", "아니요, 8시에 예약해 주세요"),
    ],
)
def test_no_rule_fires_in_an_unknown_language(turns):
    memory = PhiMemory()
    for text in turns:
        assert phi(text).markers == ()
        assert memory.observe(text, "t").note is None
    records = memory.records("t")
    assert sorted(record.text for record in records) == sorted(turns)
    assert not any(record.metadata.get("replaced_by") for record in records)
    assert not any(record.metadata.get("conflicts_with") for record in records)


@pytest.mark.parametrize(
    ("said", "word", "question"),
    [
        ("서울은 제 고향입니다", "서울", "서울 맛집 추천해 주세요"),
        ("ฉันแพ้ถั่วลิสงมาตั้งแต่เด็ก", "ถั่วลิสง", "เมนูนี้มีถั่วลิสงไหม"),
        ("我对花生过敏", "花生", "这道菜有花生吗"),
    ],
)
def test_recall_finds_words_without_spaces_around_them(said, word, question):
    memory = PhiMemory(window=2)
    for text in (said, "오늘 날씨가 좋네요", "วันนี้อากาศดี", "今天天气很好", "Name a red fruit."):
        memory.observe(text, "t")
    assert memory.recall(word, "t")[0].text == said
    assert said in (memory.observe(question, "t").note or "")
    for unrelated in ("고양이는 몇 년 살아요?", "รถไฟออกกี่โมง", "火车几点出发？"):
        assert memory.observe(unrelated, "t").note is None
