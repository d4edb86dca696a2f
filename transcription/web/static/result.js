// A take on the page: it connects the roll, the score, the controls, the downloads and the storage.

import { exported } from "./api.js";
import { byId, element, legendItem, say } from "./dom.js";
import { Editor } from "./editor.js";
import { followPointers } from "./gestures.js";
import { showHits } from "./hits.js";
import { followKeys } from "./keys.js";
import { Notation } from "./notation.js";
import * as player from "./player.js";
import { nameOf, voiceColour } from "./roll.js";
import { Score, paper } from "./score.js";
import * as storage from "./storage.js";
import { Timeline } from "./timeline.js";
import { Transport } from "./transport.js";

const NOT_KEPT = "This browser could not store the take, so it will not survive a reload. Download the JSON to keep it.";

export class Result {
  #written; // what the server last said of the present version
  #isKeeping = false;
  #isKept = true;

  constructor(server, onError) {
    this.onError = onError;
    const timeline = (this.timeline = new Timeline(() => {
      this.transport.resume();
      this.score.turnTo(timeline.time);
    }));
    this.transport = new Transport(timeline, (time) => this.score.markPlaying(time));
    this.editor = new Editor(timeline);
    this.notation = new Notation();
    this.score = new Score(server.engraving, (answer) => this.notation.refresh((this.#written = answer)), (...pick) => this.#pick(...pick));
    followPointers(timeline, this.editor);
    followKeys(timeline, this.editor, this.transport);
    byId("version").onchange = (event) => this.showVersion(event.target.value);
    byId("note-list").ontoggle = () => this.#tabulate();
    byId("discard").onclick = () => this.#discard();
    byId("print").onclick = () => print();
    for (const button of byId("downloads").querySelectorAll("[data-format]")) {
      button.onclick = () => this.#download(button.dataset.format);
    }
    byId("print").hidden = byId("downloads").querySelector("[data-format=pdf]").hidden = !server.engraving;
    addEventListener("beforeunload", (event) => this.take?.edited && !this.#isKept && event.preventDefault());
  }

  // `buffer` is the decoded recording, if there is one.
  show(take, buffer) {
    this.take = this.editor.take = this.notation.take = take;
    byId("result").hidden = false;
    byId("title").textContent = take.recording.title;
    byId("version").hidden = Object.keys(take.states).length < 2;
    this.timeline.show(take);
    this.transport.show(take, buffer);
    showHits(take.recording.hits);
    take.addEventListener("change", () => this.#followChange());
    take.addEventListener("select", () => this.#followSelection());
    take.addEventListener("settle", () => {
      this.timeline.redraw();
      this.#keep();
    });
    this.showVersion(take.view);
    byId("title").focus();
  }

  showVersion(view) {
    this.#written = this.take.recording.versions[view];
    byId("version").querySelector(`[value=${view}]`).checked = true;
    this.score.show(this.take);
    this.take.show(view);
    this.timeline.roll.fit(true);
  }

  // Whether the present take may go: the user is asked if they have edited it.
  mayReplace = () => !this.take?.edited || confirm(`Discard your edits of “${this.take.recording.title}”?`);

  #followChange() {
    const voices = [...new Set(this.take.notes.map((note) => note.voice))].sort((a, b) => a - b);
    const several = voices.length > 1;
    byId("legend").replaceChildren(
      ...voices.map((voice) => legendItem(several ? `Voice ${voice}` : "Notes", `var(--${voiceColour(voice)})`)),
      legendItem(several ? "Pitch of the melody" : "Pitch as performed", "var(--ink)", true),
    );
    this.timeline.roll.fit();
    this.notation.refresh(this.#written);
    this.score.update();
    this.#followSelection();
    this.transport.resume();
    this.#tabulate();
    this.#keep();
  }

  #followSelection() {
    const [first] = this.take.selection;
    if (first) this.score.turnTo(first.onset);
    this.score.markSelection();
    this.editor.refresh();
    this.timeline.redraw();
  }

  #pick(note, adding) {
    if (!this.take.notes.includes(note)) return; // it has been edited since the score was engraved
    this.take.select(adding ? [...this.take.selection, note] : [note]);
    this.timeline.seek(note.onset);
    player.preview([note]);
  }

  // One write is under way at a time, and the edits that come meanwhile go into the next.
  async #keep() {
    this.#isKept = false;
    if (this.#isKeeping) return;
    this.#isKeeping = true;
    const stateOf = () => this.take?.state;
    try {
      for (let kept; this.take && kept !== stateOf(); ) {
        kept = stateOf();
        await storage.keep(this.take);
      }
      this.#isKept = true;
    } catch {
      say(byId("status"), NOT_KEPT, { problem: true });
    }
    this.#isKeeping = false;
  }

  async #discard() {
    if (!this.mayReplace()) return;
    player.stop();
    this.take = undefined;
    this.score.show(undefined);
    byId("result").hidden = true;
    byId("record").focus();
    try {
      await storage.discard();
      say(byId("status"), "The take and its edits are discarded.");
    } catch {
      say(byId("status"), "This browser could not clear its storage.", { problem: true });
    }
  }

  async #download(format) {
    const [options, body] = this.take.request();
    const { f0, start, duration, method } = this.take.recording;
    try {
      const whole = { ...body, start, duration, method, ...(format === "json" && { f0 }) };
      const href = URL.createObjectURL(await exported({ ...options, format, paper: format === "pdf" && paper() }, whole));
      element("a", { href, download: `${body.title || "transcription"}.${format}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      this.onError(new Error(`The download failed. ${error.message} Your edits are kept.`));
    }
  }

  #tabulate() {
    const rows = (byId("note-list").open ? this.take.notes : []).map((note) => {
      const cells = [nameOf(note), note.onset.toFixed(2), note.offset.toFixed(2), note.frequency.toFixed(1), note.voice];
      return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
    });
    byId("note-rows").replaceChildren(...rows);
  }
}
