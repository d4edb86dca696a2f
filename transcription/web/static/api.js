// Calls to /api/v1. A failure is an Error whose message can be shown as it is.

function address(route, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== "");
  return `api/v1/${route}?${new URLSearchParams(given)}`;
}

async function request(route, parameters, options) {
  let response;
  try {
    response = await fetch(address(route, parameters), options);
  } catch (error) {
    throw lost(error);
  }
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}));
    throw refusal(answer.error ?? `the server answered ${response.status}`);
  }
  return response;
}

const lost = (error) =>
  error.name === "AbortError" ? error : new Error("The server does not answer. Is it still running?");

function refusal(cause) {
  if (cause.includes("no sound track")) return new Error("This file has no sound in it.");
  if (cause.includes("not readable as audio")) {
    return new Error("This file is not a recording that can be read. Try WAV, MP3, M4A or a video.");
  }
  const plain = cause.replace(/^the recording: it /, "the recording ").replace(/^the recording: /, "");
  return new Error(`${plain[0].toUpperCase()}${plain.slice(1)}.`);
}

const posting = (value, signal) => ({
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify(value),
  signal,
});

export const info = async () => (await request("info", {})).json();

export const passage = async (recording, name, start) =>
  whole((await request(`recordings/${recording}`, { name, start })).blob());

export const simulate = async (experiment, signal) =>
  (await request("simulate", {}, posting(experiment, signal))).json();

export const imitate = async (file, hearing, signal) =>
  whole((await request("imitate", { hearing: JSON.stringify(hearing) }, { method: "POST", body: file, signal })).json());

// An answer can also break off after its first bytes.
const whole = (reading) => reading.catch((error) => Promise.reject(lost(error)));

export const exported = async (parameters, body) => whole((await request("export", parameters, posting(body))).blob());

export const scored = async (parameters, body, signal) =>
  whole((await request("score", parameters, posting(body, signal))).json());

export function scoredAtOnce(parameters, body) {
  const call = new XMLHttpRequest();
  call.open("POST", address("score", parameters), false);
  try {
    call.send(JSON.stringify(body));
  } catch (error) {
    throw lost(error);
  }
  if (call.status !== 200) throw refusal(`the server answered ${call.status}`);
  return JSON.parse(call.responseText);
}

export const reopened = async (file, signal) =>
  whole((await request("open", {}, { method: "POST", body: file, signal })).json());

// `onProgress` gets the share done, or null while the request waits for a worker.
export async function transcribe(file, parameters, onProgress, signal) {
  const options = { method: "POST", headers: { accept: "application/x-ndjson" }, body: file, signal };
  const response = await request("transcribe", parameters, options);
  for await (const line of lines(response)) {
    const message = JSON.parse(line);
    if (message.error) throw refusal(message.error);
    if (!("progress" in message)) return message;
    onProgress(message.progress);
  }
  throw lost(new Error());
}

async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let open = "";
  for (;;) {
    const { done, value } = await reader.read().catch((error) => Promise.reject(lost(error)));
    if (done) return;
    const parts = value.split("\n");
    parts[0] = open + parts[0];
    open = parts.pop();
    yield* parts;
  }
}

export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes;
}
