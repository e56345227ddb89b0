// A state's polarisation curve, with its losses stacked from the reversible voltage down to it.

const MOST_CURVES = 12; // side by side; the selected fit always has its own
const MEASURED_VOLTAGE = { shape: "circle", colour: COLOURS.black, solid: true };

// Without a voltage the kinetic loss is unknown, and the others hang from zero.
function edgesOf({ currents, reversible, parts }) {
  const edges = [currents.map(() => reversible ?? 0)];
  for (const [, , losses] of parts) edges.push(edges.at(-1).map((level, i) => level - losses[i]));
  return edges;
}

// All of `peers` get the same axes, so that they can be compared.
function curveChart(curve, peers, title) {
  const { currents, reversible, parts, measured, fitted, hold } = curve;
  const alike = peers.filter((peer) => (peer.reversible === null) === (reversible === null));
  // The kinetic loss would fill most of the chart, so the axis ends just above the curves.
  const levels = alike.flatMap((peer) => [...edgesOf(peer).at(-1), ...(reversible === null ? [0] : peer.measured.map(([, y]) => y))]);
  const up = axisAround(reversible === null ? "Voltage below the kinetic one (mV)" : "Cell voltage (mV)", levels);
  const across = { label: "Current density (A/cm²)", limits: [0, Math.max(...alike.map((peer) => peer.currents.at(-1)))] };
  const chart = new Chart(title, across, up, 344, 250);
  const edges = edgesOf(curve).map((edge) => edge.map((level, i) => [currents[i], level]));
  parts.forEach(([name], i) => chart.areas([[...edges[i], ...[...edges[i + 1]].reverse()]], report.partColours[name], 1));
  chart.lines([edges.at(-1)], { colour: COLOURS.black });
  const strip = (from, to) => [[from, up.limits[0]], [from, up.limits[1]], [to, up.limits[1]], [to, up.limits[0]]];
  chart.areas([strip(0, fitted[0]), strip(fitted.at(-1), across.limits[1])], "#fff", 0.55);
  chart.lines(fitted.map((current) => strip(current, current).slice(0, 2)), { colour: COLOURS.black, width: 0.7, dashes: "2 3" });
  if (reversible !== null) chart.markers(measured, MEASURED_VOLTAGE);
  chart.addLegend(partKey(parts, ...(reversible !== null && measured.length ? [["Measured", MEASURED_VOLTAGE]] : [])));
  const remarks = [
    !curve.usable && "Do not use this fit",
    hold && `At constant ${hold}`,
    "Dotted: the fitted currents. Pale: extrapolated",
    reversible === null ? "The kinetic loss needs a measured voltage" : `The kinetic loss reaches up to ${Math.round(reversible)} mV`,
  ];
  chart.caption(remarks.filter(Boolean).join(". "));
  chart.figure.classList.add("curve");
  chart.subject = curve.name;
  return chart;
}

function polarisationOf(index) {
  const curve = report.curves.find(({ members }) => members.includes(index));
  return curve && html("div", { class: "charts" }, curveChart(curve, [curve], "Polarisation curve").figure);
}

// Those of joint fits, as a single spectrum's curve is all extrapolation.
function showCurves(select) {
  const curves = report.curves.filter(({ fitted, members }) => fitted.length > 1 && members.some((index) => shown[index]));
  const section = document.getElementById("curves");
  section.hidden = !curves.length;
  const drawn = curves.slice(0, MOST_CURVES);
  const figures = drawn.map((curve) => {
    const chart = curveChart(curve, drawn, curve.name.length > 44 ? `…${curve.name.slice(-43)}` : curve.name);
    chart.picture.addEventListener("click", () => select(curve.members[0]));
    return chart.figure;
  });
  const more = curves.length > drawn.length && `The first ${drawn.length} of ${curves.length}. Filter, or select a fit, for the others.`;
  section.replaceChildren(
    html("div", { class: "controls" }, html("h2", {}, "Where the millivolts go"), html("span", { class: "quiet" }, more)),
    html("div", { class: "charts" }, figures),
  );
}
