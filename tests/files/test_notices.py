"""What a reader guesses, skips or refuses, it says."""

import io
import json
from pathlib import Path

import pytest

from nrr_phi_chain import PhiError
from nrr_phi_chain.evaluation import read_sentences
from nrr_phi_chain.files.sizes import LIMIT, MEGABYTE, read_stream


@pytest.mark.parametrize(
    "line",
    [
        "The café’s shut – “maybe”…",
        "It costs €5 or £4 for 2 m³ at 20°C.",
        "À côté de l’Œuvre « déjà » vue.",
        "¿Mañana? ¡Sí!",
        "Die GRÖSSE der Straße ist „schön“.",
        "Não sei as opções.",
        "José and Søren met Müller.",
    ],
)
def test_western_text_is_read_with_one_notice(read, line, caplog):
    assert [s.text for s in read("a.csv", f"text\r\n{line}\r\n".encode("cp1252"))] == [line]
    (notice,) = caplog.messages
    assert "read as Windows-1252" in notice


@pytest.mark.parametrize(
    "content",
    [
        "text,category\nI like it, but it is far.\n",
        "text,category\nI like it, but it is far\n",
        "text,category\nI like it,but it is far.\n",
        "id, text, category\n1, I like it, but it is far.\n",
        "text;note\nI like it; it is far.\n",
    ],
)
def test_a_sentence_cut_at_the_delimiter(read, content, caplog):
    read("a.csv", content)
    assert "line 2: the sentence seems cut" in caplog.text
    assert "'I like it'" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        'text,category\n"I like it, but it is far.",two sides\n',
        "text,category\nMaybe later., hedging\n",
        "text, category\nmaybe later, hedging\n",
        "text,answer\nwhere is it,It is far.\n",
    ],
)
def test_whole_sentences_get_no_notice(read, content, caplog):
    assert (len(read("a.csv", content)), caplog.messages) == (1, [])


def test_skipped_rows_and_items_are_counted(read, caplog):
    read("a.csv", "Survey\nid,text\n1,\n2,Hi.\n\n3, \n")
    read("a.json", '["Hi.", "", null]')
    assert [message.partition(": ")[2] for message in caplog.messages] == [
        "skipped 1 row above the header (row 1).",
        "skipped 2 rows with no sentence (rows 3, 6).",
        "skipped 2 items with no sentence (items 2, 3).",
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "Role,Content\nsystem,Be kind.\nUser,One.\nassistant,Yes?\nuser,Two.\n"),
        ("a.txt", "User: One.\nAssistant: Well.\nYes?\n[09:30] User:\nTwo.\n"),
    ],
)
def test_a_chat_log_gives_the_users_lines(read, name, content, caplog):
    assert [s.text for s in read(name, content)] == ["One.", "Two."]
    assert "skipped 2" in caplog.text


def test_roles_that_are_no_chat_keep_every_row(read):
    rows = [{"role": "customer", "text": "One."}, {"role": "nurse", "text": "Two."}]
    assert len(read("a.json", json.dumps(rows))) == 2
    assert len(read("a.csv", "role,text\ncustomer,One.\nnurse,Two.\n")) == 2


def test_a_category_is_spelled_as_it_first_was(read):
    found = read("a.csv", "text,category\nA.,Hedging\nB.,hedging\nC.,C\nD.,C++\n")
    assert [s.category for s in found] == ["Hedging", "Hedging", "C", "C++"]


def test_an_oversized_file_or_pipe_is_refused(tmp_path):
    with (tmp_path / "a.txt").open("wb") as file:
        file.truncate(LIMIT + 1)
    with pytest.raises(PhiError, match="limit of 50 MB"):
        read_sentences(tmp_path / "a.txt")
    with pytest.raises(PhiError, match="limit of 1 MB"):
        read_stream(io.BytesIO(bytes(MEGABYTE + 1)), "Standard input", MEGABYTE)


def test_the_command_prints_a_notice_beside_its_output(nrr_phi):
    Path("a.csv").write_bytes("text\nA café.\n".encode("cp1252"))
    done = nrr_phi("map", "--file", "a.csv", "--json")
    assert json.loads(done.out)["records"][0]["text"].startswith("A café")
    assert done.err == "a.csv is not UTF-8, and was read as Windows-1252: 'A café.'.\n"


def test_a_command_with_no_encoding_flag_advises_none(nrr_phi):
    Path("s.json").write_bytes('{"note": "Может быть"}'.encode("cp1251"))
    done = nrr_phi("conformance", "--states", "s.json")
    assert (done.status, "Save it as UTF-8" in done.err, "--" in done.err) == (1, True, False)
