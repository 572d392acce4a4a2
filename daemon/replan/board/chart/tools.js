// The strip above the chart: what its rows are, its legend, and the zoom.
import { html } from "../html.js";
import { Icon } from "../icons.js";

const LEGEND = [
  ["sample finished", "check", "Finished"],
  ["sample running", "running", "Running"],
  ["sample hit", "warning", "Hit"],
  ["sample moved", "moved", "Moved"],
  ["sample was", null, "Old place"],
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
        ${LEGEND.map(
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
