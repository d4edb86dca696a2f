// A recording's notes as the user has corrected them, with the selection and the way back.
//
// A take has the versions "melody" and "all", or only one. The state of each is {notes, grid, heard,
// choices, ask}: `heard` is the key, fermatas and layout that were estimated, `choices` what the user put in
// their place, and `ask` a tempo, meter or pickup for which the server has yet to give the grid.
// A state also has `typedTempo` once the user has given one, so that a change of meter keeps it.

import { inOrder } from "./edits.js";

const MOST_STEPS = 500; // that can be undone

export function stateOf({ notes, meter, beat, beats, key, key_changes, fermatas, layout, tempo }) {
  const grid = { meter, beat, beats: beats.length > 1 ? beats : [0, 1].map((n) => (beats[0] ?? 0) + (60 * beat * n) / tempo) };
  return { notes, grid, heard: { key, key_changes, fermatas, layout }, choices: {}, ask: {} };
}

export class Take extends EventTarget {
  #histories = {};
  selection = new Set();

  // `recording` is what does not change: {id, title, duration, f0, versions, and perhaps more}.
  constructor(recording, { view, states, edited = false }) {
    super();
    Object.assign(this, { recording, view, states, edited });
    for (const name of Object.keys(states)) this.#histories[name] = { undo: [], redo: [] };
  }

  static fresh(recording, view) {
    const states = Object.fromEntries(Object.entries(recording.versions).map(([name, each]) => [name, stateOf(each)]));
    return new Take(recording, { view, states });
  }

  get state() {
    return this.states[this.view];
  }

  get notes() {
    return this.state.notes;
  }

  get selected() {
    return this.notes.filter((note) => this.selection.has(note));
  }

  get limits() {
    return [this.recording.start, this.recording.start + this.recording.duration];
  }

  canGo = (way) => this.#histories[this.view][way].length > 0;

  show(view) {
    this.view = view;
    this.#set(this.state, new Set());
  }

  select(notes) {
    this.selection = new Set(notes);
    this.dispatchEvent(new Event("select"));
  }

  // Puts `added` in the place of `removed`, and selects them.
  replace(removed, added) {
    if (removed.length === added.length && added.every((note, n) => note === removed[n])) return;
    const gone = new Set(removed);
    this.change({ notes: [...this.notes.filter((note) => !gone.has(note)), ...added].sort(inOrder) }, added);
  }

  change(fields, selection = this.selection) {
    const history = this.#histories[this.view];
    history.undo = [...history.undo.slice(1 - MOST_STEPS), [this.state, this.selection]];
    history.redo = [];
    this.edited = true;
    this.#set({ ...this.state, ...fields }, new Set(selection));
  }

  // `way` is "undo" or "redo".
  go(way) {
    const history = this.#histories[this.view];
    if (!this.canGo(way)) return;
    history[way === "undo" ? "redo" : "undo"].push([this.state, this.selection]);
    this.edited = true;
    this.#set(...history[way].pop());
  }

  // The server's answer to `ask` completes that step, and is none of its own.
  settle(answer) {
    this.states[this.view] = { ...this.state, grid: stateOf(answer).grid, ask: {} };
    this.dispatchEvent(new Event("settle"));
  }

  // The query and the body with which the server writes the present notes down.
  request() {
    const { notes, grid, heard, choices, ask } = this.state;
    const played = notes.map(({ name, pitch, start, length, tuning, melody, phrase, staff, ...note }) => note);
    const { attacks } = this.recording.versions[this.view];
    return [{ ...choices, ...ask }, { notes: played, ...grid, ...heard, attacks, title: this.recording.title }];
  }

  #set(state, selection) {
    this.states[this.view] = state;
    this.selection = selection;
    this.dispatchEvent(new Event("change"));
  }
}
