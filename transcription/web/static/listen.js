// The first tab: from the microphone or a file to a result.

import { transcribe } from "./api.js";
import { byId, clock, say, showRunning } from "./dom.js";
import * as player from "./player.js";
import { record } from "./recorder.js";
import { Result } from "./result.js";

const HITS = 5;
const LONGEST_TITLE = 120;
const SPARE_S = 3; // a recording stops this long before the server's limit
const DAMAGED = "The file is cut off or damaged. This is what could be read.";
const ACCOMPANIED = "This is the melody, and more is sounding. Choose “All notes” under Voices to get the rest.";

export function setUpListening(server) {
  const status = byId("status");
  const complain = (error) => {
    say(status, error.message, { problem: true });
    status.scrollIntoView({ block: "nearest" });
  };
  const result = new Result(server, complain);
  let latest, take, working;

  async function listen(file, title) {
    working?.abort();
    const mine = (working = new AbortController());
    latest = [file, title];
    byId("working").hidden = false;
    showProgress(undefined);
    try {
      if (file.size > server.limits.bytes) {
        throw new Error(`This file is over the limit of ${server.limits.bytes / 1e6} MB. The command cochlea transcribe takes any size.`);
      }
      const include = `cochleagram,audio${server.library ? ",hits" : ""}`;
      const options = { voices: byId("voices").value, title, include, top: HITS };
      const heard = await transcribe(file, options, showProgress, mine.signal);
      if (heard.silent) throw new Error("The recording is silent. Is the microphone muted?");
      if (!heard.notes.length) {
        throw new Error("No notes were heard. Sing or play a little louder, or closer to the microphone.");
      }
      const buffer = await player.decoded(heard.audio);
      mine.signal.throwIfAborted();
      const damaged = heard.warnings.length > 0;
      const remarks = [damaged && DAMAGED, heard.accompanied && options.voices === "1" && ACCOMPANIED];
      say(status, remarks.filter(Boolean).join(" "), { problem: damaged });
      result.show(heard, buffer);
    } catch (error) {
      if (mine.signal.aborted) return;
      result.hide();
      complain(error);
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
    if (!file || take) return;
    const letters = [...(file.name.replace(/\.[^.]{1,5}$/, "") || file.name)];
    listen(file, letters.slice(0, LONGEST_TITLE).join(""));
  }

  function showRecording(on) {
    showRunning(byId("record"), on, "Record");
    byId("recording").hidden = !on;
    byId("choose").disabled = on;
  }

  byId("record").onclick = async () => {
    if (take) return take.stop();
    working?.abort();
    player.stop();
    take = { stop() {} }; // while the browser asks for permission
    say(status, "Waiting for the microphone…");
    try {
      take = await record(server.limits.seconds - SPARE_S, (seconds, level) => {
        byId("recorded").textContent = clock(Math.floor(seconds));
        byId("level").value = level;
      });
      showRecording(true);
      say(status, "Recording. Press Stop when you are done.");
      const recorded = await take.finished;
      if (!recorded.size) throw new Error("That was too short to hear. Record for a few seconds.");
      listen(recorded, "Your recording");
    } catch (error) {
      complain(error);
    }
    take = undefined;
    showRecording(false);
  };
  byId("choose").onclick = () => byId("file").click();
  byId("file").onchange = (event) => {
    open(event.target.files[0]);
    event.target.value = ""; // so that the same file can be chosen again
  };
  byId("voices").onchange = () => latest && !take && listen(...latest);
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
}
