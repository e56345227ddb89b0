// Each quantity with its interval against a chosen column.

const STATUS_MARKERS = {
  determined: { shape: "circle", solid: true },
  "at-bound": { shape: "triangle" },
  undetermined: { shape: "cross" },
  fixed: { shape: "dash" },
};
const LOOSE_MARKER = { shape: "circle" }; // an extra term that is not known well, as is usual
const CELL_COLOUR = "#333333"; // for a value that belongs to no one group
const CELL_KEY = { items: [["over several groups", { shape: "square", solid: true, colour: CELL_COLOUR }]] };
const SHIFT = 4; // pixels between the colours at one place
const LEAST_SPAN = 0.1; // of the value, so that a change of a per cent does not look like a trend
const CROWDED = 80; // fits; beyond it the bars are drawn faint, or they would hide the points
const TREND_CHART = [234, 128]; // pixels; four fit side by side on a laptop

// By heading, the entries of the selected fits that may be used, each with the indices of its fits.
// With `ofCell`, a joint fit gives the cell's value for its spectra's, if all are selected and have one place in the column.
function allSeries(column, ofCell) {
  const series = report.headings.map(() => []);
  const replaced = report.fits.map(() => []);
  for (const state of ofCell ? report.states : []) {
    const { members } = state;
    if (!state.usable || !selection.hasAll(members) || new Set(members.map((index) => column.places[index])).size > 1) continue;
    for (const entry of entriesOf(state)) {
      series[entry.heading].push({ ...entry, index: atHighestCurrent(members), members, state });
      for (const index of members) replaced[index].push(entry.heading);
    }
  }
  for (const index of selection.fits.filter((index) => isUsable(report.fits[index]))) {
    for (const entry of entriesOf(report.fits[index])) if (!replaced[index].includes(entry.heading)) series[entry.heading].push({ ...entry, index });
  }
  return series;
}

function misfitSeries() {
  const entry = { title: "rms residual", unit: "%", status: "determined", remark: "", lower: null, upper: null };
  const values = selection.fits.map((index) => ({ ...entry, index, value: report.fits[index].rms }));
  return values.filter(({ value }) => value !== null).map((one) => ({ ...one, text: numberText(one.value, 3) }));
}

function columnAxis(column, places = distinctPlaces(column, fittedIndices()), isToScale = column.is_numeric) {
  if (isToScale) return axisAround(column.title, places);
  return { label: column.title, limits: [-0.5, places.length - 0.5], names: places.map((place) => placeText(column, place)), places };
}

// An undetermined value can be anything, so it has a say in the limits only if both its ends are known,
// or if at least half of the values are like it.
function valueAxis(entries) {
  const isKnown = (entry) => entry.status !== "undetermined" || (entry.lower !== null && entry.upper !== null);
  const known = entries.filter(isKnown);
  const numbers = (2 * known.length > entries.length ? known : entries)
    .flatMap((entry) => [entry.value, entry.lower, entry.upper])
    .filter((number) => number !== null);
  const middle = (Math.min(...numbers) + Math.max(...numbers)) / 2;
  numbers.push(middle * (1 - LEAST_SPAN / 2), middle * (1 + LEAST_SPAN / 2));
  const least = Math.min(...numbers);
  return axisAround(entries[0].unit, numbers, least > 0 && Math.max(...numbers) > 20 * least);
}

function loadOf({ state, index }) {
  return state ? "all" : report.fits[index].load;
}

function pointOf({ x, value }) {
  return [x, value];
}

function drawGroup(chart, entries, colour, column) {
  const mayCrossCurrents = /^operation\.current/.test(column.key);
  const ordered = [...entries].sort((a, b) => a.x - b.x);
  if (column.is_numeric && new Set(entries.map((entry) => entry.x)).size === entries.length) {
    const steps = ordered.slice(1).map((entry, index) => [ordered[index], entry]);
    // A line between two currents would pass their difference off as a trend.
    const sure = steps.filter(([a, b]) => [a, b].every(({ status }) => status === "determined") && (mayCrossCurrents || loadOf(a) === loadOf(b)));
    chart.lines(sure.map((pair) => pair.map(pointOf)), { colour, width: 0.5 });
  }
  drawPoints(chart, entries, colour, selection.fits.length > CROWDED);
}

function drawPoints(chart, entries, colour, isCrowded) {
  for (const [status, marker] of Object.entries({ ...STATUS_MARKERS, loose: LOOSE_MARKER })) {
    const chosen = entries.filter((entry) => entry.status === status);
    const isOpen = status === "undetermined" || status === "loose"; // an end that the data do not set runs off the plot
    const bar = ({ x, value, lower, upper }) => [
      [x, lower ?? (isOpen ? chart.y.limits[0] : value)],
      [x, upper ?? (isOpen ? chart.y.limits[1] : value)],
    ];
    if (chosen.length) chart.lines(chosen.map(bar), { colour, width: isCrowded ? 0.12 : 1, dashes: isOpen ? "2 4" : "none" });
    const ends = chosen.flatMap(({ x, lower, upper }) => [[x, lower], [x, upper]]).filter(([, end]) => end !== null);
    if (!isCrowded) chart.markers(ends, { shape: "cap", colour });
    chart.markers(chosen.map(pointOf), { ...marker, colour });
  }
}

function entryTip(entry) {
  const status = ["determined", "loose"].includes(entry.status) ? "" : entry.status;
  const { name, current } = report.fits[entry.index];
  const whose = entry.state ? `${entry.state.name}, the state's value` : name + (current === null ? "" : `, at ${numberText(current, 3)} A/cm²`);
  return [whose, `${entry.title}: ${valueText(entry)} ${entry.unit}`, entry.interval, status];
}

