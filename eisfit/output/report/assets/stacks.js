// The parts of each fit's resistance as a stacked bar. A negative part, as of a loop, hangs below zero.

const [BAR_WIDTH, UNDETERMINED_WIDTH] = [0.84, 0.46]; // of the distance between bars

function partKey(parts, ...more) {
  return { items: [...parts.map(([name, title]) => [title, { shape: "square", colour: report.partColours[name], solid: true }]), ...more] };
}

// From left to right: by group, with a gap between, and within each by the column.
function barsOf(column, groups) {
  const bars = [];
  for (const group of groups) {
    const own = selection.fits
      .map((index) => ({ index, group, entries: entriesOf(report.fits[index], "resistances") }))
      .filter(({ index, entries }) => isUsable(report.fits[index]) && entries.length && group.has(index) && column.places[index] !== null)
      .sort((a, b) => column.places[a.index] - column.places[b.index]);
    const start = bars.length ? bars.at(-1).x + 2 : 0;
    bars.push(...own.map((bar, rank) => ({ ...bar, x: start + rank })));
  }
  return bars;
}

function blocksOf({ x, index, entries }) {
  const reached = { true: 0, false: 0 }; // above zero, and below it
  return entries.filter(({ name }) => name !== "total").map((entry) => {
    const from = reached[entry.value >= 0];
    const to = (reached[entry.value >= 0] += entry.value);
    return { ...entry, index, x, from, to, y: (from + to) / 2 };
  });
}

function nameGroups(chart, bars, groups) {
  for (const group of groups) {
    const places = bars.filter((bar) => bar.group === group).map(({ x }) => chart.across(x));
    const room = (places.length * chart.width) / bars.length;
    if (!places.length || room < 7 * group.name.length) continue;
    const place = { x: (places[0] + places.at(-1)) / 2, y: 13, "text-anchor": "middle", "font-weight": "bold" };
    chart.area.append(svg("text", place, group.name));
  }
}

function showStacks() {
  const [column, groupColumn] = ["against", "group"].map((name) => columnNamed(control(name).value));
  const groups = groupsOf(groupColumn);
  const bars = barsOf(column, groups);
  const blocks = bars.flatMap(blocksOf);
  if (!blocks.length) return fill("stacks");
  const names = [];
  for (const { x, index } of bars) names[x] = placeText(column, column.places[index]);
  const label = column.title + (groupColumn ? `, grouped by ${groupColumn.title}` : "");
  const across = { label, limits: [-0.7, names.length - 0.3], names, noGrid: true };
  const up = axisAround(blocks[0].unit, [0, ...blocks.map(({ to }) => (groupColumn && to > 0 ? 1.06 * to : to))]);
  const chart = new Chart("DC resistance", across, up, ...WIDE_CHART);
  const parts = [...new Map(blocks.map(({ name, title }) => [name, title]))];
  const sides = (x, width = BAR_WIDTH) => [x - width / 2, x + width / 2];
  const outline = ({ x, from, to, status }) => {
    const [left, right] = sides(x, status === "undetermined" ? UNDETERMINED_WIDTH : BAR_WIDTH);
    return [[left, from], [left, to], [right, to], [right, from]];
  };
  for (const [name] of parts) chart.areas(blocks.filter((block) => block.name === name).map(outline), report.partColours[name], 1);
  const totals = bars.flatMap(({ x, entries }) =>
    entries.filter(({ name }) => name === "total").map(({ value }) => sides(x).map((side) => [side, value])),
  );
  chart.zeroLine();
  chart.lines(totals, { colour: COLOURS.black, width: 2 });
  if (groupColumn) nameGroups(chart, bars, groups);
  chart.letPick(blocks, entryTip);
  chart.addLegend(partKey(parts, ["Total", { shape: "dash", colour: COLOURS.black }]));
  if (blocks.some(({ status }) => status === "undetermined")) chart.caption("Narrow: undetermined");
  fill("stacks", chart.figure);
}
