"""States and facts in the terminal."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from rich.table import Column, Table

from ..core.groups import Group
from ..core.record import Record
from ..core.state import State
from ..memory.facts import Fact
from ..memory.memory import PhiMemory
from ..memory.recall.scope import qualified_id
from ..reports.safe_text import plain
from .common import out

_REVISED = {"conflicts_with", "replaced_by"}
_LONGEST_ID_SHOWN = 200


@dataclass(frozen=True)
class Chat:
    """The thread that `nrr-phi chat` is in. With a user, it sees that user's other threads."""

    memory: PhiMemory
    thread: str
    user: str | None

    def table(self, records: Sequence[Record]) -> Table:
        """Records, each with its speaker, its thread, and what replaced or contradicts it."""
        from ..evaluation.shown_records import look_up
        from ..reports.quoting import fate

        by_key = look_up(self.memory, self.thread, self.user, records)

        def remarks(record: Record) -> Iterator[str]:
            said_in = record.metadata.get("thread", self.thread)
            if said_in != self.thread:
                yield f"in thread {said_in}"
            if shown := by_key.get(qualified_id(self.thread, said_in, record.id)):
                if shown.speaker:
                    yield f"said by {shown.speaker}"
                yield from fate(shown, by_key)

        return records_table(records, remarks)


def records_table(
    records: Iterable[Record], remarks: Callable[[Record], Iterable[str]] = lambda record: ()
) -> Table:
    table = Table(box=None, pad_edge=False, header_style="dim")
    table.add_column("weight", justify="right", no_wrap=True)
    table.add_column("turn", justify="right", no_wrap=True)
    table.add_column("source", no_wrap=True)
    table.add_column("context", overflow="fold", max_width=20)
    table.add_column("text", overflow="fold")
    for record in records:
        source = "+".join(record.metadata.get("sources", [record.source]))
        text = "\n↳ ".join([record.text, *remarks(record)])
        cells = f"{record.weight:.3f}", str(record.turn or "-"), source, record.context, text
        table.add_row(*map(plain, cells))
    return table


def show_facts(facts: Sequence[Fact]) -> None:
    table = Table(
        Column("id", no_wrap=True),
        Column("said (UTC)", no_wrap=True),
        Column("thread", overflow="fold", max_width=20),
        Column("fact", overflow="fold"),
        box=None,
        pad_edge=False,
    )
    for fact in facts:
        thread = "(added)" if fact.thread is None else shown_id(fact.thread)
        text = fact.text + ("\n↳ for every reply" if fact.always else "")
        table.add_row(fact.id, f"{fact.at:%F}", plain(thread), plain(text))
    out.print(table if facts else "No facts are remembered.")


def shown_id(name: str) -> str:
    """The id on one line, in quotes if it could be misread without them."""
    if not name or name != name.strip() or not name.isprintable():
        name = repr(name)
    return name if len(name) <= _LONGEST_ID_SHOWN else f"{name[:_LONGEST_ID_SHOWN]}..."


def show_state(state: State) -> None:
    """The state of one text."""
    out.print(records_table(state.records))
    if state.markers:
        found = ", ".join(f"{marker.text} ({marker.category})" for marker in state.markers)
        out.print(plain(f"Markers: {found}"))
    out.print(f"|S| = {len(state.records)}, H = {state.entropy:.3f} bits")


def show_alternatives(chat: Chat) -> None:
    """What a conversation's state holds beyond plain statements, and its advice."""
    state = chat.memory.state(chat.thread)
    shown = {r.id: r for group in _latest_groups(state) for r in _alternatives(group)}
    shown |= {r.id: r for r in state.records if r.metadata.keys() & _REVISED}
    if shown:
        out.print(chat.table(list(shown.values())))
    out.print(summary_line(state), style="dim")


def summary_line(state: State) -> str:
    facts = [
        f"turn {g.turn} {g.status}" + (f" (H = {g.entropy:.2f})" if g.contested or g.held else "")
        for g in _latest_groups(state)
    ]
    return "; ".join([*facts, f"{len(state.records)} active", f"advice: {state.advice.action}"])


def _latest_groups(state: State) -> list[Group]:
    """The few most recent that are more than a plain statement."""
    return [group for group in state.groups if group.contested or group.status != "settled"][-4:]


def _alternatives(group: Group) -> tuple[Record, ...]:
    return (*group.held, *group.rivals) or group.records
