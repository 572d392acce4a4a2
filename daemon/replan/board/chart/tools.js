// The strip above the chart: what its rows are, its legend, and the zoom.
import { html } from "../html.js";
import { Icon } from "../icons.js";
import { minutesLate } from "../sentences.js";

const someTask = (site, holds) => [...site.tasks.values()].some(holds);

const LEGEND = [
  ["sample finished", "check", "Finished"],
  ["sample running", "running", "Running"],
  ["sample hit", "warning", "Hit"],
  ["sample moved", "moved", "Moved"],
  ["sample was", null, "Old place"],
  ["sample leg", null, "Travel", (site) => site.travels],
  ["sample late", null, "Past due", (site) => site.mayBeLate || someTask(site, (task) => minutesLate(task, task.slot))],
  ["sample link", null, "Timed link", (site) => someTask(site, (task) => task.links.length)],
  ["sample out", null, "Outage"],
  ["sample away", null, "Off hours"],
];

export function Tools({ site, by, onBy, onCloser, onFurther, onWhole, onNow, tall, onTall }) {
  const views = [
    ["team", "Teams", true],
    ["vehicle", "Vehicles", site.vehicles.size],
    ["location", "Locations", site.locations.size],
  ].filter(([, , present]) => present);
  // A button that has just been pressed keeps the focus, so one with nothing left to do is not `disabled`.
  const does = (action) => ({ onClick: action || null, "aria-disabled": !action });
  return html`
    <div class="tools">
      <div class="segments" role="group" aria-label="Rows">
        ${views.map(
          ([view, name]) => html`<button aria-pressed=${view === by} onClick=${() => onBy(view)}>${name}</button>`,
        )}
      </div>
      <ul class="legend" aria-label="Legend">
        ${LEGEND.filter(([, , , applies]) => !applies || applies(site)).map(
          ([look, icon, name]) => html`
            <li>
              <i class=${look}> ${icon && html`<${Icon} name=${icon} />`} </i>
              ${name}
            </li>
          `,
        )}
      </ul>
      <div class="segments" role="group" aria-label="Zoom">
        <button aria-label="Zoom out" title="Zoom out" ...${does(onFurther)}><${Icon} name="less" /></button>
        <button aria-label="Zoom in" title="Zoom in" ...${does(onCloser)}><${Icon} name="add" /></button>
        <button ...${does(onWhole)}>Fit</button>
        <button ...${does(onNow)}>Now</button>
        <button aria-label="Taller chart" title="Taller chart" aria-pressed=${tall} onClick=${onTall}>
          <${Icon} name="taller" />
        </button>
      </div>
    </div>
  `;
}
