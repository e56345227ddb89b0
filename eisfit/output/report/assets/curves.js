// Where the millivolts go: the losses at one current, and stacked on each state's polarisation curve.

const MOST_CURVES = 12; // side by side; the selected fit always has its own
const MEASURED_VOLTAGE = { shape: "circle", colour: COLOURS.black, solid: true };
const FITTED_CURRENT = { shape: "diamond", colour: COLOURS.black };

// Without a voltage the kinetic loss is unknown, and the others hang from zero.
function edgesOf({ currents, reversible, parts }) {
  const edges = [currents.map(() => reversible ?? 0)];
  for (const [, , losses] of parts) edges.push(edges.at(-1).map((level, i) => level - losses[i]));
  return edges;
}

function lossesTip({ index, x }) {
  const losses = entriesOf(report.fits[index], "losses").filter(({ name }) => name !== "transport");
  return [`${report.fits[index].name}, at ${numberText(x, 3)} A/cm²`, ...losses.map((one) => `${one.title}: ${valueText(one)} ${one.unit}`)];
}

// All of `peers` get the same axes, so that they can be compared.
function curveChart(curve, peers, title) {
  const { currents, reversible, parts, measured, fitted, hold } = curve;
  const alike = peers.filter((peer) => (peer.reversible === null) === (reversible === null));
  // The kinetic loss would fill most of the chart, so the axis ends just above the curves.
  const levels = alike.flatMap((peer) => [...edgesOf(peer).at(-1), ...(reversible === null ? [0] : peer.measured.map(([, y]) => y))]);
  const up = axisAround(reversible === null ? "Voltage below the kinetic one (mV)" : "Cell voltage (mV)", levels);
  const across = { label: "Current density (A/cm²)", limits: [0, Math.max(...alike.map((peer) => peer.currents.at(-1)))] };
  const chart = new Chart(title, across, up, SMALL_CHART, 230);
  const edges = edgesOf(curve);
  parts.forEach(([name], i) => chart.areas([between(currents, edges[i], edges[i + 1])], report.partColours[name], 1));
  chart.lines([along(currents, edges.at(-1))], { colour: COLOURS.black });
  chart.strips([[0, fitted[0]], [fitted.at(-1), across.limits[1]]], "#fff", 0.55);
  chart.lines(fitted.map((current) => along([current, current], up.limits)), { colour: COLOURS.black, width: 0.7, dashes: "2 3" });
  const spots = curve.members.map((index) => {
    const x = report.fits[index].current;
    return { index, x, y: edges.at(-1)[currents.findLastIndex((current) => current <= 1.001 * x)] };
  });
  chart.markers(spots.map(({ x, y }) => [x, y]), FITTED_CURRENT);
  chart.letPick(spots, lossesTip);
  if (reversible !== null) chart.markers(measured, MEASURED_VOLTAGE);
  chart.addLegend(partKey(parts, ["Spectrum", FITTED_CURRENT], ...(reversible !== null && measured.length ? [["Measured", MEASURED_VOLTAGE]] : [])));
  const remarks = [
    !curve.usable && "Do not use this fit",
    `Pale: extrapolated${hold && `, at constant ${hold}`}`,
    reversible === null ? "The kinetic loss needs a measured voltage" : `The losses begin above the chart, at the reversible voltage of ${Math.round(reversible)} mV`,
  ];
  chart.caption(remarks.filter(Boolean).join(". "));
  chart.subject = curve.name;
  return chart;
}

function polarisationOf(index) {
  const curve = report.curves.find(({ members }) => members.includes(index));
  return curve && html("div", { class: "charts" }, curveChart(curve, [curve], "Polarisation curve").figure);
}

// Those of joint fits, as a single spectrum's curve is all extrapolation.
function showCurves() {
  const curves = report.curves.filter(({ fitted, members }) => fitted.length > 1 && selection.hasAll(members));
  const drawn = curves.slice(0, MOST_CURVES);
  const titleOf = ({ name }) => (name.length > 38 ? shortener(drawn.map((curve) => curve.name))(name) : name);
  const more = curves.length > drawn.length && `The first ${drawn.length} of ${curves.length} curves. Filter, or select a fit, for the others.`;
  const figures = drawn.map((curve) => curveChart(curve, drawn, titleOf(curve)).figure);
  fill("curves", html("div", { class: "charts" }, figures), more && html("p", { class: "quiet" }, more));
}

// Losses compare only at one current. Unless the reader chooses, it is the highest of those that most states have.
function showLosses() {
  const indices = linesOf("#millivolts").flatMap(fitsOf).filter(selection.has);
  const loads = [...grouped(indices, (index) => report.fits[index].load)].sort(([a], [b]) => b - a);
  const stateCount = ([, own]) => new Set(own.map((index) => stateOf(index) ?? index)).size;
  const usual = loads.find((load) => stateCount(load) === Math.max(2, ...loads.map(stateCount)))?.[0] ?? "all";
  const menu = fill("load", loads.map(([load]) => new Option(`${load} A/cm²`, load)), new Option("every current", "all"));
  menu.value = addressed("load");
  menu.value ||= usual;
  const listed = new Set(filterTable("#millivolts", (line) => ["all", report.fits[fitsOf(line)[0]].load].includes(menu.value)).flatMap(fitsOf));
  const states = new Set(indices.map(stateOf).filter(Boolean));
  const lacking = [...states].filter(({ members }) => !members.some((index) => listed.has(index))).map(({ name }) => name);
  const more = lacking.length > MOST_NAMED ? ` and ${lacking.length - MOST_NAMED} more` : "";
  fill("unmeasured", `No spectrum at ${menu.value} A/cm² is shown of ${lacking.slice(0, MOST_NAMED).join(", ")}${more}.`).hidden = !lacking.length;
  document.getElementById("millivolts").hidden = !indices.length;
}
