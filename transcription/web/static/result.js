// A take on the page: it connects the roll, the score, the controls, the downloads and the storage.

import { exported } from "./api.js";
import { Chords } from "./chords.js";
import { byId, element, legendItem, say } from "./dom.js";
import { Editor } from "./editor.js";
import { followPointers } from "./gestures.js";
import { showHits } from "./hits.js";
import { followKeys } from "./keys.js";
import { Notation } from "./notation.js";
import * as player from "./player.js";
import { nameOf } from "./roll.js";
import { Score, paper } from "./score.js";
import { colourOf, groupName, groupOf } from "./staves.js";
import * as storage from "./storage.js";
import { Timeline } from "./timeline.js";
import { Transport } from "./transport.js";

const TAPPING_PAUSE_MS = 2500; // after a tap, in case another follows
const NOT_KEPT = "This browser could not store the take, so it will not survive a reload. Download the JSON to keep it.";

export class Result {
  #written; // what the server last said of the present version
  #shown = []; // the version, the notes, the pins and the chords that the page has followed
  #isKeeping = false;
  #isKept = true;

  constructor(server, onError) {
    this.onError = onError;
    const timeline = (this.timeline = new Timeline(() => {
      this.transport.resume();
      this.score.turnTo(timeline.time);
      this.chords.refresh();
    }));
    this.transport = new Transport(timeline, (time) => {
      this.score.markPlaying(time);
      this.chords.refresh();
    });
    this.chords = new Chords(timeline, this.transport);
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
    this.take = this.editor.take = this.editor.pins.take = this.notation.take = this.chords.take = take;
    byId("result").hidden = false;
    this.#shown = [];
    byId("version").hidden = Object.keys(take.states).length < 2;
    this.timeline.show(take);
    this.transport.show(take, buffer);
    showHits(take.recording.hits);
    take.addEventListener("change", () => this.#followChange());
    take.addEventListener("select", () => this.#followSelection());
    take.addEventListener("settle", () => this.#followState());
    this.showVersion(take.view);
    byId("title").focus();
    byId("best-hit").scrollIntoView({ block: "nearest" });
  }

  showVersion = (view) => this.take.show(view);

  // Whether the present take may go: the user is asked if they have edited it.
  mayReplace = () => !this.take?.edited || confirm(`Discard your edits of “${this.take.score.title}”?`);

  #followChange() {
    const { take } = this;
    const [view, notes, pins, chords] = this.#shown;
    if (view !== take.view) {
      this.#written = undefined;
      byId("version").querySelector(`[value=${take.view}]`).checked = true;
      this.score.show(take);
    }
    this.timeline.roll.fit(view !== take.view);
    // Whoever taps along is not interrupted, by the score or by the sound starting again.
    const isTapping = player.position() !== undefined && pins !== take.score.pins;
    this.score.update(isTapping ? TAPPING_PAUSE_MS : undefined);
    if (notes !== take.notes || chords !== take.score.chords) this.transport.resume();
    this.#followState();
    this.#followSelection();
  }

  #followState() {
    const { view, notes, score } = this.take;
    this.#shown = [view, notes, score.pins, score.chords];
    const groups = [...new Set(notes.map(groupOf(score)))].sort((a, b) => a - b);
    const several = groups.length > 1;
    byId("legend").replaceChildren(
      ...groups.map((group) => legendItem(several ? groupName(score, group) : "Notes", `var(--${colourOf(group)})`)),
      legendItem(several ? "Pitch of the melody" : "Pitch as performed", "var(--ink)", true),
    );
    byId("title").textContent = score.title;
    this.notation.refresh(this.#written);
    this.editor.refresh();
    this.chords.refresh();
    this.timeline.redraw();
    this.#tabulate();
    this.#keep();
  }

  #followSelection() {
    const [first] = this.take.selection;
    if (first) this.score.turnTo(first.onset);
    this.score.markSelection();
    this.editor.refresh();
    this.chords.refresh();
    this.notation.followSelection();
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
    const stateOf = () => this.take?.states;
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
    await this.score.settled();
    const [options, body] = this.take.request();
    const { f0, start, duration, method } = this.take.recording;
    try {
      const whole = { ...body, start, duration, method, ...(format === "json" && { f0 }) };
      const href = URL.createObjectURL(await exported({ ...options, format, paper: format === "pdf" ? paper() : undefined }, whole));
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
