// A transcription on the page: its heading, playback, table, matches and score.

import { byId, element, legendItem, showRunning, spelled } from "./dom.js";
import { showHits } from "./hits.js";
import * as player from "./player.js";
import { voiceColour } from "./roll.js";
import { Score } from "./score.js";
import { Timeline } from "./timeline.js";

export class Result {
  #playback;

  constructor(server, onError) {
    this.timeline = new Timeline(() => this.#playback && this.#play(), () => this.#toggle());
    this.score = new Score(server.engraving, onError);
    byId("play").onclick = () => this.#toggle();
    byId("mix").onchange = () => this.#mix();
    byId("note-list").ontoggle = () => this.#tabulate();
  }

  show(result, buffer) {
    player.stop();
    const { notes, title, key, meter, tempo } = result;
    Object.assign(this, { notes, buffer });
    const voices = [...new Set(notes.map((note) => note.voice))].sort((a, b) => a - b);
    const several = voices.length > 1;
    byId("result").hidden = false;
    byId("title").textContent = title;
    byId("summary").textContent = [
      `${notes.length} note${notes.length === 1 ? "" : "s"}${several ? ` in ${voices.length} voices` : ""}`,
      spelled(key),
      meter,
      `${Math.round(tempo)} quarters a minute`,
    ].join(" · ");
    byId("legend").replaceChildren(
      ...voices.map((voice) => legendItem(several ? `Voice ${voice}` : "Notes", `var(--${voiceColour(voice)})`)),
      legendItem(several ? "Pitch of the melody" : "Pitch as performed", "var(--ink)", true),
    );
    this.timeline.show(result);
    this.#tabulate();
    showHits(result.hits);
    this.score.show(result);
    byId("title").focus();
  }

  hide() {
    player.stop();
    byId("result").hidden = true;
  }

  #toggle() {
    if (this.#playback) player.stop();
    else this.#play();
  }

  #play() {
    const { timeline, notes, buffer } = this;
    this.#playback = player.play({
      buffer,
      notes,
      from: timeline.time < timeline.duration - 0.05 ? timeline.time : 0,
      to: timeline.duration,
      onTime: (time) => timeline.moveCursor(time),
      onEnd: (complete) => {
        this.#playback = undefined;
        showRunning(byId("play"), false, "Play");
        if (complete) timeline.moveCursor(0);
      },
    });
    this.#mix();
    showRunning(byId("play"), true, "Play");
  }

  #mix() {
    this.#playback?.mix(byId("mix").querySelector(":checked").value);
  }

  #tabulate() {
    const rows = (byId("note-list").open ? this.notes : []).map(({ name, onset, offset, frequency, voice }) => {
      const cells = [spelled(name), onset.toFixed(2), offset.toFixed(2), frequency.toFixed(1), voice];
      return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
    });
    byId("note-rows").replaceChildren(...rows);
  }
}
