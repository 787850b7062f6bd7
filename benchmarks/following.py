"""How well a memory without a model follows answers, changes of mind and contradictions."""

from common import print_table, read_jsonl

from nrr_phi_chain import PhiMemory

THREAD = "thread"


def share(outcomes):
    return sum(outcomes) / len(outcomes)


def reading_weights(memory, turn=1):
    """The weight of each reading that was supplied with a turn."""
    records = memory.records(THREAD)
    return {one.text: one.weight for one in records if one.turn == turn and one.source == "caller"}


def replacements(memory):
    """Pairs of a turn and a later turn that replaces it."""
    records = memory.records(THREAD)
    turn_of = {record.id: record.turn for record in records}
    return {
        (record.turn, turn_of[successor])
        for record in records
        for successor in record.metadata.get("replaced_by", ())
    }


def confirmations(dialogues):
    """The shares of answers that are read rightly, and of refusals that are inverted."""
    right, inverted = [], []
    for dialogue in dialogues:
        for confirmation in dialogue["confirmations"]:
            asked, answered = dialogue["turns"][confirmation["turn"] - 2 : confirmation["turn"]]
            memory = PhiMemory()
            memory.observe("Do the usual.", THREAD, [confirmation["statement"], "something else"])
            memory.observe(answered["user"], THREAD, reply_to=asked["assistant"])
            weights = reading_weights(memory)
            lead = weights[confirmation["statement"]] - weights["something else"]
            right.append(lead > 0 if confirmation["yes"] else lead < 0)
            if not confirmation["yes"]:
                inverted.append(lead > 0)
    return share(right), share(inverted)


def changes(dialogues, with_replies=True):
    """The shares of changes that are linked, and of other turns that replace anything."""
    linked, stray = [], []
    for dialogue in dialogues:
        memory, reply, links = PhiMemory(), None, set()
        for turn in dialogue["turns"]:
            memory.observe(turn["user"], THREAD, reply_to=reply)
            reply = turn["assistant"] if with_replies else None
            # After each turn, because a later one may bring a statement back.
            links |= replacements(memory)
        linked += [(change["from"], change["to"]) in links for change in dialogue["changes"]]
        changing = {change["to"] for change in dialogue["changes"]}
        replacing = {later for _, later in links}
        others = set(range(2, len(dialogue["turns"]) + 1)) - changing
        stray += [number in replacing for number in others]
    return share(linked), share(stray)


def conflicts(pairs):
    """The shares of contradictions, and of other pairs, that end in conflict or replaced."""
    outcomes = {True: [], False: []}
    for pair in pairs:
        memory = PhiMemory()
        memory.observe(pair["a"], THREAD)
        memory.observe(pair["b"], THREAD)
        opposed = any(
            record.metadata.get("conflicts_with") or record.metadata.get("replaced_by")
            for record in memory.records(THREAD)
        )
        outcomes[pair["conflict"]].append(opposed)
    return share(outcomes[True]), share(outcomes[False])


def scene_failures(scene):
    """The expectations that a scene does not meet, each as (turn, name)."""
    memory, reply, failures = PhiMemory(), None, []
    for said in scene["turns"]:
        turn = memory.observe(said["user"], THREAD, said.get("readings"), reply_to=reply)
        reply = said.get("assistant")
        failures += [
            (turn.number, name)
            for name, expected in said.get("expect", {}).items()
            if not meets(memory, turn, name, expected)
        ]
    return failures


def meets(memory, turn, name, expected):
    weights = reading_weights(memory)
    heaviest = [text for text, weight in weights.items() if weight == max(weights.values())]
    leader = heaviest[0] if len(heaviest) == 1 else None
    match name:
        case "note":
            return bool(turn.note) == expected
        case "omits":
            return not any(words in (turn.note or "") for words in expected)
        case "advice":
            return turn.state.advice.action == expected
        case "meant":
            return leader == expected
        case "not_meant":
            return leader != expected
        case "level":
            return (leader is None) == expected
        case "replaces":
            replaced = {old for old, new in replacements(memory) if new == turn.number}
            return replaced == {expected} - {None}
    raise ValueError(f"A scene expects {name!r}, which is no known measure.")


def rows():
    """Table rows of [measure, value]."""
    dialogues, pairs = read_jsonl("talk/tasks.jsonl"), read_jsonl("pairs/labelled.jsonl")
    measures = {
        "Confirmations: right / refusals inverted": confirmations(dialogues),
        "Changes: linked / stray": changes(dialogues),
        "Changes without `reply_to`: linked / stray": changes(dialogues, with_replies=False),
    }
    for language, code in (("English", "en"), ("Japanese", "ja")):
        own = [pair for pair in pairs if pair["language"] == code]
        measures[f"{language} conflicts: found / false"] = conflicts(own)
    table = [[name, f"{good:.1%} / {bad:.1%}"] for name, (good, bad) in measures.items()]
    scenes = read_jsonl("talk/scenes.jsonl")
    passed = sum(not scene_failures(scene) for scene in scenes)
    return [*table, ["Scenes", f"{passed} of {len(scenes)}"]]


if __name__ == "__main__":
    print_table(["Measure", "Value"], rows())
