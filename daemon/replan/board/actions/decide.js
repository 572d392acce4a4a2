// Decisions. Each names the revision that the planner saw, and the daemon refuses it if it no longer holds.
import { identity, send } from "../live/api.js";
import { may, state, tell, update } from "../live/store.js";
import { iso } from "../time.js";
import { changesOf } from "./edit.js";

export const mayDecide = () => may("decide") && !state.trial && !state.offline;

/** `then` is what changes on the page once the decision is applied. */
async function decide(kind, fields, then = {}) {
  if (state.deciding) return;
  const pressed = document.activeElement;
  update({ deciding: true, toast: null });
  try {
    await send({ type: `decision.${kind}`, revision: state.site.revision, by: identity.name, ...fields });
    update(then);
  } catch (failure) {
    tell("bad", failure.message);
  }
  update({ deciding: false });
  // The button often goes with its proposal, and the keyboard would have to start again from the top.
  if (document.activeElement === document.body && !pressed.isConnected) document.querySelector("#repairs h2")?.focus();
}

const settled = { choice: null, draft: null, lit: null };

export const accept = ({ id, revision }, alternative) =>
  decide("accept", { proposal: id, revision, alternative: alternative.id }, settled);

export const reject = ({ id, revision }) => decide("reject", { proposal: id, revision }, settled);

export const applyDraft = ({ moves, revision }) => decide("edit", { revision, changes: changesOf(moves) }, settled);

/** Asks for a proposal that keeps these moves and repairs the rest around them. With none, it starts afresh. */
export const keep = (moves) => decide("keep", { changes: changesOf(moves) }, { ...settled, open: null });

export const pin = (task, { team, start }) =>
  decide("pin", { task: task.id, team, start: start === undefined ? undefined : iso(start) }, { draft: null });

export const unpin = (task) => decide("unpin", { task: task.id });
