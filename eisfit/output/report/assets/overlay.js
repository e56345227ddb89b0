// The measured spectra of a series in one Nyquist plot, with or without their fits.

const MOST_WITH_DOTS = 12; // spectra
const NARROWEST = 320; // pixels, for the title and the legend
const DATA_SHAPES = ["circle", "square", "diamond", "wedge"]; // so that neighbours differ in grey print too

function curveOf({ measured, model, kinds, decades }, index) {
  const points = ([real, imag], kept) => real.map((value, i) => [value, -imag[i]]).filter(([x], i) => x !== null && kept.includes(kinds[i]));
  return { index, points: points(measured, "uw"), fitted: points(model, "u"), decades };
}

// A few spectra get a label each. Of many, the first column that differs among them is enough.
function tellingColumn(indices) {
  const least = indices.length <= Object.keys(COLOURS).length ? indices.length : 2;
  const candidates = [columnNamed(control("against").value), ...report.columns];
  return candidates.find((column) => distinctPlaces(column, indices).length >= least) ?? candidates[0];
}

function showOverlay() {
  const indices = selection.fits.filter((index) => report.fits[index].spectrum);
  if (!indices.length) return fill("overlay");
  const [column, withFits] = [columnNamed(control("tint").value) ?? tellingColumn(indices), control("with-fits").checked];
  const curves = indices.map((index) => curveOf(report.fits[index].spectrum, index));
  // A spectrum in the wrong unit, or one under H2/N2, would shrink all the others to a dot.
  const fits = curves.map(({ index }) => report.fits[index]);
  const preferred = (some, test) => (some.some(test) ? some.filter(test) : some);
  const framed = preferred(preferred(fits, isUsable), (fit) => fit.current !== 0);
  const boxes = framed.map(({ spectrum, current }) => spectrum.limits[current === 0 ? "detail" : "whole"]);
  const span = (axis) => [Math.min(...boxes.map((box) => box[axis][0])), Math.max(...boxes.map((box) => box[axis][1]))];
  const title = (withFits ? "Spectra and their fits" : "Measured spectra") + (framed[0].current === 0 ? ", high-frequency end" : "");
  const [[left, right], [bottom, top], [widest, height]] = [span(0), span(1), WIDE_CHART];
  const width = Math.round(Math.min(Math.max((height * (right - left)) / (top - bottom), NARROWEST), widest)); // no empty paper in print
  const chart = equalAxesChart(title, [span(0), span(1)], width, height);
  const groups = groupsOf(column, true);
  const dataLook = (rank) => ({ shape: DATA_SHAPES[rank % DATA_SHAPES.length], withLine: true, thin: true });
  groups.forEach(({ colour, has }, rank) => {
    const own = curves.filter(({ index }) => has(index));
    const measured = own.map(({ points }) => points);
    chart.lines(withFits ? own.map(({ fitted }) => fitted) : measured, { colour, width: 1.1 });
    if (withFits) chart.markers(measured.flat(), { ...dataLook(rank), colour });
    else if (curves.length <= MOST_WITH_DOTS) chart.markers(measured.flat(), { shape: "dot", colour, solid: true });
  });
  const reach = ({ decades }) => Math.max(...decades.map(([, real]) => real));
  if (withFits) markDecades(chart, curves.reduce((a, b) => (reach(b) > reach(a) ? b : a)).decades);
  const spots = curves.flatMap(({ index, points }) => points.map(([x, y]) => ({ index, x, y })));
  const summits = curves.map(({ index, points }) => points.reduce((top, [x, y]) => (y > top.y ? { index, x, y } : top), { index, x: 0, y: -Infinity }));
  chart.letPick(spots, ({ index }) => [report.fits[index].name], summits);
  chart.addLegend(groupKey(column, groups, withFits ? dataLook : undefined));
  const unusable = fits.filter((fit) => fit.objection).length;
  if (withFits) chart.caption(`Symbols: data. Lines: fits${unusable ? `, of which ${unusable} should not be used` : ""}`);
  if (framed.length < fits.length) chart.caption(`The axes ignore ${counted(fits.length - framed.length, "fit")} under H2/N2 or not to be used`);
  fill("overlay", chart.figure);
}
