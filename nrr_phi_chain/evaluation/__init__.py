"""Compare providers, reproduce the paper's figures, and check operators."""

from ..files.columns import Sentence
from ..files.sentence_files import read_sentences
from .comparison import Comparison
from .operator_checks import Conformance, OperatorCheck, check_operator, conformance
from .paper_audit import Audit, audit
from .runner import acompare, compare, load_comparison

__all__ = [
    "Audit",
    "Comparison",
    "Conformance",
    "OperatorCheck",
    "Sentence",
    "acompare",
    "audit",
    "check_operator",
    "compare",
    "conformance",
    "load_comparison",
    "read_sentences",
]
