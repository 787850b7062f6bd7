import pytest

from tests.rules.helpers import cases, contexts, drafts, lines, markers, texts

ADVERSATIVES = cases("""
    行きたいけどお金がない => 行きたい | お金がない
    行きたいけれども、行けない => 行きたい | 行けない
    行きたいんだけどさ、お金ないんだよね => 行きたいんだ | お金ないんだよね
    好きだ。だけど怖い。 => 好きだ | 怖い
    仕事は好きですが給料が低いです => 仕事は好きです | 給料が低いです
    頭が痛いが出勤する => 頭が痛い | 出勤する
    何度も尋ねたが、返事がない => 何度も尋ねた | 返事がない
    雨が降ったがちょっとだけだった => 雨が降った | ちょっとだけだった
    時間はある。だが気力がない。 => 時間はある | 気力がない
    安い。しかし遅い。 => 安い | 遅い
    楽しかった。でも疲れた => 楽しかった | 疲れた
    楽しい😊でも疲れた => 楽しい😊 | 疲れた
    好き　でも　つらい => 好き | つらい
    便利です。ただ、高い。 => 便利です | 高い
    「行きたいけど無理」と言った => 行きたい | 無理と言った
    ｹﾞｰﾑしたいｹﾄﾞ眠い => ｹﾞｰﾑしたい | 眠い
    寿司は好きだけど it's expensive => 寿司は好きだ | it's expensive
    I like sushi but 高い => I like sushi | 高い
    Yametai kedo yametakunai => Yametai | yametakunai
    ikitai demo okane ga nai => ikitai | okane ga nai
    Tanoshikatta. Demo tsukareta. => Tanoshikatta | tsukareta
    ikitai desu ga jikan ga nai => ikitai desu | jikan ga nai
""")

CONTRASTS = cases("""
    便利な反面、危険もある => 便利だ | 危険もある
    都会は便利だ。一方で、家賃が高い。 => 都会は便利だ | 家賃が高い
    benri da. ippou de takai => benri da | takai
""")

CONCESSIONS = cases("""
    頑張ったのに落ちた => 頑張った | 落ちた
    雨なのに出かけた => 雨だ | 出かけた
    雨にもかかわらず、試合は行われた => 雨だ | 試合は行われた
    買ったものの、使っていない => 買った | 使っていない
    ame nimo kakawarazu dekaketa => ame | dekaketa
""")

NO_MARKER = lines("""
    何でも食べます
    家でも会社でも使う
    読んでも分からない
    iPhone でも使える
    違いが分からない
    あなたが好き
    多くが反対した
    しょうがないから行く
    さすがに疲れた
    彼は行きたがっている
    したがって、中止です
    規則にしたがい進める
    ありがとう
    行くのに一時間かかる
    買ったものの値段を調べる
    一方的に言われた
    これしかしない
    しかも安い
    何もかも嫌だ
    食べたぶんだけ太る
    はずかしい
    私も行く
    一人も誰も来ない
    行くかどうか分からない
    何か食べたいか分からない
    本当ですか私も行きます
    nan demo tabemasu
    watashi ga iku
    I made a demo today
    Hi, demo time
""")

SCOPES = cases("""
    雨かもしれない => 雨だ
    明日は雨かもね => 明日は雨だ
    行けないかも… => 行けない
    もう無理かも知れません => もう無理だ
    疲れてるのかもしれないですね => 疲れてる
    私の勘違いなのだろう。 => 私の勘違いだ
    明日は晴れるでしょう => 明日は晴れる
    多分、行く => 行く
    もしかしたら風邪かも => 風邪だ
    雨かもしれないし、雪かもしれない => 雨だし | 雪だ
    tabun ame da => ame da
    ashita iku kamoshirenai => ashita iku
""")

BOTH = cases("""
    私は犬も猫も好きです => 私は犬も好きです | 私は猫も好きです
    inu mo neko mo suki => inu mo suki | neko mo suki
""")

EITHER = cases("""
    行くか行かないか迷っている => 行くか迷っている | 行かないか迷っている
    iku ka ikanai ka wakaranai => iku ka wakaranai | ikanai ka wakaranai
""")


@pytest.mark.parametrize(
    ("text", "expected", "labels", "role"),
    [
        *[(*case, ["pre-adv", "post-adv"], "side") for case in ADVERSATIVES],
        *[(*case, ["contrast-A", "contrast-B"], "side") for case in CONTRASTS],
        *[(*case, ["concede", "main"], "side") for case in CONCESSIONS],
        *[(*case, ["coord-A", "coord-B"], "side") for case in BOTH],
        *[(*case, ["coord-A", "coord-B"], "rival") for case in EITHER],
    ],
)
def test_a_construction_gives_its_two_drafts(text, expected, labels, role):
    assert (texts(text), contexts(text)) == (expected, labels)
    assert {draft.role for draft in drafts(text)} == {role}


@pytest.mark.parametrize("text", NO_MARKER)
def test_the_same_letters_in_another_use_are_no_marker(text):
    assert (markers(text), texts(text)) == ([], [text])


@pytest.mark.parametrize(
    "text",
    [
        "すみませんが、教えてください",
        "まあ行くけどね",
        "眠いけどw",
        "せっかく作ったのに。",
        "多分ね",
    ],
)
def test_a_marker_with_no_second_clause_is_reported_and_splits_nothing(text):
    assert len(markers(text)) == 1
    assert texts(text) == [text]


@pytest.mark.parametrize(("text", "scopes"), SCOPES)
def test_a_hedge_gives_the_sentence_and_its_scope(text, scopes):
    assert texts(text) == [text, *scopes]
    assert all(draft.hedged for draft in drafts(text))


@pytest.mark.parametrize(
    ("text", "context"),
    [
        ("行くべきだと思う", "epistemic-stance"),
        ("そんな気がする", "epistemic-stance"),
        ("ii to omou", "epistemic-stance"),
        ("来るはずだ", "modal-world"),
        ("iku beki da", "modal-world"),
        ("どうだろう", "modal-world"),
        ("これでいいでしょうか", "modal-world"),
    ],
)
def test_a_stance_or_modal_labels_without_splitting(text, context):
    assert (texts(text), contexts(text)) == ([text], [context])
