// A framed plot as inline SVG. One path holds a whole series, which keeps 500 fits quick.

// From Okabe and Ito's palette, as in the figures.
const COLOURS = {
  blue: "#0072B2", vermilion: "#D55E00", green: "#009E73", purple: "#CC79A7",
  orange: "#E69F00", sky: "#56B4E9", black: "#000000",
};
const GREY = "#8C8C8C";
const WIDE_CHART = [555, 205]; // pixels; two fit side by side on a laptop
const SMALL_CHART = 300; // pixels of width; two fit side by side on paper
const SHAPES = {
  circle: "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  dot: "m-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
  square: "m-2.5-2.5h5v5h-5z",
  diamond: "m0-4l4 4-4 4-4-4z",
  triangle: "m0-5l5 8h-10z",
  cross: "m-4-4l8 8m0-8l-8 8",
  wedge: "m0 4l4-7h-8z",
  plus: "m-3 0h6m-3-3v6",
  dash: "m-5 0h10",
  cap: "m-2.5 0h5",
};

function markerPath(places, { shape, colour, solid, thin }) {
  const d = places.map((place) => `M${place}${SHAPES[shape]}`).join("");
  return svg("path", { d, stroke: colour, fill: solid ? colour : "none", "stroke-width": thin ? 0.7 : 1.2 });
}

// A look with both a shape and a line is for data with their fit.
function keyMark(look) {
  const line = { d: "M0,7h17", stroke: look.colour, "stroke-width": look.shape ? 1.2 : 2, "stroke-dasharray": look.dashes ?? "none" };
  return [(!look.shape || look.withLine) && svg("path", line), look.shape && markerPath(["9,7"], look)];
}

// A key is { title, items }, where each item is a name and a look.
function legend(...keys) {
  const item = ([name, look]) => html("span", {}, svg("svg", { width: 20, height: 14 }, keyMark(look)), name);
  return html("p", { class: "legend" }, keys.map(({ title, items }) => [title && html("b", {}, title), items.map(item)]));
}

// Returns what cuts the middle out of these names: as much of it as leaves them distinct.
function shortener(names) {
  const distinct = [...new Set(names.filter(Boolean))];
  for (let end = 7; ; end += 2) {
    const shorten = (name) => (name.length > 10 + end ? `${name.slice(0, 9)}…${name.slice(-end)}` : name);
    if (new Set(distinct.map(shorten)).size === distinct.length) return shorten;
  }
}

function along(xs, values) {
  return values.map((value, index) => [xs[index], value]);
}

function between(xs, lower, upper) {
  return [...along(xs, lower), ...along(xs, upper).reverse()];
}

class Chart {
  static LEFT = 62;
  static TOP = 22;
  static NEAR_POINTER = 20; // pixels

  // `width` and `height` are those of the plot area.
  constructor(title, x, y, width, height) {
    // `keys`, `subject` and `captions` go into the saved file, which has no page around it to explain it.
    Object.assign(this, { x, y, width, height, keys: [], subject: selection.words, captions: [] });
    const shorten = shortener(x.names ?? []);
    const longest = Math.max(0, ...(x.names ?? []).filter(Boolean).map((name) => shorten(name).length));
    const isSlanted = 7 * longest * x.names?.length > width;
    const below = 38 + (isSlanted ? 5 * (longest - 1) : 0);
    const [across, down] = [Chart.LEFT + width + 20, Chart.TOP + height + below];
    const text = (attributes, words) => svg("text", { "text-anchor": "middle", ...attributes }, words);
    const stroke = (d) => svg("path", { d, stroke: "#e8e8e8" });
    const xTicks = ticksOf(x, x.log ? 8 : Math.floor(width / (x.names ? (isSlanted ? 15 : 7) : 42))).map(([tick, name]) => {
      const at = this.across(tick);
      const slanted = { transform: `translate(${at + 3},${height + 10}) rotate(-50)`, "text-anchor": "end" };
      const label = isSlanted ? text(slanted, name && [shorten(name), svg("title", {}, name)]) : text({ x: at, y: height + 15 }, name);
      return [!x.noGrid && stroke(`M${at},0v${height}`), label];
    });
    const yTicks = ticksOf(y, 6).map(([tick, name]) => [
      stroke(`M0,${this.down(tick)}h${width}`),
      text({ x: -5, y: this.down(tick) + 4, "text-anchor": "end" }, name),
    ]);
    this.area = svg("svg", { width, height }); // clips what is drawn in it
    this.frame = svg(
      "g", { transform: `translate(${Chart.LEFT},${Chart.TOP})` },
      xTicks, yTicks, this.area,
      svg("rect", { width, height, fill: "none", stroke: "#333" }),
      svg("text", { y: -7, "font-weight": "bold" }, title),
      text({ x: width / 2, y: height + below - 6 }, x.label),
      text({ transform: `translate(${13 - Chart.LEFT},${height / 2}) rotate(-90)` }, y.label),
    );
    const size = { width: across, height: down, viewBox: `0 0 ${across} ${down}` };
    this.picture = svg("svg", { ...size, role: "img", "aria-label": title }, this.frame);
    this.figure = html("figure", {}, this.picture, saveButton(this, title));
  }

