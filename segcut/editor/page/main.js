// The controls. The server holds the work; the page holds only what has not reached it yet.

import { Connection } from "./connection.js";
import { $, all } from "./dom.js";
import { PAINTS, drawResult, drawStrokes } from "./drawing.js";
import { watchGestures } from "./gestures.js";
import { watchKeys } from "./keys.js";
import { ObjectList } from "./objects.js";
import { PictureList } from "./pictures.js";
import { Viewport } from "./viewport.js";

const RIGHT_BUTTON = 2;
const PEN_ERASER = 5;
const CLICK_SLACK = 4; // pixels of the screen, by which a click may move
const BRUSH_OF = { select: "object", remove: "background" }; // with which a drag paints
const OPPOSITE = { select: "remove", remove: "select", object: "background", background: "object" };
const ADVICE = {
  select: "Click an object to select it, or right-click a region to remove it. Drag to paint.",
  remove: "Click a region to remove it. Drag to paint background.",
  object: "Paint over what the mask has missed.",
  background: "Paint over what should not be in the mask.",
  eraser: "Rub out clicks and strokes.",
  box: "Drag a box around the object. Click to remove the box.",
  pan: "Drag to move the photo.",
};
const KEPT = "Changes are kept. Save writes the mask";
const GONE = "segcut edit has stopped or cannot be reached, so no change can be made. " +
  "Run it again and open the new address to carry on.";

let state = null; // the server's last reply
let shown = null; // the picture whose photo has arrived
let tool = "select";
let view = "overlay";
let stroke = null; // the one being drawn
let draggedOn = null; // the picture on which the last drag began
let spaceIsDown = false;

const viewport = new Viewport($("stage"), $("sheet"), () => {
  $("zoom").value = `${Math.round(100 * viewport.scale)}%`;
});
const connection = new Connection({
  onReply(edit) {
    const earlier = state;
    state = connection.state;
    if (state.picture !== earlier?.picture || state.width !== earlier.width) layOut();
    if (edit.action === "save") {
      say(`Saved ${state.files.join(", ")}`);
      $("notice").hidden = true; // it may tell of a save that failed
    }
    if (edit.isBehind) notify("This picture was changed in another tab, and is shown as it is now.");
    if (edit.action === "export") say(state.notices.shift());
    if (state.notices.length) notify(state.notices.join("\n"));
    objects.show(state);
    showResult();
    showProgress();
  },
  onError: (error) => notify(error.message),
  onChange: showProgress,
});
const objects = new ObjectList(send);
const pictures = new PictureList(await (await fetch("names.json")).json(), send);

function send(edit) {
  if (!state) return;
  say(ADVICE[tool]);
  connection.send(edit);
}

// What is shown

function layOut() {
  const { width, height, reduction, name, picture, failure } = state;
  $("name").textContent = name;
  document.title = `${name} – segcut`;
  $("failure").textContent = failure;
  $("failure").hidden = !failure;
  $("notice").hidden = $("sheet").hidden = true;
  shown = null;
  if (failure) return;
  const [columns, rows] = [width, height].map((length) => Math.ceil(length / reduction));
  for (const canvas of all("canvas")) Object.assign(canvas, { width: columns, height: rows });
  Object.assign($("sheet").style, { width: `${width}px`, height: `${height}px` });
  $("sheet").style.setProperty("--width", `${columns * reduction}px`);
  $("sheet").style.setProperty("--height", `${rows * reduction}px`);
  $("photo").onload = () => {
    if (state.picture !== picture) return;
    shown = picture;
    $("sheet").hidden = false;
    viewport.fit();
    showResult();
    showProgress();
  };
  $("photo").src = `photo.png?picture=${picture}`;
}

function showResult() {
  if (shown !== null) drawResult($("result"), $("photo"), state, view);
}

function showProgress() {
  const { waiting, isGone } = connection;
  const alarm = isGone ? GONE : state?.problem && `Your last changes are not on the disk: ${state.problem}`;
  $("alarm").textContent = alarm || "";
  $("alarm").hidden = !alarm;
  if (!state) return;
  const busy = !isGone && !!(waiting.length || state.isDraft || (shown === null && !state.failure));
  $("undo").disabled = !busy && !state.canUndo;
  $("redo").disabled = !busy && !state.canRedo;
  $("status").textContent = busy ? "Working…" : alarm || state.failure ? "" : state.unsaved ? KEPT : "No unsaved changes";
  $("stage").ariaBusy = busy;
  pictures.show(state, waiting);
  showStrokes();
  if (waiting.length) return;
  showBox(state.box);
  if (!$("smoothness").matches(":active")) $("smoothness").value = state.smoothness ?? 1;
  showSliders();
}

function showStrokes() {
  const strokes = [...connection.waiting, stroke].filter((edit) => edit?.points);
  drawStrokes($("ink"), strokes, state.reduction);
}

function showBox(box) {
  $("box").hidden = !box;
  if (!box) return;
  const [left, top, right, bottom] = box;
  $("box").style.inset = `${top}px ${state.width - right}px ${state.height - bottom}px ${left}px`;
}

