import json
from pathlib import Path

from tests.evaluation.samples import COLLAPSING_PAIR, PAPER, write_archive
from tests.shared_data import needs_data


@needs_data
def test_audit_prints_ours_beside_the_papers(nrr_phi):
    done = nrr_phi("audit", PAPER, "-o", "a.json", "-o", "a.csv", "--html", "a.html")
    assert done.status == 0
    assert "epistemic claude 8 3.75 3.75 1.885 1.885 100% same" in done.words
    assert "adversative rules 20 2.10 2.10 1.058 1.037 100% differs" in done.words
    assert "for 5 of the 40" in done.words
    assert "Rules and readings merged" in done.words
    assert len(json.loads(Path("a.json").read_text("utf-8"))["sentences"]) == 68
    assert "gemini,structural,10,2.1,0.8205" in Path("a.csv").read_text("utf-8")
    assert "1.885" in Path("a.html").read_text("utf-8")


def test_audit_fails_on_other_answers(nrr_phi, tmp_path):
    done = nrr_phi("audit", write_archive(tmp_path, {"lex_1": [1, 1], "lex_2": [1, 1]}))
    assert done.status == 1
    assert "lexical claude 2 2.00 2.20 1.000 1.008 100% differs" in done.words


@needs_data
def test_conformance_on_the_papers_states(nrr_phi):
    done = nrr_phi("conformance", "--states", PAPER / "data/operator_validation_states.json")
    assert done.status == 0
    assert "2,740 measurements" in done.words
    assert "b=0.20 180 32 32 -0.086 -0.086" in done.words
    assert "γ=0.5 200 0 0 +0.922 +0.922 0 pass" in done.words


def test_conformance_says_when_it_generated_the_states(nrr_phi):
    done = nrr_phi("conformance", "--seed", 7)
    assert done.status == 0
    assert "generated from seed 7" in done.words
    assert "Paper" not in done.words


def test_conformance_fails_with_a_declared_operator(nrr_phi):
    Path("s.json").write_text(json.dumps(COLLAPSING_PAIR))
    done = nrr_phi("conformance", "--states", "s.json")
    assert done.status == 1
    assert "FAIL" in done.words
    assert "-0.565" in done.words
    lenient = nrr_phi("conformance", "--states", "s.json", "--epsilon", 1, "--format", "json")
    assert (lenient.status, json.loads(lenient.out)["passed"]) == (0, True)
