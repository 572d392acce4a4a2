// "Why not this team, at this time?", or with no slot, "why is it not done at all?"
import { post, sitePath } from "../live/api.js";
import { sameSlot } from "../live/site.js";
import { state, update } from "../live/store.js";
import { iso } from "../time.js";
import { openTask } from "./choose.js";

export async function askWhyNot(task, slot) {
  const { id, basis } = state.site;
  if (state.open !== task.id) openTask(task.id);
  const answer = await post(sitePath(id, "why-not"), {
    task: task.id,
    team: slot?.team,
    start: slot && iso(slot.start),
  });
  update({ whyNot: { task: task.id, slot, answer, basis } });
}

/** An answer is shown only while the task is where it was asked about, and the site as it was. */
export function whyNotOf(task, slot) {
  const { whyNot, site } = state;
  const current = whyNot?.task === task.id && sameSlot(whyNot.slot, slot) && whyNot.basis === site.basis;
  return current ? whyNot.answer : null;
}
