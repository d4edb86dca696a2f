// From a file to a take: a recording is heard, and a saved transcription is opened again.

import { reopened, transcribe } from "./api.js";
import { wavOf } from "./player.js";
import { Take } from "./take.js";

const HITS = 5;

export const isSaved = (file) => file.type === "application/json" || /\.json$/i.test(file.name ?? "");

// The parts of an answer that both versions of a take share.
function recordingOf({ title, start, duration, method, f0, cochleagram, hits }, more) {
  return { id: `${Date.now()} ${Math.random()}`, title, start, duration, method, f0, cochleagram, hits, ...more };
}

const versionOf = ({ f0, cochleagram, audio, hits, melody, ...version }) => version;

// One hearing gives the melody and all the notes. `voices` is "1" if the melody is to be shown first.
export async function heardTake(file, title, voices, server, onProgress, signal) {
  if (file.size > server.limits.bytes) {
    throw new Error(`This file is over the limit of ${server.limits.bytes / 1e6} MB. The command cochlea transcribe takes any size.`);
  }
  const include = `cochleagram,audio,melody${server.library ? ",hits" : ""}`;
  const heard = await transcribe(file, { voices: voices === "1" ? "auto" : voices, title, include, top: HITS }, onProgress, signal);
  if (heard.silent) throw new Error("The recording is silent. Is the microphone muted?");
  if (!heard.notes.length && !heard.melody.notes.length && heard.beats.length < 2) {
    throw new Error("No notes were heard. Sing or play a little louder, or closer to the microphone.");
  }
  const versions = { melody: versionOf(heard.melody), all: versionOf(heard) };
  const facts = { accompanied: heard.accompanied, damaged: heard.warnings.length > 0 };
  const recording = recordingOf(heard, { versions, wav: wavOf(heard.audio), voices: voices === "1" ? "auto" : voices, ...facts });
  return Take.fresh(recording, voices === "1" && heard.melody.notes.length ? "melody" : "all");
}

export async function savedTake(file, title, signal) {
  const saved = await reopened(file, signal);
  return Take.fresh(recordingOf(saved, { title: saved.title || title, versions: { all: versionOf(saved) } }), "all");
}
