// A note that is drawn takes the pitch and the times of what the ear heard there, if anything.

import { firstIndex, pitchOf } from "./dom.js";
import { SHORTEST_S, frequencyOf, keyOf } from "./edits.js";

const NEAR_SEMITONES = 1.5; // from the drawn pitch
const SAME_SEMITONES = 0.7; // within which the pitch track is still one note
const NEAR_S = 0.12; // from a drawn end
const LEAST_FRAMES = 4;

// `drawn` has an onset, an offset and a pitch. Without `exact`, only its onset was pointed at.
export function snapped(drawn, exact, notes, heardNotes, f0) {
  const around = notes.reduce((a, b) => (distance(b, drawn) < distance(a, drawn) ? b : a), notes[0]);
  const { voice = 1, loudness = 80, tuning = 440 } = around ?? {};
  const time = exact ? (drawn.onset + drawn.offset) / 2 : drawn.onset;
  const heard = heardNote(time, drawn.pitch, notes, heardNotes) ?? trackedNote(time, drawn.pitch, notes, f0);
  const pitch = heard?.pitch ?? Math.round((heard ? pitchOf(heard.frequency) : drawn.pitch) - pitchOf(tuning) + 69);
  const end = (edge) => (heard && (!exact || Math.abs(heard[edge] - drawn[edge]) < NEAR_S) ? heard : drawn)[edge];
  const onset = end("onset");
  const offset = Math.max(end("offset"), onset + SHORTEST_S);
  return { onset, offset, frequency: heard?.frequency ?? frequencyOf(pitch, tuning), voice, loudness, tuning, pitch };
}

const distance = (note, { onset, pitch }) => Math.abs(note.onset - onset) + Math.abs(keyOf(note) - pitch) / 6;

const sounds = (note, time, key) => note.onset <= time && time < note.offset && Math.abs(keyOf(note) - key) < 0.6;

// A note that the transcriber found, in the melody or among all the notes, and that is not on the roll.
function heardNote(time, pitch, notes, heardNotes) {
  const apart = (note) => Math.abs(pitchOf(note.frequency) - pitch);
  return heardNotes
    .filter((note) => note.onset <= time && time < note.offset && apart(note) < NEAR_SEMITONES)
    .filter((note) => !notes.some((other) => sounds(other, time, keyOf(note))))
    .sort((a, b) => apart(a) - apart(b))[0];
}

// The stretch over which the pitch track holds its pitch, up to the notes that are there already.
function trackedNote(time, pitch, notes, f0) {
  const at = firstIndex(f0.time, (each) => each >= time);
  const held = pitchOf(f0.frequency[at]);
  if (!(Math.abs(held - pitch) < NEAR_SEMITONES)) return undefined;
  const near = notes.filter((note) => Math.abs(keyOf(note) - held) < NEAR_SEMITONES);
  const holds = (n) =>
    Math.abs(pitchOf(f0.frequency[n]) - held) < SAME_SEMITONES &&
    !near.some((note) => sounds(note, f0.time[n], held));
  let [first, last] = [at, at];
  while (holds(first - 1)) first--;
  while (holds(last)) last++;
  if (last === at || last - first < LEAST_FRAMES) return undefined;
  const frequency = f0.frequency.slice(first, last).sort((a, b) => a - b)[(last - first) >> 1];
  return { onset: f0.time[first], offset: f0.time[last] ?? f0.time[last - 1], frequency };
}
