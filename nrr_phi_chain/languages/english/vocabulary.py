"""English word lists for comparing texts."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in text.split())


PRONOUNS = _words("i you he she it we they")
AUXILIARIES = _words(
    "am is are was were be been being do does did have has had "
    "will would shall should can could may might must"
)
CONNECTIVES = _words(
    "and or but nor so yet if because although though while whereas unless than as "
    "of in on at to for from by with without about into onto over under up down out off through "
    "between among after before during since until against around via per versus vs"
)

# Words that say nothing about a topic.
STOP_WORDS = (PRONOUNS | AUXILIARIES | CONNECTIVES) | _words(
    """
    's a an the this that these those there here me my mine myself your yours yourself him his
    himself her hers herself its itself us our ours ourselves them their theirs themselves
    what which who whom whose when where why how whether whatever
    some any all each every both either neither other others another such same own one ones
    something anything everything nothing someone anyone everyone nobody somebody anybody none
    not no never yes yeah yep yup nope nah ok okay oh ah um uh hmm well hey hi hello wow please
    thanks thank sorry sure very really just only also too even still already again ever then now
    actually rather instead quite pretty much many more most less lot lots bit else anymore anyway
    maybe perhaps probably definitely however etc let get got gotten getting want wants wanted
    wanting need needs needed like liked wish mean means meant know knew think thought guess
    say says said tell told ask asked asking thing things stuff kind sort having doing done
    going gonna wanna try trying refer refers referring looking interested specifically
    """
)

# Words that frame a request, whatever it is about.
FRAME_WORDS = _words("find give help information learn remind search see show specific take")

# Words that open an order.
COMMANDS = _words(
    """
    please tell give show remind list name find search look check recommend suggest propose pick
    choose help plan make create write draft design build generate prepare cook book order buy
    reserve schedule set send add update fix explain describe summarise summarize compare
    repeat resend
    """
)

# Snowball leaves some words of one family with stems that end differently.
KINDRED_ENDINGS = (
    ("", "i"),  # allergic, allergy
    ("a", "at"),  # asthma, asthmatic
    ("", "er"),  # teach, teacher
    ("", "ist"),  # guitar, guitarist
    ("i", "ist"),  # therapy, therapist
    ("nt", "nc"),  # pregnant, pregnancy
    ("id", "is"),  # decide, decision
)

# Words so frequent in chat that sharing one of them is a weak sign of a shared topic.
COMMON_WORDS = _words(
    """
    able add afternoon ago agree allow almost along always amazing answer area available away
    awesome back bad based basic beautiful begin believe best better big bring busy buy call care
    case certain change check choose close come common company consider continue cool correct cost
    country course create current date day deal describe detail different early easy end enjoy
    enough evening exact example excited explain fact far feel few find fine first follow form free
    friend full fun general give glad go good great group half happen happy hard hear help high
    history home hope hour idea important include info information interest interested issue item
    keep large last late later latest learn least leave life line list little live local locate
    location long look love main make matter meet message mind minute moment month morning move name
    near new next nice night number offer often old once online open option order page part
    particular people person pick place plan play point possible prefer problem provide put question
    read ready real reason recent regard regarding relate result right run search second see seem
    send service set share show side simple site small sometimes soon sound special specific start
    state stay step story subject suggest super support take talk term three time today together
    tomorrow tonight topic totally true turn two type understand use usually various view wait watch
    way web website week whole wonder word work world write wrong year yesterday
    """
)

IRREGULAR = _pairs(
    """
    ate:eat became:become began:begin bought:buy broke:break broken:break brought:bring built:build
    came:come caught:catch children:child chose:choose chosen:choose drank:drink drawn:draw
    drew:draw driven:drive drove:drive eaten:eat feet:foot fell:fall felt:feel flew:fly flown:fly
    forgot:forget fought:fight found:find gave:give given:give goes:go gone:go grew:grow grown:grow
    heard:hear held:hold kept:keep knives:knife led:lead left:leave lost:lose made:make men:man
    met:meet mice:mouse paid:pay ran:run rode:ride sang:sing saw:see seen:see sent:send shot:shoot
    slept:sleep sold:sell spent:spend spoke:speak spoken:speak stood:stand swam:swim taken:take
    taught:teach teeth:tooth threw:throw took:take used:use using:use went:go wives:wife
    women:woman won:win wore:wear written:write wrote:write told:tell
    """
)

# Everyday words for one thing, so that either finds the other.
SYNONYMS = _pairs(
    """
    info:information photo:picture photograph:picture pic:picture image:picture
    purchase:buy price:cost pricing:cost fee:cost site:website webpage:website homepage:website
    film:movie kid:child mom:mother mum:mother dad:father television:tv automobile:car
    telephone:phone physician:doctor illness:disease employment:job
    favourite:favorite colour:color
    """
)

_OPPOSITES = _pairs(
    """
    dislike:like dislikes:likes disagree:agree distrust:trust unhappy:happy unsafe:safe
    unwilling:willing unable:able unfair:fair uncomfortable:comfortable impossible:possible
    dissatisfied:satisfied unavailable:available unmarried:married unemployed:employed false:true
    """
)
OPPOSITES = {
    "hate": ("love", "like"),
    "hates": ("loves", "likes"),
    **{word: (opposite,) for word, opposite in _OPPOSITES.items()},
}

BASE_FORMS = {**IRREGULAR, **SYNONYMS, **{f"{word}s": same for word, same in SYNONYMS.items()}}

# English words that are frequent in some other language, and so say little about which this is.
HOMOGRAPHS = _words(
    """a i me my we he her am is was be do has had will may an as at by for in of on or to so no but
    also all over under per via mine come ok okay k oh ah um die fine place point
    part plan date"""
)
