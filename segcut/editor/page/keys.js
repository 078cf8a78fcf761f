// Keys press the buttons that name them in data-key.

import { all } from "./dom.js";

// `others` maps the keys that have no button to what they do.
export function watchKeys(others, holdSpace) {
  addEventListener("keydown", (event) => {
    const key = event.shiftKey && event.key.toLowerCase() === "z" ? "y" : event.key.toLowerCase();
    if (belongsToTarget(event.target, key)) return;
    if ((event.ctrlKey || event.metaKey) && !event.altKey && !"zys".includes(key)) return;
    const button = all("[data-key]").find((each) => each.dataset.key.split(" ").includes(key));
    if (event.repeat && button?.matches("#accept, #add, #delete")) return;
    if (key === " ") holdSpace(true);
    else if (Object.hasOwn(others, key)) others[key]();
    else if (button && !event.altKey && !button.closest("[hidden]")) button.click();
    else return;
    event.preventDefault();
  });
  addEventListener("keyup", (event) => {
    if (event.key !== " " || belongsToTarget(event.target, " ")) return;
    event.preventDefault(); // or it would press the button that has the focus
    holdSpace(false);
  });
  addEventListener("blur", () => holdSpace(false));
  // A control that the pointer has used gives up the focus, and with it Enter and the arrows.
  addEventListener("click", (event) => event.detail && event.target.closest("button, [type=range]")?.blur());
}

function belongsToTarget(target, key) {
  if (target.type === "range") return key.startsWith("arrow");
  return target.type === "text" || (target.tagName === "BUTTON" && key === "enter");
}