  across(x) { return shareOf(this.x, x) * this.width; }

  down(y) { return (1 - shareOf(this.y, y)) * this.height; }

  place([x, y]) { return `${this.across(x).toFixed(1)},${this.down(y).toFixed(1)}`; }

  holds([x, y]) {
    return [shareOf(this.x, x), shareOf(this.y, y)].every((share) => share >= 0 && share <= 1);
  }

  trace(points) {
    const known = points.filter((point) => point.every((part) => part !== null && !Number.isNaN(part)));
    return known.map((point, index) => (index ? "L" : "M") + this.place(point)).join("");
  }

  lines(series, { colour, dashes = "none", width = 1.6 }) {
    const d = series.map((points) => this.trace(points)).join("");
    this.area.append(svg("path", { d, fill: "none", stroke: colour, "stroke-width": width, "stroke-dasharray": dashes }));
  }

  areas(outlines, colour, opacity = 0.2) {
    this.area.append(svg("path", { d: outlines.map((outline) => this.trace(outline)).join(""), fill: colour, opacity }));
  }

  // A line within its confidence band. Each argument has a number for each of `xs`.
  band(xs, values, lower, upper, colour) {
    this.areas([between(xs, lower, upper)], colour);
    this.lines([along(xs, values)], { colour });
  }

  // Over the whole height, between the two x of each span.
  strips(spans, colour, opacity) {
    this.areas(spans.map((xs) => between(xs, ...this.y.limits.map((y) => [y, y]))), colour, opacity);
  }

  markers(points, look) {
    const places = points.filter((point) => this.holds(point)).map((point) => this.place(point));
    if (places.length) this.area.append(markerPath(places, look));
  }

  zeroLine() {
    this.lines([this.x.limits.map((x) => [x, 0])], { colour: GREY, width: 0.8 });
  }

  // `spots` have an x, a y and the index of their fit. `describe` gives the lines of a spot's tooltip.
  // The pointer takes the nearest spot, and the arrow keys go through `stops` in their order.
  letPick(spots, describe, stops = spots) {
    if (!spots.length) return;
    const [tip, ring] = [html("div", { class: "tip", role: "status" }), svg("circle", { class: "ring" })];
    const { picture } = this;
    let picked;
    const pick = (spot) => {
      picked = spot;
      tip.textContent = spot ? describe(spot).filter(Boolean).join("\n") : "";
      const within = (place, size) => Math.min(Math.max(place, 0), size);
      filled(ring, spot ? { r: 7, cx: within(this.across(spot.x), this.width), cy: within(this.down(spot.y), this.height) } : { r: 0 }, []);
    };
    const nearest = (event) => {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.frame.getScreenCTM().inverse());
      const distance = (spot) => Math.hypot(this.across(spot.x) - x, this.down(spot.y) - y);
      const best = spots.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      return distance(best) < Chart.NEAR_POINTER ? best : null;
    };
    const press = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (event.altKey || event.metaKey || !(step || event.key === "Enter")) return; // with Alt, an arrow is Back
      event.preventDefault();
      if (step) pick(stops.at((stops.indexOf(picked) + step) % stops.length));
      else if (picked) openFit(picked.index);
    };
    const handlers = {
      mousemove: (event) => pick(nearest(event)),
      click: (event) => nearest(event) && openFit(nearest(event).index),
      focus: () => picture.matches(":focus-visible") && pick(stops[0]),
      keydown: press,
      mouseleave: () => pick(null),
      blur: () => pick(null),
    };
    for (const [type, handler] of Object.entries(handlers)) picture.addEventListener(type, handler);
    filled(picture, { tabindex: 0, role: "application", "aria-description": "The arrow keys go through the points, and Enter opens one." }, []);
    this.frame.append(ring);
    picture.after(tip);
  }

  addLegend(...keys) {
    this.keys.push(...keys);
    this.figure.append(legend(...keys));
  }

  caption(text) {
    this.captions.push(text);
    this.figure.append(html("figcaption", {}, text));
  }
}
