// The notes, the beats, the pins and the pitch track, as a piano roll.

import { shownSymbol } from "./chords.js";
import { firstIndex, pitchOf, spelled } from "./dom.js";
import { colour, label } from "./drawing.js";
import { keyOf } from "./edits.js";
import { gridOf } from "./grid.js";
import { colourOf, groupOf } from "./staves.js";

const NAMES = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];
const LEAST_SEMITONES = 14;
const MARGIN_SEMITONES = 2.5;
const LEAP_SEMITONES = 2; // from one frame to the next: the track's line is broken there
const LEAST_BEAT_PIXELS = 6; // closer lines are left out
const BAR_NUMBER_PIXELS = 34;
const PIN_PIXELS = 5; // the radius of a pinned bar line's head
const ROUND_PIXELS = 6; // narrower notes get square corners, which are quicker to draw
const OMITTED_ALPHA = 0.3; // of a note that the score leaves out
const CHORD_PIXELS = 9; // from the foot of the roll to the middle of the chord symbols
const EDGE_PIXELS = 7; // of a note, where it is resized and not moved

const nameOfKey = (key) => `${NAMES[((key % 12) + 12) % 12]}${Math.floor(key / 12) - 1}`;

export const nameOf = (note) => spelled(note.name ?? nameOfKey(keyOf(note)));

export class Roll {
  #box = { x: 0, y: 0, width: 1, height: 1 };
  #times = [0, 1];
  draft; // while a pointer is down: {hidden, notes} as they would become, a selecting {frame} or a {pin}

  constructor(take) {
    this.take = take;
    this.track = take.recording.f0.frequency.map(pitchOf);
  }

  // The range changes only when a note leaves it, so that the others stay under the pointer.
  fit(anew = false) {
    const pitches = this.take.notes.map((note) => pitchOf(note.frequency));
    const [low, high] = pitches.length ? [Math.min(...pitches), Math.max(...pitches)] : [60, 60];
    if (!anew && (!pitches.length || (low > this.lowest + 1 && high < this.lowest + this.semitones - 1))) return;
    this.semitones = Math.max(high - low + 2 * MARGIN_SEMITONES, LEAST_SEMITONES);
    this.lowest = (low + high - this.semitones) / 2;
  }

  get row() {
    return this.#box.height / this.semitones;
  }

  x = (time) => this.#box.x + ((time - this.#times[0]) / (this.#times[1] - this.#times[0])) * this.#box.width;

  y = (pitch) => this.#box.y + this.#box.height - (pitch - this.lowest) * this.row;

