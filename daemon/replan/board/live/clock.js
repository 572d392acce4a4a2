// The site's clock. The browser's own is never read: it may be wrong, and the site's may be simulated.
import { Component } from "../html.js";

/** A wall clock runs on between two views. A simulated one moves only when a view says so. */
export const nowOf = (site) => (site.simulated ? site.now : site.now + Math.floor(performance.now() - site.received));

/** Draws its child, a function of the time, again as the clock runs. */
export class Ticking extends Component {
  componentDidMount() {
    this.timer = setInterval(() => this.forceUpdate(), 2000);
  }

  componentWillUnmount() {
    clearInterval(this.timer);
  }

  render({ site, children }) {
    return children(nowOf(site));
  }
}
