// The commands that correct notes, which the buttons, the keys and the pointers share.

import { byId, clamp, clock, firstIndex, pitchOf, say } from "./dom.js";
import * as edits from "./edits.js";
import { gridOf } from "./grid.js";
import { Pins } from "./pins.js";
import * as player from "./player.js";
import { nameOf } from "./roll.js";
import { snapped } from "./snapping.js";
import { handsOf } from "./staves.js";

const NUDGE_S = 0.02;

export class Editor {
  constructor(timeline) {
    this.timeline = timeline;
    this.pins = new Pins(timeline);
    for (const button of document.querySelectorAll("[data-command]")) {
      const command = () => this.commands[button.dataset.command]();
      // A tap in time counts when the button goes down, and not when it comes up.
      let isTapped = false;
      button.onpointerdown = () => {
        isTapped = "tap" in button.dataset && player.position() !== undefined;
        if (isTapped) command();
      };
      button.onclick = (event) => (isTapped && event.detail) || command();
    }
    byId("voice").onchange = (event) => this.moveToVoice(Number(event.target.value));
  }

  commands = {
    undo: () => this.take.go("undo"),
    redo: () => this.take.go("redo"),
    add: () => this.#addAtCursor(),
    delete: () => this.#edit(() => []),
    up: () => this.raise(1),
    down: () => this.raise(-1),
    split: () => this.#edit((notes) => edits.split(notes, this.timeline.time)),
    join: () => this.#join(),
    hand: () => this.#swapHands(),
    respell: () => this.#edit((notes) => notes.map(edits.respelled)),
    omit: () => this.#edit(edits.omitted),
    bar: () => this.#pin(1),
    beat: () => this.#pin(null),
    unpin: () => this.pins.clear(),
  };

  // Enables what can be done, and says what is selected.
  refresh() {
    const { take } = this;
    const notes = take.selected;
    const voices = new Set(notes.map((note) => note.voice));
    const possible = { undo: take.canGo("undo"), redo: take.canGo("redo"), add: true, bar: true, beat: true };
    Object.assign(possible, { unpin: take.score.pins.length > 0, hand: notes.some((note) => handsOf(take.score, note)) });
    byId("hand").hidden = take.score.layout !== "piano" && !take.score.parts.some((part) => part.staves === 2);
    byId("omit").textContent = notes.length && notes.every((note) => note.omitted) ? "Put in" : "Leave out";
    byId("voice").hidden = take.score.layout === "piano";
    for (const button of document.querySelectorAll("[data-command]")) {
      const isDisabled = !(possible[button.dataset.command] ?? notes.length);
      if (isDisabled && button === document.activeElement) this.timeline.area.focus({ preventScroll: true });
      button.disabled = isDisabled;
    }
    const offered = Math.min(take.notes.reduce((most, note) => Math.max(most, note.voice), 1) + 1, edits.MOST_VOICES);
    byId("voice").replaceChildren(...Array.from({ length: offered }, (_, n) => new Option(`Voice ${n + 1}`, n + 1)));
    Object.assign(byId("voice"), { disabled: !notes.length, value: voices.size > 1 ? "" : (notes[0]?.voice ?? 1) });
    const one = ([note]) => `${nameOf(note)}, ${clock(note.onset, 2)} to ${clock(note.offset, 2)}${note.omitted ? ", not printed" : ""}`;
    say(byId("selection"), notes.length > 1 ? `${notes.length} notes selected` : notes.length ? one(notes) : "");
  }

  raise(semitones) {
    this.#edit((notes) => edits.raised(notes, semitones));
    player.preview(this.take.selected);
  }

  nudge = (steps) => this.#edit((notes) => edits.moved(notes, steps * NUDGE_S, this.take.limits));

  lengthen = (steps) => this.#edit((notes) => edits.resized(notes, "offset", steps * NUDGE_S, this.take.limits));

  // On a piano, 1 and 2 are the hands.
  moveToVoice(voice) {
    if (this.take.score.layout !== "piano") this.#edit((notes) => edits.inVoice(notes, voice));
    else if (voice <= 2) this.#edit((notes) => notes.map((note) => edits.onStaff(note, voice)));
  }

  // From `onset` to `offset`, or for as long as the ear heard it, or else for a beat.
  drawn(pitch, onset, offset) {
    const { state, recording, limits } = this.take;
    const heard = Object.values(recording.versions).flatMap((version) => version.notes);
    const grid = gridOf(state.score);
    const start = clamp(onset, limits[0], limits[1] - edits.SHORTEST_S);
    const end = Math.min(offset ?? grid.timeAt(grid.positionAt(start) + 1), limits[1]);
    const key = clamp(pitch, ...edits.KEYS);
    return snapped({ onset: start, offset: end, pitch: key }, offset !== undefined, state.notes, heard, recording.f0);
  }

  add(note) {
    this.take.replace([], [note]);
    player.preview([note]);
  }

  // While it plays, the pin goes where the music is. Otherwise it goes to the selected note or the cursor.
  #pin(beat) {
    const now = player.position();
    if (now !== undefined) this.pins.tap(now, beat);
    else this.pins.toggle(this.take.selected[0]?.onset ?? this.timeline.time, beat);
  }

  // To the left hand if all are in the right, and else to the right.
  #swapHands() {
    const hands = (note) => handsOf(this.take.score, note);
    const isRight = this.take.selected.every((note) => note.staff !== hands(note)?.[1]);
    this.#edit((notes) => notes.map((note) => (hands(note) ? edits.onStaff(note, hands(note)[Number(isRight)]) : note)));
  }

  // Selects the note before or after the selection, or the first from the cursor on.
  step(direction, extend) {
    const { notes, selected } = this.take;
    const from = notes.indexOf(selected.at(direction > 0 ? -1 : 0));
    const atCursor = firstIndex(notes, (note) => note.onset >= this.timeline.time - 1e-3);
    const note = notes[clamp(from < 0 ? atCursor : from + direction, 0, notes.length - 1)];
    if (!note) return;
    this.take.select(extend ? [...selected, note] : [note]);
    this.timeline.reveal(note.onset);
    player.preview([note]);
  }

  #edit(change) {
    const notes = this.take.selected;
    if (notes.length) this.take.replace(notes, change(notes));
  }

  // A note alone is joined to the next of its voice.
  #join() {
    const { notes, selected } = this.take;
    const [first] = selected;
    const next = selected.length === 1 && notes.find((note) => note.voice === first.voice && note.onset > first.onset);
    const parts = next ? [first, next] : selected;
    if (parts.length) this.take.replace(parts, edits.joined(parts));
  }

  // At the pitch that was heard there, or else at that of the note before.
  #addAtCursor() {
    const [{ time }, { notes, recording }] = [this.timeline, this.take];
    const heard = recording.f0.frequency[firstIndex(recording.f0.time, (each) => each >= time)];
    const before = notes.findLast((note) => note.onset <= time) ?? notes[0];
    this.add(this.drawn(pitchOf(heard || before?.frequency || 440), time));
  }
}
