// The library's best-matching tunes, each with its matched passage to hear.

import { passage } from "./api.js";
import { byId, clock, element, showRunning } from "./dom.js";
import * as player from "./player.js";

const LEAST_SCORE = 0.005; // less would be shown as 0 %
const LEAD_IN_S = 0.3; // of a recording, before the matched place

let asked; // the button whose recording is on its way

export function showHits(found) {
  const hits = found?.filter(({ score }) => score >= LEAST_SCORE) ?? [];
  const isMatched = hits.length > 0 && hits[0].is_match !== false; // an older take does not say
  byId("matches").hidden = !found;
  byId("best-hit").hidden = !found;
  const best = isMatched && ["This sounds like ", element("bdi", { className: "name" }, hits[0].title), ". You can hear it below."];
  byId("best-hit").replaceChildren(...(best || ["This is none of the library's tunes."]));
  byId("no-hits").hidden = isMatched;
  byId("nearest").hidden = isMatched || !hits.length;
  byId("nearest").open = false;
  byId("hits").replaceChildren(...(isMatched ? hits : []).map(item));
  byId("near-hits").replaceChildren(...(isMatched ? [] : hits).map(item));
  asked = undefined;
}

// What the player needs for the recording from the hit's place, or else for the tune's own notes.
async function soundOf({ recording, name, start, notes }, problem) {
  problem.textContent = "";
  if (recording) {
    try {
      const buffer = await player.decoded(await passage(recording, name, Math.max(start - LEAD_IN_S, 0)));
      return { buffer, to: buffer.duration };
    } catch (error) {
      problem.textContent = ` · ${error.message} Its notes are played instead.`;
    }
  }
  return { notes, from: notes[0]?.onset ?? 0, to: notes.at(-1)?.offset ?? 0 };
}

function item(hit) {
  const { name, title, score, start, end, notes, recording, confidence, is_match: isMatch } = hit;
  const button = element("button", { className: "play square", disabled: !notes.length && !recording });
  const problem = element("span", { role: "status" });
  button.ariaLabel = `Play the matched passage of ${title}`;
  button.onclick = async () => {
    if (button.classList.contains("running")) return player.stop();
    player.wake();
    asked = button;
    const sound = await soundOf(hit, problem);
    if (asked !== button) return;
    player.play({ ...sound, onEnd: () => showRunning(button, false) });
    showRunning(button, true);
  };
  const facts = [`${Math.round(100 * score)} % alike`];
  if (isMatch) facts.push(` · ${Math.round(100 * confidence)} % sure`);
  facts.push(` · ${recording ? "recording, " : ""}${clock(Math.max(start, 0))} to ${clock(end)}`);
  if (name !== title) facts.push(" · ", element("bdi", {}, name));
  const text = [element("bdi", { className: "name" }, title), element("span", { className: "hint" }, ...facts, problem)];
  return element("li", {}, button, element("div", {}, ...text));
}
