"""Writes each new revision into the site's archive, and finds in it the way back from a disruption."""

from collections.abc import Iterable, Mapping
from json import dumps

from replan_handlers.checking.findings import check_body
from replan_handlers.checking.returning import way_back
from replan_handlers.checking.trial import in_short
from replan_handlers.effect import Effect, Heard
from replan_handlers.explaining.words import counted
from replan_handlers.state.archive import HEAD, Head, Kind, Revision, Row, head_of, key_of, numbers, revision_of
from replan_handlers.state.part import replace
from replan_handlers.state.problem import problem_of
from replan_handlers.state.review import ABSORB
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves
from replan_solver.rules.fallback import with_facts
from replan_solver.rules.rests import arranged

MAX_REVISIONS = 2000
MAX_REVISION_BYTES = 2_000_000
_MAX_CAUSES = 40
_KINDS: dict[str, Kind] = {
    "plan": "plan",
    "decision.edit": "edit",
    "decision.undo": "undo",
    "shift.withdrawn": "withdrawal",
}


def recorded(before: SiteState, state: SiteState, effect: Effect, heard: Heard, event_type: str | None) -> SiteState:
    """`state` has the new revision. `event_type` is None where one of the site's own rules made it."""
    archive, kind = dict(state.archive), _KINDS.get(event_type or "", "accept")
    old, new = _rows(before), _rows(state)
    head = head_of(before) or _begin(archive, before, old)
    cause, causes = _cause(before) if kind in ("accept", "edit") else ("", ())
    revision = Revision(
        state.revision,
        state.received if state.now is None else state.now,
        kind,
        effect.text[:1000],
        tuple(state.roster.by_id),
        heard.actor,
        event_type is None,
        cause,
        tuple(dict.fromkeys((*causes[:_MAX_CAUSES], heard.id))),
        effect.restores,
        rows={name: (old.get(name), new.get(name)) for name in _differing(old, new)},
        drift={name: head.rows.get(name) for name in _differing(head.rows, old)},
        reserves={} if kind == "plan" else _reserves(before, state),
        planned=tuple(
            s.id for s in before.roster.shifts if not s.planned and kind != "plan" and _is_planned(state, s.id)
        ),
    )
    revision = _with_step_back(revision, archive, before.undo_to)
    archive[key_of(revision.number)] = revision.stored
    head = _trim(archive, Head(head.oldest, revision.number, head.size + len(revision.stored), new), state)
    archive[HEAD] = head.stored
    undo_to = revision.undo_to if revision.undo_to is not None and revision.undo_to >= head.oldest else None
    state = replace(state, archive=archive, undo_to=undo_to)
    return state.revised(back={}) if state.review.back and not revision.automatic else state


def with_way_back(before: SiteState, state: SiteState) -> tuple[SiteState, str]:
    """Where disruptions now end sooner, notes the moves that take back their repairs, and says so."""
    sooner = [
        name
        for name, old in before.disruptions.items()
        if (new := state.disruptions.get(name)) is not old
        and (
            new is None
            or any(new.end_for(s) < old.end_for(s) or not new.concerns(s) for s in old.subjects_in(state.roster))
        )
    ]
    named = [n for n in numbers(state) if _mentions(state.archive[key_of(n)], sooner)] if sooner else []
    repairs = [r for n in named if not set(sooner).isdisjoint((r := revision_of(state.archive, n)).causes)]
    # What the site absorbed was too small to ask a planner about, and so is its reversal.
    repairs = [found for found in repairs if found.by != ABSORB]
    made = {found.number for found in repairs}
    wanted: Moves = {}
    for revision in repairs:
        for name, (old, _) in revision.rows.items():
            task = state.tasks.get(name)
            if task and old and old.slot and old.shift == task.shift and _stands(state, task.decided, made):
                wanted[name] = old.slot
    if not wanted or not (moves := way_back(state, state.review.back | wanted)):
        return state, ""
    tasks = counted(len(moves), "task").capitalize()
    return state.revised(back=moves), f" {tasks} can return to revision {min(made) - 1}; a proposal will offer that."


