"""The Japanese markers in kanji, kana and romaji, each with the rule that judges it."""

from functools import partial

from ..effects import cues
from ..plain_rules import between, flag, removable
from . import forks, hedges, joints, romaji

MARKERS = (
    cues("adversative", joints.kedo, "けど, けども, けれど, けれども, ケド, ｹﾄﾞ"),
    cues("adversative", joints.ga, "が, だが, ですが"),
    cues("adversative", joints.demo, "でも"),
    cues("adversative", joints.shikashi, "しかし, しかしながら, 然し"),
    cues("adversative", joints.opening, "それでも, ところが, 但し"),
    cues("adversative", joints.tada, "ただ, ただし"),
    cues(
        "contrastive",
        joints.ippou,
        "一方, 一方で, 一方では, その一方, その一方で, いっぽう, いっぽうで",
    ),
    cues("contrastive", joints.ippou, "他方, 他方で, 反面, 半面, その反面, はんめん"),
    cues("contrastive", joints.after_predicate, "のに対し, のに対して"),
    cues("contrastive", joints.opening, "それに対し, それに対して"),
    cues(
        "concessive", joints.nevertheless, "にもかかわらず, にも関わらず, にも拘らず, にも拘わらず"
    ),
    cues("concessive", between, "それにもかかわらず, それにも関わらず, それなのに"),
    cues("concessive", joints.nevertheless, "とはいえ, とは言え、, とはいうものの"),
    cues("concessive", joints.noni, "のに, なのに"),
    cues("concessive", joints.after_predicate, "くせに"),
    cues("concessive", joints.monono, "ものの"),
    cues(
        "hedging",
        hedges.closing_hedge,
        "かもしれない, かも知れない, かもしれません, かも知れません, かもしれん, かもしんない",
    ),
    cues("hedging", hedges.kamo, "かも"),
    cues("hedging", hedges.tabun, "たぶん, 多分, タブン, おそらく, 恐らく"),
    cues(
        "hedging",
        hedges.tabun,
        "もしかしたら, もしかすると, もしかして, ひょっとしたら, ひょっとして",
    ),
    # The later cue is asked first: だろう is a hedge where it guesses, and otherwise a modal.
    cues("modal", flag, "だろう, でしょう"),
    cues("hedging", hedges.darou, "だろう, でしょう"),
    cues(
        "epistemic",
        flag,
        """と思う, と思い, と思っ, と思わ, とおもう, とおもい, とおもっ, って思う, 気がする, 気がし,
        気もする, きがする, ようだ, ようです, みたいだ, みたいです""",
    ),
    cues("modal", flag, "べき, 筈"),
    cues("modal", hedges.hazu, "はず"),
    cues("coordination", forks.mo, "も"),
    cues("coordination", forks.ka, "か"),
    cues(None, flag, "とはいえない, とはいえませ, と思い出, と思いき"),
    cues("adversative", between, "kedo, kedomo, keredo, keredomo, dakedo, shikashi, soredemo"),
    cues("adversative", partial(romaji.after_clause, between), "demo, ga"),
    cues("adversative", partial(romaji.among_romaji, between), "daga, desuga"),
    cues("contrastive", between, "ippou de, ippō de, ippo de, sono ippou de, hanmen, sono hanmen"),
    cues("concessive", between, "nimo kakawarazu, ni mo kakawarazu, nimokakawarazu, nanoni"),
    cues("concessive", partial(romaji.among_romaji, between), "noni"),
    cues("hedging", removable, "kamoshirenai, kamo shirenai, kamoshiremasen, kamo shiremasen"),
    cues("hedging", removable, "osoraku, moshikashitara, darou, darō, deshou, deshō"),
    cues("hedging", partial(romaji.among_romaji, removable), "tabun, kamo"),
    cues("epistemic", flag, "to omou, to omoimasu, ki ga suru, ki ga shimasu"),
    cues("modal", partial(romaji.among_romaji, flag), "beki, subeki, hazu"),
    cues("coordination", partial(romaji.among_romaji, romaji.twice), "mo, ka"),
)
