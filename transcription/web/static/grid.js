// The beats of a score in the recording's time. A position counts the beats from the first bar line.

import { clamp, firstIndex } from "./dom.js";

const ON_BEAT = 0.13; // beats: a note that is this near to a beat is on it
const SAME_PIN_S = 0.1;

const grids = new WeakMap();

export function quartersIn(meter) {
  const [count, unit] = meter.split("/");
  return (4 * count) / unit;
}

function beatsIn(meter) {
  const [count] = meter.split("/");
  return count > 3 && count % 3 === 0 ? count / 3 : Number(count);
}

export function gridOf(score) {
  if (!grids.has(score)) grids.set(score, new Grid(score));
  return grids.get(score);
}

class Grid {
  #sections; // for each meter: its first position, the bars before it, and its beats in a bar

  constructor({ meter, beat, beats, meter_changes, tempo }) {
    this.beats = beats.length > 1 ? beats : [0, 1].map((n) => (beats[0] ?? 0) + (60 * beat * n) / tempo);
    let last = { start: 0, meter, position: 0, bars: 0, count: Math.max(Math.round(quartersIn(meter) / beat), 1) };
    this.#sections = [last];
    for (const { start, meter } of meter_changes.filter((change) => "start" in change)) {
      const bars = Math.round((start - last.start) / quartersIn(last.meter));
      last = { start, meter, position: last.position + bars * last.count, bars: last.bars + bars, count: beatsIn(meter) };
      this.#sections.push(last);
    }
  }

  // Beyond its ends, a grid goes on at the pace that it has there.
  timeAt(position) {
    const { beats } = this;
    const n = clamp(Math.floor(position), 0, beats.length - 2);
    return beats[n] + (position - n) * (beats[n + 1] - beats[n]);
  }

  positionAt(time) {
    const { beats } = this;
    const n = clamp(firstIndex(beats, (each) => each > time) - 1, 0, beats.length - 2);
    return n + (time - beats[n]) / (beats[n + 1] - beats[n]);
  }

  // The `bar` from 0, the `beat` in it from 1, and the `meter`, `count` of beats and `start` in quarters of that bar.
  placeOf(position) {
    const section = this.#sections[Math.max(firstIndex(this.#sections, (each) => each.position > position) - 1, 0)];
    const { meter, count } = section;
    const bars = Math.floor((position - section.position) / count);
    const beat = position - section.position - bars * count + 1;
    return { bar: section.bars + bars, beat, meter, count, start: section.start + bars * quartersIn(meter) };
  }

  // The place of a note that starts at `time`, with the `time` of its bar line.
  barAt(time) {
    const position = Math.floor(this.positionAt(time) + ON_BEAT);
    const place = this.placeOf(position);
    return { ...place, time: this.timeAt(position - place.beat + 1) };
  }
}

export const pinNear = (pins, time, reach = SAME_PIN_S) =>
  pins.filter((pin) => Math.abs(pin.time - time) <= reach).sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time))[0];

// A new pin takes the place of any that is as good as at its time.
export const withPin = (pins, time, beat) =>
  [...pins.filter((pin) => Math.abs(pin.time - time) > SAME_PIN_S), { time: Number(time.toFixed(3)), beat }].sort((a, b) => a.time - b.time);
