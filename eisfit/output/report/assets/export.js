// A chart as an SVG file that stands alone, in terms that drawing programs and word processors read too.

const FONT = "Arial, Helvetica, sans-serif";
const MM_PER_PIXEL = (25.4 / 72) * (8 / 12); // so that the text of 12 pixels is 8 pt
const LINE_HEIGHT = 16; // pixels

function textWidth(text, weight = "") {
  const context = document.createElement("canvas").getContext("2d");
  context.font = `${weight} 12px ${FONT}`;
  return context.measureText(text).width;
}

// Each piece is [width, nodes]. Returns them placed in lines, and the height that these take.
function flowed(pieces, left, right, top) {
  let [x, y] = [left, top];
  const placed = pieces.map(([width, nodes]) => {
    if (x > left && x + width > right) [x, y] = [left, y + LINE_HEIGHT];
    const group = svg("g", { transform: `translate(${x.toFixed(1)},${y})` }, nodes);
    x += width;
    return group;
  });
  return [placed, pieces.length ? y + LINE_HEIGHT - top : 0];
}

function wrapped(text, width) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const fits = lines.length && textWidth(`${lines.at(-1)} ${word}`) <= width;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}

function keyPieces({ title, items }) {
  const pieces = items.map(([name, look]) => [textWidth(name) + 32, [keyMark(look), svg("text", { x: 20, y: 11 }, name)]]);
  return title ? [[textWidth(title, "bold") + 6, svg("text", { y: 11, "font-weight": "bold" }, title)], ...pieces] : pieces;
}

function standaloneSvg(chart) {
  const frame = chart.frame.cloneNode(true);
  for (const aid of frame.querySelectorAll("title, .ring")) aid.remove();
  const area = frame.querySelector("svg");
  const clip = svg("clipPath", { id: "area" }, svg("rect", { width: chart.width, height: chart.height }));
  area.replaceWith(svg("g", { "clip-path": "url(#area)" }, [...area.childNodes]));
  const { width, height: top } = chart.picture.viewBox.baseVal;
  const remark = [chart.subject, ...chart.captions].filter(Boolean).map((text) => text.replace(/\.$/, "")).join(". ");
  const [keys, keysHeight] = flowed(chart.keys.flatMap(keyPieces), 8, width, top);
  const notes = wrapped(remark, width - 16).map((line, rank) => svg("text", { x: 8, y: top + keysHeight + 11 + rank * LINE_HEIGHT }, line));
  const height = top + keysHeight + notes.length * LINE_HEIGHT + 2;
  const inMillimetres = (pixels) => `${(pixels * MM_PER_PIXEL).toFixed(1)}mm`;
  const size = { width: inMillimetres(width), height: inMillimetres(height), viewBox: `0 0 ${width} ${height}` };
  const picture = svg(
    "svg", { ...size, "font-family": FONT, "font-size": 12 },
    svg("defs", {}, clip), svg("rect", { width, height, fill: "#fff" }), frame, keys, notes,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(picture)}\n`;
}

function saveButton(chart, title) {
  const button = html("button", { title: `Save “${title}” as SVG` }, "SVG");
  button.addEventListener("click", () => download([title, chart.subject], "svg", standaloneSvg(chart), "image/svg+xml"));
  return button;
}
