// The beats of a score in the recording's time. A grid is {meter, beat, beats}: the length of a beat
// in quarter notes, and the seconds of each beat from a bar line on.

import { clamp, firstIndex } from "./dom.js";

const ON_BEAT = 0.13; // beats: a bar line that is put this near to a beat is on it

export function beatsPerBar({ meter, beat }) {
  const [count, unit] = meter.split("/");
  return Math.max(Math.round((4 * count) / unit / beat), 1);
}

// Beyond its ends, a grid goes on at the pace that it has there.
export function timeAt({ beats }, position) {
  const n = clamp(Math.floor(position), 0, beats.length - 2);
  return beats[n] + (position - n) * (beats[n + 1] - beats[n]);
}

export function positionAt({ beats }, time) {
  const n = clamp(firstIndex(beats, (each) => each > time) - 1, 0, beats.length - 2);
  return n + (time - beats[n]) / (beats[n + 1] - beats[n]);
}

// A grid with a bar line at the old position `anchor`, and beats of `step` old ones.
function resampled(grid, anchor, step) {
  const bar = beatsPerBar(grid) * step;
  const first = anchor - Math.ceil(anchor / bar - 1e-9) * bar;
  const length = Math.max(Math.ceil((grid.beats.length - 1 - first) / step) + 1, 2);
  const beats = Array.from({ length }, (_, n) => Number(timeAt(grid, first + n * step).toFixed(4)));
  return { ...grid, beats };
}

export function withBarAt(grid, time) {
  const position = positionAt(grid, time);
  const onBeat = Math.abs(position - Math.round(position)) < ON_BEAT;
  return resampled(grid, onBeat ? Math.round(position) : position, 1);
}

// Every note value times `factor`. The first bar line from `time` on stays one.
export function withValuesTimes(grid, factor, time) {
  const bar = beatsPerBar(grid);
  return resampled(grid, Math.ceil((positionAt(grid, time) - ON_BEAT) / bar) * bar, 1 / factor);
}

export function quartersPerMinute(grid) {
  return (60 * grid.beat * (grid.beats.length - 1)) / (grid.beats.at(-1) - grid.beats[0]);
}