def _stands(state: SiteState, decided: int, repairs: set[int]) -> bool:
    """Whether no planner has moved a task again since those repairs."""
    return decided in repairs or (key_of(decided) in state.archive and revision_of(state.archive, decided).automatic)


def _rows(state: SiteState) -> dict[str, Row]:
    rows = {name: Row.of(task) for name, task in state.tasks.items()}
    if any(task.spec.resumable for task in state.tasks.values()):
        problem = problem_of(state)
        for task, slot in zip(problem.tasks, arranged(problem, with_facts(problem, problem.accepted)), strict=True):
            if slot and (idle := task.end(slot) - slot.start - task.work):
                rows[task.id] = rows[task.id]._replace(duration=rows[task.id].duration + idle)
    return rows


def _differing(old: Mapping[str, Row], new: Mapping[str, Row]) -> list[str]:
    return [name for name in {**old, **new} if old.get(name) != new.get(name)]


def _begin(archive: dict[str, bytes], state: SiteState, rows: dict[str, Row]) -> Head:
    text = "The history begins with this schedule." if state.revision else "There is no schedule yet."
    time = state.received if state.now is None else state.now
    first = Revision(state.revision, time, "plan", text, tuple(state.roster.by_id))
    archive[key_of(first.number)] = first.stored
    return Head(first.number, first.number, len(first.stored), rows)


def _cause(state: SiteState) -> tuple[str, tuple[str, ...]]:
    violations = check_body(state)["violations"] if state.review.hit else []
    named = [cause for violation in violations for cause in violation.causes]
    return in_short(violations), (*dict.fromkeys(named), *(state.review.causes if violations or state.proposal else ()))


def _is_planned(state: SiteState, shift: str) -> bool:
    return shift in state.roster.by_id and state.roster.by_id[shift].planned


def _reserves(before: SiteState, state: SiteState) -> dict[str, dict[str, bool | None]]:
    found = {}
    for shift in before.roster.shifts:
        if (after := state.roster.by_id.get(shift.id, shift)) is not shift:
            now = {team.id: team.reserve for team in after.teams}
            found[shift.id] = {team.id: team.reserve for team in shift.teams if now.get(team.id) != team.reserve}
    return found


def _with_step_back(revision: Revision, archive: Mapping[str, bytes], undo_to: int | None) -> Revision:
    """One undo after another goes further back, and passes over what the site did by itself."""
    previous = revision_of(archive, revision.number - 1)
    only_adds = revision.kind == "plan" and all(
        old is None or (new and new.slot == old.slot) for old, new in revision.rows.values()
    )
    if revision.kind == "withdrawal":
        return revision
    if revision.automatic:
        step = previous.number if previous.before_planner is None else previous.before_planner
        return replace(revision, before_planner=previous.before_planner, undo_to=step)
    if only_adds or (revision.restores is not None and revision.restores == undo_to):
        like = previous if revision.restores is None else revision_of(archive, revision.restores)
        return replace(revision, before_planner=like.before_planner, undo_to=like.undo_to)
    return replace(revision, before_planner=previous.number, undo_to=previous.number)


def _trim(archive: dict[str, bytes], head: Head, state: SiteState) -> Head:
    """The oldest go first, and so do those of shifts that have left. The latest can always be undone."""
    oldest, size = head.oldest, head.size
    while oldest < head.latest - 1:
        within = head.latest - oldest < MAX_REVISIONS and size <= MAX_REVISION_BYTES
        if within and _mentions(archive[key_of(oldest + 1)], state.roster.by_id):
            break
        size -= len(archive.pop(key_of(oldest)))
        oldest += 1
    return replace(head, oldest=oldest, size=size)


def _mentions(stored: bytes, names: Iterable[str]) -> bool:
    """Spares parsing a revision, which for a plan has a row for every task."""
    return any(dumps(name, ensure_ascii=False).encode() in stored for name in names)
