// The measured spectra of a series in one Nyquist plot.

const MOST_WITH_DOTS = 12; // spectra

function showOverlay(column, select) {
  const curves = report.fits.flatMap(({ spectrum }, index) => {
    if (!spectrum) return [];
    const [real, imag] = spectrum.measured;
    const points = real.map((value, i) => [value, -imag[i]]);
    return [{ index, points: points.filter((_, i) => real[i] !== null && spectrum.kinds[i] !== "o") }];
  });
  if (!curves.length) return;
  // A spectrum in the wrong unit, or one under H2/N2, would shrink all the others to a dot.
  const fits = curves.map(({ index }) => report.fits[index]);
  const preferred = (some, test) => (some.some(test) ? some.filter(test) : some);
  const framed = preferred(preferred(fits, isUsable), (fit) => !fit.blocking);
  const boxes = framed.map(({ spectrum, blocking }) => spectrum.limits[blocking ? "detail" : "whole"]);
  const span = (axis) => [Math.min(...boxes.map((box) => box[axis][0])), Math.max(...boxes.map((box) => box[axis][1]))];
  const title = framed[0].blocking ? "Measured spectra, high-frequency end" : "Measured spectra";
  const chart = equalAxesChart(title, [span(0), span(1)], ...WIDE_CHART);
  const groups = groupsOf(column, true);
  for (const { colour, has } of groups) {
    const series = curves.filter(({ index }) => has(index)).map(({ points }) => points);
    chart.lines(series, { colour, width: 1.1 });
    if (curves.length <= MOST_WITH_DOTS) chart.markers(series.flat(), { shape: "dot", colour, solid: true });
  }
  const spots = curves.flatMap(({ index, points }) => points.map(([x, y]) => ({ index, x, y })));
  chart.letPointerPick(spots, ({ index }) => [report.fits[index].name], select);
  chart.figure.append(groupLegend(column, groups));
  if (framed.length < fits.length) chart.caption(`The axes ignore ${counted(fits.length - framed.length, "fit")} under H2/N2 or not to be used`);
  document.getElementById("overlay").replaceChildren(chart.figure);
}
