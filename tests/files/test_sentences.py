import codecs
import csv
import io
import json
import sys

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrr_phi_chain import PhiError
from nrr_phi_chain.evaluation import Sentence, read_sentences
from nrr_phi_chain.files.decoding import decode

HEADER = ("id", "text", "category")
ROWS = [
    ("1", 'Fine, but he said "no"; twice.', "adversative"),
    ("2", "行きたいけど、眠い。", "逆接"),
    ("3", "Mind the seal.", "lexical"),
]
CLEAN = [Sentence(text, category, id_) for id_, text, category in ROWS]
OBJECTS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]


def table(rows=(HEADER, *ROWS), **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(rows)
    return buffer.getvalue()


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def texts(sentences):
    return [sentence.text for sentence in sentences]


FORMATS = {
    "a.csv": table(),
    "a.tsv": table(delimiter="\t"),
    "a.txt": table(delimiter="\t"),
    "a.json": json.dumps(OBJECTS, ensure_ascii=False, indent=1),
    "a.jsonl": "\n".join(json.dumps(row, ensure_ascii=False) for row in OBJECTS),
}
ENCODINGS = "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-be cp932 iso2022_jp"


@pytest.mark.parametrize("encoding", ENCODINGS.split())
@pytest.mark.parametrize("name", FORMATS)
def test_each_format_in_each_encoding(read, name, encoding):
    assert read(name, FORMATS[name].encode(encoding)) == CLEAN


TABLES = {
    "semicolons": table(delimiter=";"),
    "pipes": table(delimiter="|"),
    "excel hint": "sep=;\r\n" + table(delimiter=";"),
    "old mac lines": table(lineterminator="\r"),
    "all quoted": table(quoting=csv.QUOTE_ALL),
    "padded quotes": table(quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "header case": table([(" ID", "Sentence ", "CATEGORY"), *ROWS]),
    "japanese header": table([("番号", "文", "分類"), *ROWS]),
    "title": "Survey, March; final\n\n" + table(delimiter=";"),
    "title that is a column name": table([("Sentences", "", ""), ("By: me",), HEADER, *ROWS]),
    "empty rows": table([(), HEADER, ("", "", ""), ROWS[0], (" ",), *ROWS[1:], ()]),
    "empty first column": table([("", *row) for row in (HEADER, *ROWS)]),
    "joined files": table([HEADER, ROWS[0]]) + "\ufeff" + table([HEADER, *ROWS[1:]]),
    "no-break spaces": table().replace("Mind the", "Mind\xa0the"),
    "nul padding": table().replace("seal.", "seal.\0\0"),
    "ids as floats": table([HEADER, *((f"{id_}.0", *rest) for id_, *rest in ROWS)]),
    "code fence": f"```csv\n{table()}```\n",
}


@pytest.mark.parametrize("kind", TABLES)
def test_untidy_tables_read_as_the_clean_one(read, kind):
    assert read("a.csv", TABLES[kind]) == CLEAN


@pytest.mark.parametrize(
    "document",
    [
        {"sentences": OBJECTS, "version": 2},
        {"data": OBJECTS, "tags": ["draft"]},
        {name: [row[name] for row in OBJECTS] for name in HEADER},
        {name: {str(at): row[name] for at, row in enumerate(OBJECTS)} for name in HEADER},
        {category: [text] for _, text, category in ROWS},
        [{"Sentence": text, "Category": category} for _, text, category in ROWS] + [None],
    ],
)
def test_json_layouts(read, document):
    assert read("a.json", json.dumps(document)) == CLEAN


def test_text_is_a_sentence_a_line(read):
    lines = ['"Well," she said.', "# not a comment", "[sic] a, b; c", "text"]
    assert texts(read("a.txt", "\r\n\r\n".join(f" {line} " for line in lines))) == lines


def test_one_column_needs_no_quotes(read):
    lines = ["Yes, but no.", '"Well," she said.', "Plain."]
    assert texts(read("a.csv", "\n".join(["Text", *lines]))) == lines


def test_a_sentence_that_is_a_column_name_is_no_header(read):
    lines = ["One.", "Two.", "Question?", "Four."]
    assert texts(read("a.csv", "\n".join(lines))) == lines


@pytest.mark.parametrize(
    ("line", "encoding"),
    [
        ("Það er gott.", "cp1252"),
        ("To było miłe.", "cp1250"),
        ("Děkuji, možná.", "cp1250"),
        ("Belki yarın.", "cp1254"),
        ("I don’t know the café.", "mac_roman"),
        ("Le café est fermé.", "cp850"),
        ("Может быть.", "cp1251"),
        ("也许可以。", "gbk"),
        ("아마 괜찮아.", "cp949"),
        ("たぶん行く。", "euc_jp"),
    ],
)
def test_a_code_page_is_asked_for_with_a_preview(read, line, encoding):
    data = f"Fine.\n{line}\n".encode(encoding)
    with pytest.raises(PhiError, match="line 2") as raised:
        read("a.txt", data)
    offers = str(raised.value).splitlines()
    assert any(f"--encoding {encoding} " in offer and line in offer for offer in offers)
    assert texts(read("a.txt", data, encoding=encoding)) == ["Fine.", line]


def test_shift_jis_means_the_windows_superset():
    assert decode("①はい".encode("cp932"), "Shift-JIS", "x") == "①はい"


def test_a_mark_outranks_the_flag():
    assert decode(codecs.BOM_UTF16_BE + "é".encode("utf-16-be"), "cp1252", "x") == "é"


@pytest.mark.parametrize(
    ("name", "content", "flag", "options"),
    [
        ("a.csv", "n,words\n1,Hi there.\n", "--column", {"column": "Words"}),
        ("a.csv", "7,Hi there.\n", "--column", {"column": 2}),
        ("a.csv", "words\nHi there.\n", "--column", {"column": "words"}),
        ("a.csv", "text,sentence\nNo.,Hi there.\n", "--column 2", {"column": 2}),
        ("a.csv", "id:text\n1:Hi there.\n", "--column", {"delimiter": ":"}),
        ("a.csv", "a,b;Hi there.\n", "--delimiter", {"delimiter": ";", "column": 2}),
        ("a.jsonl", '{"body": "Hi there."}', "--column", {"column": "body"}),
        (
            "a.xlsx",
            workbook(A=[["text"], ["No."]], B=[["text"], ["Hi there."]]),
            "--sheet",
            {"sheet": "b"},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_flag_that_a_message_names_settles_it(read, name, content, flag, options):
    with pytest.raises(PhiError, match=flag):
        read(name, content)
    assert texts(read(name, content, **options)) == ["Hi there."]


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("a.csv", "id,text\n1,Yes, but no.\n", {}, "line 2: 3 cells under a header of 2"),
        ("a.csv", 'id,text\n1,"Open\n2,Next.\n', {}, "line 2: cannot read"),
        ("a.csv", "id,text\n", {}, "no sentences"),
        ("a.csv", table(), {"column": 0}, "counts from 1"),
        ("a.csv", table(), {"delimiter": "ab"}, "one character"),
        ("a.csv", table(), {"sheet": "x"}, "no sheets"),
        ("a.txt", "", {}, "no sentences"),
        ("a.txt", "é\n".encode() + b"\xe9\n", {}, "line 2: this line is not UTF-8"),
        ("a.txt", "Café".encode() + b"\xe9", {}, "line 1: this line is not UTF-8"),
        ("a.txt", b"ok\n\xff", {"encoding": "utf-8"}, "line 2: this is not valid utf-8"),
        ("a.txt", "Hi.", {"encoding": "base64"}, "Unknown encoding"),
        ("a.txt", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0", {}, "not a text file"),
        ("a.json", '["a",\n]', {}, "not valid JSON"),
        ("a.json", "[1, 2]", {}, "item 1"),
        ("a.json", "[" * 100_000, {}, "too deep"),
        ("a.xls", b"\xd0\xcf\x11\xe0", {}, "old or password-protected"),
        ("a.xlsx", b"PK\x03\x04 cut short", {}, "not a readable xlsx"),
        ("a.xlsx", workbook(A=[["text"], ["=B2&C2"]]), {}, "cell A2"),
        ("a.xlsx", workbook(A=[["text"], ["Hi."]]), {"sheet": "B"}, "one of 'A'"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_files_name_the_cause(read, name, content, options, cause):
    with pytest.raises(PhiError, match=cause):
        read(name, content, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(PhiError, match="Cannot read"):
        read_sentences(tmp_path / "none.csv")


def test_workbook_with_a_cover_sheet_a_title_and_numbers(read):
    rows = [["Sentences"], [], ["Id", "TEXT", "Category", "Length"]]
    rows += [[float(id_), text, category, "=LEN(B4)"] for id_, text, category in ROWS]
    assert read("a.xlsx", workbook(About=[["Made in March"]], Data=rows)) == CLEAN


def test_a_category_merged_over_its_rows(read):
    rows = [["category", "text"], ["hedging", "One."], [None, "Two."]]
    assert [s.category for s in read("a.xlsx", workbook("A2:A3", A=rows))] == ["hedging"] * 2


def test_xlsx_names_its_extra(read, monkeypatch):
    data = workbook(A=[["text"], ["Hi."]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(PhiError, match="`xlsx` extra"):
        read("a.xlsx", data)


CELL = st.text('ab ,;|\t"\n語', min_size=1).map(lambda text: f"x{text}x")


@given(st.lists(CELL, min_size=1, max_size=4), st.sampled_from(",;\t|"))
def test_whatever_a_csv_writer_wrote_comes_back(tmp_path_factory, cells, delimiter):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    rows = [("id", "text"), *enumerate(cells)]
    path.write_bytes(table(rows, delimiter=delimiter).encode())
    assert texts(read_sentences(path)) == cells


NOISE = st.text('text,;\t"\n\r[]{}: .1\0', max_size=30).map(str.encode) | st.binary(max_size=30)


@given(NOISE, st.sampled_from([".txt", ".csv", ".json"]))
def test_any_bytes_give_sentences_or_our_error(tmp_path_factory, data, suffix):
    path = tmp_path_factory.getbasetemp() / f"noise{suffix}"
    path.write_bytes(data)
    try:
        assert all(sentence.text and sentence.id for sentence in read_sentences(path))
    except PhiError as error:
        assert path.name in str(error)
