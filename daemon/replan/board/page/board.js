// The whole page, put together from the state.
import { choose, chosenAlternative, closeTask, openTask, sceneOf } from "../actions/choose.js";
import { discardDraft, moveTask } from "../actions/edit.js";
import { Chart } from "../chart/chart.js";
import { Foot } from "../chart/foot.js";
import { Changes } from "../desk/changes.js";
import { Entries, Recent } from "../desk/history.js";
import { Busy } from "../desk/panel.js";
import { Repairs } from "../desk/repairs.js";
import { Situation } from "../desk/situation.js";
import { TaskCard } from "../desk/task-card.js";
import { Dialog } from "../forms/dialog.js";
import { Export } from "../forms/export.js";
import { Planner, SignIn } from "../forms/identity.js";
import { Load } from "../forms/load.js";
import { Lift, Report } from "../forms/report.js";
import { classes, html } from "../html.js";
import { Icon } from "../icons.js";
import { admitted, holdStill } from "../live/connection.js";
import { state, update } from "../live/store.js";
import { Top } from "./top.js";
import { Welcome } from "./welcome.js";

const KEYS = [
  ["Tab", "Go to the chart, and on to the panels"],
  ["← → ↑ ↓", "Go from task to task"],
  ["Enter", "Open the task"],
  ["Shift ← →", "Move it by 5 minutes"],
  ["Shift ↑ ↓", "Move it to another team"],
  ["+ −", "Zoom"],
  ["Escape", "Close the task, discard the moves, or close the preview"],
];

const FORMS = {
  report: Report,
  lift: Lift,
  load: Load,
  export: Export,
  planner: Planner,
  history: ({ site }) => html`<${Dialog} title="History"><${Entries} site=${site} /><//>`,
  help: () => html`
    <${Dialog} title="Keys">
      <dl class="facts">
        ${KEYS.map(
          ([key, does]) => html`
            <dt><kbd>${key}</kbd></dt>
            <dd>${does}</dd>
          `,
        )}
      </dl>
    <//>
  `,
};

export function Board() {
  const { dialog, site, toast } = state;
  const Form = admitted() && (site || ["load", "planner"].includes(dialog?.form)) && FORMS[dialog?.form];
  return html`
    <${Top} />
    <main class=${classes("", { trying: state.trial, offline: state.offline })}><${Content} /></main>
    ${Form && html`<${Form} ...${dialog} site=${site} />`}
    <div class="toasts" role="status">
      ${
        toast &&
        html`
          <div class=${`note-box ${toast.tone}`}>
            <${Icon} name=${["bad", "wary"].includes(toast.tone) ? "warning" : "check"} />
            <p>${toast.text}</p>
            <button class="small quiet" aria-label="Dismiss" onClick=${() => update({ toast: null })}>
              <${Icon} name="close" />
            </button>
          </div>
        `
      }
    </div>
  `;
}

function Content() {
  const { session, sites, siteId, site } = state;
  if (session && !admitted()) return html`<${SignIn} />`;
  if (!sites || (!site && sites.includes(siteId))) return html`<p class="empty"><${Busy}>Loading<//></p>`;
  if (!site?.teams.size) return html`<${Welcome} />`;
  const scene = sceneOf();
  return html`
    <${Chart}
      key=${siteId}
      scene=${scene}
      lit=${state.lit}
      open=${state.open}
      reveal=${state.reveal}
      clashing=${state.draft?.verdict?.violations.flatMap(({ tasks }) => tasks) ?? []}
      onOpen=${openTask}
      onMove=${state.trial ? null : moveTask}
      onDrag=${holdStill}
    >
      <${Foot} scene=${scene} />
    <//>
    <div class="desk">
      <${Situation} site=${scene.site} />
      <div class="decision">
        <${Repairs} site=${scene.site} />
        <${Detail} site=${scene.site} />
      </div>
    </div>
  `;
}

function Detail({ site }) {
  const task = site.tasks.get(state.open);
  const alternative = chosenAlternative();
  if (task) return html`<${TaskCard} key=${task.id} site=${site} task=${task} />`;
  return alternative
    ? html`<${Changes} site=${site} alternative=${alternative} />`
    : html`<${Recent} site=${state.site} />`;
}

/** Escape takes back one thing at a time, the latest first. */
export function stepBack() {
  if (state.dialog) return;
  if (state.lit) update({ lit: null });
  else if (state.open && document.activeElement.closest("#task-card")) closeTask();
  else if (state.draft) discardDraft();
  else if (state.open) closeTask();
  else if (state.choice) choose(null);
}
