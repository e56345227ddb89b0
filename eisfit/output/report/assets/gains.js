// What halving each resistance would gain, ranked, in the state that is chosen in the table.

function gainsChart({ name, index, bars }) {
  const names = bars.map(({ title }) => title.replace(" resistance", ""));
  const across = { label: "The resistance that is halved", limits: [-0.6, bars.length - 0.4], names, noGrid: true };
  const up = { label: "mV", limits: [0, 1.05 * Math.max(...bars.map(({ upper }) => upper))] };
  const chart = new Chart(`Gain at ${numberText(report.fits[index].current, 3)} A/cm²`, across, up, WIDE_CHART[0], TREND_CHART[1]);
  const spots = bars.map((bar, x) => ({ ...bar, x, y: bar.value, index, status: "determined" }));
  for (const { x, y, part } of spots) chart.areas([between([x - 0.3, x + 0.3], [0, 0], [y, y])], report.partColours[part], 1);
  drawPoints(chart, spots, COLOURS.black, false);
  chart.letPick(spots, ({ title, text, interval }) => [name, `${title} halved: ${text} mV`, interval]);
  chart.caption(`Bars: ${report.fits[index].level} intervals`);
  chart.subject = name;
  return chart.figure;
}

function showGains() {
  const name = chooseLine("gains");
  const chosen = report.gains.find((one) => one.name === name);
  const none = html("p", { class: "note" }, "The filter leaves none of the states that have gains here with all its spectra.");
  fill("gain", chosen ? [html("p", { class: "answer" }, chosen.answer), gainsChart(chosen)] : none);
}
