// The engraved score. It follows the edits, the selection and the playing, a sheet at a time.

import { scored, scoredAtOnce } from "./api.js";
import { byId, clamp, element, firstIndex, say } from "./dom.js";

const NARROWEST_PIXELS = 440; // a phone's score is engraved this wide, and scaled down
const PAUSE_MS = 120; // after an edit, in case another follows
const NO_VEROVIO = "Scores are not engraved here, as the server lacks Verovio. MusicXML opens in any notation program.";
const LETTER_REGIONS = /-(US|CA|MX)$/;

export const paper = () => (LETTER_REGIONS.test(navigator.language) ? "letter" : "a4");

// Its own style sheet is left out, as the page allows none but style.css.
function drawingOf(svg) {
  const parsed = new DOMParser().parseFromString(svg.replace(/<style[^]*?<\/style>/g, ""), "image/svg+xml");
  return document.importNode(parsed.documentElement, true);
}

export class Score {
  #request;
  #timer;
  #width = 0;
  #time = 0; // that the sheet has to show
  #answer; // with the take's `notes`, in whose order the score numbers its own
  #sheet;
  #heads = new Map(); // the elements of each note on the sheet

  // `onWritten` is given each answer, and `onPick` a note that is clicked.
  constructor(canEngrave, onWritten, onPick) {
    Object.assign(this, { canEngrave, onWritten });
    new ResizeObserver(() => {
      const width = byId("paper").offsetWidth;
      if (this.take && width && Math.abs(width / this.#width - 1) > 0.2) this.update();
    }).observe(byId("paper"));
    byId("score").onclick = (event) => {
      const note = this.#noteNear(event);
      if (note) onPick(note, event.shiftKey || event.ctrlKey || event.metaKey);
    };
    byId("retry").onclick = () => this.update();
    for (const [id, by] of [["earlier", -1], ["later", 1]]) {
      byId(id).onclick = () => this.turnTo(this.#answer.sheet_times[this.#sheet + by]);
    }
    addEventListener("beforeprint", () => this.#print());
    addEventListener("afterprint", () => byId("printed").replaceChildren());
  }

  show(take) {
    this.take = take;
    this.#answer = this.#sheet = undefined;
    this.#time = 0;
    this.#heads.clear();
    byId("score").hidden = byId("sheets").hidden = true;
    this.#request?.abort();
    clearTimeout(this.#timer);
    if (take) this.update();
  }

  update(pause = PAUSE_MS) {
    this.#width = byId("paper").offsetWidth;
    this.#request?.abort();
    clearTimeout(this.#timer);
    byId("paper").setAttribute("aria-busy", true);
    if (!this.#answer) say(byId("score-status"), "Engraving…");
    this.#timer = setTimeout(() => this.#fetch(), this.#answer ? pause : 0);
  }

  // Resolves once the server has worked in all that was asked, or has failed to.
  async settled() {
    while (byId("paper").getAttribute("aria-busy") === "true") await new Promise((resolve) => setTimeout(resolve, PAUSE_MS / 4));
  }

  turnTo(time) {
    this.#time = time;
    if (!this.#answer?.sheets.length || this.#sheetAt(time) === this.#sheet) return;
    const has = (number) => this.#answer.sheets.some((sheet) => sheet.number === number);
    if (has(this.#sheetAt(time))) this.#showSheet();
    // The next sheet is fetched ahead, so that playing need not wait for it.
    const wanted = [0, 1].map((ahead) => Math.min(this.#sheetAt(time) + ahead, this.#answer.sheet_times.length - 1));
    if (!wanted.every(has) && byId("paper").getAttribute("aria-busy") !== "true" && byId("retry").hidden) this.update();
  }

  markSelection() {
    this.#mark("selected", (note) => this.take.selection.has(note));
  }

  markPlaying(time) {
    if (time !== undefined) this.turnTo(time);
    this.#mark("playing", (note) => note.onset <= time && time < note.offset);
  }

  #sheetAt = (time) => Math.max(firstIndex(this.#answer.sheet_times, (start) => start > time) - 1, 0);

  async #fetch() {
    const { take } = this;
    const [options, body] = take.request();
    const { signal } = (this.#request = new AbortController());
    const width = this.canEngrave ? clamp(Math.round(this.#width), NARROWEST_PIXELS, 4000) : undefined;
    try {
      const answer = await scored({ ...options, width, time: this.#time }, body, signal);
      signal.throwIfAborted();
      take.settle(answer);
      this.#answer = { ...answer, notes: take.notes };
      say(byId("score-status"), this.canEngrave ? "" : NO_VEROVIO);
      this.onWritten(answer);
      this.#showSheet();
    } catch (error) {
      if (signal.aborted) return;
      say(byId("score-status"), `The score is not up to date. ${error.message} Your edits are kept.`, { problem: true });
    }
    byId("retry").hidden = !byId("score-status").classList.contains("problem");
    byId("paper").setAttribute("aria-busy", false);
    this.turnTo(this.#time);
  }

  #showSheet() {
    const { sheets, sheet_times, notes } = this.#answer;
    const sheet = sheets.find(({ number }) => number === this.#sheetAt(this.#time)) ?? sheets[0];
    if (!sheet) return;
    byId("score").replaceChildren(...sheet.pages.map(drawingOf));
    byId("score").hidden = false;
    if (sheet.number !== this.#sheet) byId("paper").scrollTop = 0;
    this.#sheet = sheet.number;
    this.#heads.clear();
    for (const head of byId("score").querySelectorAll("[id^=note-]")) {
      const note = notes[head.id.split("-")[1]];
      this.#heads.set(note, [...(this.#heads.get(note) ?? []), head]);
    }
    byId("sheets").hidden = sheet_times.length < 2;
    byId("sheet").textContent = `Sheet ${sheet.number + 1} of ${sheet_times.length}`;
    byId("earlier").disabled = sheet.number === 0;
    byId("later").disabled = sheet.number === sheet_times.length - 1;
    this.markSelection();
  }

  #mark(name, isMarked) {
    let fresh;
    for (const [note, heads] of this.#heads) {
      const marked = isMarked(note);
      if (marked === heads[0].classList.contains(name)) continue;
      for (const head of heads) head.classList.toggle(name, marked);
      if (marked) fresh ??= heads[0];
    }
    if (!fresh) return;
    // Only the paper scrolls: the page stays where the user has put it.
    const [own, shown] = [fresh.closest(".system"), byId("paper")].map((each) => each.getBoundingClientRect());
    if (own.top < shown.top || own.bottom > shown.bottom) byId("paper").scrollTop += own.top - shown.top - 12;
  }

  // Note heads are small, so the nearest within a finger's width counts.
  #noteNear({ clientX, clientY }) {
    let [found, least] = [undefined, 18];
    for (const [note, heads] of this.#heads) {
      for (const head of heads) {
        const { x, y, width, height } = head.querySelector(".notehead").getBoundingClientRect();
        const apart = Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
        if (apart < least) [found, least] = [note, apart];
      }
    }
    return found;
  }

  // A browser does not wait for printing to be prepared, so this request blocks.
  #print() {
    if (!this.take || !this.canEngrave) return;
    const [options, body] = this.take.request();
    try {
      const { pages } = scoredAtOnce({ ...options, paper: paper() }, body).sheets[0];
      byId("printed").replaceChildren(element("h2", { dir: "auto" }, body.title), ...pages.map(drawingOf));
    } catch (error) {
      const problem = `Only the sheet on the screen could be printed. ${error.message}`;
      say(byId("score-status"), problem, { problem: true });
    }
  }
}
