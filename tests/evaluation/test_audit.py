import pytest

from nrr_phi_chain import PhiError
from nrr_phi_chain.evaluation import audit
from tests.evaluation.samples import PAPER, write_archive
from tests.shared_data import needs_data

BOTH = {"lex_1": [0.5, 0.5], "lex_2": [0.9]}


@needs_data
def test_the_papers_cells():
    result = audit(PAPER)
    assert len(result.sentences) == 68
    assert [cell.matches for cell in result.model_cells] == [True] * 9
    assert round(result.cells["gemini", "structural"].entropy, 3) == 0.821
    rules = [result.cells["rules", category] for category in ("adversative", "hedging")]
    assert [(cell.size, round(cell.entropy, 3)) for cell in rules] == [(2.1, 1.058), (2.05, 1.029)]
    assert [cell.matches for cell in rules] == [False, False]


def test_figures_come_from_the_answer_and_not_the_example(tmp_path):
    result = audit(write_archive(tmp_path, BOTH))
    cell = result.cells["claude", "lexical"]
    assert (cell.sentences, cell.size, cell.entropy, cell.share_open) == (2, 1.5, 0.5, 0.5)
    assert result.cells["merged", "lexical"].size == 2.5
    assert result.cells["hybrid", "overall"].entropy == pytest.approx(2 / 3)
    assert len(result.model_cells) == 9
    assert not result.reproduced


@pytest.mark.parametrize("first", [{}, {"lex_1": []}])
def test_a_missing_answer_is_left_out_and_never_taken_from_the_example(tmp_path, first):
    result = audit(write_archive(tmp_path, first | {"lex_2": [0.4, 0.4]}))
    cell = result.cells["claude", "lexical"]
    assert (cell.sentences, cell.size, cell.entropy) == (1, 2, 1)
    assert list(result.sentences[1].errors) == ["claude"]


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_copy_saved_with_other_line_ends(tmp_path, newline):
    expected = audit(write_archive(tmp_path, BOTH)).cells
    for file in tmp_path.glob("*/*"):
        file.write_text(file.read_text(), "utf-8-sig", newline=newline)
    assert audit(tmp_path).cells == expected


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("t.txt", "Expected format:", "", "cannot be told from the answer"),
        ("t.txt", "0.9}]}]}", "0.9", "is not JSON"),
        ("t.txt", "2. lex_2", "", "lists the sentence lex_2"),
        ("llm_audit_manifest.json", "prompts/t", "../t", "outside"),
        ("llm_audit_manifest.json", "t.txt", "gone.txt", "Cannot read"),
        ("llm_audit_manifest.json", "llm_sentence_groups", "groups", "not laid out"),
    ],
)
def test_a_damaged_copy_names_the_cause(tmp_path, name, old, new, cause):
    file = write_archive(tmp_path, BOTH) / "prompts" / name
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(PhiError, match=cause):
        audit(tmp_path)


def test_the_wrong_folder(tmp_path):
    with pytest.raises(PhiError, match="top folder"):
        audit(tmp_path)


@pytest.mark.parametrize(("content", "cause"), [("", "is empty"), ("Hello.", "'PROMPT 1'")])
def test_a_transcript_with_no_prompt(tmp_path, content, cause):
    (write_archive(tmp_path, BOTH) / "prompts/t.txt").write_text(content)
    with pytest.raises(PhiError, match=f"t.txt .*{cause}"):
        audit(tmp_path)
