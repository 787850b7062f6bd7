"""When two Japanese clauses pull their speaker both ways.

A bare wish or feeling is the speaker's own, since another person's takes an ending like らしい.
"""

from ..dialogue import Pattern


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
        やりがい 気に入 わくわく ワクワク 気楽 充実 魅力 面白 おもしろ 興味 居心地 チャンス 安定
        優し 光栄 素敵 すてき すっきり 快適 最高 恵まれ [はがも](?:いい|良い)"""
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
_RELUCTANCE = Pattern(
    _any(
        """たく[はも]?な[いく] たくありません 嫌 いやだ うんざり 心配 困る 面倒 めんど きつ[いく]
        大変 迷惑 無理 苦手 (?:[けせめえれ]|にでき)(?:ない|ません)$
        [がは]ない$ 負け"""
    )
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
        酒 タバコ 痩せ 実家 地元 引っ越 暮らし 自分 みんな 誰 飼"""
    )
)
_SAID_OUTRIGHT = Pattern("迷って|迷う|揺れて|葛藤|複雑な気")
_HEARSAY = Pattern(
    "たがっ|がって[いる]|(?:らしい|ようだ|ようです|[いだる]そう(?:だ|です))$|と言って"
)
# Talk of software, bookings and drafts states requirements, however warmly.
_WORK_IN_HAND = Pattern(
    _any(
        """エラー コード インストール ログイン ファイル サーバ アプリ バグ 実装 関数 設定 予約 注文
        キャンセル チケット ホテル 席 文章 デザイン ください ますか ですか
        てほしい て欲しい 教えて 知りたい 聞きたい 相談したい 質問"""
    )
)
_ABOUT_A_TEXT = Pattern("翻訳|英訳|訳して|英語に|添削|校正|要約|歌詞|例文|セリフ|台詞")


def _has(side: str, *patterns: Pattern) -> bool:
    return any(pattern.found_in(side) for pattern in patterns)


def is_torn(first: str, second: str, message: str) -> bool:
    return (
        _pull_apart(first, second)
        and not any(
            _HEARSAY.found_in(side) or _WORK_IN_HAND.found_in(side) for side in (first, second)
        )
        and not _ABOUT_A_TEXT.found_in(message)
    )


def _pull_apart(first: str, second: str) -> bool:
    # 行きたいけど行きたくない
    if first.endswith("たい") and f"{first[:-2][-2:]}たくな" in second:
        return True
    personal = _has(first + second, _HIGH_STAKES)
    if _has(first, _WISH, _DUTY, _LIKING):
        if _has(second, _DISTRESS, _SAID_OUTRIGHT) or "気持ちも" in second:
            return True
        return personal and _has(second, _RELUCTANCE, _RIVAL_PULL)
    if _has(first, _DISTRESS) or (personal and _has(first, _RELUCTANCE)):
        against = _has(second, _WISH, _RIVAL_PULL) or "たくな" in second or "たくはな" in second
        return against or (_has(first, _RELUCTANCE) and _has(second, _LIKING, _DISTRESS))
    return False
