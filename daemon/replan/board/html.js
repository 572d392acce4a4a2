// Templates. Every value becomes a text node or an attribute, so nothing that a user wrote is ever read as markup.
// vendor/ holds dist/preact.module.js of Preact 10.29.8 and dist/htm.module.js of htm 3.1.1, with their licences.
import htm from "./vendor/htm.js";
import { h } from "./vendor/preact.js";

export { Component, render } from "./vendor/preact.js";
export const html = htm.bind(h);

/** classes("bar", { hit: true, pinned: false }) is "bar hit". */
export function classes(base, flags) {
  return [base, ...Object.keys(flags).filter((name) => flags[name])].join(" ");
}
