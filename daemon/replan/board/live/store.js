// All that the page knows, in one object. Every change draws the page again.
export const state = {
  /** Whether a token is needed, and the planner's name and rights. */
  session: null,
  /** The ids of all sites, and of the one on show. */
  sites: null,
  siteId: null,
  /** The live site, as site.js reads it. */
  site: null,
  /** The last view that came during a drag; it is drawn on release. */
  held: null,
  dragging: false,
  offline: false,
  history: [],
  /** A what-if: its event and title, and the site as it would be. */
  trial: null,
  /** The chosen alternative, and the tasks whose changes the planner has unticked. */
  choice: null,
  /** Moves made by hand, and the daemon's verdict on them. */
  draft: null,
  /** The conflict that is lit, the task that is open, and the tasks to scroll to. */
  lit: null,
  open: null,
  reveal: null,
  /** The latest answer to "why not?". */
  whyNot: null,
  dialog: null,
  toast: null,
  deciding: false,
};

export const NOTHING_PICKED = { choice: null, draft: null, lit: null, open: null };

let listener = () => {};

export function onChange(draw) {
  listener = draw;
}

export function update(changes) {
  Object.assign(state, changes);
  listener();
}

/** The site that is drawn: the live one, or that of a what-if. */
export const shownSite = () => state.trial?.site ?? state.site;

export const may = (right) => state.session.rights.includes(right);

/** Bad news stays until it is closed. */
export function tell(tone, text) {
  const toast = { tone, text };
  update({ toast });
  if (tone !== "bad") setTimeout(() => state.toast === toast && update({ toast: null }), 7000);
}
