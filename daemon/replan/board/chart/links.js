// Timed links, as lines from the end of one bar that they tie to that of the other.
import { classes, html } from "../html.js";
import { MINUTE } from "../time.js";

/** Those of `task`, the one in hand, stand out. A link between two tasks that have begun is history. */
export function Links({ site, layout, scale, task }) {
  const bars = new Map(layout.bars.filter((bar) => bar.slot).map((bar) => [bar.task.id, bar]));
  const lines = [...site.tasks.values()].flatMap(({ id, links }) =>
    links.map((link) => {
      const [first, second] = [bars.get(link.task), bars.get(id)];
      if (!first || !second || (first.task.fixed && second.task.fixed)) return null;
      const [from, to] = link.kind.split("_").map((end, side) => [first, second][side][end === "start" ? end : "end"]);
      const apart = (to - from) / MINUTE;
      const kept = apart >= link.min && apart <= (link.max ?? apart);
      const broken = !second.task.fixed && (!kept || (link.other_team && first.slot.team === second.slot.team));
      // From edge to edge, so that no line crosses the names of its own tasks.
      const [x, toX] = [scale.x(from), scale.x(to)];
      const y = first.top + (second.top > first.top ? layout.trackHeight : 0);
      const toY = second.top + (second.top < first.top ? layout.trackHeight : 0);
      const bend = y === toY ? y - 2 : (y + toY) / 2;
      return html`
        <g class=${classes("", { own: task === id || task === link.task, broken })}>
          <path d=${`M${x} ${y}C${x} ${bend} ${toX} ${bend} ${toX} ${toY}`} />
          <circle cx=${x} cy=${y} r="1.5" />
          <circle cx=${toX} cy=${toY} r="1.5" />
        </g>
      `;
    }),
  );
  return html`<svg class="arrows links" width=${scale.width} height=${layout.height} aria-hidden="true">${lines}</svg>`;
}
