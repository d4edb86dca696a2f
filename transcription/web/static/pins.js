// Pinning beats and bar lines: by a click, by dragging one, and by tapping along.

import { gridOf, pinNear, withPin } from "./grid.js";

const SNAP_PIXELS = 12; // a pin that is put this near to a note or a beat goes there
const LONGEST_SNAP_S = 0.25; // however far the roll is zoomed out
const TAP_SNAP_S = 0.08; // by which a tap may miss the note that it means

export class Pins {
  constructor(timeline) {
    this.timeline = timeline;
  }

  get #reach() {
    return Math.min((SNAP_PIXELS * this.timeline.span) / this.timeline.width(), LONGEST_SNAP_S);
  }

  // The pin or else the beat that is drawn at that time, if any.
  lineAt(time) {
    const { score } = this.take;
    const [grid, pin] = [gridOf(score), pinNear(score.pins, time, this.#reach)];
    const position = Math.round(grid.positionAt(time));
    const isNear = Math.abs(grid.timeAt(position) - time) < this.#reach / 2;
    return pin ?? (isNear ? { time: grid.timeAt(position), beat: grid.placeOf(position).beat } : undefined);
  }

  // `beat` is 1 for a bar line, and null for any beat. Where just that is pinned already, the pin goes.
  toggle(time, beat) {
    const { pins } = this.take.score;
    const old = pinNear(pins, time, this.#reach);
    const others = pins.filter((pin) => pin !== old);
    if (old && (old.beat === 1) === (beat === 1)) return this.#set(others);
    const { time: onBeat = time } = this.lineAt(time) ?? {};
    this.#set(withPin(others, this.#noteNear(time, this.#reach) ?? onBeat, beat));
  }

  move(line, time) {
    const others = this.take.score.pins.filter((pin) => pin !== line);
    this.#set(withPin(others, this.#noteNear(time, this.#reach / 2) ?? time, line.beat));
  }

  tap(time, beat) {
    this.#set(withPin(this.take.score.pins, this.#noteNear(time, TAP_SNAP_S) ?? time, beat));
  }

  clear = () => this.#set([]);

  #set = (pins) => this.take.change({ score: { pins } });

  #noteNear(time, reach) {
    const apart = (each) => Math.abs(each - time);
    const nearest = this.take.notes.reduce((best, { onset }) => (apart(onset) < apart(best) ? onset : best), Infinity);
    return apart(nearest) <= reach ? nearest : undefined;
  }
}
