// The chords: the controls that correct the one at the cursor, and the notes with which they sound.

import { byId, firstIndex, spelled } from "./dom.js";
import { frequencyOf } from "./edits.js";
import { gridOf } from "./grid.js";
import * as player from "./player.js";

const NONE = "N.C.";
const ROOTS = "C C# Db D D# Eb E F F# Gb G G# Ab A A# Bb B".split(" ");
const NATURALS = { C: 0, D: 2, E: 4, F: 5, G: 7, A: 9, B: 11 };
// By what follows the root in a symbol: the name in the list, and the semitones above the root.
const QUALITIES = new Map([
  ["", ["major", 0, 4, 7]],
  ["m", ["minor", 0, 3, 7]],
  ["7", ["7", 0, 4, 7, 10]],
  ["maj7", ["maj7", 0, 4, 7, 11]],
  ["m7", ["m7", 0, 3, 7, 10]],
  ["dim", ["dim", 0, 3, 6]],
  ["sus4", ["sus4", 0, 5, 7]],
  ["sus2", ["sus2", 0, 2, 7]],
]);
const [LOWEST_BASS, LOWEST_UPPER] = [36, 53]; // MIDI: each note is the first of its class from there up
const LOUDNESS = 28; // of each note, so that a whole chord stays under the melody
const EARLY_BEATS = 0.3; // a note that comes so little before a beat has that beat's chord

const partsOf = (symbol) => symbol.match(/^([A-G][#b]*)([^/]*)(?:\/(.+))?$/)?.slice(1) ?? [NONE, ""];

const classOf = ([letter, ...signs]) => signs.reduce((sum, sign) => sum + (sign === "#" ? 1 : -1), NATURALS[letter] + 12);

export const shownSymbol = (symbol) => symbol.split("/").map(spelled).join("/");

function notesOf({ symbol, time }, offset, a4) {
  const [root, quality, bass = root] = partsOf(symbol);
  if (root === NONE) return [];
  const above = (lowest, pitch) => lowest + ((pitch + 120 - lowest) % 12);
  const keys = [above(LOWEST_BASS, classOf(bass)), ...QUALITIES.get(quality).slice(1).map((step) => above(LOWEST_UPPER, classOf(root) + step))];
  return keys.map((key) => ({ onset: time, offset, frequency: frequencyOf(key, a4), loudness: LOUDNESS, voice: 1 }));
}

// What the Play button plays with the notes.
export function accompaniment({ score, limits }) {
  const chords = byId("hear-chords").checked ? (score.chords ?? []) : [];
  return chords.flatMap((chord, n) => notesOf(chord, chords[n + 1]?.time ?? limits[1], score.a4));
}

export class Chords {
  #shown;

  constructor(timeline, transport) {
    this.timeline = timeline;
    byId("chord-quality").replaceChildren(...[...QUALITIES].map(([value, [name]]) => new Option(name, value)));
    for (const id of ["chord-root", "chord-quality", "chord-bass"]) byId(id).onchange = () => this.#correct(id);
    byId("chord-add").onclick = () => this.#add();
    byId("chord-remove").onclick = () => this.#set(this.#chords.filter((chord) => chord !== this.#here));
    byId("chord-play").onclick = () => this.#preview(this.#here);
    byId("hear-chords").onchange = () => transport.resume();
    byId("chord-symbols").onchange = ({ target }) => this.take.change({ score: { chord_symbols: target.checked } });
  }

  get #chords() {
    return this.take.score.chords ?? [];
  }

  // The time of the beat that the selected note, or else the cursor, is in.
  get #beat() {
    const grid = gridOf(this.take.score);
    const position = grid.positionAt(this.take.selected[0]?.onset ?? this.timeline.time);
    return Number(grid.timeAt(Math.max(Math.floor(position + EARLY_BEATS), 0)).toFixed(3));
  }

  get #here() {
    const beat = this.#beat;
    return this.#chords[firstIndex(this.#chords, (chord) => chord.time > beat + 0.02) - 1];
  }

  // It is called whenever the cursor moves, so lists are replaced only if the chord is another.
  refresh() {
    if (!this.take) return;
    const [{ score, notes }, here] = [this.take, this.#here];
    byId("chord-add").disabled = Boolean(here) && this.#beat - here.time < 0.02;
    if (this.#shown?.[0] === here && this.#shown?.[1] === score) return;
    this.#shown = [here, score];
    const [root, quality, bass = ""] = partsOf(here?.symbol ?? NONE);
    const names = (own) => [...new Set([...ROOTS, own])].filter((name) => /^[A-G]/.test(name));
    byId("chord-root").replaceChildren(new Option("No chord", NONE), ...names(root).map((name) => new Option(spelled(name), name)));
    byId("chord-bass").replaceChildren(new Option("Root in the bass", ""), ...names(bass).map((name) => new Option(`over ${spelled(name)}`, name)));
    for (const [id, value] of [["root", root], ["quality", quality], ["bass", bass]]) byId(`chord-${id}`).value = value;
    for (const id of ["quality", "bass", "play"]) byId(`chord-${id}`).disabled = root === NONE;
    byId("chord-remove").disabled = !here;
    byId("chord-symbols").checked = score.chord_symbols ?? (score.given?.includes("chords") || notes.every((note) => note.voice === notes[0].voice));
    byId("downloads").querySelector("[data-format='chords.lab']").hidden = !this.#chords.length;
  }

  #correct(changed) {
    const [root, quality, bass] = ["root", "quality", "bass"].map((id) => byId(`chord-${id}`).value);
    const over = bass && changed !== "chord-root" ? `/${bass}` : "";
    const here = this.#here;
    const chord = { time: here?.time ?? this.#beat, symbol: root === NONE ? NONE : `${root}${quality}${over}` };
    this.#set([...this.#chords.filter((each) => each !== here), chord]);
    this.#preview(chord);
  }

  // The new chord has to differ from the one before, or there would be no change to write.
  #add() {
    const [root] = partsOf(this.#here?.symbol ?? NONE);
    const symbol = root === NONE ? this.take.score.key.replace(" major", "").replace(" minor", "m") : NONE;
    this.#set([...this.#chords, { time: this.#beat, symbol }]);
    byId("chord-root").focus();
  }

  #set = (chords) => this.take.change({ score: { chords: chords.sort((a, b) => a.time - b.time) } });

  #preview = (chord) => player.preview(notesOf(chord, chord.time + 1, this.take.score.a4), 1);
}
