// What can be done to notes. A note is never changed: each edit gives new notes in the place of old.
// The server sees from a note's `was` what has changed, and writes only that anew.

import { clamp, pitchOf } from "./dom.js";

export const SHORTEST_S = 0.03;
export const MOST_VOICES = 64;
export const KEYS = [21, 108]; // a piano's

export const inOrder = (a, b) => a.onset - b.onset || a.voice - b.voice;

// The key that a note is written as, before any transposition.
export const keyOf = (note) => note.pitch ?? Math.round(pitchOf(note.frequency));

export const frequencyOf = (key, tuning = 440) => tuning * 2 ** ((key - 69) / 12);

const LETTERS = "CDEFGAB";
const NATURALS = [0, 2, 4, 5, 7, 9, 11];
const PARTS_OF_QUARTER = 3360; // on which every written place lies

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
    return [{ ...note, offset: cut }, { ...note, onset: cut, lyric: "" }];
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

// They are all left out of the score, or put back if all are out already.
export function omitted(notes) {
  const isOmitted = !notes.every((note) => note.omitted);
  return notes.map((note) => ({ ...note, omitted: isOmitted }));
}

export const inVoice = (notes, voice) => notes.map((note) => (note.voice === voice ? note : { ...note, voice }));

// Its length is left to the server, as other notes now follow it.
export const onStaff = (note, staff) => (note.staff === staff ? note : { ...note, staff, length: undefined });

// The next of the key's spellings, which have at most one sharp or flat unless that leaves no other.
export function respelled(note) {
  const key = keyOf(note);
  const spellings = (most) =>
    NATURALS.flatMap((natural, n) => {
      const alteration = ((key - natural + 18) % 12) - 6;
      const signs = (alteration > 0 ? "#" : "b").repeat(Math.abs(alteration));
      return Math.abs(alteration) > most ? [] : [`${LETTERS[n]}${signs}${(key - alteration - natural) / 12 - 1}`];
    });
  const names = spellings(1).length > 1 ? spellings(1) : spellings(2);
  return { ...note, name: names[(names.indexOf(note.name) + 1) % names.length] };
}

// A note that ended where one has gone may now last longer, so its length is left to the server.
export function withNeighboursOpen(notes, removed, added) {
  const placeOf = ({ onset, staff, voice, omitted }) => `${onset} ${staff} ${voice} ${Boolean(omitted)}`;
  const staying = new Set(added.map(placeOf));
  const tick = (staff, quarters) => `${staff} ${Math.round(quarters * PARTS_OF_QUARTER)}`;
  const gone = new Set(removed.filter((note) => !note.omitted && !staying.has(placeOf(note))).map((note) => tick(note.staff, note.start)));
  if (!gone.size) return notes;
  return notes.map((note) => (note.length && gone.has(tick(note.staff, note.start + note.length)) ? { ...note, length: undefined } : note));
}
