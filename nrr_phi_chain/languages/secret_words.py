"""The words that introduce a secret. They count in a text of any language."""

PASSWORD_WORDS = (
    r"pass?word|pass(?:wd|code|phrase)|pwd|pw|pin(?: code| number)?|cv[vc]"
    r"|(?:security|door|alarm) code|(?:seed|recovery) phrase"
    r"|contraseña|senha|passwort|kennwort|mot de passe|パスワード|暗証番号|密码"
)
ACCESS_WORDS = r"pass(?= ?[:=]| is)|log-?in|wi-?fi|webhook"
"""Near one of these or of the password words, a word that looks made up is a secret."""
KEY_WORDS = r"(?:api)?key|token|secret|credentials?|bearer|clave|キー|トークン"
"""What follows one of these is a secret only if it looks made up, unlike "My key is lost"."""
BEFORE_A_PURPOSE = "for|to|of|on|at|de|del|para"
COPULAS = r"is|was|are|'s|to|es|era|ist|est|é|は|が|を"
NOT_A_PASSWORD = r"(?:now|still|just|actually|currently|set to|changed to)"
"""Words that may stand between "is" and the password."""
ABOUT_A_PASSWORD = (
    r"(?:not|too|very|really|so|an?|the|in|on|case|\w+(?:ed|ing)|wrong|incorrect|invalid|weak|stolen)"
    r"(?![^\s.,!?])"
)
"""A clause that opens so says something of a password, as in "My password was leaked"."""
