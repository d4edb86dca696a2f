// The engraved score and the downloads, in the meter and key that the user chooses.

import { exported } from "./api.js";
import { byId, clamp, element, say, spelled } from "./dom.js";

const METERS = ["2/4", "3/4", "4/4", "5/4", "2/2", "3/8", "6/8", "9/8", "12/8"];
const KEYS = [
  ..."C G D A E B F# F Bb Eb Ab Db Gb".split(" ").map((tonic) => `${tonic} major`),
  ..."A E B F# C# G# D G C F Bb Eb".split(" ").map((tonic) => `${tonic} minor`),
];
const NARROWEST_PIXELS = 440; // a phone's score is engraved this wide, and scaled down

export class Score {
  #engraving;
  #width = 0;

  constructor(canEngrave, onError) {
    this.canEngrave = canEngrave;
    byId("meter").onchange = byId("key").onchange = () => this.#engrave();
    for (const button of byId("downloads").children) {
      button.onclick = () => this.#download(button.dataset.format).catch(onError);
    }
    new ResizeObserver(() => {
      const width = byId("paper").offsetWidth;
      if (this.result && width && Math.abs(width / this.#width - 1) > 0.2) this.#engrave();
    }).observe(byId("paper"));
  }

  show(result) {
    this.result = result;
    for (const [name, choices] of [["meter", METERS], ["key", KEYS]]) {
      byId(name).replaceChildren(
        new Option(`${spelled(result[name])} (heard)`, ""),
        ...choices.map((choice) => new Option(spelled(choice), choice)),
      );
    }
    byId("score").hidden = true;
    this.#engrave();
  }

  #chosen = () => ({ meter: byId("meter").value, key: byId("key").value });

  async #engrave() {
    const [image, status] = [byId("score"), byId("score-status")];
    this.#width = byId("paper").offsetWidth;
    if (!this.canEngrave) {
      return say(status, "Scores are not engraved here, as the server lacks Verovio. MusicXML opens in any notation program.");
    }
    this.#engraving?.abort();
    const { signal } = (this.#engraving = new AbortController());
    if (image.hidden) say(status, "Engraving…");
    const options = { ...this.#chosen(), format: "svg", width: clamp(this.#width, NARROWEST_PIXELS, 4000) };
    try {
      const drawing = await exported(this.result.notes, "", options, signal);
      URL.revokeObjectURL(image.src);
      Object.assign(image, { src: URL.createObjectURL(drawing), hidden: false });
      say(status, "");
    } catch (error) {
      if (!signal.aborted) say(status, error.message, { problem: true });
    }
  }

  async #download(format) {
    const { notes, title } = this.result;
    const href = URL.createObjectURL(await exported(notes, title, { ...this.#chosen(), format }));
    element("a", { href, download: `${title || "transcription"}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
