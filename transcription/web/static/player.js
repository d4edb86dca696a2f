// Plays a recording and notes together. One thing plays at a time.

import { bytesOf } from "./api.js";

const PARTIALS = [0, 1, 0.5, 0.3, 0.15, 0.08]; // soft, yet a low note carries on small speakers
const NOTE_GAIN = 0.25;
const RAMP_S = 0.012;
const LEAD_S = 0.05;
const AHEAD_S = 2; // scheduled at a time, as a hidden tab's timers fire only once a second
const DECODING_RATE_HZ = 44_100;

let context;
let playing;

export const decoded = (base64) =>
  new OfflineAudioContext(1, 1, DECODING_RATE_HZ).decodeAudioData(bytesOf(base64).buffer);

// Some browsers allow this only during a click or a key press.
export function wake() {
  context ??= new AudioContext();
  context.resume();
}

export const stop = () => playing?.stop();

// Plays from `from` to `to` seconds. `onTime` follows it, and `onEnd` learns whether it got there.
export function play({ buffer, notes = [], from = 0, to, volume = 1, onTime, onEnd }) {
  stop();
  wake();
  const zero = context.currentTime + LEAD_S - from;
  const output = new GainNode(context, { gain: volume });
  const [original, written] = [new GainNode(context), new GainNode(context)];
  const voices = new Set(notes.map((note) => note.voice)).size || 1;
  const wave = context.createPeriodicWave(PARTIALS.map(() => 0), PARTIALS);
  for (const each of [original, written]) each.connect(output).connect(context.destination);

  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(original);
  source.start(zero + from, from);

  const waiting = notes.filter((note) => note.offset > from + 2 * RAMP_S);
  const now = () => Math.max(context.currentTime - zero - (context.outputLatency || 0), from);
  function schedule() {
    while (waiting.length && waiting[0].onset < now() + AHEAD_S) {
      const note = waiting.shift();
      const [start, end] = [zero + Math.max(note.onset, from), zero + note.offset];
      const level = (NOTE_GAIN * (note.loudness ?? 100)) / 100 / Math.sqrt(voices);
      const tone = new OscillatorNode(context, { frequency: note.frequency, periodicWave: wave });
      const envelope = new GainNode(context, { gain: 0 });
      envelope.gain.setTargetAtTime(level, start, RAMP_S / 2);
      envelope.gain.setTargetAtTime(0, Math.max(end - 2 * RAMP_S, start + RAMP_S), RAMP_S);
      tone.connect(envelope).connect(written);
      tone.start(start);
      tone.stop(end + 5 * RAMP_S);
    }
    if (now() >= to) finish(true);
  }

  let frame;
  function follow() {
    onTime?.(Math.min(now(), to));
    frame = requestAnimationFrame(follow);
  }

  const timer = setInterval(schedule, 50);
  function finish(complete) {
    clearInterval(timer);
    cancelAnimationFrame(frame);
    output.gain.setTargetAtTime(0, context.currentTime, RAMP_S);
    source.stop(context.currentTime + 5 * RAMP_S);
    setTimeout(() => output.disconnect(), 200);
    playing = undefined;
    onEnd?.(complete);
  }

  const control = {
    stop: () => finish(false),
    mix(choice) {
      original.gain.value = { original: 1, notes: 0, both: 0.7 }[choice];
      written.gain.value = { original: 0, notes: 1.5, both: 1 }[choice];
    },
  };
  playing = control;
  schedule();
  follow();
  return control;
}
