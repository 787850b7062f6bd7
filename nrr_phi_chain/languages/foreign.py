"""Frequent words of other languages in Latin letters, by which a text is seen not to be English.

Words with accents need no listing, and words that are frequent in English are left out.
"""

from .patterns import Pattern

_LISTS = {
    "Spanish": """el la los las un una unos del al de en es que por para con sin y yo tu su mi lo le
        se te nos muy pero como esta este esto eso ese esa estoy soy hay tengo quiero nunca nada ni
        tampoco sino gracias""",
    "Portuguese": """um uma uns da das dos na nas ao de em que por para com sem eu ele ela meu minha
        seu sua se mas muito como esta este isso esse essa estou sou tenho quero nunca nada nem
        nao""",
    "French": """le la les un une des du de au aux en et est sont que qui pour avec sans dans sur je
        tu il elle nous vous ils mon ma mes ce cet cette ces se te ne pas non ni jamais rien mais
        ou oui suis veux merci notre votre leur qu""",
    "Italian": """il lo la le gli un una uno di del della dei da nel nella alla che con senza io tu
        mi ti si mio mia sono questo questa quello quella non mai niente ma anche voglio grazie""",
    "German": """der das den dem des ein eine einen einem einer und oder aber ist sind ich du er sie
        es wir mein meine mit ohne von zu zum zur auf aus bei nicht kein keine keinen nein nie
        nichts ja auch sondern doch habe danke bitte""",
    "Dutch": """de het een en ik je jij hij zij wij mijn zijn van voor naar niet geen nee nooit maar
        ook dat deze dit heb wil zonder""",
    "Scandinavian": """och og en ett et det den jag jeg du vi har er som att av af til med inte ikke
        ej nej nei ingen aldrig aldri vill vil""",
    "Polish": "nie tak jest na ze co jak ale czy dla bez ten tego mam nigdy jestem",
    "Czech": "ne ano je jsem na se ve ale jak pro bez ten nikdy nechci chci",
    "Croatian": "ne da je nije nisam na se za od ali bez nikad",
    "Romanian": "nu da este sunt un una de la cu pe din pentru dar sau eu vreau",
    "Hungarian": "nem igen az egy hogy van nincs vagy de csak ez sem",
    "Finnish": "ei en ja se ole olen mutta vaan tai kun haluan halua",
    "Turkish": "bir ve bu ben sen ama ile yok evet degil hayir istemiyorum istiyorum",
    "Indonesian": """yang dan di ke dari ini itu saya aku tidak bukan tak jangan belum tapi untuk
        dengan mau ada nggak""",
    "Tagalog": "ang ng mga sa ay ako ko hindi wala ayaw huwag pero ito",
    "Swahili": "na ya wa kwa ni si sio siyo hapana sitaki lakini",
    "Hindi": "hai hain nahi nahin mujhe mera ka ki ke ko lekin aur kya",
}

# These are also names or things that an English speaker may want remembered.
_ALSO_TOPICS = frozenset("ale ben dan den elle mai mia pro sin ten van".split())

FOREIGN_WORDS = {name: frozenset(words.split()) for name, words in _LISTS.items()}
FOREIGN_GRAMMAR = frozenset().union(*FOREIGN_WORDS.values()) - _ALSO_TOPICS
"""The words that say little about a topic, whatever the language of their text."""

WORLD_QUESTION = Pattern(
    r"(?!.*\b(?:mis?|me|yo|soy|tengo|puedo|debo|je|mon|ma|mes|eu|meus?|minhas?|mi[oa]"
    r"|ich|mein\w*|mich|mir)\b)\W*"
    r"(?:qu[eé] (?:es|son|fue|significa)|qui[eé]n|cu[aá]l es|cu[aá]nt[oa]s|explica|o que (?:é|foi)"
    r"|quem|qual é|qui |quel(?:le)? est|chi |was (?:ist|war)|wer )"
    r"(?!.*(?:mejor|melhor|meilleur|best))"
)
"""Opens a question of fact in one of the commoner of them, which no private fact bears on."""
