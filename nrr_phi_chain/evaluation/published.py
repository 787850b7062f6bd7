"""The figures that the paper prints (Saito, arXiv 2601.19933), shown beside ours for reference."""

ARCHIVED_MODELS = ("chatgpt", "gemini", "claude")

# (source, category): (mean |S|, mean H)
CONSTRUCTION: dict[tuple[str, str], tuple[float, float]] = {
    ("chatgpt", "epistemic"): (3.00, 1.577),
    ("gemini", "epistemic"): (3.00, 1.558),
    ("claude", "epistemic"): (3.75, 1.885),
    ("chatgpt", "lexical"): (2.00, 0.990),
    ("gemini", "lexical"): (2.30, 1.024),
    ("claude", "lexical"): (2.20, 1.008),
    ("chatgpt", "structural"): (2.20, 1.056),
    ("gemini", "structural"): (2.10, 0.821),
    ("claude", "structural"): (2.10, 1.027),
    ("models", "epistemic"): (3.25, 1.673),
    ("models", "lexical"): (2.17, 1.007),
    ("models", "structural"): (2.13, 0.968),
    ("rules", "adversative"): (2.10, 1.037),
    ("rules", "hedging"): (2.05, 1.002),
    ("rules", "epistemic"): (1.00, 0.000),
    ("rules", "lexical"): (1.00, 0.000),
    ("rules", "structural"): (1.00, 0.000),
    ("hybrid", "overall"): (2.24, 1.087),
}

# (operator, setting): (violations, mean ΔH where the paper gives it), at ε = 0.1
OPERATORS: dict[tuple[str, str], tuple[int, float | None]] = {
    ("uniform_subtraction", "b=0.05"): (3, -0.012),
    ("uniform_subtraction", "b=0.10"): (11, -0.030),
    ("uniform_subtraction", "b=0.20"): (32, -0.086),
    ("dampening", "λ=0.1"): (0, 0.012),
    ("dampening", "λ=0.2"): (0, None),
    ("dampening", "λ=0.3"): (0, 0.031),
    ("dampening", "λ=0.4"): (0, None),
    ("dampening", "λ=0.5"): (0, 0.044),
    ("calibration", "b=0.05"): (0, None),
    ("calibration", "b=0.10"): (0, 0.0),
    ("calibration", "b=0.15"): (0, None),
    ("calibration", "b=0.20"): (0, 0.0),
    ("hold", ""): (0, 0.0),
    ("integration", ""): (0, 0.881),
    ("persistence", "γ=0.5"): (0, 0.922),
}
