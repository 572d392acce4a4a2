// A button whose action takes a while and may fail.
import { classes, Component, html } from "../html.js";
import { tell } from "../live/store.js";

export class Attempt extends Component {
  run = async () => {
    if (this.state.busy) return;
    this.setState({ busy: true });
    try {
      await this.props.action();
    } catch (failure) {
      tell("bad", failure.message);
    }
    this.setState({ busy: false });
  };

  render({ small, primary, disabled, children }, { busy }) {
    return html`
      <button
        type="button"
        class=${classes("", { small, primary })}
        disabled=${disabled}
        aria-busy=${busy}
        onClick=${this.run}
      >
        ${busy && html`<i class="spinner"></i>`}${children}
      </button>
    `;
  }
}
