// Each quantity with its interval against a chosen column.

const STATUS_MARKERS = {
  determined: { shape: "circle", solid: true },
  "at-bound": { shape: "triangle" },
  undetermined: { shape: "cross" },
  fixed: { shape: "dash" },
};
const NEAR_POINTER = 20; // pixels
const SHIFT = 5; // pixels between the colours at one place

// For each quantity that varies anywhere, its entries in all fits, each with the index of its fit.
function seriesOf(entriesOf) {
  const series = new Map();
  report.fits.forEach((fit, index) => {
    for (const entry of entriesOf(fit)) {
      const key = `${entry.title}|${entry.unit}`;
      if (!series.has(key)) series.set(key, []);
      series.get(key).push({ ...entry, index });
    }
  });
  return [...series.values()].filter((entries) => entries.some((entry) => entry.status !== "fixed"));
}

function misfitOf({ rms }) {
  if (rms === null) return [];
  return [entryOf(["rms residual", "%", "determined", numberText(rms, 3), "", "", rms, null, null])];
}

// Returns the groups as { name, colour, has(index of a fit) }.
function groupsOf(column) {
  if (!column) return [{ colour: COLOURS.blue, has: () => true }];
  const fitted = column.places.filter((_, index) => !report.fits[index].failure);
  const places = [...new Set(fitted)].filter((place) => place !== null).sort((a, b) => a - b);
  const palette = Object.values(COLOURS);
  // Lightness carries the order, so the ramp needs no colour vision.
  const ramp = (share) => `hsl(${260 - 215 * share}, 75%, ${18 + 34 * share}%)`;
  const groups = places.map((place, rank) => ({
    name: column.is_numeric ? numberText(place) : column.texts[column.places.indexOf(place)],
    colour: places.length > palette.length ? ramp(rank / (places.length - 1)) : palette[rank],
    has: (index) => column.places[index] === place,
  }));
  const rest = { name: "no value", colour: GREY, has: (index) => column.places[index] === null };
  return fitted.includes(null) ? [...groups, rest] : groups;
}

function columnAxis(column) {
  const places = column.places.filter((place) => place !== null);
  if (column.is_numeric) return axisAround(column.title, places);
  const names = [];
  column.places.forEach((place, index) => place !== null && (names[place] = column.texts[index]));
  return { label: column.title, limits: [-0.5, names.length - 0.5], names };
}

// An undetermined value can be anything, so it has no say in the limits.
function valueAxis(entries) {
  const known = entries.filter((entry) => entry.status !== "undetermined");
  const numbers = (known.length ? known : entries)
    .flatMap((entry) => [entry.value, entry.lower, entry.upper])
    .filter((number) => number !== null);
  const least = Math.min(...numbers);
  return axisAround(entries[0].unit, numbers, least > 0 && Math.max(...numbers) > 20 * least);
}

function drawGroup(chart, entries, colour, mayJoin) {
  const point = (entry) => [entry.x, entry.value];
  const ordered = [...entries].sort((a, b) => a.x - b.x);
  if (mayJoin && new Set(entries.map((entry) => entry.x)).size === entries.length) {
    const steps = ordered.slice(1).map((entry, index) => [ordered[index], entry]);
    const sure = steps.filter((pair) => pair.every((entry) => entry.status === "determined"));
    chart.lines(sure.map((pair) => pair.map(point)), { colour, width: 0.5 });
  }
  for (const [status, marker] of Object.entries(STATUS_MARKERS)) {
    const chosen = entries.filter((entry) => entry.status === status);
    const isOpen = status === "undetermined"; // an end that the data do not set runs off the plot
    const bar = ({ x, value, lower, upper }) => [
      [x, lower ?? (isOpen ? chart.y.limits[0] : value)],
      [x, upper ?? (isOpen ? chart.y.limits[1] : value)],
    ];
    if (chosen.length) chart.lines(chosen.map(bar), { colour, width: 1, dashes: isOpen ? "2 4" : "none" });
    const ends = chosen.flatMap(({ x, lower, upper }) => [[x, lower], [x, upper]]).filter(([, end]) => end !== null);
    chart.markers(ends, { shape: "cap", colour });
    chart.markers(chosen.map(point), { ...marker, colour });
  }
}

