// Who the planner is: a token where the daemon asks for one, else a name for the history.
import { Note } from "../desk/panel.js";
import { Component, html } from "../html.js";
import { identity, signOut } from "../live/api.js";
import { admitted, refresh, showSite } from "../live/connection.js";
import { state } from "../live/store.js";
import { listed } from "../words.js";
import { Dialog } from "./dialog.js";
import { Field } from "./fields.js";

const RIGHTS = { read: "look", send: "report", decide: "decide" };

export class SignIn extends Component {
  submit = async (event) => {
    event.preventDefault();
    const token = new FormData(event.target).get("token").trim();
    // A header cannot carry any other character, and so no token has one.
    identity.token = /^[ -~]+$/.test(token) ? token : "";
    await refresh();
    if (admitted()) return;
    const problem = state.session.signed_in ? "This token may not look at the board." : "This token is not known.";
    identity.token = "";
    this.setState({ problem: state.offline ? "replan does not answer." : problem });
  };

  render(_, { problem }) {
    return html`
      <div class="welcome narrow">
        <h2>Sign in</h2>
        <p>Whoever runs replan at your plant can give you a token.</p>
        <form onSubmit=${this.submit}>
          <${Field} label="Token" name="token" type="password" autocomplete="current-password" required />
          ${problem && html`<${Note} tone="bad" role="alert">${problem}<//>`}
          <button class="primary">Sign in</button>
        </form>
      </div>
    `;
  }
}

export function Planner() {
  const { token_required, name, rights } = state.session;
  if (token_required) {
    const leave = () => {
      showSite(null);
      signOut();
    };
    return html`
      <${Dialog} title=${`Signed in as ${name}`} buttons=${html`<button>Sign out</button>`} onSubmit=${leave}>
        <p>You may ${listed(rights.map((right) => RIGHTS[right]))}.</p>
      <//>
    `;
  }
  const save = (form) => (identity.name = form.get("name").trim());
  return html`
    <${Dialog} title="Who is planning?" buttons=${html`<button class="primary">Save</button>`} onSubmit=${save}>
      <${Field}
        label="Your name"
        name="name"
        maxlength="60"
        initial=${identity.name}
        hint="It is recorded with your decisions."
      />
    <//>
  `;
}
