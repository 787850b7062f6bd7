"""When Japanese words show their speaker pulled both ways.

A bare wish or feeling is the speaker's own, since another person's takes an ending like らしい.
"""

from ..dialogue import Pattern
from ..grammar import Feelings


def _any(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


# Not denied, and not over: 怖くない and 怖かった are no present fear.
_STILL = "(?!(?:く|で|じゃ)[はも]?(?:な[いく]|ありませ)|かった|だった|でした)"
_WISH = Pattern(
    _any("(?<![冷重が])(?<![ぁ-ん]み)たい てみたい たくな[るっ] (?<!て)[欲ほ]しい 憧れ")
)
_DUTY = Pattern(
    _any(
        """べき なきゃ なければ ないと(?:いけ|だめ|ダメ) [ほ方]うが(?:いい|良い)
        じゃ(?:だめ|ダメ) [とは](?:わか|分か)って"""
    )
)
_LIKING = Pattern(
    _any(
        """好き 愛し 嬉し うれし 楽し たのし 幸せ 感謝 ありがた 尊敬 大切 大事 ほっと 安心 誇り
        やりがい 気に入 わくわく ワクワク 気楽 楽[なだ] 効[くい] 充実 魅力 面白 おもしろ 興味
        居心地 チャンス 安定 優し 光栄 素敵 すてき すっきり 快適 最高 恵まれ
        [はがも](?:いい|良い)"""
    )
    + _STILL
)
# These show by themselves that the matter is personal.
_DISTRESS = Pattern(
    _any(
        """怖 こわ(?=[いくす]) 恐ろし 恥ずかし 罪悪感 申し訳な 心苦し 後ろめた 気が重 気が引け
        プレッシャー 後悔 つら(?=[いくす]) 辛(?=[いくす])(?!いの|いもの) 苦し 苦痛 しんど 疲れ
        寂し さみし さびし 悲し 悔し 虚し むなし 心細 孤独 限界 憂鬱 ストレス 腹が立 イライラ 嫉妬
        息が詰ま 窮屈 物足りな 憎 逃げ(?:出し)?た 嫌にな 情けな 惨め 切な[いく] 落ち込 傷つ 焦[りる]
        うらやまし 羨まし モヤモヤ もやもや 不安(?!定) 緊張 気まず 取り残 [もが](?:もた|持た)な
        (?:勇気|自信|やる気|決心|覚悟)[がは](?:な|出な|でな|ありませ|つかな) 気が進まな
        (?:やめ|辞め|捨て|忘れ|諦め|あきらめ|離れ|別れ|信じ|耐え|決め)(?:られ|きれ)(?:な|ませ)
        (?:許せ|断れ|言え|踏み[切出][れせ]|ていけ|になれ|手放せ)(?:な|ませ) 捨てがた
        恋し 思われたくな 迷惑[をは]かけ"""
    )
    + _STILL
)
_UNWILLING = Pattern(
    _any("たく[はも]?な[いく] たくありません 嫌 いやだ うんざり 心配 面倒 めんど もったいな づら")
    + _STILL
)
_RELUCTANCE = _UNWILLING | Pattern(
    _any("困る きつ[いく] 大変 迷惑 無理 苦手 (?:[けせめえれ]|にでき)(?:ない|ません)$ 負け")
    + _STILL
)
# What pulls against a wish or a liking, though it is one itself.
_RIVAL_PULL = Pattern(_any("まだ.{0,6}(?:好き|愛し) 未練 も.{0,6}(?:たい|好き|大事|大切) 気持ちも"))
_HIGH_STAKES = Pattern(
    _any(
        """彼 親 母 父 家族 子ども 子供 子育て 息子 娘 夫 妻 旦那 兄 姉 弟 妹 友 上司 同僚 仲間 先輩
        恋 結婚 離婚 告白 関係 会[いうえ] 別れ 離れ 謝 本音 仕事 会社 職場 転職 就職 辞め 昇進 転勤
        残業 起業 独立 給料 収入 学校 大学 留学 進学 部活 勉強 夢 人生 将来 未来
        休学 退学 自由 生活 健康
        お金 貯金 節約 家賃 通勤 体力 酒 タバコ 痩せ 実家 地元 引っ越 暮らし 自分 みんな 誰 飼"""
    )
)
# What stands in the way for want of means, is over, or is the other's to answer.
_OBSTACLE = Pattern(
    "方[がも法]|どう(?:すれ|やっ)|くれな|くれませ|都合|予定|あいにく|大丈夫|(?:[っしれ]た|かな?|[?])$"
)
_HEARSAY = Pattern(
    "たがっ|がって[いる]|(?:らしい|ようだ|ようです|[いだる]そう(?:だ|です))$|と言って"
)
_COST = Pattern("(?:お金|時間|余裕|自由)[がは](?:ない|なく|ありませ)|もあるし|つまらな|邪魔")
_DRAWS = _WISH | _DUTY | _LIKING
_UNDECIDED = _any(
    """(?:迷って|悩んで|揺れて|決めかねて|葛藤して)(?:い?る|い?ます|いて|おり) 迷う 悩む 迷い中
    悩み中 決め(?:られ|きれ)(?:ない|ません|ず)"""
)
_UNDECIDED += "(?!そう|らし|よう|みたい|と言|人|方|とき|時|こと)"
_WAVERS = Pattern(_UNDECIDED, "気持ちも|複雑な気|どうしよう")
_WORDS = "[^。、,!?\n]{1,30}"


def _pull_apart(first: str, second: str) -> bool:
    if _HEARSAY.found_in(first) or _HEARSAY.found_in(second):
        return False
    # 行きたいけど行きたくない
    if first.endswith("たい") and f"{first[:-2][-2:]}たくな" in second:
        return True
    personal = _HIGH_STAKES.found_in(first + second)
    pained, reluctant = _DISTRESS.found_in(second), _RELUCTANCE.found_in(second)
    rival = _RIVAL_PULL.found_in(second) or _WISH.found_in(second) or _DUTY.found_in(second)
    if _DRAWS.found_in(first):
        if pained or _WAVERS.found_in(second):
            return True
        if _OBSTACLE.found_in(second):
            return False
        if (_WISH.found_in(first) or _DUTY.found_in(first)) and (
            rival or _UNWILLING.found_in(second)
        ):
            return True
        return personal and (reluctant or rival or _COST.found_in(second))
    if _DISTRESS.found_in(first) or (personal and _RELUCTANCE.found_in(first)) or "たくな" in first:
        also_glad = "も" in second and _LIKING.found_in(second)
        cornered = _RELUCTANCE.found_in(first) and (pained or _LIKING.found_in(second))
        return rival or also_glad or cornered or _UNWILLING.found_in(second)
    return False


FEELINGS = Feelings(
    pull_apart=_pull_apart,
    declared=Pattern(
        # Without a choice before it, 迷う is to lose one's way and 悩む to have a trouble.
        f"(?:か、?{_WORDS}か[でを、]?|べきか|と{_WORDS}(?<![道駅])で|の間で)(?:[、,]|まだ|ずっと|すごく|なかなか|本当に)*{_UNDECIDED}",
        "(?:板挟み|ジレンマ|複雑な(?:気持ち|心境|気分))(?:です|だ(?!った)|で[、す]|に[なあ][っり]てい)",
        "葛藤して(?:い?る|います)",
    ),
    options=Pattern(
        f"(?P<first>{_WORDS}?)(?:べき)?(?:か(?!ない)|と(?=[^か]*で(?:迷|悩|揺)))、?(?:それとも)?(?!どうか)"
        f"(?P<second>{_WORDS}?)(?:べき)?(?:か(?!ない)|の間で|で(?=迷|悩|揺))"
    ),
    halves=(
        Pattern(f"(?P<first>{_WORDS}い)ような、?(?P<second>{_WORDS}い)ような(?=[。…]|$|気|感じ)"),
        Pattern(
            f"(?P<first>{_WORDS}たい)(?:気持ち|自分)(?:と|もあるし)、?"
            f"(?P<second>{_WORDS}[たな]い)(?:気持ち|自分)"
        ),
    ),
    practical=Pattern(
        _any(
            """エラー コード インストール ログイン ファイル サーバ アプリ バグ 実装 関数 設定 予約
            注文 キャンセル チケット ホテル 席 文章 デザイン ください ますか ですか
            てほしい て欲しい 教えて 知りたい 聞きたい 相談したい[のんこ] 質問"""
        )
    ),
    about_a_text=Pattern("翻訳|英訳|訳して|英語に|添削|校正|要約|歌詞|例文|セリフ|台詞|次の文"),
)
