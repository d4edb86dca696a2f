// Plays a recording and notes together. One thing plays at a time.

import { bytesOf } from "./api.js";

const PARTIALS = [0, 1, 0.5, 0.3, 0.15, 0.08]; // soft, yet a low note carries on small speakers
const NOTE_GAIN = 0.25;
const RAMP_S = 0.012;
const LEAD_S = 0.05;
const AHEAD_S = 2; // scheduled at a time, as a hidden tab's timers fire only once a second
const PREVIEW_S = 0.25;
const MOST_PREVIEWED = 6;
const DECODING_RATE_HZ = 44_100;
const MIXES = { original: [1, 0], notes: [0, 1.5], both: [0.7, 1] }; // gains of the recording and the notes

let context;
let wave;
let playing;

export const wavOf = (base64) => new Blob([bytesOf(base64)], { type: "audio/wav" });

export const decoded = async (wav) =>
  new OfflineAudioContext(1, 1, DECODING_RATE_HZ).decodeAudioData(await wav.arrayBuffer());

// Some browsers allow this only during a click or a key press.
export function wake() {
  context ??= new AudioContext();
  wave ??= context.createPeriodicWave(PARTIALS.map(() => 0), PARTIALS);
  context.resume();
}

// The time in the take that is being heard, if one is playing.
export const position = () => playing?.position();

export const stop = () => playing?.stop();

function sound(note, start, end, voices, output) {
  const level = (NOTE_GAIN * (note.loudness ?? 100)) / 100 / Math.sqrt(voices);
  const tone = new OscillatorNode(context, { frequency: note.frequency, periodicWave: wave });
  const envelope = new GainNode(context, { gain: 0 });
  envelope.gain.setTargetAtTime(level, start, RAMP_S / 2);
  envelope.gain.setTargetAtTime(0, Math.max(end - 2 * RAMP_S, start + RAMP_S), RAMP_S);
  tone.connect(envelope).connect(output);
  tone.start(start);
  tone.stop(end + 5 * RAMP_S);
}

// Sounds the first of the notes for a moment, with any that start with it.
export function preview(notes, seconds = PREVIEW_S) {
  wake();
  const chord = notes.filter((note) => note.onset < notes[0].onset + 0.05).slice(0, MOST_PREVIEWED);
  const now = context.currentTime;
  for (const note of chord) sound({ ...note, loudness: 100 }, now, now + seconds, chord.length, context.destination);
}

// Each way of playing the recording gives `started`, the time on the context's clock at which `from` sounds.
function atItsOwnSpeed(buffer, from, output) {
  const [source, gain] = [new AudioBufferSourceNode(context, { buffer }), new GainNode(context)];
  const start = context.currentTime + LEAD_S;
  source.connect(gain).connect(output);
  source.start(start, from);
  return {
    started: Promise.resolve(start),
    setGain: (value) => (gain.gain.value = value),
    stop: () => source.stop(context.currentTime + 5 * RAMP_S),
  };
}

// Only a media element can change the speed and keep the pitch.
function atAnotherSpeed(wav, from, speed) {
  const media = Object.assign(new Audio(URL.createObjectURL(wav)), { preservesPitch: true, currentTime: from });
  media.defaultPlaybackRate = media.playbackRate = speed;
  return {
    started: media.play().then(() => context.currentTime - (media.currentTime - from) / speed),
    setGain: (value) => (media.volume = value),
    stop() {
      media.pause();
      URL.revokeObjectURL(media.src);
    },
  };
}

// Plays from `from` to `to` seconds. `onTime` follows it, and `onEnd` learns whether it got there.
// `buffer` is the decoded recording, and `wav` is needed for another `speed`.
export function play({ buffer, wav, notes = [], from = 0, to, speed = 1, volume = 1, onTime, onEnd }) {
  stop();
  wake();
  const [output, written] = [new GainNode(context, { gain: volume }), new GainNode(context)];
  const voices = new Set(notes.map((note) => note.voice)).size || 1;
  written.connect(output).connect(context.destination);
  const original = speed !== 1 && wav ? atAnotherSpeed(wav, from, speed) : atItsOwnSpeed(buffer, from, output);

  const waiting = notes.filter((note) => note.offset > from + 2 * RAMP_S && note.onset < to - 2 * RAMP_S);
  let started, timer, frame;
  const onClock = (time) => started + (time - from) / speed;
  const now = () => from + speed * Math.max(context.currentTime - started - (context.outputLatency || 0), 0);
  function schedule() {
    while (waiting.length && waiting[0].onset < now() + AHEAD_S) {
      const note = waiting.shift();
      const start = Math.max(onClock(Math.max(note.onset, from)), 0);
      sound(note, start, onClock(Math.min(note.offset, to)), voices, written);
    }
    if (now() >= to) finish(true);
  }

  function follow() {
    frame = requestAnimationFrame(follow);
    onTime?.(Math.min(now(), to));
  }

  function finish(complete) {
    if (playing !== control) return;
    clearInterval(timer);
    cancelAnimationFrame(frame);
    output.gain.setTargetAtTime(0, context.currentTime, RAMP_S);
    original.stop();
    setTimeout(() => output.disconnect(), 200);
    playing = undefined;
    onEnd?.(complete);
  }

  const control = {
    stop: () => finish(false),
    position: () => (onTime && started !== undefined ? now() : undefined),
    mix(choice) {
      original.setGain(MIXES[choice][0]);
      written.gain.value = MIXES[choice][1];
    },
  };
  playing = control;
  original.started.then((time) => {
    if (playing !== control) return;
    started = time;
    timer = setInterval(schedule, 25);
    follow();
    schedule();
  }, control.stop);
  return control;
}
