"""The Japanese markers."""

from .language import Language

JAPANESE = Language(
    "Japanese",
    adversative=["けど", "でも", "しかし", "だが", "が、", "kedo"],
    hedging=["かもしれない", "たぶん", "だろう"],
    epistemic=["と思う", "気がする"],
    modal=["べき", "はず"],
)
