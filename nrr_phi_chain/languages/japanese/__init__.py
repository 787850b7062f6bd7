"""Japanese."""

from ..grammar import Grammar
from ..language import Language
from . import hedges
from .decisions import DECISIONS, TORN
from .dialogue import DIALOGUE
from .markers import MARKERS
from .writing import SCRIPT

GRAMMAR = Grammar(
    defined_in=__name__,
    question_endings=("ですか", "ですか。", "ますか", "ますか。"),
    clause_boundary=hedges.CLAUSE_BOUNDARY,
    torn=TORN,
    script=SCRIPT,
    dialogue=DIALOGUE,
)

JAPANESE = Language(
    "Japanese",
    yes="""はい うん ええ そう そうね そうよ そうだ そうだね そうだよ そうです そうですね そうですよ
        オーケー おっけー""".split(),
    no="いいえ ううん いや 違う 違います ちがう".split(),
    fillers="""ありがとう ありがとうございます ありがとうございました どうも 了解 了解です
        了解しました 承知 承知です 承知しました わかった 分かった わかりました 分かりました なるほど
        こんにちは こんばんは おはよう おはようございます おやすみ おやすみなさい よろしく
        よろしくお願いします へえ へー ー""".split(),
    corrections="いや いいえ 違う ちがう ではなく じゃなく やっぱり 実は".split(),
    common_words="私 僕 俺 今 何 方 事 人 思 言 行 来 見 今日 明日 本当 意味 自分 話".split(),
    requests="ください いただけ もらえ お願い".split(),
    **DECISIONS,
)._with_rules(None, GRAMMAR, *MARKERS)
