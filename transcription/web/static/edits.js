// What can be done to notes. A note is never changed: each edit gives new notes in the place of old.

import { clamp, pitchOf } from "./dom.js";

export const SHORTEST_S = 0.03;
export const MOST_VOICES = 15;
export const KEYS = [21, 108]; // a piano's

export const inOrder = (a, b) => a.onset - b.onset || a.voice - b.voice;

// The key that a note is written as, before any transposition.
export const keyOf = (note) => note.pitch ?? Math.round(pitchOf(note.frequency));

export const frequencyOf = (key, tuning = 440) => tuning * 2 ** ((key - 69) / 12);

const seconds = (time) => Number(time.toFixed(4));

// A note that is given a new pitch is put in tune, or it might be written as its neighbour.
export function raised(notes, semitones) {
  const keys = notes.map(keyOf);
  const [down, up] = [KEYS[0] - Math.min(...keys), KEYS[1] - Math.max(...keys)];
  const step = clamp(semitones, Math.min(down, 0), Math.max(up, 0));
  if (!step) return notes;
  return notes.map((note, n) => {
    const pitch = keys[n] + step;
    return { ...note, pitch, frequency: frequencyOf(pitch, note.tuning), name: undefined };
  });
}

// They move together, and stay between `first` and `last` seconds.
export function moved(notes, by, [first, last]) {
  const earliest = Math.min(first - Math.min(...notes.map((note) => note.onset)), 0);
  const step = clamp(by, earliest, Math.max(last - Math.max(...notes.map((note) => note.offset)), 0));
  if (!step) return notes;
  return notes.map((note) => ({ ...note, onset: seconds(note.onset + step), offset: seconds(note.offset + step) }));
}

export function resized(notes, edge, by, [first, last]) {
  return notes.map((note) => {
    const range = edge === "onset" ? [first, note.offset - SHORTEST_S] : [note.onset + SHORTEST_S, last];
    return { ...note, [edge]: Math.max(seconds(clamp(note[edge] + by, ...range)), 0) };
  });
}

// At `time` where that lies within a note, and else in its middle.
export function split(notes, time) {
  return notes.flatMap((note) => {
    if (note.offset - note.onset < 2 * SHORTEST_S) return [note];
    const inside = time >= note.onset + SHORTEST_S && time <= note.offset - SHORTEST_S;
    const cut = seconds(inside ? time : (note.onset + note.offset) / 2);
    return [{ ...note, offset: cut }, { ...note, onset: cut }];
  });
}

// The notes of each voice become one, with the pitch of the longest.
export function joined(notes) {
  return [...new Set(notes.map((note) => note.voice))].map((voice) => {
    const own = notes.filter((note) => note.voice === voice);
    const longest = own.reduce((a, b) => (b.offset - b.onset > a.offset - a.onset ? b : a));
    if (own.length === 1) return longest;
    return { ...longest, onset: own[0].onset, offset: Math.max(...own.map((note) => note.offset)) };
  });
}

export const inVoice = (notes, voice) => notes.map((note) => (note.voice === voice ? note : { ...note, voice }));
