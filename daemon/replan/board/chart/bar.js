// One task on the chart.
import { classes, Component, html } from "../html.js";
import { Icon } from "../icons.js";
import { minutesLate, slotWords } from "../sentences.js";
import { MINUTE } from "../time.js";
import { duration, signed } from "../words.js";

const TWO_LINES = 25;
const ICONS = {
  dropped: "close",
  edited: "edited",
  moved: "moved",
  hit: "warning",
  running: "running",
  finished: "check",
};

/** The one state that a bar shows by its fill, border and icon. */
function stateOf({ task, slot }, { site, moves, loose, whole }) {
  if (moves.has(task.id)) return !slot ? "dropped" : loose.has(task.id) ? "edited" : "moved";
  if (site.hit.has(task.id) && !whole) return "hit";
  if (!slot) return "waiting";
  return task.fixed ? task.status : "planned";
}

/** A drag draws the chart many times a second, and changes only a bar or two. */
export class Bar extends Component {
  shouldComponentUpdate(next) {
    const drawn = looksOf(this.props);
    return looksOf(next).some((value, index) => value !== drawn[index]);
  }

  render(props) {
    return drawBar(props);
  }
}

function looksOf({ bar, scene, scale, height, lit, dim, clash, open, current }) {
  const place = [bar.slot?.team, bar.start, bar.top, height, scale.start, scale.perMinute];
  return [bar.task, stateOf(bar, scene), ...place, lit, dim, clash, open, current];
}

function drawBar({ bar, scene, scale, height, lit, dim, clash, open, current }) {
  const { task, slot } = bar;
  const state = stateOf(bar, scene);
  const shift = slot && task.slot ? Math.round((slot.start - task.slot.start) / MINUTE) : 0;
  const box = scale.box(bar);
  const late = minutesLate(task, slot);
  const words = [
    task.name,
    slotWords(scene.site, task, slot),
    !["planned", "waiting"].includes(state) && state,
    scene.moves.has(task.id) && `was ${slotWords(scene.site, task, task.slot)}`,
    late && `${duration(late)} late`,
    task.pinned && "pinned",
    clash && "breaks a rule",
  ]
    .filter(Boolean)
    .join(", ");
  const flags = {
    lit,
    dim,
    clash,
    open,
    fixed: task.fixed,
    narrow: box.width < 40,
    tiny: box.width < 20,
    low: height < TWO_LINES,
  };
  return html`
    <button
      class=${classes(`bar ${state}`, flags)}
      style=${{ ...box, top: bar.top, height }}
      data-key=${bar.key}
      data-task=${task.id}
      tabindex=${current ? 0 : -1}
      title=${words}
      aria-label=${words}
    >
      <span>
        ${shift ? html`<b>${signed(shift)}</b>` : ICONS[state] && html`<${Icon} name=${ICONS[state]} />`}
        ${task.pinned && html`<${Icon} name="pin" />`}
        <span>${task.name}</span>
      </span>
      ${late > 0 && html`<i class="past-due" style=${{ width: Math.min(late, task.minutes) * scale.perMinute }}></i>`}
    </button>
  `;
}
