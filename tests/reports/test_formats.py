import csv
import io
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from nrr_phi_chain import PhiError
from nrr_phi_chain.evaluation import Sentence, audit, compare
from nrr_phi_chain.reports import print_report, save_report
from nrr_phi_chain.reports.comparison_report import comparison_report
from nrr_phi_chain.reports.document import Report, figure
from nrr_phi_chain.reports.formats import to_csv, to_json
from nrr_phi_chain.reports.safe_text import plain
from nrr_phi_chain.reports.terminal import show
from tests.evaluation.samples import HOSTILE, Scripted, write_archive


@pytest.fixture(scope="module")
def result():
    models = {HOSTILE: Scripted(lambda _: {HOSTILE: 0.5, "b": 0.5}), "mute": Scripted(lambda _: {})}
    return compare([Sentence(HOSTILE, HOSTILE, "@id")], models=models, repeat=2)


def test_plain_spells_out_controls_and_keeps_the_rest():
    text = plain("[b]a[/b]\x1b[2J\r\x9b\u202e\ud800\r\n\t日本 👩\u200d🔧")
    assert text.plain == "[b]a[/b]\\x1b[2J\\r\\x9b\\u202e\\ud800\n\t日本 👩\u200d🔧"
    assert text.spans == []


@pytest.mark.parametrize("width", [40, 1000])
def test_the_terminal_gets_only_our_own_styles(result, width):
    console = Console(file=io.StringIO(), force_terminal=True, width=width)
    show(comparison_report(result), console)
    printed = re.sub(r"\x1b\[[\d;]*m", "", console.file.getvalue())
    assert not re.search("[\x1b\x07\x9b\u202e…]", printed)
    assert "[bold red]x[/] :smile: \\x1b]0;t" in " ".join(printed.split())


def test_json_keeps_the_exact_text_and_holds_no_control(result):
    text = to_json(comparison_report(result))
    assert not re.search("[\x1b\x9b\u202e]", text)
    data = json.loads(text)
    assert data["calls"][0]["text"] == HOSTILE
    assert [row["entropy"] for row in data["summary"]] == [1, 1, None, None]


def test_csv_has_a_row_a_call_and_leaves_failures_blank(result, tmp_path):
    save_report(result, tmp_path / "r.CSV")
    assert (tmp_path / "r.CSV").read_bytes().startswith(b"\xef\xbb\xbfid,")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "r.CSV").read_text("utf-8-sig"))))
    assert [row["entropy"] for row in rows] == ["1.0", "1.0", "", ""]
    assert (rows[0]["id"], rows[0]["text"][:5]) == ("'@id", "'=1+1")


@given(st.text('=+-@a ,;"\t\r\n'), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_delimiter_a_spreadsheet_assumes(text, delimiter):
    written = to_csv(Report("", [], rows=[{"a": "x", "b": text}]))
    cells = [cell for row in csv.reader(io.StringIO(written), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_negative_numbers_stay_numbers():
    assert to_csv(Report("", [], rows=[{"change": -0.5}])) == "change\n-0.5\n"


def test_rounding_error_shows_no_sign():
    assert [figure(value, "+.3f") for value in (-1e-17, -0.0124, None)] == ["+0.000", "-0.012", "–"]


def test_an_audit_with_gaps_is_printed(tmp_path, capsys):
    print_report(audit(write_archive(tmp_path, {"lex_2": [0.4, 0.4]})))
    printed = " ".join(capsys.readouterr().out.split())
    assert "0 of the 9 cells" in printed
    assert "lex_1 claude The transcript has no answer" in printed


def test_bad_paths_and_results(result, tmp_path):
    for what, name, cause in [
        (result, "r.pdf", "End its name"),
        (result, "no/r.html", "Cannot write"),
        ("text", "r.html", "Pass what compare"),
    ]:
        with pytest.raises(PhiError, match=cause):
            save_report(what, tmp_path / name)
