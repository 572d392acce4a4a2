// Reads the daemon's view of a site into what the page draws: instants for times, and maps by id.
import { MINUTE, zoneNamed } from "../time.js";
import { listed } from "../words.js";

const instant = (text) => (text ? Date.parse(text) : null);
const byId = (things) => new Map(things.map((thing) => [thing.id, thing]));

export const spanOf = ({ start, end }) => ({ start: instant(start), end: instant(end) });
export const slotOf = (slot) => (slot?.team ? { team: slot.team, start: instant(slot.start) } : null);
export const sameSlot = (one, other) => one?.team === other?.team && one?.start === other?.start;

/** For each kind of disruption: what it concerns, and the events that report and lift it. */
export const DISRUPTIONS = {
  absence: { things: "teams", all: "All teams", state: "away", report: "team.away", lift: "team.back" },
  breakdown: {
    things: "vehicles",
    all: "All vehicles",
    state: "broken down",
    report: "vehicle.breakdown",
    lift: "vehicle.back",
  },
  closure: {
    things: "locations",
    all: "Whole site",
    state: "closed",
    report: "weather.closure",
    lift: "weather.all_clear",
  },
};

export function readSite(view) {
  const measured = (name) => view.orders.some(({ measures }) => measures.includes(name));
  const site = {
    ...view,
    id: view.site,
    zone: zoneNamed(view.settings.time_zone, view.now ?? view.shifts[0]?.start),
    simulated: view.settings.clock === "simulated",
    received: performance.now(),
    now: instant(view.now),
    /** Times of this day are written without their day. */
    today: instant(view.now ?? view.shifts[0]?.start) ?? Date.now(),
    shifts: view.shifts.map(spanOf),
    unplanned: view.shifts.some(({ planned }) => !planned),
    teams: byId(view.teams.map((team) => ({ ...team, hours: team.hours.map(spanOf) }))),
    vehicles: byId(view.vehicles),
    locations: byId(view.locations),
    tasks: byId(view.tasks.map(readTask)),
    /** An order leaves out a measure that does not apply to the site. */
    travels: measured("travel"),
    mayBeLate: measured("lateness") || Boolean(view.proposal?.alternatives.some(({ measures }) => measures.lateness)),
    basis: basisOf(view),
    hit: new Set(view.check.hit),
    alternatives: (view.proposal?.alternatives ?? []).map((alternative) => readAlternative(alternative, view)),
  };
  site.disruptions = view.disruptions.map((disruption) => readDisruption(disruption, site));
  return site;
}

/** What an answer to a question rests on. A clock that ticks and a solve that ends leave it as it is. */
function basisOf({ revision, disruptions, teams, tasks, legs }) {
  const ticking = new Set(["status", "hit", "uses", "over", "lateness"]);
  return JSON.stringify([revision, disruptions, teams, tasks, legs], (name, value) =>
    ticking.has(name) ? undefined : value,
  );
}

function readTask(task) {
  return {
    ...task,
    slot: slotOf(task.slot),
    minutes: task.slot ? (instant(task.slot.end) - instant(task.slot.start)) / MINUTE : task.duration,
    planned: instant(task.planned),
    earliest: instant(task.earliest),
    due: instant(task.due),
    pinned_start: instant(task.pinned_start),
    pinned: task.pinned_team !== null || task.pinned_start !== null,
    fixed: task.status === "running" || task.status === "finished",
    interruption: task.interruption && { team: task.interruption.team, ...spanOf(task.interruption) },
  };
}

function readAlternative(alternative, view) {
  const moves = new Map(alternative.changes.map((change) => [change.task, slotOf(change.after)]));
  const lapsed = Object.hasOwn(view.lapsed, alternative.id) ? view.lapsed[alternative.id] : null;
  return { ...alternative, moves, signature: JSON.stringify([...moves]), lapsed };
}

function readDisruption(disruption, site) {
  const { things, all } = DISRUPTIONS[disruption.kind];
  const everywhere = disruption.subjects.includes("*");
  const whole =
    everywhere || (disruption.kind !== "closure" && disruption.subjects.length >= Math.max(2, site[things].size));
  const names = disruption.subjects.map((id) => site[things].get(id)?.name ?? id);
  return { ...disruption, ...spanOf(disruption), everywhere, subject: whole ? all : listed(names) };
}