function letPointerPick(chart, entries, select) {
  const tip = svg("title");
  chart.frame.prepend(tip, svg("rect", { width: chart.width, height: chart.height, fill: "transparent" }));
  const nearest = (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.frame.getScreenCTM().inverse());
    const distance = (entry) => Math.hypot(chart.across(entry.x) - x, chart.down(entry.value) - y);
    const best = entries.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    return distance(best) < NEAR_POINTER ? best : null;
  };
  chart.picture.addEventListener("mousemove", (event) => {
    const entry = nearest(event);
    const status = entry?.status === "determined" ? "" : entry?.status;
    const words = entry ? [report.fits[entry.index].name, `${entry.text} ${entry.unit}`, entry.interval, status] : [];
    tip.textContent = words.filter(Boolean).join("\n");
  });
  chart.picture.addEventListener("click", (event) => {
    const entry = nearest(event);
    if (entry) select(entry.index);
  });
}

// Whether the bars of a few groups would cover each other at a few common places.
function needsShift(column, groups) {
  const placesIn = (has) => new Set(column.places.filter((place, index) => place !== null && has(index))).size;
  const all = placesIn(() => true);
  return groups.length <= 5 && all <= 20 && groups.reduce((sum, { has }) => sum + placesIn(has), 0) > all;
}

function trendChart(series, column, groups, select) {
  const entries = series.map((entry) => ({ ...entry, x: column.places[entry.index] })).filter(({ x }) => x !== null);
  if (!entries.length) return null;
  const chart = new Chart(entries[0].title, columnAxis(column), valueAxis(entries), 350, 200);
  const shift = needsShift(column, groups) ? (SHIFT * (chart.x.limits[1] - chart.x.limits[0])) / chart.width : 0;
  groups.forEach(({ colour, has }, rank) => {
    const members = entries.filter((entry) => has(entry.index));
    for (const entry of members) entry.x += shift * (rank - (groups.length - 1) / 2);
    drawGroup(chart, members, colour, column.is_numeric);
  });
  letPointerPick(chart, entries, select);
  const counts = [
    ["undetermined", (entry) => entry.status === "undetermined"],
    ["beyond the axes", (entry) => !chart.holds([entry.x, entry.value])],
    ["at a bound", (entry) => entry.status === "at-bound"],
    ["shared in a joint fit", (entry) => entry.remark.endsWith("shared")],
  ].map(([words, test]) => [entries.filter(test).length, words]);
  chart.caption(counts.filter(([count]) => count).map((pair) => pair.join(" ")).join(", "));
  return chart.figure;
}

function showTrends(column, groupColumn, select) {
  const groups = groupsOf(groupColumn);
  const section = (title, entriesOf) => {
    const charts = seriesOf(entriesOf).map((series) => trendChart(series, column, groups, select));
    return charts.some(Boolean) && [html("h3", {}, title), html("div", { class: "charts" }, charts)];
  };
  const fitted = report.fits.filter((fit) => !fit.failure);
  const levels = [...new Set(fitted.map((fit) => fit.level).filter(Boolean))].join(" or ");
  const unplaced = report.fits.filter((fit, index) => !fit.failure && column.places[index] === null).length;
  const stride = Math.ceil(groups.length / 12);
  const listed = groups.filter((_, rank) => rank % stride === 0 || rank === groups.length - 1);
  const colours = legend(listed.map(({ name, colour }) => [name, { shape: "square", colour, solid: true }]));
  colours.prepend(html("b", {}, `${groupColumn?.title}${stride > 1 ? ", some of the shades" : ""}:`));
  if (needsShift(column, groups)) {
    colours.append(html("span", { class: "quiet" }, "The colours are set slightly apart along x, to show all bars."));
  }
  const markers = legend(Object.entries(STATUS_MARKERS).map(([name, look]) => [name, { ...look, colour: "#333" }]));
  markers.append(html("span", { class: "quiet" }, `Bars are ${levels} confidence intervals. Click a point to see its fit.`));
  const parts = [
    column.remark && html("p", { class: "warning" }, column.remark),
    unplaced && html("p", { class: "warning" }, `Left out: ${counted(unplaced, "fit")} with no ${column.key} to plot.`),
    groupColumn && colours,
    markers,
    section("Parameters", (fit) => fit.parameters.map(entryOf)),
    section("Low-frequency resistance", (fit) => fit.resistances.map(entryOf)),
    section("Misfit", misfitOf),
  ];
  document.getElementById("trend-charts").replaceChildren(html("div", {}, parts));
}
