"""A collection of weighted records."""

import math
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from typing import Any, Self

from pydantic import ValidationError, computed_field, model_validator

from .groups import Advice, Group, Membership, advise
from .model import Frozen, explain
from .record import CATEGORIES, Marker, Record
from .weights import entropy, shares


class State(Frozen):
    """Records, the markers of the latest text, and which message gave which record."""

    records: tuple[Record, ...] = ()
    markers: tuple[Marker, ...] = ()
    memberships: tuple[Membership, ...] = ()

    @property
    def weights(self) -> list[float]:
        return [record.weight for record in self.records]

    @model_validator(mode="before")
    @classmethod
    def _without_entropy(cls, data: Any) -> Any:
        # JSON carries the entropy for its readers, and we work it out again.
        return {k: v for k, v in data.items() if k != "entropy"} if isinstance(data, dict) else data

    @computed_field  # type: ignore[prop-decorator]
    @property
    def entropy(self) -> float:
        """Bits over the normalised weights; 0 for an empty or all-zero state."""
        return entropy(self.weights)

    @property
    def features(self) -> tuple[int, ...]:
        """The paper's f: for each of `CATEGORIES`, 1 if a marker of it was found."""
        found = {marker.category for marker in self.markers}
        return tuple(int(category in found) for category in CATEGORIES)

    @property
    def groups(self) -> tuple[Group, ...]:
        """The records by message, the least recently mentioned first."""
        by_id = {record.id: record for record in self.records}

        def present(ids: Iterable[str]) -> tuple[Record, ...]:
            return tuple(by_id[id_] for id_ in ids if id_ in by_id)

        def group_of(members: Membership) -> Group:
            group = Group(
                turn=members.turn,
                text=members.text,
                records=present(members.ids),
                rivals=present(members.rivals),
                held=present(members.held),
                chosen=by_id.get(members.chosen or members.side or ""),
                ambiguity=members.ambiguity,
                torn=present(members.torn),
                decided=members.decided,
                matters=bool(members.matters),
            )
            if members.matters is None:
                return replace(group, matters=group.ambiguous or group.undecided)
            return group

        return tuple(map(group_of, self.memberships))

    @property
    def advice(self) -> Advice:
        """Whether to answer, hedge or ask, and about what."""
        return advise(self.groups, self.records)

    def project(self) -> tuple[Record, ...]:
        """Π: the heaviest records, all of them when they tie. The state is unchanged."""
        top = max(self.weights, default=0.0)
        return tuple(r for r in self.records if math.isclose(r.weight, top, rel_tol=1e-9))

    def with_records(self, records: Iterable[Record]) -> Self:
        """A copy that holds other records."""
        return type(self)(**{**self.__dict__, "records": tuple(records)})

    def with_weights(self, weights: Iterable[float]) -> Self:
        """A copy with new weights, one for each record in order."""
        pairs = zip(self.records, weights, strict=True)
        return self.with_records(record.replace(weight=weight) for record, weight in pairs)

    def compact(self) -> Self:
        """A copy without vectors, which are most of a state's size."""
        return self.with_records(record.replace(vector=()) for record in self.records)

    def to_json(self, indent: int | None = None) -> str:
        return self.model_dump_json(indent=indent)

    @classmethod
    def from_json(cls, data: str | bytes) -> Self:
        try:
            return cls.model_validate_json(data)
        except ValidationError as error:
            raise explain(error) from None

    def _repr_html_(self) -> str:
        """A table for notebooks."""
        rows = "".join(
            f'<tr><td><meter value="{share:.3f}"></meter> {record.weight:.3g}</td>'
            + "".join(
                f'<td style="text-align:left">{escape(str(cell))}</td>'
                for cell in (record.text, record.context, record.source, record.turn)
            )
            + "</tr>"
            for record, share in zip(self.records, shares(self.weights), strict=True)
        )
        head = "".join(
            f'<th style="text-align:left">{name}</th>'
            for name in ("weight", "text", "context", "source", "turn")
        )
        # The classes stop MathJax from reading dollar signs in users' text.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>|S| = {len(self.records)}, H = {self.entropy:.3f} bits, "
            f"advice: {self.advice.action}</caption>"
            f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
        )
