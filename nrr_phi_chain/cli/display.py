"""States and turns in the terminal."""

from collections.abc import Iterable

from rich.table import Table

from ..core.groups import Group
from ..core.record import Record
from ..core.state import State
from ..memory.turn import Turn
from ..reports.text import plain
from .common import out


def records_table(records: Iterable[Record]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="dim")
    table.add_column("weight", justify="right", no_wrap=True)
    table.add_column("turn", justify="right", no_wrap=True)
    table.add_column("source", no_wrap=True)
    table.add_column("context", overflow="fold", max_width=20)
    table.add_column("text", overflow="fold")
    for record in records:
        source = "+".join(record.metadata.get("sources", [record.source]))
        cells = f"{record.weight:.3f}", str(record.turn or "-"), source, record.context, record.text
        table.add_row(*map(plain, cells))
    return table


def show_state(state: State) -> None:
    """The state of one text."""
    out.print(records_table(state.records))
    if state.markers:
        found = ", ".join(f"{marker.text} ({marker.category})" for marker in state.markers)
        out.print(plain(f"Markers: {found}"))
    out.print(f"|S| = {len(state.records)}, H = {state.entropy:.3f} bits")


def show_alternatives(state: State) -> None:
    """What a conversation's state holds beyond plain statements, and its advice."""
    shown = {r.id: r for group in _latest_groups(state) for r in _alternatives(group)}
    shown |= {r.id: r for r in state.records if r.metadata.get("conflicts_with")}
    if shown:
        out.print(records_table(shown.values()))
    out.print(summary_line(state), style="dim")


def summary_line(state: State) -> str:
    facts = [
        f"turn {g.turn} {g.status}" + (f" (H = {g.entropy:.2f})" if g.contested or g.held else "")
        for g in _latest_groups(state)
    ]
    return "; ".join([*facts, f"{len(state.records)} active", f"advice: {state.advice.action}"])


def show_causes(turn: Turn) -> None:
    causes = []
    for move in turn.trace.evidence:
        if move.after > move.before:
            change = f"{move.before:.2f} → {move.after:.2f}"
            causes.append(f"Evidence: “{move.words}” moved [{move.text}] {change}")
    for decision in turn.trace.decisions:
        verb = "decides" if decision.decided else "reopens"
        causes.append(f"Decision: “{decision.words}” {verb} turn {decision.turn}")
    for each in turn.trace.revisions:
        where = " of another thread" if each.elsewhere else ""
        causes.append(f"Revision: “{each.words}” {each.kind} record {each.record}{where}")
    for cause in causes:
        out.print(plain(cause), style="green")


def _latest_groups(state: State) -> list[Group]:
    """The few most recent that are more than a plain statement."""
    return [group for group in state.groups if group.contested or group.status != "settled"][-4:]


def _alternatives(group: Group) -> tuple[Record, ...]:
    return (*group.held, *group.rivals) or group.records
