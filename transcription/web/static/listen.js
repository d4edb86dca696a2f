// The first tab: from the microphone or a file to a result.

import { byId, clock, say, showRunning } from "./dom.js";
import { heardTake, isSaved, savedTake } from "./opening.js";
import * as player from "./player.js";
import { record } from "./recorder.js";
import { Result } from "./result.js";
import { restore } from "./storage.js";

const LONGEST_TITLE = 120;
const SPARE_S = 3; // a recording stops this long before the server's limit
const DAMAGED = "The file is cut off or damaged. This is what could be read.";
const ACCOMPANIED = "This is the melody, and more is sounding. Choose “All notes” to get the rest.";
const RESTORED = "This is your latest take, which this browser has kept.";

export async function setUpListening(server) {
  const status = byId("status");
  const complain = (error) => {
    say(status, error.message, { problem: true });
    status.scrollIntoView({ block: "nearest" });
  };
  const result = new Result(server, complain);
  let latest; // the file and the title of the take on the page, if it was opened since the page was loaded
  let recorder, working;

  function remark() {
    const { view, recording } = result.take;
    const remarks = [recording.damaged && DAMAGED, recording.accompanied && view === "melody" && ACCOMPANIED];
    say(status, remarks.filter(Boolean).join(" "), { problem: Boolean(recording.damaged) });
    if (recording.voices) byId("voices").value = view === "melody" ? "1" : recording.voices;
  }

  async function show(take, signal) {
    const buffer = take.recording.wav && (await player.decoded(take.recording.wav));
    signal?.throwIfAborted();
    result.show(take, buffer);
    remark();
  }

  async function listen(file, title) {
    working?.abort();
    const mine = (working = new AbortController());
    byId("working").hidden = false;
    showProgress(undefined);
    try {
      const voices = byId("voices").value;
      const opening = isSaved(file) ? savedTake(file, title, mine.signal) : heardTake(file, title, voices, server, showProgress, mine.signal);
      const take = await opening;
      mine.signal.throwIfAborted();
      // The user is asked only now, so that a file that fails costs no edit.
      if (!result.mayReplace()) return remark();
      await show(take, mine.signal);
      latest = [file, title];
    } catch (error) {
      if (!mine.signal.aborted) complain(error);
    } finally {
      if (working === mine) byId("working").hidden = true;
    }
  }

  function showProgress(share) {
    if (share) byId("progress").value = share;
    else byId("progress").removeAttribute("value");
    const text = share === null ? "Waiting for the server…" : share === 1 ? "Writing the notes down…" : "Listening…";
    if (status.textContent !== text) say(status, text);
  }

  function open(file) {
    if (!file || recorder) return;
    const letters = [...(file.name.replace(/\.[^.]{1,5}$/, "") || file.name)];
    listen(file, letters.slice(0, LONGEST_TITLE).join(""));
  }

  function showRecording(on) {
    showRunning(byId("record"), on, "Record");
    byId("recording").hidden = !on;
    byId("choose").disabled = on;
  }

  byId("record").onclick = async () => {
    if (recorder) return recorder.stop();
    working?.abort();
    player.stop();
    recorder = { stop() {} }; // while the browser asks for permission
    say(status, "Waiting for the microphone…");
    try {
      recorder = await record(server.limits.seconds - SPARE_S, (seconds, level) => {
        byId("recorded").textContent = clock(Math.floor(seconds));
        byId("level").value = level;
      });
      showRecording(true);
      say(status, "Recording. Press Stop when you are done.");
      const recorded = await recorder.finished;
      if (!recorded.size) throw new Error("That was too short to hear. Record for a few seconds.");
      listen(recorded, "Your recording");
    } catch (error) {
      complain(error);
    }
    recorder = undefined;
    showRecording(false);
  };
  byId("choose").onclick = () => byId("file").click();
  byId("file").onchange = (event) => {
    open(event.target.files[0]);
    event.target.value = ""; // so that the same file can be chosen again
  };
  byId("version").addEventListener("change", remark);
  byId("voices").onchange = ({ target: { value } }) => {
    const recording = result.take?.recording;
    if (!recording?.wav || recorder) return;
    // Only another number of voices has to be heard again.
    if (value !== "1" && value !== recording.voices) return listen(...(latest ?? [recording.wav, result.take.score.title]));
    result.showVersion(value === "1" ? "melody" : "all");
    remark();
  };
  byId("cancel").onclick = () => {
    working.abort();
    say(status, "Cancelled.");
    byId("record").focus();
  };

  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind !== "drop") return;
      byId("notes-tab").click();
      open(event.dataTransfer.files[0]);
    });
  }
  if (server.library) {
    byId("invitation").textContent =
      "A model of the ear listens, writes down the notes, and looks for the tune. You can also drop a recording or a video here.";
  }
  const kept = await restore().catch(() => undefined); // without storage, there is nothing to restore
  if (kept && !working) {
    await show(kept);
    say(status, RESTORED);
  }
}
