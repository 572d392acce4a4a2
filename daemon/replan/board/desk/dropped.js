// Why tasks are dropped, and what would save each.
import { choose } from "../actions/choose.js";
import { moveTasks } from "../actions/edit.js";
import { tryEvent } from "../actions/trial.js";
import { html } from "../html.js";
import { slotOf } from "../live/site.js";
import { state, update } from "../live/store.js";
import { titleOf } from "../sentences.js";
import { Attempt } from "./attempt.js";
import { Busy, Lighting, TaskLink } from "./panel.js";

export const Dropped = ({ site, alternative }) => html`
  <ul class="items">
    ${alternative.dropped.map(
      (id) => html`
        <li key=${id} class="reason">
          <h3><${TaskLink} site=${site} id=${id} /></h3>
          <${Reason} site=${site} id=${id} alternative=${alternative} />
        </li>
      `,
    )}
  </ul>
`;

/** Reasons are worked out for a proposal's first alternative. */
export function Reason({ site, id, alternative }) {
  const reason = site.reasons?.reasons.find(({ task }) => task === id);
  const [explained] = site.alternatives;
  if (!reason) {
    if (site.solving || site.explaining) return html`<${Busy}>Working out why<//>`;
    return alternative && html`<small>Open the task to ask why it is left out.</small>`;
  }
  return html`
    ${alternative && alternative !== explained && html`<small>In ${titleOf(site, explained).name}:</small>`}
    <${Lighting} about=${{ tasks: [id], ...reason.conflict, text: reason.text }} />
    ${reason.remedies.length > 0 && html`<h4>What would save it</h4>`}
    <ul>
      ${reason.remedies.map(
        (remedy) => html`
          <li class="line remedy">
            <span>${remedy.text}</span>
            ${
              !state.trial &&
              site.tasks.has(id) &&
              html`<${Trial} site=${site} task=${site.tasks.get(id)} remedy=${remedy} />`
            }
          </li>
        `,
      )}
    </ul>
  `;
}

/** A remedy that only moves tasks becomes a draft. One that changes the order book becomes a what-if. */
function Trial({ site, task, remedy }) {
  const unpin = remedy.kind === "unpin" && { type: "decision.unpin", task: remedy.task, revision: site.revision };
  const event = unpin || (remedy.events.length > 0 && remedy.events);
  if (event) return html`<${Attempt} small action=${() => tryEvent(event, `${task.name}: ${remedy.text}`)}>Try it<//>`;
  if (!["reschedule", "call_in", "drop_instead"].includes(remedy.kind)) return null;
  const show = () => {
    choose(site.alternatives[0] ?? null);
    showMoves(remedy.moves);
  };
  return html`<button class="small" onClick=${show}>Show</button>`;
}

export function showMoves(moves) {
  moveTasks(moves.map((move) => [move.task, slotOf(move)]));
  update({ reveal: moves.map(({ task }) => task) });
}
