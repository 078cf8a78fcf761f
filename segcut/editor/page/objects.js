// The list of a picture's objects, with their names and colours.

import { $ } from "./dom.js";

const PAUSE = 600; // milliseconds of no typing, after which a name is sent

export class ObjectList {
  knownNames = new Set(); // those of the pictures so far, which are offered again

  constructor(send) {
    this.send = send;
    $("add").onclick = () => send({ action: "add" });
    $("delete").onclick = () => send({ action: "delete" });
  }

  show({ objects = [], object: selected }) {
    Object.assign(this, { count: objects.length, selected });
    const rows = $("objects").children;
    while (rows.length > objects.length) rows[rows.length - 1].remove();
    while (rows.length < objects.length) $("objects").append(this.newRow(rows.length));
    objects.forEach(({ name, colour }, index) => {
      const [swatch, field] = rows[index].children;
      rows[index].ariaCurrent = index === selected;
      swatch.value = colour;
      if (field !== document.activeElement) field.value = name;
    });
    rows[selected]?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  step(by) {
    if (this.count) this.send({ action: "look", object: (this.selected + by + this.count) % this.count });
  }

  newRow(object) {
    const row = $("object-row").content.firstElementChild.cloneNode(true);
    const [swatch, field] = row.children;
    let timer;
    const rename = () => {
      clearTimeout(timer);
      this.send({ action: "describe", object, name: field.value });
    };
    // The first press on a row only selects it, so that the keys still work.
    row.onmousedown = (event) => {
      if (object === this.selected) return;
      event.preventDefault();
      document.activeElement.blur();
      this.send({ action: "look", object });
    };
    swatch.onchange = () => this.send({ action: "describe", object, colour: swatch.value });
    field.onfocus = () => field.select();
    field.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(rename, PAUSE);
    };
    field.onchange = () => {
      rename();
      this.knownNames.add(field.value);
      $("known-names").replaceChildren(...[...this.knownNames].map((name) => new Option(name)));
    };
    field.onkeydown = (event) => {
      if (!["Enter", "Escape"].includes(event.key) || event.isComposing) return;
      event.stopPropagation();
      field.blur();
    };
    return row;
  }
}
