// Draws the mask that the server sent, and the strokes that it has not answered yet.

export const PAINTS = { object: "#2ee57d", background: "#ff4d5e", eraser: "#ffffff" };

// The server sends a byte for each pixel: the lowest bit is the selected object's mask, and the rest
// its marker. With several objects, each pixel's label follows.
const INSIDE = 1;
const NO_OBJECT = 1;
const FIRST_OBJECT = 2;
const CLEAR = pack("#000000", 0);
const DIMMED = pack("#0a0c12", 165);
const MARKS = [CLEAR, pack(PAINTS.background, 217), pack(PAINTS.object, 217)];
const BLACK = pack("#000000");
const WHITE = pack("#ffffff");

function pack(colour, alpha = 255) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, alpha).buffer)[0];
}

export function drawResult(canvas, photo, state, view) {
  const context = canvas.getContext("2d");
  const image = context.createImageData(canvas.width, canvas.height);
  const colours = new Uint32Array(image.data.buffer);
  const { pixels, objects, object: selected } = state;
  const labels = labelsOf(pixels, colours.length);
  // A colour for each label: the background's, the selected object's, and the others' own.
  const palette = (background, own, alpha) => Uint32Array.of(
    CLEAR, background, ...objects.map(({ colour }, index) => (index === selected ? own : pack(colour, alpha))),
  );

  const fills = {
    overlay: palette(DIMMED, CLEAR, 85),
    cutout: palette(CLEAR, WHITE, 255),
    mask: palette(BLACK, WHITE, 255),
  }[view];
  for (let i = 0; i < colours.length; i++) colours[i] = fills[labels[i]];
  if (view === "overlay") {
    const own = pack(objects[selected].colour);
    drawRims(colours, labels, canvas.width, palette(CLEAR, own, 255));
    // The selected object's outline shows also where it lies under another.
    const alone = objects.length > 1 && labelsOf(pixels.subarray(0, colours.length), colours.length);
    if (alone) drawRims(colours, alone, canvas.width, [CLEAR, CLEAR, own]);
    for (let i = 0; i < colours.length; i++) if (pixels[i] > INSIDE) colours[i] = MARKS[pixels[i] >> 1];
  }
  context.putImageData(image, 0, 0);
  if (view === "cutout") {
    context.globalCompositeOperation = "source-in";
    context.drawImage(photo, 0, 0);
  }
}

function labelsOf(pixels, count) {
  if (pixels.length > count) return pixels.subarray(count);
  const labels = new Uint8Array(count);
  for (let i = 0; i < count; i++) labels[i] = pixels[i] & INSIDE ? FIRST_OBJECT : NO_OBJECT;
  return labels;
}

// A rim lies outside its object, so that it hides none of it.
function drawRims(colours, labels, width, rims) {
  const reach = Math.ceil(Math.sqrt(labels.length) / 700);
  const markRim = (a, b) => {
    if (labels[a] > labels[b]) colours[b] = rims[labels[a]];
    else if (labels[b] > labels[a]) colours[a] = rims[labels[b]];
  };
  for (let row = 0; row < labels.length; row += width) {
    for (let i = row; i < row + width - reach; i++) markRim(i, i + reach);
  }
  for (let i = reach * width; i < labels.length; i++) markRim(i - reach * width, i);
}

// Strokes are in the photo's pixels, of which `reduction` make one of the canvas's.
export function drawStrokes(canvas, strokes, reduction) {
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(1 / reduction, 1 / reduction);
  context.translate(0.5, 0.5);
  context.lineCap = context.lineJoin = "round";
  for (const { action, points, radius } of strokes) {
    context.strokeStyle = PAINTS[action];
    context.lineWidth = 2 * radius;
    context.beginPath();
    context.moveTo(points[0][0] - 0.01, points[0][1]); // a line of no length would not be drawn
    for (const [x, y] of points) context.lineTo(x, y);
    context.stroke();
  }
}
