"""One timed repair, with each order's best over time."""

import time
from dataclasses import dataclass

from replan_solver.deadline import Deadline
from replan_solver.model.problem import Problem
from replan_solver.model.repairs import Repair, RepairOptions
from replan_solver.repair.solve import repair
from replan_solver.rules.fallback import drop_hit

Keys = dict[str, list[int]]
"""By order, as `Order.key`."""
PAPER_SECONDS = 25.0
"""For one order: five objectives, five seconds."""


@dataclass(frozen=True)
class Trace:
    points: list[tuple[float, Keys]]
    """Each report's time and quality. The last is the final answer."""
    proved: dict[str, int]
    dropped_bound: int
    first_saving: float | None
    """When the first report came that drops fewer tasks than were hit."""

    @property
    def seconds(self) -> float:
        return self.points[-1][0]

    @property
    def final(self) -> Keys:
        return self.points[-1][1]

    @property
    def dropped(self) -> int:
        return min(key[0] for key in self.final.values())

    def reaches(self, target: Keys) -> float | None:
        """When it was first as good as `target` in all orders."""
        return next((at for at, keys in self.points if as_good(keys, target)), None)


ByOrder = dict[str, Trace]
"""The paper's method's orders learn nothing from each other, so each has a run and a clock of its own."""


def joined(traces: ByOrder) -> Trace:
    """The orders one after another."""
    points: list[tuple[float, Keys]] = []
    for trace in traces.values():
        began, known = points[-1] if points else (0.0, {})
        points += [(began + at, known | keys) for at, keys in trace.points]
    return Trace(points, {order: trace.proved[order] for order, trace in traces.items()}, 0, None)


def as_good(keys: Keys, target: Keys) -> bool:
    return all(keys[order] <= key for order, key in target.items())


def traced(problem: Problem, options: RepairOptions, seconds: float, target: Keys | None = None) -> Trace:
    """With a `target`, the repair is cancelled once it is as good."""
    points: list[tuple[float, Keys]] = []
    savings, hit = [], drop_hit(problem).count(None)
    began = time.monotonic()

    def note(found: Repair) -> None:
        keys = {p.order.name: list(p.order.key(a.measures)) for a in found.alternatives for p in a.proofs}
        points.append((time.monotonic() - began, keys))
        if found.alternatives[0].measures.dropped < hit:
            savings.append(points[-1][0])

    def reached() -> bool:
        return bool(target and points and as_good(points[-1][1], target))

    result = repair(problem, options, Deadline(time.monotonic, began + seconds, reached), note)
    note(result)
    proofs = [proof for found in result.alternatives for proof in found.proofs]
    proved = {proof.order.name: proof.proved for proof in proofs}
    return Trace(points, proved, max(proof.bounds[0] for proof in proofs), min(savings, default=None))
