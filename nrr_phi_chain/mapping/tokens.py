"""Text as a list of comparable tokens."""

import re
import unicodedata

JAPANESE = "ぁ-ゖァ-ヺー々㐀-䶿一-鿿"
SENTENCE_ENDS = frozenset(".!?。\n")
PAUSES = SENTENCE_ENDS | frozenset(",;:、—–()")

_TOKEN = re.compile(
    rf"""\ ?(
      [a-z]++(?![^\W{JAPANESE}]|[+\#])
    | (?:(?<![\w.)])[-−+]?\.?)?\d+(?:[.,:/-]\d+)*       # a number keeps its sign and its parts
    | [{JAPANESE}]+
    | [^\W_{JAPANESE}]+[+\#]*                           # C++ and C# are not C
    | 's\b | != | \n | (?<=\d\ )[-*](?=\ ?\d) | (?<=\d)\*(?=\d)
    | [^\s'"“”„«»「」『』\[\]{{}}*_`~・‐\-\ufe0f\u200b\ufeff]
    )""",
    re.VERBOSE,
)
_CONTRACTION = re.compile(r"(?<![a-z])([a-z]++)'(t|m|re|ve|ll|d|s)(?![a-z])(?=(?: ([a-z]+))?)")
_SUPERSCRIPT = re.compile("[²³¹⁰⁴-⁹]+")
_SPLIT_COMPOUNDS = ("home page", "web page", "web site")
_NEGATED_STEMS = {"can": "can", "won": "will", "shan": "shall", "ain": "be"}
_ENDINGS = {"m": "am", "re": "are", "ve": "have", "ll": "will"}
_TAKES_IS = re.compile("he|she|it|that|there|here|what|who|where|how|when|why")
_SHOWS_IS = re.compile(r"a|an|the|not|so|very|too|in|at|on|\w{2,}ing")
_SHOWS_PERFECT = re.compile("been|got|had|better|gone|seen")
_RUN_TOGETHER = {
    **{
        f"{verb}nt": (verb, "not")
        for verb in "do does did is are was were has have had would could should".split()
    },
    "cannot": ("can", "not"),
    "cant": ("can", "not"),
    "wont": ("will", "not"),
    "im": ("i", "am"),
    "ive": ("i", "have"),
    "youre": ("you", "are"),
    "theyre": ("they", "are"),
    "thats": ("that", "is"),
    "whats": ("what", "is"),
}


def tokenize(text: str) -> list[str]:
    """Lower-case words, numbers, symbols, pauses and runs of Japanese, contractions spelt out."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text.replace("´", "'")))
        text = text.replace("’", "'").replace("‘", "'").replace("ʼ", "'")
    text = text.casefold()
    for parts in _SPLIT_COMPOUNDS:
        if parts in text:
            text = text.replace(parts, parts.replace(" ", ""))
    if "'" in text:
        text = _CONTRACTION.sub(_spelt_out, text)
    tokens: list[str] = _TOKEN.findall(text)
    if _RUN_TOGETHER.keys().isdisjoint(tokens):
        return tokens
    return [part for token in tokens for part in _RUN_TOGETHER.get(token, (token,))]


def is_question(text: str) -> bool:
    return text.rstrip(' !！)）"”」\n').endswith(
        ("?", "？", "ですか", "ですか。", "ますか", "ますか。")
    )


def is_japanese(token: str) -> bool:
    return "ぁ" <= token[0] <= "鿿" or token[0] == "々"


def _spelt_out(match: re.Match[str]) -> str:
    host, ending, following = match[1], match[2], match[3] or ""
    if ending == "t":
        return f"{_NEGATED_STEMS.get(host, host.removesuffix('n'))} not"
    if ending in _ENDINGS:
        return f"{host} {_ENDINGS[ending]}"
    perfect = _SHOWS_PERFECT.fullmatch(following)
    if ending == "d":
        return f"{host} {'had' if perfect else 'would'}"
    if host == "let":
        return "let us"
    if perfect and following != "better":
        return f"{host} has"
    if _TAKES_IS.fullmatch(host) or _SHOWS_IS.fullmatch(following):
        return f"{host} is"
    return match[0]
