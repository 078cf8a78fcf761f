// The list of a folder's pictures. Only the rows in sight exist, so any number is quick.

import { $, all } from "./dom.js";

const ROW = 28; // pixels
const DONE = "d";
const STATES = { d: "done", s: "started", ".": "untouched" }; // the letters of `progress`

export class PictureList {
  progress = "";

  constructor(names, send) {
    Object.assign(this, { names, send });
    $("pictures").onscroll = () => this.drawRows();
    new ResizeObserver(() => this.drawRows()).observe($("pictures"));
    $("previous").onclick = () => this.go(this.heading - 1);
    $("next").onclick = () => this.go(this.heading + 1);
    $("skip").onclick = () => this.go(this.nextToDo());
    $("accept").onclick = () => {
      if (!this.failure) send({ action: "save" });
      this.go(this.heading + 1);
    };
  }

  // `heading` is the picture that will be shown once the server has caught up with the keys.
  go(to) {
    if (!(to in this.names) || to === this.heading) return;
    this.heading = to;
    this.send({ action: "go", to });
  }

  nextToDo() {
    const undone = (from) => this.progress.slice(from).search(`[^${DONE}]`);
    const ahead = undone(this.heading + 1);
    return ahead < 0 ? undone(0) : this.heading + 1 + ahead;
  }

  show({ picture, progress, failure }, waiting) {
    if (progress === null) return;
    for (const element of all("[data-folder]")) element.hidden = false;
    const [hasMoved, hasChanged] = [picture !== this.picture, progress !== this.progress];
    const heading = waiting.findLast(({ action }) => action === "go")?.to ?? picture;
    Object.assign(this, { picture, progress, failure, heading });
    $("position").textContent = `${picture + 1} / ${progress.length}`;
    $("done").value = `${progress.split(DONE).length - 1} of ${progress.length} done`;
    $("name").className = STATES[progress[picture]];
    $("previous").disabled = heading === 0;
    $("next").disabled = heading === progress.length - 1;
    $("skip").disabled = this.nextToDo() < 0;
    $("pictures").firstChild.style.height = `${ROW * progress.length}px`;
    if (hasMoved) $("pictures").scrollTop = ROW * (picture + 0.5) - $("pictures").clientHeight / 2;
    if (hasMoved || hasChanged) this.drawRows();
  }

  drawRows() {
    const { scrollTop, clientHeight, firstChild: list } = $("pictures");
    const first = Math.floor(scrollTop / ROW);
    const letters = [...this.progress.slice(first, first + Math.ceil(clientHeight / ROW) + 1)];
    list.replaceChildren(...letters.map((letter, offset) => this.row(first + offset, STATES[letter])));
  }

  row(index, state) {
    const [row, button] = ["li", "button"].map((tag) => document.createElement(tag));
    const name = this.names[index];
    Object.assign(button, { textContent: name, title: `${name}: ${state}`, className: state });
    button.ariaCurrent = index === this.picture;
    button.onclick = () => this.go(index);
    row.style.top = `${ROW * index}px`;
    row.append(button);
    return row;
  }
}
