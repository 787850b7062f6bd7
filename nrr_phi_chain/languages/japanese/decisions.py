"""The Japanese words of deciding. Each cue follows the words that it is about."""

from ..language import DecisionPhrases

DECISIONS = DecisionPhrases(
    decided="""決めた 決めました ことに決めた ことに決めました と決めた と決めました
        ことにした ことにしました ことにする ことにします
        決心した 決心しました 決心がついた 決断した""".split(),
    choosing="にします にしました にする にした を選んだ を選びました".split(),
    committing="ます ました ません つもり つもりだ つもりです る た だ う く す ない".split(),
    undecided="""かも たぶん 多分 おそらく かな だろう でしょう と思 たら なら れば べき まだ 考え
        いつか らしい ようか るか が てない ていない てる ている""".split(),
    wavering="迷って 迷い始め 迷う 決められない 決めきれない 考え直 揺らい 気が変わ".split(),
    wanting="たい べき なきゃ".split(),
    unwilling="たくない たくはない たくありません られない のが怖い".split(),
    leaving="辞め やめ 退職 退職届を出 転職 別れ 離れ 離婚 引っ越".split(),
    staying="残る 残り 残っ 続け とどま 留ま".split(),
    accepting="やる やります やってみ 受け".split(),
    declining="断る 断り 断っ 辞退 見送 諦め あきらめ".split(),
    decision_fillers="""やっぱり やはり 結局 もう ついに
        今日 明日 昨日 今 私 僕 俺 仕事 会社""".split(),
    clause_joints="けど けれど ので".split(),
)
