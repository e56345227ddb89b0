// The distribution of relaxation times of one fit: the data's with the model's over it, and the model's parts.

const BLOCKING_DECADES = 4; // the capacitor's tail dwarfs the rest, so γ is then drawn on a log scale

// `curves` are those that have to fit between the limits.
function drtChart(title, drt, curves) {
  const label = `γ (${drt.unit})`;
  const top = Math.max(...curves.flat());
  const across = axisAround("Frequency, 1/(2πτ) (Hz)", drt.frequency, true);
  const onLog = { label, log: true, limits: [top / 10 ** BLOCKING_DECADES, 4 * top] };
  const up = drt.blocking && top > 0 ? onLog : axisAround(label, [0, 1.08 * top, ...curves.flat()]);
  const chart = new Chart(title, across, up, ...WIDE_CHART);
  chart.strips(drt.measured.map((end, side) => [end, across.limits[side]]), GREY, 0.15);
  if (!up.log) chart.zeroLine();
  return chart;
}

function distributionChart(drt) {
  const chart = drtChart("Distribution of relaxation times", drt, [drt.lower, drt.upper, drt.model]);
  const [data, model] = [{ colour: COLOURS.blue }, { colour: COLOURS.vermilion, dashes: "5 3" }];
  chart.band(drt.frequency, drt.gamma, drt.lower, drt.upper, data.colour);
  chart.lines([along(drt.frequency, drt.model)], model);
  drt.summits.forEach((hertz, rank) => {
    chart.area.append(svg("text", { x: chart.across(hertz), y: 12, "text-anchor": "middle", "font-weight": "bold" }, `${rank + 1}`));
  });
  chart.addLegend({ items: [["data, with its 95 % band", data], ["model", model], ["not measured", { shape: "square", colour: "#ddd", solid: true }]] });
  return chart;
}

// Stacked upwards where positive, and downwards where negative.
function partsChart(drt) {
  const reached = [Math.max, Math.min].map(() => drt.frequency.map(() => 0));
  const layers = drt.parts.map(([name, , gamma]) => {
    const outlines = [Math.max, Math.min].map((clip, side) => {
      const from = reached[side];
      reached[side] = from.map((level, index) => level + clip(gamma[index], 0));
      return between(drt.frequency, from, reached[side]);
    });
    return [name, outlines];
  });
  const chart = drtChart("Parts of the model's distribution", drt, reached);
  for (const [name, outlines] of layers) chart.areas(outlines, report.partColours[name], 1);
  chart.addLegend(partKey(drt.parts));
  return chart;
}

function drtView(fit) {
  const { drt } = fit;
  if (drt.missing) return html("p", { class: "note" }, drt.missing);
  const rows = drt.peaks.map((cells, rank) => textRow([`${rank + 1}`, ...cells]));
  const heading = ["Peak", "Frequency", "Limits (Hz)", drt.unit, "±", "Made by"];
  const caution =
    "One process can make several peaks. The channel's part is only approximate, and the shares are no surer than the fitted resistances.";
  return [
    chartRow(fit, [distributionChart(drt), partsChart(drt)]),
    titledTable("Peaks", { class: "peaks" }, heading, rows) ?? html("p", {}, "No peak stands out of the noise."),
    html("p", {}, drt.account),
    drt.notices.map(([level, ...notice]) => noticeLine(level, notice)),
    html("p", { class: "quiet" }, caution),
  ];
}
