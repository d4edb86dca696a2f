// The microphone.

const METER_RANGE_DB = 60;
const TICK_MS = 60;
// These are made for speech, and would cut a held note short.
const UNTOUCHED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const CAUSES = {
  NotAllowedError:
    "The microphone is blocked. Allow it for this page in the browser's address bar, or choose a file.",
  NotFoundError: "No microphone was found. Plug one in, or choose a file.",
};

// Gives `stop`, and `finished`, a promise of the recording. `onTick` gets seconds and a level to 1.
export async function record(longestSeconds, onTick) {
  if (!navigator.mediaDevices || !window.MediaRecorder) {
    throw new Error("The browser allows a microphone only on localhost or HTTPS. Choose a file instead.");
  }
  const stream = await navigator.mediaDevices.getUserMedia({ audio: UNTOUCHED }).catch((error) => {
    throw new Error(CAUSES[error.name] ?? "The microphone could not be started. Is another program using it?");
  });
  const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 128_000 });
  const context = new AudioContext();
  const analyser = context.createAnalyser();
  context.createMediaStreamSource(stream).connect(analyser);

  const samples = new Float32Array(analyser.fftSize);
  const began = performance.now();
  const stop = () => recorder.state === "recording" && recorder.stop();
  const timer = setInterval(() => {
    analyser.getFloatTimeDomainData(samples);
    const peak = samples.reduce((most, each) => Math.max(most, Math.abs(each)), 1e-6);
    const seconds = (performance.now() - began) / 1000;
    onTick(seconds, 1 + (20 * Math.log10(peak)) / METER_RANGE_DB);
    if (seconds >= longestSeconds) stop();
  }, TICK_MS);

  const parts = [];
  recorder.ondataavailable = (event) => parts.push(event.data);
  const finished = new Promise((resolve) => {
    recorder.onstop = () => {
      clearInterval(timer);
      stream.getTracks().forEach((track) => track.stop());
      context.close();
      resolve(new Blob(parts));
    };
  });
  recorder.start();
  return { stop, finished };
}
