// The site's events and decisions, newest first.
import { html } from "../html.js";
import { state } from "../live/store.js";
import { Panel } from "./panel.js";

const OUTCOMES = { refused: "bad", waiting: "wary", outdated: "wary", duplicate: "" };

export const Recent = ({ site }) => html`
  <${Panel} id="recent" title="History"><${Entries} site=${site} /><//>
`;

export function Entries({ site }) {
  const entries = state.history.filter(({ type }) => type !== "clock.tick");
  if (!entries.length) return html`<p class="empty">Nothing has happened yet.</p>`;
  return html`<ol class="history" tabindex="0" aria-label="Events and decisions">
    ${entries.map((entry) => html`<${Entry} key=${entry.offset} site=${site} entry=${entry} />`)}
  </ol>`;
}

function Entry({ site, entry: { received, actor, text, event, receipt } }) {
  const time = site.simulated ? event?.time : received;
  const by = actor || event?.by;
  const notApplied = receipt.status in OUTCOMES;
  return html`
    <li>
      ${time && html`<time>${site.zone.label(Date.parse(time), site.today)}</time>`}
      <div>
        ${notApplied && html`<span class=${`tag ${OUTCOMES[receipt.status]}`}>${receipt.status}</span> `}
        ${text}${by && !text.includes(by) && html` <small>${by}</small>`}
        ${notApplied && receipt.text !== text && html`<p><small>${receipt.text}</small></p>`}
      </div>
    </li>
  `;
}
