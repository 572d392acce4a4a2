// Loading a plan. The file is read first, and the planner sees what was understood before anything changes.
import { Attempt } from "../desk/attempt.js";
import { Busy, Note } from "../desk/panel.js";
import { Component, html } from "../html.js";
import { Icon } from "../icons.js";
import { call, download, send, sitePath } from "../live/api.js";
import { refresh, showSite } from "../live/connection.js";
import { may, state, tell } from "../live/store.js";
import { Dialog, Refusal } from "./dialog.js";
import { Field, Select } from "./fields.js";

const DATE_ORDERS = [
  ["", "Ask me if it is unclear"],
  ["dmy", "3 April (dmy)"],
  ["mdy", "4 March (mdy)"],
];

export const Templates = () => html`
  <div class="buttons">
    <${Attempt} action=${() => download("template.xlsx", "shift.xlsx")}>
      <${Icon} name="download" />
      Excel template
    <//>
    <${Attempt} action=${() => download("template.csv", "shift.csv")}>CSV<//>
  </div>
`;

/** A site's id holds no spaces or signs, so "North yard" becomes "North-yard". */
const siteIn = (form) =>
  form
    .get("site")
    .normalize()
    .replace(/[^\p{L}\p{N}_.-]+/gu, "-")
    .replace(/^[.-]+|-+$/g, "");

async function upload(form, dryRun) {
  const file = form.get("file");
  const body = await file.arrayBuffer().catch(() => {
    throw new Error("The file has been saved again since you chose it. Please choose it once more.");
  });
  const query = {
    name: file.name,
    default_time_zone: form.get("zone"),
    date: form.get("date"),
    date_order: form.get("date_order"),
    dry_run: dryRun,
  };
  const headers = { "Content-Type": "application/octet-stream" };
  return (await call(sitePath(siteIn(form), "files", query), { method: "POST", headers, body })).json();
}

export class Load extends Component {
  initialSite = state.siteId ?? "plant";
  initialZone = state.site?.settings.time_zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  state = { isNew: this.isNew(this.initialSite) };

  /** A site has its settings before its first plan, and is still new if that plan was refused. */
  isNew(id) {
    return !state.sites.includes(id) || id === this.begun || (id === state.site?.id && !state.site.teams.size);
  }

  preview = async ({ target }) => {
    const form = new FormData(target.form);
    const asked = (this.asked = {});
    const ready = Boolean(form.get("file").name && siteIn(form));
    this.setState({ isNew: this.isNew(siteIn(form)), reading: ready, understood: null, failure: null });
    if (!ready) return;
    const result = await upload(form, true).then(
      (understood) => ({ understood }),
      (failure) => ({ failure }),
    );
    if (asked === this.asked) this.setState({ reading: false, ...result });
  };

  /** A file that was mended and is chosen again has its old name, which alone would not count as a change. */
  forget = ({ target }) => {
    target.value = "";
    this.preview({ target });
  };

  load = async (form) => {
    const site = siteIn(form);
    if (form.has("zone") && may("decide")) {
      this.begun = site;
      const settings = { time_zone: form.get("zone"), clock: form.has("practice") ? "simulated" : undefined };
      await send({ type: "site.settings", site, settings });
    }
    const { receipts } = await upload(form, false);
    showSite(site);
    refresh();
    const applied = receipts.some(({ status }) => status === "applied");
    tell(
      applied ? "good" : "wary",
      applied ? `${form.get("file").name} is loaded.` : receipts[0]?.text || "The file changed nothing.",
    );
  };

  render(_, { isNew, reading, understood, failure }) {
    const here = this.initialZone;
    const zones = [...new Set([here, "UTC", ...Intl.supportedValuesOf("timeZone")])].sort();
    const buttons = html`
      <button class="primary" disabled=${!understood}>Load</button>
      <${Templates} />
    `;
    return html`
      <${Dialog} title="Load a plan" buttons=${buttons} onSubmit=${this.load}>
        <div class="body" onChange=${this.preview}>
          <${Field}
            label="File"
            name="file"
            type="file"
            required
            onClick=${this.forget}
            hint="A shift as Excel, CSV or JSON, or a weather alert."
          />
          <div class="pair">
            <${Field}
              label="Site"
              name="site"
              required
              maxlength="64"
              initial=${this.initialSite}
              hint="Another name starts another site."
            />
            ${
              isNew &&
              html`
                <${Select}
                  label="Time zone, unless the file names one"
                  name="zone"
                  options=${zones.map((zone) => [zone, zone])}
                  initial=${here}
                />
              `
            }
          </div>
          <div class="pair">
            <${Field} label="Day, if the file has only times" name="date" type="date" />
            <${Select} label="03/04 means" name="date_order" options=${DATE_ORDERS} />
          </div>
          ${
            isNew &&
            may("decide") &&
            html`
              <label class="check">
                <input type="checkbox" name="practice" />
                Practice site: its clock stands still, so a past shift can be loaded
              </label>
            `
          }
        </div>
        <div role="status">
          ${reading && html`<${Busy}>Reading the file<//>`}
          ${
            understood &&
            html`
              <${Note} tone="good">
                <b>${understood.summary.text}</b>
                ${understood.warnings.map((warning) => html`<p>${warning}</p>`)}
              <//>
            `
          }
        </div>
        ${failure && html`<${Refusal} failure=${failure} />`}
      <//>
    `;
  }
}