function showSliders() {
  $("size-value").value = $("size").value;
  $("smoothness-value").value = $("smoothness").valueAsNumber.toFixed(1);
  $("brush").style.width = $("brush").style.height = `${$("size").value}px`;
}

function showChoices() {
  const paint = PAINTS[BRUSH_OF[tool] ?? tool];
  for (const button of all("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
  for (const button of all("[data-view]")) button.ariaPressed = button.dataset.view === view;
  $("sheet").dataset.showing = view;
  $("stage").classList.toggle("panning", tool === "pan" || spaceIsDown);
  $("brush").style.setProperty("--paint", paint ?? "");
  $("brush").style.visibility = paint && !spaceIsDown ? "" : "hidden";
}

function say(text) {
  $("message").textContent = text;
}

// A notice stays until it is dismissed, or another picture is shown.
function notify(text) {
  $("notice").firstChild.textContent = text;
  $("notice").hidden = false;
}

// Drags

function beginDrag(event) {
  document.activeElement.blur();
  if (shown === null || isLeaving() || tool === "pan" || spaceIsDown) return null;
  draggedOn = shown;
  const start = viewport.onSheet(event);
  if (event.button === PEN_ERASER) return beginStroke("eraser", start);
  if (tool === "box") return beginBox(start);
  return beginStroke(event.button === RIGHT_BUTTON ? OPPOSITE[tool] ?? tool : tool, start);
}

function isLeaving() {
  return connection.waiting.some(({ action }) => action === "go");
}

// A key may have turned to another picture since the drag began.
function endDrag(edit) {
  if (draggedOn === shown && !isLeaving()) send(edit);
}

function beginStroke(kind, start) {
  // The brush keeps its size on the screen, so zooming in makes it finer.
  stroke = { action: BRUSH_OF[kind] ?? kind, points: [], radius: $("size").value / 2 / viewport.scale };
  let isClick = kind in BRUSH_OF;
  const move = ([x, y]) => {
    // The library puts whole numbers at the centres of pixels, and the page at their corners.
    stroke.points.push([x, y].map((value) => Math.round((value - 0.5) * 10) / 10));
    isClick &&= Math.hypot(x - start[0], y - start[1]) * viewport.scale < CLICK_SLACK;
    if (!isClick) requestAnimationFrame(showStrokes);
  };
  const cancel = () => {
    stroke = null;
    showStrokes();
  };
  const end = () => {
    endDrag(isClick ? { action: kind, point: stroke.points[0] } : stroke);
    cancel();
  };
  move(start);
  return { move, end, cancel };
}

function beginBox([x0, y0]) {
  const within = (value, length) => Math.round(Math.min(Math.max(value, 0), length));
  let box = null;
  const move = ([x1, y1]) => {
    const [left, right] = [Math.min(x0, x1), Math.max(x0, x1)].map((x) => within(x, state.width));
    const [top, bottom] = [Math.min(y0, y1), Math.max(y0, y1)].map((y) => within(y, state.height));
    const isClick = Math.min(right - left, bottom - top) * viewport.scale < CLICK_SLACK;
    box = isClick ? null : [left, top, right, bottom];
    showBox(box);
  };
  return { move, end: () => endDrag({ action: "box", box }), cancel: () => showBox(state.box) };
}

// Buttons and keys

for (const button of all("[data-tool]")) {
  button.onclick = () => {
    tool = button.dataset.tool;
    say(ADVICE[tool]);
    showChoices();
  };
}
for (const button of all("[data-view]")) {
  button.onclick = () => {
    view = button.dataset.view;
    showChoices();
    showResult();
  };
}
for (const action of ["undo", "redo", "save", "export"]) $(action).onclick = () => send({ action });
$("notice").lastChild.onclick = () => ($("notice").hidden = true);
$("zoom-in").onclick = () => viewport.zoom(Math.SQRT2);
$("zoom-out").onclick = () => viewport.zoom(Math.SQRT1_2);
$("fit").onclick = () => viewport.fit();
$("size").oninput = $("smoothness").oninput = showSliders;
$("smoothness").onchange = () => send({ action: "smoothness", value: $("smoothness").valueAsNumber });

$("stage").addEventListener("pointermove", (event) => {
  const [x, y] = viewport.onStage(event);
  Object.assign($("brush").style, { left: `${x}px`, top: `${y}px` });
  $("brush").hidden = event.pointerType === "touch";
});
$("stage").addEventListener("pointerleave", () => ($("brush").hidden = true));
watchGestures($("stage"), viewport, beginDrag);

function resizeBrush(steps) {
  $("size").stepUp(steps);
  showSliders();
}

watchKeys(
  { "[": () => resizeBrush(-1), "]": () => resizeBrush(1), ",": () => objects.step(-1), ".": () => objects.step(1) },
  (isDown) => {
    spaceIsDown = isDown;
    showChoices();
  },
);
addEventListener("beforeunload", (event) => {
  if (state && connection.waiting.length) event.preventDefault();
});

showChoices();
showSliders();
say(ADVICE[tool]);
connection.send({ action: "look" });
