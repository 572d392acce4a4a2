// What a planner has picked out to look at: an alternative, a conflict, a task.
import { spanOf } from "../live/site.js";
import { shownSite, state, update } from "../live/store.js";

export const chosenAlternative = () => shownSite().alternatives.find(({ id }) => id === state.choice?.id);

export function choose(alternative, scroll = true) {
  const choice = alternative && {
    id: alternative.id,
    signature: alternative.signature,
    unticked: new Set(),
    replaced: false,
  };
  update({
    choice,
    draft: null,
    lit: null,
    open: null,
    reveal: scroll && alternative && [...alternative.moves.keys()],
  });
}

/** A choice stays with its changes through newer proposals. Failing that it stays with its order, and says so. */
export function followChoice(site) {
  const { choice, lit } = state;
  if (lit && !explanationsOf(site).some(({ text }) => text === lit.text)) update({ lit: null });
  if (!choice) return;
  const same = site.alternatives.find(({ signature }) => signature === choice.signature);
  const heir = same ?? site.alternatives.find(({ id, orders }) => id === choice.id || orders.includes(choice.id));
  const replaced = choice.replaced || !same;
  update({ choice: heir ? { ...choice, id: heir.id, signature: heir.signature, replaced } : null });
}

function explanationsOf({ diagnosis, check, reasons }) {
  return [check, ...(diagnosis?.conflicts ?? []), ...check.violations, ...check.warnings, ...(reasons?.reasons ?? [])];
}

export function tick(task, ticked) {
  const unticked = new Set(state.choice.unticked);
  unticked[ticked ? "delete" : "add"](task);
  update({ choice: { ...state.choice, unticked } });
}

/** Lights the tasks that a sentence is about, or puts them out again. */
export function light({ text, tasks, teams = [], start, end }) {
  const lit = state.lit?.text === text ? null : { text, tasks, teams, ...spanOf({ start, end }) };
  update({ lit, reveal: lit && [...tasks] });
}

export function openTask(task, takeFocus = true) {
  update({ open: task, lit: null, reveal: takeFocus ? [task] : null });
  if (takeFocus) document.querySelector("#task-card h2").focus();
  else document.querySelector("#task-card").scrollIntoView({ block: "nearest" });
}

export function closeTask() {
  const { open } = state;
  const inside = document.activeElement.closest("#task-card");
  update({ open: null });
  if (inside) document.querySelector(`.bar[data-task="${CSS.escape(open)}"]`)?.focus();
}

/**
 * What the chart draws: the site, the tasks that are away from their accepted slots, and those moved by hand.
 * `legs` are those of all schedules that it may be a mix of.
 */
export function sceneOf() {
  const site = shownSite();
  const { draft, choice } = state;
  const moves = [...(draft?.moves ?? chosenAlternative()?.moves ?? [])].filter(
    ([task]) => site.tasks.has(task) && (draft || !choice.unticked.has(task)),
  );
  // Once the moves mend all that was broken, a task that they leave in place is no longer hit.
  const whole = draft ? draft.verdict?.acceptable : choice?.unticked.size === 0 && !chosenAlternative()?.lapsed;
  const legs = [site, chosenAlternative(), draft?.verdict].flatMap((source) => source?.legs ?? []);
  return { site, moves: new Map(moves), loose: draft?.loose ?? new Set(), whole, legs };
}
