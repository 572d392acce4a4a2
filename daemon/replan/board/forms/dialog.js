// A modal form: it keeps what was typed until it has been sent, and shows every reason for a refusal.
import { Note } from "../desk/panel.js";
import { Component, html } from "../html.js";
import { Icon } from "../icons.js";
import { state, update } from "../live/store.js";

export class Dialog extends Component {
  componentDidMount() {
    this.opened = state.dialog;
    this.base.showModal();
  }

  /** A dialog that loses its site or its planner is gone for good, and must not come back with the next. */
  componentWillUnmount() {
    queueMicrotask(this.closed);
  }

  closed = () => state.dialog === this.opened && update({ dialog: null });

  close = () => this.base?.close();

  /** `onSubmit` gets the fields, and the value of the button that was pressed. */
  submit = async (event) => {
    event.preventDefault();
    if (this.state.busy) return;
    this.setState({ busy: true, failure: null });
    try {
      await this.props.onSubmit(new FormData(event.target), event.submitter?.value);
      this.close();
    } catch (failure) {
      this.setState({ busy: false, failure });
    }
  };

  render({ title, buttons, children }, { busy, failure }) {
    return html`
      <dialog aria-labelledby="dialog-title" onClose=${this.closed}>
        <form onSubmit=${this.submit} onInput=${() => failure && this.setState({ failure: null })} aria-busy=${busy}>
          <h2 id="dialog-title">${title}</h2>
          <div class="body">${children}</div>
          ${failure && html`<${Refusal} failure=${failure} />`}
          <footer class="buttons">
            ${buttons}${
              busy &&
              html`
                <span class="busy">
                  <i class="spinner"></i>
                  Working
                </span>
              `
            }
          </footer>
          <button type="button" class="quiet close" aria-label="Close" onClick=${this.close}>
            <${Icon} name="close" />
          </button>
        </form>
      </dialog>
    `;
  }
}

export function Refusal({ failure: { message, errors = [] } }) {
  const listed = errors.length > 1 || errors.some(({ cause }) => !message.includes(cause));
  return html`
    <div class="refusal">
      <${Note} tone="bad" role="alert">
        <b>${errors.length > 1 ? `${errors.length} things need mending:` : message}</b>
        ${
          listed &&
          html`
            <ul>
              ${errors.map(({ place, cause }) => html` <li>${place && html`<b>${`${place}: `}</b>`}${cause}</li> `)}
            </ul>
          `
        }
      <//>
    </div>
  `;
}