  pitchAt = (y) => this.lowest + (this.#box.y + this.#box.height - y) / this.row;

  // The nearest note within `slack` pixels of a point, and the end of it that is there, if any.
  noteAt(x, y, slack) {
    let [found, least] = [undefined, slack];
    for (const note of this.take.notes) {
      const [left, right] = [this.x(note.onset), this.x(note.offset)];
      if (x < left - slack || x > right + slack) continue;
      const above = Math.max(Math.abs(y - this.y(pitchOf(note.frequency))) - this.row / 2, 0);
      // Of two that touch, the one that is selected is meant.
      const apart = Math.hypot(Math.max(left - x, x - right, 0), above) - 2 * this.take.selection.has(note);
      if (apart >= least) continue;
      const edge = Math.min(Math.max(EDGE_PIXELS, slack), (right - left) / 4);
      [found, least] = [{ note, edge: x > right - edge ? "offset" : x < left + edge ? "onset" : undefined }, apart];
    }
    return found;
  }

  place(box, start, end) {
    this.#box = box;
    this.#times = [start, end];
  }

  draw(pen, ruler) {
    const box = this.#box;
    const keys = Array.from({ length: this.semitones + 2 }, (_, n) => Math.floor(this.lowest) + n);
    const isWhite = (key) => !/[#b]/.test(nameOfKey(key));
    for (const key of keys) {
      const named = this.row >= 10 ? isWhite(key) : key % 12 === 0 || (this.row >= 3 && key % 12 === 7);
      const y = this.y(key);
      if (named && y > box.y + 6 && y < box.y + box.height - 4) label(pen, nameOfKey(key), box.x - 6, y, "right");
    }
    label(pen, "Bar", box.x - 6, ruler.y + ruler.height / 2, "right");
    pen.fillStyle = colour("stripe");
    pen.fillRect(ruler.x, ruler.y, ruler.width, ruler.height);
    const clipped = (area, draw) => {
      pen.save();
      pen.beginPath();
      pen.rect(area.x, area.y, area.width, area.height);
      pen.clip();
      draw();
      pen.restore();
    };
    clipped(box, () => keys.forEach((key) => isWhite(key) || pen.fillRect(box.x, this.y(key + 0.5), box.width, this.row)));
    clipped({ ...ruler, height: ruler.height + box.height }, () => this.#drawBeats(pen, ruler));
    clipped(box, () => this.#drawNotes(pen));
    clipped(box, () => this.#drawChords(pen));
    pen.strokeStyle = colour("line");
    pen.strokeRect(box.x + 0.5, box.y + 0.5, box.width - 1, box.height - 1);
  }

  #drawBeats(pen, ruler) {
    const { score, notes } = this.take.state;
    const grid = gridOf(score);
    const [first, last] = this.#times.map((time) => grid.positionAt(time));
    const pixels = this.#box.width / (last - first);
    // As in the score, a pickup has no number.
    const starts = [notes.find((note) => !note.omitted)?.onset ?? 0, score.chords?.[0]?.time ?? Infinity];
    const opening = grid.placeOf(grid.positionAt(Math.min(...starts)) + 0.2);
    const firstBar = opening.bar + (opening.beat > 1.4);
    const barsApart = (least) => 2 ** Math.max(Math.ceil(Math.log2(least / (pixels * opening.count))), 0);
    const [lined, numbered] = [barsApart(2 * LEAST_BEAT_PIXELS), barsApart(BAR_NUMBER_PIXELS)];
    const [faint, line] = [colour("faint"), colour("line")];
    for (let position = Math.floor(first); position <= last; position++) {
      const { bar, beat } = grid.placeOf(position);
      const [x, number, isBar] = [Math.round(this.x(grid.timeAt(position))), bar - firstBar, beat === 1];
      if (isBar ? number % lined : pixels < LEAST_BEAT_PIXELS) continue;
      pen.fillStyle = isBar ? faint : line;
      pen.fillRect(x, ruler.y + (isBar ? 0 : ruler.height / 2), 1, ruler.height + this.#box.height);
      if (isBar && number >= 0 && number % numbered === 0) label(pen, number + 1, x + 8, ruler.y + ruler.height / 2, "left", faint);
    }
    pen.fillStyle = colour("accent");
    for (const { time, beat } of [...score.pins, ...(this.draft?.pin ? [this.draft.pin] : [])]) {
      const [x, radius] = [this.x(time), beat === 1 ? PIN_PIXELS : 0.6 * PIN_PIXELS];
      pen.fillRect(x - 0.5, ruler.y + PIN_PIXELS, 1, beat === 1 ? ruler.height + this.#box.height : ruler.height - PIN_PIXELS);
      pen.beginPath();
      pen.arc(x, ruler.y + PIN_PIXELS + 2, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  // A symbol is left out where the next would cover it.
  #drawChords(pen) {
    const [{ chords = [] }, box] = [this.take.score, this.#box];
    const [first, last] = this.#times.map((edge) => firstIndex(chords, (chord) => chord.time > edge));
    for (let n = Math.max(first - 1, 0); n < last; n++) {
      const [text, left] = [shownSymbol(chords[n].symbol), Math.max(this.x(chords[n].time), box.x) + 3];
      const room = this.x(chords[n + 1]?.time ?? Infinity) - left;
      if (room > pen.measureText(text).width) label(pen, text, left, box.y + box.height - CHORD_PIXELS, "left", colour("accent"));
    }
  }

  #drawNotes(pen) {
    const [start, end] = this.#times;
    const { hidden, notes: drafted = [], frame } = this.draft ?? {};
    const isShown = (note) => note.offset > start && note.onset < end;
    const kept = this.take.notes.filter((note) => isShown(note) && !hidden?.has(note));
    const shown = [...kept, ...drafted.filter(isShown)];
    const height = Math.max(this.row, 4);
    const outline = (notes) => {
      const path = new Path2D();
      for (const note of notes) {
        const width = Math.max(this.x(note.offset) - this.x(note.onset) - 1, 1);
        path[width < ROUND_PIXELS ? "rect" : "roundRect"](this.x(note.onset), this.y(pitchOf(note.frequency)) - height / 2, width, height, 3);
      }
      return path;
    };
    const groupFor = groupOf(this.take.score);
    for (const group of new Set(shown.map(groupFor))) {
      pen.fillStyle = colour(colourOf(group));
      for (const isOmitted of [true, false]) {
        pen.globalAlpha = isOmitted ? OMITTED_ALPHA : 1;
        pen.fill(outline(shown.filter((note) => groupFor(note) === group && Boolean(note.omitted) === isOmitted)));
      }
    }
    this.#drawTrack(pen);
    Object.assign(pen, { strokeStyle: colour("focus"), lineWidth: 2.5 });
    pen.stroke(outline([...kept.filter((note) => this.take.selection.has(note)), ...drafted.filter(isShown)]));
    const ink = colour("ink");
    for (const note of this.row >= 9 ? shown : []) {
      const left = Math.max(this.x(note.onset), this.#box.x) + 1;
      const room = this.x(note.offset) - left;
      if (room < 12 || room < pen.measureText(nameOf(note)).width) continue;
      label(pen, nameOf(note), left, this.y(pitchOf(note.frequency)) - height / 2 - 7, "left", ink);
    }
    if (frame) {
      pen.lineWidth = 1;
      pen.setLineDash([4, 3]);
      pen.strokeRect(...frame);
    }
  }

  #drawTrack(pen) {
    // Thin or left out when a pixel holds many frames, or it would cover the notes.
    const pixelsPerSecond = this.x(1) - this.x(0);
    if (pixelsPerSecond < 8) return;
    Object.assign(pen, { strokeStyle: colour("ink"), lineWidth: pixelsPerSecond > 25 ? 1.2 : 0.4 });
    const times = this.take.recording.f0.time;
    const [first, last] = this.#times.map((edge) => firstIndex(times, (time) => time > edge));
    pen.beginPath();
    for (let n = Math.max(first - 1, 0); n <= last; n++) {
      if (!Number.isFinite(this.track[n])) continue;
      const joined = Math.abs(this.track[n] - this.track[n - 1]) < LEAP_SEMITONES;
      pen[joined ? "lineTo" : "moveTo"](this.x(times[n]), this.y(this.track[n]));
    }
    pen.stroke();
  }
}
