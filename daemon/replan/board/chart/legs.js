// Teams' ways between their tasks. The daemon works them out, and they follow the bars that they join.
import { classes, html } from "../html.js";
import { legWords } from "../sentences.js";
import { MINUTE } from "../time.js";

/**
 * `known` may hold the legs of several schedules. One is drawn where its tasks are still neighbours on its team.
 * A task of null stands for the team's base.
 */
export function legsOf(rows, known) {
  const keyOf = (...parts) => JSON.stringify(parts);
  const byEnds = new Map(known.map((leg) => [keyOf(leg.team, leg.after, leg.before), leg]));
  const between = (team, after, before) => byEnds.get(keyOf(team, after, before));
  const drawn = [];
  for (const { team, bars, hours } of known.length ? rows.filter((row) => row.team !== undefined) : []) {
    bars.forEach((bar, index) => {
      const [last, next] = [bars[index - 1], bars[index + 1]];
      const stretch = hours.find(({ start, end }) => bar.start < end && start < bar.end) ?? bar;
      const onward = last && between(team, last.task.id, bar.task.id);
      const there = onward || (!(last?.end > stretch.start) && between(team, null, bar.task.id));
      const home = !(next?.start < stretch.end) && between(team, bar.task.id, null);
      const add = (leg, start, short) =>
        drawn.push({ leg, start, end: start + leg.minutes * MINUTE, top: bar.top, short });
      if (there) {
        const start = bar.start - there.minutes * MINUTE;
        add(there, start, !bar.task.fixed && start < (onward ? last.end : stretch.start));
      }
      if (home) add(home, bar.end, !bar.task.fixed && bar.end + home.minutes * MINUTE > stretch.end);
    });
  }
  return { drawn, between };
}

export const Legs = ({ site, layout, scale }) => html`
  <div>
    ${layout.legs.drawn.map(
      (way) => html`
        <div
          class=${classes("leg", { short: way.short })}
          style=${{ ...scale.box(way), top: way.top, height: layout.trackHeight }}
          title=${legWords(site, way.leg)}
        ></div>
      `,
    )}
  </div>
`;
