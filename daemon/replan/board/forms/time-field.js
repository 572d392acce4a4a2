// A time on the site's wall clock. The form gets it as an instant, under the field's name.
import { Component, html } from "../html.js";
import { ceilTo, DAY, floorTo, HOUR, readClock } from "../time.js";

const LOOK_BACK = 6 * HOUR;

/** What a report's time is near: now, but so that it falls on no day before the site's first shift. */
export const presentOf = (site) => Math.max(site.today, (site.shifts[0]?.start ?? 0) + LOOK_BACK - HOUR);

/**
 * Until the planner picks a date, it follows from the time: the first such time after `after`, or else the first
 * from six hours before `near`. So "from 23:00 until 01:00" ends on the next day, and the date field shows that.
 */
export class TimeField extends Component {
  constructor(props) {
    super(props);
    this.state = this.showing(props.initial);
  }

  showing(instant) {
    const text = instant == null ? "" : this.props.zone.clock(instant);
    return { text, untouched: instant ?? null, date: null, chosen: instant ?? null };
  }

  /** Follows `shown`, a time that can also be set elsewhere, such as by dragging. */
  componentDidUpdate(before) {
    const { shown } = this.props;
    if (shown === before.shown || shown === this.read().instant) return this.report();
    this.reported = shown;
    this.setState(this.showing(shown));
  }

  componentDidMount() {
    this.reported = this.read().instant;
  }

  report() {
    const { instant, problem } = this.read();
    this.input.setCustomValidity(problem ?? "");
    // "1" is a time, but while it is being typed it is more likely the start of "14:30".
    const unfinished = this.state.typing && !/\d\D\d\d|\d{4}/.test(this.state.text);
    if (unfinished || instant === this.reported) return;
    this.reported = instant;
    this.props.onTime?.(instant);
  }

  read() {
    const { zone, near, after } = this.props;
    const { text, untouched, date, chosen } = this.state;
    if (!text.trim()) return { instant: null, options: [] };
    const time = readClock(text);
    if (time === null) return { instant: null, options: [], problem: "Write the time as 14:30." };
    let wall;
    if (date) wall = Date.parse(date) + time;
    else if (untouched !== null) wall = floorTo(zone.wall(untouched), DAY) + time;
    else if (after != null) {
      wall = floorTo(zone.wall(after), DAY) + time;
      if ((zone.instants(wall).at(-1) ?? wall - zone.offset(after)) <= after) wall += DAY;
    } else wall = time + ceilTo(zone.wall(near) - LOOK_BACK - time, DAY);

    const options = zone.instants(wall);
    if (!options.length) return { instant: null, options, problem: `The clocks skip ${text} on that day.` };
    const instant = options.length === 1 ? options[0] : options.includes(chosen) ? chosen : null;
    if (instant === null) return { instant, options, problem: `The clocks show ${text} twice. Choose which.` };
    if (after != null && instant <= after) return { instant, options, problem: "This must be after the start." };
    return { instant, options };
  }

  render({ zone, name, label, hint, required }, { text, date }) {
    const { instant, options } = this.read();
    return html`
      <div class="field time" role="group" aria-label=${`${label}, in the site's time`}>
        <label>
          <span>${label}</span>
          <input
            ref=${(input) => (this.input = input)}
            value=${text}
            onInput=${(event) => this.setState({ text: event.target.value, untouched: null, typing: true })}
            onChange=${() => this.setState({ typing: false })}
            placeholder="hh:mm"
            inputmode="numeric"
            autocomplete="off"
            required=${required}
          />
        </label>
        <${DateInput}
          date=${date || (options.length ? zone.date(options[0]) : "")}
          onDate=${(picked) => this.setState({ date: picked })}
        />
        ${
          options.length > 1 &&
          html`
            <select
              aria-label="Which of the two"
              value=${instant ?? ""}
              onChange=${(event) => this.setState({ chosen: Number(event.target.value) })}
            >
              <option value="">The clocks show this time twice…</option>
              <option value=${options[0]}>Before they go back (${zone.offsetName(options[0])})</option>
              <option value=${options[1]}>After they go back (${zone.offsetName(options[1])})</option>
            </select>
          `
        }
        <input type="hidden" name=${name} value=${instant ?? ""} />
        ${hint && html`<small>${hint}</small>`}
      </div>
    `;
  }
}

/** A half-typed date reads as empty, so the field is left alone while it has the focus. */
class DateInput extends Component {
  shouldComponentUpdate() {
    return document.activeElement !== this.base;
  }

  render({ date }) {
    const pick = (event) => event.target.validity.valid && this.props.onDate(event.target.value);
    return html`<input
      type="date"
      aria-label="Date"
      min="2000-01-01"
      max="2199-12-31"
      value=${date}
      onChange=${pick}
    />`;
  }
}
