"""The English markers, each with the rule that judges it."""

from ..effects import cues
from ..plain_rules import flag
from . import forks, hedges, joints, linkers

MARKERS = (
    cues("adversative", joints.but, "but"),
    cues("adversative", joints.yet, "yet"),
    cues("adversative", linkers.fixed_phrase, "still"),
    cues("adversative", linkers.however, "however"),
    cues("adversative", linkers.linking_adverb, "nevertheless, nonetheless"),
    cues("adversative", linkers.although, "although, altho, albeit"),
    cues("adversative", linkers.though, "though, tho"),
    cues("adversative", linkers.fixed_phrase, "that said, that being said, having said that"),
    cues("adversative", linkers.fixed_phrase, "then again, even so, all the same"),
    cues("contrastive", linkers.linking_adverb, "on the other hand, otoh, conversely"),
    cues("contrastive", linkers.fixed_phrase, "in contrast, by contrast, on the contrary"),
    cues("contrastive", linkers.fixed_phrase, "on the flip side"),
    cues("contrastive", linkers.although, "whereas"),
    cues("contrastive", linkers.while_, "while, whilst"),
    cues("concessive", linkers.although, "even though, even tho, eventhough"),
    cues("concessive", linkers.although, "despite the fact that, in spite of the fact that"),
    cues("concessive", linkers.despite, "despite, in spite of, even if"),
    cues("hedging", hedges.adverb, "maybe, perhaps, probably, possibly, presumably, prolly"),
    cues("hedging", hedges.adverb, "most likely"),
    cues("hedging", hedges.might, "might, might've"),
    cues("hedging", hedges.may, "may"),
    cues("epistemic", hedges.stance, "i think, i believe, we think, we believe"),
    cues(
        "epistemic",
        flag,
        """i guess, i suppose, i reckon, i suspect, i assume, i doubt, i wonder, i feel like,
        i don't think, i dont think, i do not think, i do think, i also think, i really think,
        i still think, i just think, i kinda think, it seems, it seemed, seems, seem to,
        it appears, it looks like, it sounds like, apparently, supposedly, not sure, not so sure,
        not too sure, not really sure, not quite sure, not entirely sure, not certain, unsure,
        pretty sure, in my opinion, imo, imho, idk, as far as i know, afaik""",
    ),
    cues(
        "modal",
        flag,
        """could, would, should, couldn't, wouldn't, shouldn't, couldnt, wouldnt, shouldnt,
        could've, would've, should've, ought to""",
    ),
    cues("coordination", forks.both, "both"),
    cues("coordination", forks.either, "either"),
    cues("scope", forks.universal, "all, every, each, everyone, everybody, everything"),
    cues(
        None,
        flag,
        """as though, last but not least, slowly but surely, might as well,
        may as well, can't possibly, cannot possibly""",
    ),
)
