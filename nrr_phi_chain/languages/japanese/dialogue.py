"""How Japanese answers a question, corrects itself and makes a claim."""

from ..dialogue import VALUE, Dialogue, Pattern
from .values import VALUE_HINT, VALUES

_LEAD_IN = r"\W*(?:(?:あ+|えっと|えーと|うーん|すみません|ごめん(?:なさい)?)\W+){0,2}"
_PHRASE_END = r"(?=\W|$)"
_CHOSEN = r"(?=\W|$|で|だ|かな|が[い良]|にし|をお|お願|じゃ|の(?:方|ほう|やつ|もの|意味|こと|で|$))"


def _ordinal(numerals: str, *words: str) -> Pattern:
    counted = (f"[{numerals}](?:つ目|つめ|番目|個目)",) if numerals else ()
    return Pattern(f"(?:{'|'.join((*counted, *words))}){_CHOSEN}")


DIALOGUE = Dialogue(
    yes=Pattern(
        rf"{_LEAD_IN}(?:(?:はい|うん|ええ|そう(?:そう|だよ|だね|だ)?|それ(?:です)?){_PHRASE_END}"
        r"|(?:はい)?(?:そうです|お願いします|その(?:通り|とおり)|それで(?:いい|お願|大丈夫|結構)"
        r"|[合あ]って(?:い?ます|い?る)|大丈夫です|いいです|いいよ|もちろん|了解|問題(?:ない|ありません)"
        r"|間違い(?:ない|ありません)|ok|オッケー))"
    ),
    no=Pattern(
        rf"{_LEAD_IN}(?:いいえ|ううん|(?:いえ|いや)+{_PHRASE_END}|(?:それは)?(?:違|ちが)(?:う|いま)"
        r"|そ[うれ](?:じゃ|では)(?:な|ありま)|もう(?:一方|片方|[一ひ]と?つの(?:方|ほう)))"
    ),
    neither=Pattern(
        r".{0,6}(?:どちら|どっち|どれ|いずれ|両方)(?:でも|も|とも)(?:違|ちが|な[いく]|ありま)"
    ),
    unsure=Pattern("かも|たぶん|多分|おそらく|かな(?!り)|迷って|[わ分]から(?:ない|ん)|もし"),
    objects=Pattern("でも|ただ|けど|ですが"),
    ordinals=(
        (0, _ordinal("1一", "前者", "最初", "ひとつ[目め]")),
        (1, _ordinal("2二", "ふたつ[目め]")),
        (2, _ordinal("3三", "みっつ[目め]")),
        (3, _ordinal("4四")),
        (4, _ordinal("5五")),
        (-1, _ordinal("", "後者", "最後")),
    ),
    label=Pattern(rf"(?:^|[、。,]|は|なく|なくて)\(?(\d|[a-h])番?{_CHOSEN}(?![:.,/-]\d)"),
    checks=Pattern("ことですか|意味ですか|よろしい|確認|ですね|[合あ]って|間違い|いいですか"),
    choice=Pattern("それとも|または|あるいは|もしくは|どちら|どっち|どれ|ですか[、,]"),
    preamble=Pattern("^の?(?:どちら|どっち|どれ)|確認|すみません|とは$"),
    alternatives=Pattern(
        r"(?:か[、,?]|、)? ?(?:それとも|または|あるいは|もしくは)、?",
        "(?<=です)か[、,?]",
        "か(?=[一-鿿ァ-ヺ]+、?(?:どちら|どっち))",
        "、",
        "と(?=.*(?:どちら|どっち|どれ))",
    ),
    recalls=Pattern(
        "(?:前に?|以前|さっき|先ほど|この間|先日)[、も]?(?:言|話|伝え|お伝え|教え)",
        "前回|覚えて(?:い?ますか|い?る[?か])|っけ",
    ),
    continues=Pattern("そこ(?!そこ|で、)|そちら|それ(?:[をはがにの]|で(?![はも、]))"),
    corrects=Pattern(
        "やっぱり?|やはり|(?:じゃ|では)なくて?|間違え|訂正|代わりに|ごめん|すみません|実は|正しくは"
    ),
    edits=Pattern("変更|変えて|ずらして|にして(?!い[るまた])|にします|に戻"),
    updates=Pattern("今は|現在は|引っ?越し"),
    resets=Pattern(f"{VALUE}に(?:変更|変えて|ずらして)"),
    neutral=Pattern("お願いします|ください|です|でした|して|[にでをはの]"),
    adds=Pattern(f"追加|それと|それから|ついでに|さらに|{VALUE}[にで]?も"),
    others=Pattern("彼|さん"),
    reports=Pattern("と(?:言|書)|って言|らしい"),
    about_a_text=Pattern("翻訳|英訳|訳して|英語に|添削|校正|要約|歌詞|例文|セリフ|台詞|次の文"),
    rewordings=((Pattern("引っ?越しました"), "住んでいます"),),
    rejects_previous=Pattern(
        "(?:の方|のほう)?(?:じゃな|ではな|でなく|ではありま|は(?:無理|やめ|違)|以外)",
        r"(?:から|を).{1,12}に(?:変|し|ずら)",
    ),
    values=VALUES,
    value_joint=Pattern("[-–~〜、か]?|から"),
    value_hint=VALUE_HINT,
    clause_break=Pattern(
        "(?<=[ずがらど])、", "(?<=[てでり])、(?=[^、を]{1,14}[がは])", "けど|けれど"
    ),
    supposes=Pattern("もし|たら|なら[、ば]|れば|かも|時々|ときどき"),
    claims_nothing=Pattern(".*(?:ください|ですか|ますか|ないで)$"),
    moods=Pattern(
        "(?P<want>た[いく]|たかっ)",
        "(?P<was>だった|(?<!ません)でした|(?:では|じゃ)(?:なかった|ありませんでした))",
    ),
    empty=Pattern(
        "[私僕俺]は|実は|本当[はに]|全然|大(?=[好嫌])|もう|誰[かも]|何[かも]",
        # 読んでいる人は一人もいない denies 読んでいる.
        "一[人匹頭羽台本つ][のも]|(?<=る)人(?=は)",
    ),
    opposites={"嫌い": ("好き",), "苦手": ("得意",), "反対": ("賛成",), "不可能": ("可能",)},
)