// Whether the bars of a few groups would cover each other at a few common places.
function needsShift(column, groups) {
  const placesIn = (has) => distinctPlaces(column, selection.fits.filter(has)).length;
  const all = placesIn(() => true);
  return groups.length <= 5 && all <= 20 && groups.reduce((sum, { has }) => sum + placesIn(has), 0) > all;
}

function trendChart(series, column, groupColumn, groups) {
  const placed = series.filter(({ index }) => column.places[index] !== null);
  if (!placed.some(({ value }) => value !== null)) return null;
  const across = columnAxis(column);
  const xOf = (index) => across.places?.indexOf(column.places[index]) ?? column.places[index];
  const entries = placed.filter(({ value }) => value !== null).map((entry) => ({ ...entry, x: xOf(entry.index), y: entry.value }));
  const { title, about } = entries[0];
  const chart = new Chart(title, across, valueAxis(entries), ...TREND_CHART);
  const shift = needsShift(column, groups) ? (SHIFT * (chart.x.limits[1] - chart.x.limits[0])) / chart.width : 0;
  const isIn = (has, entry) => (entry.members ?? [entry.index]).every(has);
  groups.forEach(({ colour, has }, rank) => {
    const members = entries.filter((entry) => isIn(has, entry));
    for (const entry of members) entry.x += shift * (rank - (groups.length - 1) / 2);
    drawGroup(chart, members, colour, column);
  });
  const ofSeveral = entries.filter((entry) => !groups.some(({ has }) => isIn(has, entry)));
  drawGroup(chart, ofSeveral, CELL_COLOUR, column);
  const statuses = statusKey((status) => entries.some((entry) => entry.status === status && status !== "determined"));
  chart.keys = [groupColumn && ofSeveral.length < entries.length && groupKey(groupColumn, groups), ofSeveral.length && CELL_KEY, statuses].filter(Boolean);
  if (entries.some(({ interval }) => interval)) chart.captions.push(`Bars: ${intervalLevels()} intervals`);
  chart.letPick([...entries].sort((a, b) => a.x - b.x), entryTip);
  const counts = [
    ["undetermined", (entry) => entry.status === "undetermined"],
    ["beyond the axes", (entry) => !chart.holds([entry.x, entry.value])],
    ["at a bound", (entry) => entry.status === "at-bound"],
    ["shared in a joint fit", (entry) => entry.remark.endsWith("shared")],
  ].map(([words, test]) => [entries.filter(test).length, words]);
  counts.push([placed.length - entries.length, "not reached"]);
  const ofCells = entries.filter(({ state }) => state).length;
  const whose = ofCells && (ofCells < entries.length ? `${ofCells} of ${entries.length} are the states' values` : "The states' values");
  chart.caption([whose, ...counts.map(([count, words]) => count && `${count} ${words}`)].filter(Boolean).join(", "));
  if (about) chart.caption(about);
  return chart.figure;
}

function intervalLevels() {
  return [...new Set(selection.fits.map((index) => report.fits[index].level).filter(Boolean))].join(" or ");
}

function statusKey(isWanted) {
  return { items: Object.entries(STATUS_MARKERS).filter(([name]) => isWanted(name)).map(([name, look]) => [name, { ...look, colour: CELL_COLOUR }]) };
}

function trendLegend(column, groupColumn, groups, series) {
  const isAcross = groupColumn && series.flat().some(({ members }) => members && !groups.some(({ has }) => members.every(has)));
  const keys = legend(...[groupColumn && groupKey(groupColumn, groups), isAcross && CELL_KEY, statusKey(() => true)].filter(Boolean));
  const apart = needsShift(column, groups) ? ", set slightly apart" : "";
  keys.append(html("span", { class: "quiet" }, `Bars: ${intervalLevels()} intervals${apart}.`), html("span", { class: "quiet on-screen" }, "Click a point to see its fit."));
  return keys;
}

// The first view is open. The others are drawn when they are unfolded, and stay open when the columns change.
function showTrends() {
  const [column, groupColumn] = ["against", "group"].map((name) => columnNamed(control(name).value));
  const [groups, series] = [groupsOf(groupColumn), allSeries(column, control("of-cell").checked)];
  const charts = (all) => html("div", { class: "charts" }, all.map((one) => trendChart(one, column, groupColumn, groups)));
  const wasOpen = [...document.querySelectorAll("#trend-charts details")].map(({ open }) => open);
  const folded = ([kind, title, headings], rank) => {
    const details = html("details", wasOpen[rank] ? { open: "" } : {}, html("summary", {}, `${title}: trends`));
    const about = kind === "terms" && html("p", { class: "quiet" }, `${report.aboutTerms} A ring marks such a value.`);
    const draw = () => details.append(html("div", {}, about, charts(headings.map((heading) => series[heading]))));
    details.addEventListener("toggle", draw, { once: true });
    return details;
  };
  const leftOut = (test, why) => {
    const count = fittedIndices().filter((index) => test(report.fits[index], index)).length;
    return count && html("p", { class: "warning" }, `Left out: ${counted(count, "fit")} ${why}.`);
  };
  const [first, ...others] = report.views;
  fill(
    "trend-charts",
    [...new Set([column.remark, groupColumn?.remark])].map((remark) => remark && html("p", { class: "warning" }, remark)),
    leftOut((_, index) => column.places[index] === null, `with no ${column.key} to plot`),
    leftOut((fit) => fit.objection, "that should not be used"),
    trendLegend(column, groupColumn, groups, series),
    charts([...(first?.[2] ?? []).map((heading) => series[heading]), misfitSeries()]),
    others.map(folded),
  );
}
