// The plots of one fit, within the limits that the PNG figure has too.

const POINT_KINDS = {
  u: ["data", { shape: "circle", colour: COLOURS.blue }],
  w: ["outside the window", { shape: "plus", colour: GREY }],
  o: ["outlier", { shape: "cross", colour: COLOURS.purple }],
};
const FITTED = { colour: COLOURS.vermilion };
const EXTRAPOLATED = { colour: COLOURS.vermilion, dashes: "2 3", width: 1.2 };
const RESIDUAL_PARTS = [
  ["real residual", { shape: "circle", colour: COLOURS.black, solid: true }],
  ["imaginary residual", { shape: "square", colour: COLOURS.green }],
];

function ofKind(spectrum, points, kind) {
  return points.filter((_, index) => spectrum.kinds[index] === kind);
}

function chartRow({ name, objection }, charts) {
  for (const chart of charts) Object.assign(chart, { subject: name, captions: [...chart.captions, objection] });
  return html("div", { class: "charts" }, charts.map((chart) => chart.figure));
}

function tellHidden(chart, count) {
  if (count) chart.caption(`${counted(count, "point")} beyond the axes`);
}

// `project` takes a frequency, Re Z and Im Z to a point of the chart. Returns how many points lie outside it.
function drawSpectrum(chart, spectrum, project) {
  const [measured, model] = [spectrum.measured, spectrum.model].map(([real, imag]) =>
    spectrum.frequency.map((hertz, i) => (real[i] === null ? [NaN, NaN] : project(hertz, real[i], imag[i]))),
  );
  for (const [kind, [, look]] of Object.entries(POINT_KINDS)) chart.markers(ofKind(spectrum, measured, kind), look);
  chart.lines([model], EXTRAPOLATED);
  chart.lines([model.slice(spectrum.kinds.indexOf("u"), spectrum.kinds.lastIndexOf("u") + 1)], FITTED);
  return measured.filter((point) => !chart.holds(point)).length;
}

function markDecades(chart, decades) {
  const taken = [];
  for (const [name, ...point] of decades) {
    const [x, y] = [chart.across(point[0]), chart.down(point[1])];
    if (!chart.holds(point) || taken.some(([u, v]) => Math.abs(u - x) < 45 && Math.abs(v - y) < 13)) continue;
    taken.push([x, y]);
    chart.markers([point], { shape: "diamond", colour: COLOURS.black, solid: true });
    const side = x < chart.width / 2 ? { x: x + 9 } : { x: x - 9, "text-anchor": "end" };
    const place = { ...side, y: Math.min(y + 13, chart.height - 3) };
    // The halo is a text of its own, as not every program knows paint-order.
    chart.area.append(svg("text", { ...place, fill: "#fff", stroke: "#fff", "stroke-width": 3 }, name), svg("text", place, name));
  }
}

function equalAxesChart(title, [x, y], width, height) {
  const perPixel = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / height); // the same along both axes
  const spare = perPixel * width - (x[1] - x[0]);
  const left = x[0] - Math.min(spare / 2, Math.max(x[0], 0) + 0.05 * spare);
  const across = { label: report.labels.real, limits: [left, left + perPixel * width] };
  const up = { label: report.labels.imaginary, limits: [y[0], y[0] + perPixel * height] };
  const chart = new Chart(title, across, up, width, height);
  chart.zeroLine();
  return chart;
}

function nyquistChart(title, spectrum, limits, width, height) {
  const chart = equalAxesChart(title, limits, width, height);
  const hidden = drawSpectrum(chart, spectrum, (_, real, imag) => [real, -imag]);
  markDecades(chart, spectrum.decades);
  return [chart, hidden];
}

function residualChart(spectrum, frequency) {
  const up = { label: report.labels.residual, limits: spectrum.limits.residual };
  const chart = new Chart("Residuals", frequency, up, SMALL_CHART, 200);
  chart.zeroLine();
  const parts = spectrum.residual.map((part) => part.map((value, i) => [spectrum.frequency[i], value ?? NaN]));
  parts.forEach((points, part) => {
    const look = RESIDUAL_PARTS[part][1];
    chart.lines([ofKind(spectrum, points, "u")], { colour: look.colour, width: 0.6 });
    for (const [kind, [, own]] of Object.entries(POINT_KINDS)) {
      chart.markers(ofKind(spectrum, points, kind), kind === "u" ? look : own);
    }
  });
  tellHidden(chart, parts[0].filter((point, i) => !chart.holds(point) || !chart.holds(parts[1][i])).length);
  return chart;
}

function spectrumPlots(fit) {
  const { spectrum } = fit;
  const { limits, kinds } = spectrum;
  const frequency = axisAround(report.labels.frequency, spectrum.frequency, true);
  const [whole, hidden] = nyquistChart("Nyquist plot", spectrum, limits.whole, 690, 290);
  tellHidden(whole, hidden);
  const [detail] = nyquistChart("High-frequency end", spectrum, limits.detail, SMALL_CHART, 290);
  const bode = (title, up, valueOf) => {
    const chart = new Chart(title, frequency, up, SMALL_CHART, 200);
    tellHidden(chart, drawSpectrum(chart, spectrum, (hertz, real, imag) => [hertz, valueOf(real, imag)]));
    return chart;
  };
  const minusPhase = (real, imag) => (-180 / Math.PI) * Math.atan2(imag, real);
  const below = [
    bode("Modulus", positiveAxis(report.labels.modulus, limits.modulus), Math.hypot),
    bode("Phase", { label: report.labels.phase, limits: limits.phase }, minusPhase),
    residualChart(spectrum, frequency),
  ];
  const keys = Object.keys(POINT_KINDS).filter((kind) => kinds.includes(kind)).map((kind) => POINT_KINDS[kind]);
  const beyond = /^u(.*u)?$/.test(kinds) ? [] : [["fit, extrapolated", EXTRAPOLATED]];
  const curves = { items: [...keys, ["fit", FITTED], ...beyond] };
  for (const chart of [whole, detail, ...below]) chart.keys = [curves];
  below.at(-1).keys = [{ items: [...RESIDUAL_PARTS, ...keys.slice(1)] }];
  return [legend(curves, { items: RESIDUAL_PARTS }), chartRow(fit, [whole, detail]), chartRow(fit, below)];
}

function profilePlot(profile, level) {
  const across = { label: report.labels.depth, limits: [0, 1] };
  const chart = new Chart(profile.title, across, positiveAxis(profile.label, profile.limits), SMALL_CHART, 220);
  chart.band(profile.x, profile.value, profile.lower, profile.upper, COLOURS.blue);
  chart.caption(`Shaded: the ${level} confidence band`);
  return chart;
}
