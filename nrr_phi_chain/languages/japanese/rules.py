"""What Japanese knows beyond its lists. `Language` says what each attribute is for."""

from ..language import Language
from ..patterns import VALUE, Pattern
from . import hedges
from .decisions import TORN
from .markers import MARKERS
from .recall_cues import RECALL_CUES
from .values import VALUE_HINT, VALUES
from .writing import SCRIPT

_OPPOSITES = {"嫌い": ("好き",), "苦手": ("得意",), "反対": ("賛成",), "不可能": ("可能",)}
_CHOSEN = r"(?=\W|$|で|だ|かな|が[い良]|にし|をお|お願|じゃ|の(?:方|ほう|やつ|もの|意味|こと|で|$))"


def _ordinal(numerals: str, *words: str) -> Pattern:
    counted = (f"[{numerals}](?:つ目|つめ|番目|個目)",) if numerals else ()
    return Pattern(f"(?:{'|'.join((*counted, *words))}){_CHOSEN}")


class Japanese(Language):
    script = SCRIPT
    cues = tuple(cue for group in MARKERS for cue in group)
    question_endings = ("ですか", "ですか。", "ますか", "ますか。")
    clause_boundary = hedges.CLAUSE_BOUNDARY
    torn = TORN

    unsure = Pattern("かも|たぶん|多分|おそらく|かな(?!り)|迷って|[わ分]から(?:ない|ん)|もし")
    objects = Pattern("でも|ただ|けど|ですが")
    ordinals = (
        (0, _ordinal("1一", "前者", "最初", "ひとつ[目め]")),
        (1, _ordinal("2二", "ふたつ[目め]")),
        (2, _ordinal("3三", "みっつ[目め]")),
        (3, _ordinal("4四")),
        (4, _ordinal("5五")),
        (-1, _ordinal("", "後者", "最後")),
    )
    label = Pattern(rf"(?:^|[、。,]|は|なく|なくて)\(?(\d|[a-h])番?{_CHOSEN}(?![:.,/-]\d)")
    checks = Pattern("ことですか|意味ですか|よろしい|確認|ですね|[合あ]って|間違い|いいですか")
    choice = Pattern("それとも|または|あるいは|もしくは|どちら|どっち|どれ|ですか[、,]")
    preamble = Pattern("^の?(?:どちら|どっち|どれ)|確認|すみません|とは$")
    alternatives = Pattern(
        r"(?:か[、,?]|、)? ?(?:それとも|または|あるいは|もしくは)、?",
        "(?<=です)か[、,?]",
        "か(?=[一-鿿ァ-ヺ]+、?(?:どちら|どっち))",
        "、",
        "と(?=.*(?:どちら|どっち|どれ))",
    )
    recalls = Pattern(
        "(?:前に?|以前|さっき|先ほど|この間|先日)[、も]?(?:言|話|伝え|お伝え|教え)",
        "前回|覚えて(?:い?ますか|い?る[?か])|っけ",
    )
    recall_cues = RECALL_CUES
    continues = Pattern("そこ(?!そこ|で、)|そちら|それ(?:[をはがにの]|で(?![はも、]))")
    edits = Pattern("変更|変えて|ずらして|にして(?!い[るまた])|にします|に戻")
    updates = Pattern("今は|現在は|引っ?越し")
    resets = Pattern(f"{VALUE} に(?:変更|変えて|ずらして)")
    neutral = Pattern("お願いします|ください|です|でした|して|[にでをはの]")
    adds = Pattern(f"追加|それと|それから|ついでに|さらに|{VALUE} [にで]?も")
    others = Pattern("彼|さん")
    reports = Pattern("と(?:言|書)|って言|らしい")
    about_a_text = Pattern("翻訳|英訳|訳して|英語に|添削|校正|要約|歌詞|例文|セリフ|台詞|次の文")
    rewordings = ((Pattern("引っ?越しました"), "住んでいます"),)
    rejects_previous = Pattern(
        "(?:の方|のほう)?(?:じゃな|ではな|でなく|ではありま|は(?:無理|やめ|違)|以外)",
        r"(?:から|を).{1,12}に(?:変|し|ずら)",
    )
    values = VALUES
    value_joint = Pattern("[-–~〜、か]?|から")
    value_hint = VALUE_HINT
    clause_break = Pattern(
        "(?<=[ずがらど])、", "(?<=[てでり])、(?=[^、を]{1,14}[がは])", "けど|けれど"
    )
    supposes = Pattern("もし|たら|なら[、ば]|れば|かも|時々|ときどき")
    claims_nothing = Pattern(".*(?:ください|ですか|ますか|ないで)$")
    moods = Pattern(
        "(?P<want>た[いく]|たかっ)",
        "(?P<was>だった|(?<!ません)でした|(?:では|じゃ)(?:なかった|ありませんでした))",
    )
    empty = Pattern(
        "[私僕俺]は|実は|本当[はに]|全然|大(?=[好嫌])|もう|誰[かも]|何[かも]",
        # 読んでいる人は一人もいない denies 読んでいる.
        "一[人匹頭羽台本つ][のも]|(?<=る)人(?=は)",
    )
    opposites = _OPPOSITES
