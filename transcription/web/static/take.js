// A recording's notes as the user has corrected them, with the selection and the way back.
//
// A take has the versions "melody" and "all", or only one. The state of each is {notes, score, ask,
// transpose}. `score` has the other fields of a transcription in JSON, and `ask` the options that the
// server has yet to work into it. The server's answer completes the notes and the score, so that
// nothing is estimated twice.

import { inOrder, withNeighboursOpen } from "./edits.js";

const MOST_STEPS = 500; // that can be undone
const RHYTHM = ["meter", "beat", "beats", "meter_changes", "tempo_marks", "fermatas", "pins", "swing", "shortest"];
const KEY = ["key", "key_changes"];
const SHARED = [...RHYTHM, ...KEY, "chords", "title", "lyrics", "given", "a4"]; // between the versions
const SHARED_OPTIONS = ["tempo", "meter", "swing", "shortest", "key", "a4", "values", "estimate_again"];
const OWN = ["tempo", "pickup", "layout", "parts", "clefs", "marks", "chord_symbols", "was"];

const picked = (object, names) => Object.fromEntries(names.filter((name) => name in object).map((name) => [name, object[name]]));

const scoreOf = (document) => ({ pins: [], meter_changes: [], parts: [], clefs: [], ...picked(document, [...SHARED, ...OWN]) });

export const stateOf = (document) => ({ notes: document.notes, score: scoreOf(document), ask: {}, transpose: 0 });

export class Take extends EventTarget {
  #history = { undo: [], redo: [] };
  selection = new Set();

  // `recording` is what does not change: {id, duration, f0, versions, and perhaps more}.
  constructor(recording, { view, states, edited = false }) {
    super();
    Object.assign(this, { recording, view, states, edited });
  }

  static fresh(recording, view) {
    const named = (each) => stateOf({ ...each, title: recording.title });
    const states = Object.fromEntries(Object.entries(recording.versions).map(([name, each]) => [name, named(each)]));
    return new Take(recording, { view, states });
  }

  get state() {
    return this.states[this.view];
  }

  get notes() {
    return this.state.notes;
  }

  get score() {
    return this.state.score;
  }

  get selected() {
    return this.notes.filter((note) => this.selection.has(note));
  }

  get limits() {
    return [this.recording.start, this.recording.start + this.recording.duration];
  }

  canGo = (way) => this.#history[way].length > 0;

  show(view) {
    this.#set(this.states, view, new Set());
  }

  select(notes) {
    this.selection = new Set(notes);
    this.dispatchEvent(new Event("select"));
  }

  // Puts `added` in the place of `removed`, and selects them.
  replace(removed, added) {
    if (removed.length === added.length && added.every((note, n) => note === removed[n])) return;
    const gone = new Set(removed);
    const kept = withNeighboursOpen(this.notes.filter((note) => !gone.has(note)), removed, added);
    this.#step({ ...this.states, [this.view]: { ...this.state, notes: [...kept, ...added].sort(inOrder) } }, added);
  }

  // Changes fields of the score, asks for options, or transposes. The versions share all but their staves.
  change({ score = {}, ask = {}, transpose }) {
    const changed = ([name, state]) => {
      const isShown = name === this.view;
      const own = {
        score: { ...state.score, ...(isShown ? score : picked(score, SHARED)) },
        ask: { ...state.ask, ...(isShown ? ask : picked(ask, SHARED_OPTIONS)) },
        isToShare: isShown ? state.isToShare || [score, ask].some((each) => isShared(each)) : state.isToShare,
      };
      return [name, { ...state, ...own, transpose: transpose ?? state.transpose }];
    };
    this.#step(Object.fromEntries(Object.entries(this.states).map(changed)), this.selection);
  }

  // `way` is "undo" or "redo". It goes to the version in which that step was made.
  go(way) {
    if (!this.canGo(way)) return;
    const [states, view, selection] = this.#history[way].pop();
    this.#history[way === "undo" ? "redo" : "undo"].push([this.states, view, view === this.view ? this.selection : new Set()]);
    this.edited = true;
    this.#set(states, view, selection);
  }

  // The server's answer to `request` completes the latest step, and is none of its own.
  settle(answer) {
    const { notes: before, isToShare, transpose } = this.state;
    const played = answer.played ?? answer;
    const notes = played.notes.map((note, n) => (isSame(note, before[n]) ? before[n] : note));
    const score = scoreOf(played);
    // What the other version has written under an older tuning or estimate goes with its checksums.
    const follow = ({ score: { was, ...own }, ask, ...state }) => {
      const kept = ask.estimate_again ? undefined : was && { ...was, ...(ask.a4 && { key: undefined }), chords: score.was.chords };
      return { ...state, score: { ...own, ...picked(score, SHARED), was: kept }, ask: picked(ask, ["layout"]) };
    };
    const settled = ([name, state]) => [name, name === this.view ? { notes, score, ask: {}, transpose } : isToShare ? follow(state) : state];
    this.selection = new Set(notes.filter((_, n) => this.selection.has(before[n])));
    this.states = Object.fromEntries(Object.entries(this.states).map(settled));
    this.dispatchEvent(new Event("settle"));
  }

  // The query and the body with which the server writes the present notes down.
  request() {
    const { notes, score, ask, transpose } = this.state;
    const { attacks, band } = this.recording.versions[this.view];
    return [{ ...ask, transpose: transpose || undefined }, { notes, ...score, attacks, band }];
  }

  #step(states, selection) {
    this.#history = { undo: [...this.#history.undo.slice(1 - MOST_STEPS), [this.states, this.view, this.selection]], redo: [] };
    this.edited = true;
    this.#set(states, this.view, new Set(selection));
  }

  #set(states, view, selection) {
    Object.assign(this, { states, view, selection });
    this.dispatchEvent(new Event("change"));
  }
}

const isShared = (fields) => [...RHYTHM, ...KEY, ...SHARED_OPTIONS, "pickup", "chords"].some((name) => name in fields);

// A note that the server has only repeated stays the same object, as the roll and the score know it so.
const isSame = (note, other) => Object.keys(note).every((name) => String(note[name]) === String(other?.[name]));
