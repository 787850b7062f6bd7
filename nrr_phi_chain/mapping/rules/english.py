"""The English markers."""

from .language import Language

ENGLISH = Language(
    "English",
    adversative=["but", "however", "yet", "although ..."],
    contrastive=["on the other hand", "whereas ..."],
    concessive=["even though ...", "despite ..."],
    hedging=["maybe", "perhaps", "probably", "might"],
    epistemic=["I think", "I believe", "it seems"],
    modal=["could", "would", "should"],
    both_and=["both ... and"],
    either_or=["either ... or"],
)
