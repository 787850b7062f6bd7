"""The English word classes that the rules consult, as people type them in chat."""


def words(listing: str) -> frozenset[str]:
    """The listed words, each also without its apostrophe unless that makes another word."""
    listed = listing.split()
    bare = {word.replace("'", "") for word in listed} - {"well", "hell", "shell", "shed", "wed"}
    return frozenset([*listed, *bare])


PLURAL_PRONOUNS = words("i you u we they")
PRONOUNS = PLURAL_PRONOUNS | words("he she it there")
# A subject and its verb in one word.
CONTRACTIONS = words(
    """i'm i've i'll i'd you're you've you'll you'd he's he'll he'd she's she'll she'd it's it'll
    it'd we're we've we'll we'd they're they've they'll they'd that's that'll that'd there's here's
    what's who's let's idk imma ima ur y'all"""
) - {"were"}
SUBJECTS = PRONOUNS | CONTRACTIONS
NOMINATIVES = words("i he she we they")
# "It" and "you" may be objects; these can only start a clause.
SURE_SUBJECTS = SUBJECTS - {"it", "you", "u"}
DETERMINERS = words(
    """a an the my your his her its our their this that these those some any no every each another
    many most several such"""
)
INDEFINITES = words(
    """nothing anything everything something nobody anybody everybody somebody anyone everyone
    someone none nowhere anywhere everywhere all"""
)
QUESTION_WORDS = words("what who whom whose which why how where when")
PREPOSITIONS = words(
    """about above across after against along among around as at before behind below between by
    during for from in inside into like near of off on onto out outside over since than through to
    towards under until up with within without"""
)
COORDINATORS = words("and or but so yet nor then &")
SUBORDINATORS = words(
    """if unless when whenever while because cause cuz since once until after before as although
    though whether where that"""
)
ADVERBS = words(
    """also still just really never always often sometimes rarely seldom usually actually already
    then now even only ever almost barely hardly kinda sorta honestly simply totally definitely
    probably maybe perhaps possibly somehow soon later finally eventually mostly certainly both"""
)
INTERJECTIONS = words("sorry ok okay yeah yea yep lol haha hmm oh ah ugh well hey please anyway")

COPULAS = words("am is are was were isn't aren't wasn't weren't ain't")
MODALS = words(
    """can could will would shall should may might must can't cannot couldn't won't wouldn't
    shouldn't mustn't"""
)
AUXILIARIES = (
    COPULAS | MODALS | words("do does did don't doesn't didn't have has had haven't hasn't hadn't")
)
NEGATIONS = words(
    """not never no nothing nobody none nowhere without hardly barely cannot ain't isn't aren't
    wasn't weren't can't couldn't won't wouldn't shouldn't don't doesn't didn't haven't hasn't
    hadn't dunno idk"""
)

# Verbs of state, which take the simple present: "I might need" is about "I need".
STATIVE_VERBS = words(
    """agree appreciate believe belong contain deserve disagree dislike enjoy exist hate have know
    lack like love matter mean need own prefer realise realize remember seem sound understand
    want wish"""
)
# After "but" these usually give an order: "I like it, but keep that quiet".
COMMAND_VERBS = words(
    """ask avoid be beware bring call check come consider forget give go keep let look make note
    put quote read remember say see send show stay take tell thank trust try use wait watch worry"""
)
VERBS = (
    STATIVE_VERBS
    | COMMAND_VERBS
    | words(
        """accept add admit adore allow answer appear apply arrive become begin break build buy
        cancel care carry catch cause change charge choose close continue cook cost crash cry decide
        depend die doubt draw dread drink drive drop earn eat end expect explain fail fall fear feel
        fight find finish fit fix fly follow forgive get grow guess happen hear help hit hold hope
        hurt ignore include intend join kill laugh learn leave lie listen live lose manage meet
        miss move offer open pass pay pick plan play pretend promise prove provide pull push quit
        rain reach refuse regret remain rent require resent respect return run save scare sell serve
        sing sit sleep smell speak spend stand start stop struggle study succeed suck suffer support
        suppose suspect swim talk taste teach tend think throw travel turn visit wake walk wanna
        gotta dunno wear win wonder work write"""
    )
)
IRREGULAR_PASTS = words(
    """ate became began bought broke brought built came caught chose drank drew drove fell felt
    flew forgave forgot fought found gave got grew heard held hid kept knew left lent lost made
    meant met paid ran rode said sang sat saw sent slept sold spent spoke stole stood swam taught
    thought threw told took understood went woke won wore wrote"""
)
# Participles that describe a state, and so follow "be": "I'm tired but excited".
STATE_PARTICIPLES = words(
    """annoyed ashamed bored complicated concerned confused crowded dated depressed determined
    disappointed embarrassed excited exhausted frightened frustrated interested limited married
    motivated outdated overpriced overrated overwhelmed pleased prepared relaxed relieved satisfied
    scared stressed surprised talented terrified thrilled tired worried"""
)
