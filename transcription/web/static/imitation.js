// Plays a stimulus or a recording as a damaged ear hears it, and as it is.

import { imitate, simulate } from "./api.js";
import { byId, say } from "./dom.js";
import * as player from "./player.js";

const VOLUME = 0.4;

// `hearing` and `played` give the form's present ear and stimulus.
export function setUpImitation(form, hearing, played) {
  const [status, picker] = [byId("imitation-status"), byId("imitated-file")];
  let file, kept, working;

  async function play(version) {
    if (!form.reportValidity()) return;
    player.wake();
    working?.abort();
    const { signal } = (working = new AbortController());
    const settings = JSON.stringify([hearing(), played()]);
    try {
      if (kept?.settings !== settings || kept.file !== file) {
        say(status, "Working it out…");
        const asked = file ? imitate(file, hearing(), signal) : simulate({ ...played(), ...hearing(), imitation: true }, signal);
        kept = { settings, file, answer: await asked };
      }
      const ear = version === "audio" ? "Normal" : form.elements.ear.selectedOptions[0].text;
      say(status, `${file?.name ?? form.elements.stimulus.selectedOptions[0].text}: ${ear.toLowerCase()}.`);
      const buffer = await player.decoded(player.wavOf(kept.answer[version]));
      player.play({ buffer, to: kept.answer.duration, volume: VOLUME });
    } catch (error) {
      if (!signal.aborted) say(status, error.message, { problem: true });
    }
  }

  byId("imitated").onclick = () => play("imitation");
  byId("unimitated").onclick = () => play("audio");
  byId("choose-imitated").onclick = () => picker.click();
  picker.onchange = () => {
    [file] = picker.files;
    picker.value = "";
    play("imitation");
  };
  form.elements.stimulus.addEventListener("change", () => (file = undefined));
}
