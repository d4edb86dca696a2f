// The library's best-matching tunes, each with its matched passage to hear.

import { byId, clock, element, showRunning } from "./dom.js";
import * as player from "./player.js";

const LEAST_SCORE = 0.005; // less would be shown as 0 %

export function showHits(found) {
  const hits = found?.filter(({ score }) => score >= LEAST_SCORE);
  byId("matches").hidden = !hits;
  byId("no-hits").hidden = Boolean(hits?.length);
  byId("hits").replaceChildren(...(hits ?? []).map(item));
}

function item({ name, title, score, start, end, notes }) {
  const button = element("button", { className: "play square", disabled: !notes.length });
  button.ariaLabel = `Play the matched passage of ${title}`;
  button.onclick = () => {
    if (button.classList.contains("running")) return player.stop();
    const [from, to] = [notes[0].onset, notes.at(-1).offset];
    player.play({ notes, from, to, onEnd: () => showRunning(button, false) });
    showRunning(button, true);
  };
  const facts = [`${Math.round(100 * score)} % alike · ${clock(Math.max(start, 0))} to ${clock(end)}`];
  if (name !== title) facts.push(" · ", element("bdi", {}, name));
  const text = [element("bdi", { className: "name" }, title), element("span", { className: "hint" }, ...facts)];
  return element("li", {}, button, element("div", {}, ...text));
}
