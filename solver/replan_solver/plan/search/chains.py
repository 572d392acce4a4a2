"""Evens out the loads at fixed starts, by swapping chains of tasks between two teams.

A chain is a set of two teams' tasks that overlap, directly or through others, or share a group. Swapping a whole
chain keeps every rule, since no start moves. Sets of jobs are bit masks, and so are sets of reachable loads.
"""

from random import Random

from replan_solver.exact.planning.book import Shift
from replan_solver.model.problem import Schedule, Slot
from replan_solver.rules.cliques import overlap_masks
from replan_solver.rules.domains import allows


class Chains:
    """A job is a task that is done, together with the done members of its group."""

    def __init__(self, shift: Shift, schedule: Schedule, rng: Random) -> None:
        self.rng = rng
        self.first = schedule
        self.worked = shift.worked
        tasks = shift.problem.tasks
        self.slots = {task: slot for task in shift.starts if (slot := schedule[task])}
        self.jobs = shift.jobs(self.slots)
        self.minutes = [sum(tasks[task].duration for task in job) for job in self.jobs]
        job_of = {task: index for index, job in enumerate(self.jobs) for task in job}
        self.overlaps = overlap_masks(self.jobs, {task: tasks[task].span(s.start) for task, s in self.slots.items()})

        self.barred: dict[int, int] = {}
        """For each team, the jobs that it cannot do."""
        for teams in shift.classes:
            mask = 0
            for task, slot in self.slots.items():
                if not allows(shift.domains.starts[task].get(teams[0], ()), slot.start):
                    mask |= 1 << job_of[task]
            self.barred.update(dict.fromkeys(teams, mask))

        self.held = dict.fromkeys(shift.worked, 0)
        self.loads = dict(shift.worked)
        for index, job in enumerate(self.jobs):
            team = self.slots[job[0]].team
            self.held[team] = self.held.get(team, 0) | 1 << index
            self.loads[team] = self.loads.get(team, 0) + self.minutes[index]

    def dispersion(self) -> int:
        return max(self.loads.values()) - min(self.loads.values())

    def schedule(self) -> Schedule:
        slots = list(self.first)
        for team, held in self.held.items():
            while held:
                job = held.bit_length() - 1
                held ^= 1 << job
                for task in self.jobs[job]:
                    slots[task] = Slot(team, self.slots[task].start)
        return tuple(slots)

    def relieve(self, team: int) -> None:
        """Hands all of a team's jobs to an idle team that can do some job that it cannot."""
        held, barred = self.held[team], self.barred[team]
        idle = [w for w, other in self.barred.items() if w not in self.held and not other & held and barred & ~other]
        if idle and team not in self.worked:
            other = self.rng.choice(idle)
            self.held[other], self.loads[other] = self.held.pop(team), self.loads.pop(team)

    def share(self, one: int, other: int, wanted: float) -> None:
        """Swaps the chains that bring the load of `one` nearest to `wanted`, and any others at random."""
        chains = self._chains(one, other)
        # Start from the lightest side of each chain. Each one that is then turned adds its gain to `one`.
        swapped, least = 0, self.loads[one]
        reachable = [1]
        for mask, gain in chains:
            if gain < 0:
                swapped ^= mask
                least += gain
            reachable.append(reachable[-1] | reachable[-1] << abs(gain))
        added = _nearest(reachable.pop(), wanted - least)
        load, total = least + added, self.loads[one] + self.loads[other]
        if load in (0, total):
            return
        for (mask, gain), before in zip(reversed(chains), reversed(reachable), strict=True):
            size = abs(gain)
            if added >= size and before >> (added - size) & 1 and (not before >> added & 1 or self.rng.random() < 0.5):
                swapped ^= mask
                added -= size
        self.held[one] ^= swapped
        self.held[other] ^= swapped
        self.loads[one], self.loads[other] = load, total - load

    def _chains(self, one: int, other: int) -> list[tuple[int, int]]:
        """The chains that the teams can swap, each with the minutes that `one` would gain."""
        mine, theirs = self.held[one], self.held[other]
        stuck = mine & self.barred[other] | theirs & self.barred[one]
        chains = []
        left = mine | theirs
        while left:
            chain, gain = 0, 0
            edge = left & -left
            while edge:
                job = edge.bit_length() - 1
                bit = 1 << job
                chain |= bit
                gain += self.minutes[job] if bit & theirs else -self.minutes[job]
                edge = (edge | self.overlaps[job] & left) & ~chain
            left ^= chain
            if not chain & stuck:
                chains.append((chain, gain))
        return chains


def _nearest(numbers: int, wanted: float) -> int:
    """The member of a set that is nearest to `wanted`. The set holds 0."""
    cut = max(0, int(wanted)) + 1
    below = (numbers & ((1 << cut) - 1)).bit_length() - 1
    higher = numbers >> cut
    above = cut + (higher & -higher).bit_length() - 1
    return above if higher and above - wanted < wanted - below else below
