// A site's slots, outages and alternatives in a planner's words.
import { DISRUPTIONS } from "./live/site.js";
import { MINUTE } from "./time.js";
import { listed } from "./words.js";

export const namesOf = (things, ids) => listed(ids.map((id) => things.get(id)?.name ?? id));

export function slotWords(site, task, slot) {
  if (!slot) return "not scheduled";
  const times = site.zone.span(slot.start, slot.start + task.minutes * MINUTE, site.today);
  return `${namesOf(site.teams, [slot.team])}, ${times}`;
}

export function periodWords({ zone, today }, { start, end }) {
  return end === null ? `from ${zone.label(start, today)} until further notice` : zone.span(start, end, today);
}

export function outageWords(site, outage) {
  const { subject, kind, reason } = outage;
  return `${subject} ${DISRUPTIONS[kind].state} ${periodWords(site, outage)}${reason && `: ${reason}`}`;
}

const AIMS = {
  reallocated: "Keep teams",
  shifted: "Keep times",
  total_shift: "Fewest minutes",
  max_shift: "Smallest moves",
};

/** An alternative's short name, and what it is best at. */
export function titleOf(site, alternative) {
  if (alternative.plan) return { name: "Plan", aim: "Fewest teams, fairest load" };
  if (!alternative.orders.length)
    return { name: "Reserve", aim: `Call in ${namesOf(site.teams, alternative.called_in)}` };
  const orders = site.orders.filter(({ name }) => alternative.orders.includes(name));
  const aims = [...new Set(orders.map(({ measures }) => AIMS[measures[1]]))];
  const everyWay = aims.length > 1 && orders.length === site.orders.length;
  const aim = aims.map((words, index) => (index ? words.toLowerCase() : words)).join(", ");
  return { name: alternative.id, aim: everyWay ? "Best in every way" : aim };
}
