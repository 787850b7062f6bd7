"""The Japanese words of being torn and of deciding."""

from ..patterns import Pattern
from ..phrase_lists import DecisionPhrases

DECISIONS = DecisionPhrases(
    wanting="たい べき 好き 愛し 嬉し 楽しみ".split(),
    unwilling=["たくない"],
    distress="怖い 不安 心配 つらい 寂しい 疲れた 罪悪感 許せない".split(),
    decided="に決めた に決めました と決めた 決めた 決めました ことにした ことにしました".split(),
    choosing="にします にしました を選んだ を選びました".split(),
    undecided="かも たぶん 多分 と思 たら なら まだ".split(),
    wavering="迷って 決められない 考え直".split(),
    leaving="辞め 退職 別れ".split(),
    staying="残る 続け".split(),
    declining="断る 諦め".split(),
    decision_fillers="やっぱり やはり 結局 もう また".split(),
    clause_joints="けど ので".split(),
)

_WORDS = "[^。、,!?\n]{1,30}?"

TORN = (
    Pattern(
        f"(?P<first>{_WORDS})(?:か、?|と)(?P<second>{_WORDS})(?:かで?|(?<![道駅])で)"
        "迷って(?:い?る|い?ます)(?![とそらよみ人])"
    ),
)
