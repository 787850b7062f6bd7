"""The words by which a message in Japanese shows what it wants of the past."""

from ..patterns import Pattern
from ..recall_cues import RecallCues

RECALL_CUES = RecallCues(
    own=Pattern("[私僕俺]|わたし|うちの|自分|我が家"),
    # Japanese leaves its subject out, so any short request is taken for the user's own affair,
    # unless it asks for a definition, an explanation or a plain fact.
    advice=Pattern(
        "^(?!.*(?:とは|違い|意味|仕組み|使い分け|説明|翻訳|書いて|ってどんな|って何"
        "|(?<!すすめ)は(?:どこ|誰|いつ|何)で[すし]))"
    ),
    about_me=Pattern("(?:[私僕俺]|わたし)(?:のこと|について)"),
    assistants_words=Pattern("(?:勧め|すすめ|教え|言っ|作っ|書い)て(?:くれ|もらっ)(?:た|まし)"),
    talk=Pattern("何[をの]話|どこまで(?:話|進|やっ)|前回の(?:続き|話)"),
    leans_back=Pattern("彼|その[人子]|はい|いいえ"),
    qualifies=Pattern("でも|ただ|けど|いや|冗談"),
    takes_back=Pattern("間違|誤り|違います|申し訳"),
    periods=(
        (Pattern("一昨日|おととい"), 2, 2),
        (Pattern("昨日|きのう|昨夜"), 1, 1),
        (Pattern("今日|今朝"), 0, 0),
        (Pattern("先週"), 13, 1),
        (Pattern("先月"), 60, 1),
    ),
)
