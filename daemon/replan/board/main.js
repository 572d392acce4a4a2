// Starts the board.
import { html, render } from "./html.js";
import { connect } from "./live/connection.js";
import { onChange, state } from "./live/store.js";
import { Board, stepBack } from "./page/board.js";

function draw() {
  const { site } = state;
  // The tab's title shows a disruption to a planner who is working in another tab.
  const hit = site?.hit.size ? `(${site.hit.size} hit) ` : "";
  document.title = site ? `${hit}${site.id} · replan` : "replan";
  render(html`<${Board} />`, document.getElementById("board"));
}

onChange(draw);
addEventListener("keydown", (event) => event.key === "Escape" && stepBack());
draw();
connect();
