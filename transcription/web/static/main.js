import { info } from "./api.js";
import { byId, say } from "./dom.js";
import { setUpEar } from "./ear.js";
import { setUpListening } from "./listen.js";

const tabs = [...document.querySelectorAll("[role=tab]")];
tabs.forEach((tab, number) => {
  tab.addEventListener("click", () => {
    for (const each of tabs) {
      each.setAttribute("aria-selected", each === tab);
      each.tabIndex = each === tab ? 0 : -1;
      byId(each.getAttribute("aria-controls")).hidden = each !== tab;
    }
  });
  tab.addEventListener("keydown", ({ key }) => {
    const wanted = { ArrowLeft: number - 1, ArrowRight: number + 1, Home: 0, End: -1 }[key];
    if (wanted === undefined) return;
    const other = tabs.at(wanted % tabs.length);
    other.focus();
    other.click();
  });
});

setUpEar();
try {
  const restoring = setUpListening(await info());
  byId("record").disabled = byId("choose").disabled = false;
  await restoring;
} catch (error) {
  say(byId("status"), error.message, { problem: true });
}
