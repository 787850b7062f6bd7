"""The memory on its own, kept in SQLite. It needs no key, and each run starts afresh."""

from nrr_phi_chain import PhiMemory

with PhiMemory("example.db") as memory:
    memory.forget("u1")
    turn = memory.observe("I need a new mouse.", "u1", readings=["a computer mouse", "a pet mouse"])
    print(turn.state.advice.action, [record.text for record in turn.state.advice.about])

with PhiMemory("example.db") as memory:
    turn = memory.observe("I mean for my computer.", "u1")
    print(turn.state.advice.action, turn.state.groups[0].leader.text)
    print(memory.recall("pets", "u1", k=1)[0].text)
