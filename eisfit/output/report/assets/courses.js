// A campaign's states along its column: the rates as lines with their bands, and the groups about their means.

const GROUP_WIDTH = 0.5; // of the distance between two groups
const MEAN_LOOK = { colour: COLOURS.black };

// With a colour for each while they are few, and are followed along the column.
function specimensOf(course) {
  const whole = course.states.map((rank, place) => ({ state: report.states[rank], specimen: course.specimens[place] }));
  const shown = whole.filter(({ state }) => state.usable && selection.hasAll(state.members));
  const [specimens, palette] = [[...grouped(shown, ({ specimen }) => specimen)], Object.values(COLOURS)];
  const colourOf = (rank) => (course.groups.length ? COLOURS.blue : specimens.length < palette.length ? palette[rank] : COLOURS.sky);
  return specimens.map(([name, own], rank) => ({ name, colour: colourOf(rank), states: own.map(({ state }) => state) }));
}

function entriesUnder(state, headings) {
  return entriesOf({ entries: [...state.entries, ...state.at_top] }).filter(({ heading }) => headings.includes(heading));
}

function courseChart(course, { heading, at, means, line }, specimens) {
  const column = columnNamed(report.compared);
  const placeOf = (fits) => column.places[fits[0]];
  const entries = specimens.flatMap(({ name, states }) =>
    states.flatMap((state) => {
      const about = { state, specimen: name, index: atHighestCurrent(state.members), x: placeOf(state.members) };
      return entriesUnder(state, [heading]).map((entry) => ({ ...entry, ...about, y: entry.value }));
    }),
  );
  if (!entries.length) return null;
  const [first, last] = [Math.min, Math.max].map((end) => end(...entries.map(({ x }) => x)));
  const places = distinctPlaces(column, course.states.map((rank) => report.states[rank].members[0]));
  const across = columnAxis(column, places, Boolean(line));
  const xOf = (place) => across.places?.indexOf(place) ?? place;
  const width = GROUP_WIDTH * Math.min(...places.slice(1).map((place, rank) => xOf(place) - xOf(places[rank])));
  for (const [place, own] of grouped(entries, ({ x }) => x)) {
    const names = course.groups.length ? [...new Set(own.map(({ specimen }) => specimen))] : null;
    for (const entry of own) entry.x = xOf(place) + (names ? width * ((names.indexOf(entry.specimen) + 0.5) / names.length - 0.5) : 0);
  }
  const band = line && selection.hasAll(course.fits) && line.band;
  const chart = new Chart(entries[0].title, across, valueAxis(entries), ...TREND_CHART);
  course.groups.forEach((fits, rank) => {
    const ends = [-0.6, 0.6].map((side) => [xOf(placeOf(fits)) + side * width, means[rank]]);
    if (selection.hasAll(fits)) chart.lines([ends], MEAN_LOOK);
  });
  const isFollowed = specimens.length > 1 && !course.groups.length;
  for (const { name, colour } of specimens) {
    const own = entries.filter(({ specimen }) => specimen === name).sort((a, b) => a.x - b.x);
    if (isFollowed) chart.lines([own.map(({ x, y }) => [x, y])], { colour, width: 0.4 });
    drawPoints(chart, own, colour, entries.length > CROWDED / 2);
  }
  if (band) {
    const xs = band[0].map((_, step) => first + ((last - first) * step) / (band[0].length - 1));
    chart.band(xs, ...band, line.is_real ? COLOURS.vermilion : CELL_COLOUR);
  }
  chart.keys = courseKeys(course, specimens, entries);
  chart.subject = [course.place, selection.words].filter(Boolean).join(", ");
  chart.captions.push(`Bars${band ? " and band" : ""}: ${intervalLevels()} intervals`);
  chart.letPick(entries.sort((a, b) => a.x - b.x), (entry) => [specimens.length > 1 && entry.specimen, ...entryTip(entry), entry.state.is_carried && "In part carried over from another current"]);
  const beyond = entries.filter(({ x, y }) => !chart.holds([x, y])).length;
  const carried = entries.filter(({ state }) => at && state.is_carried).length;
  chart.caption([at && `A${at.slice(2)}`, carried && `${carried} carried over from another current`, band && line.words, beyond && `${beyond} beyond the axes`].filter(Boolean).join(". "));
  return chart.figure;
}

function courseKeys(course, specimens, entries) {
  const isColoured = new Set(specimens.map(({ colour }) => colour)).size > 1;
  const items = [
    ...(isColoured ? specimens.map(({ name, colour }) => [name, { shape: "circle", solid: true, colour }]) : []),
    ...(course.groups.some(selection.hasAll) ? [["The group's mean", MEAN_LOOK]] : []),
    ...(entries.some(({ status }) => status === "loose") ? [["loosely known", { ...LOOSE_MARKER, colour: CELL_COLOUR }]] : []),
  ];
  return [{ items }, statusKey((status) => status !== "determined" && entries.some((entry) => entry.status === status))];
}

// The states that the filter leaves whole are drawn. A line, a mean or a verdict needs all of its own.
function showCourses() {
  const shown = report.courses.filter((course, rank) => {
    const [holder, specimens, isWhole] = [document.getElementById(`course-${rank}`), specimensOf(course), selection.hasAll(course.fits)];
    holder.hidden = !specimens.length && !isWhole;
    for (const part of holder.querySelectorAll(".as-whole, .in-part")) part.hidden = isWhole !== part.matches(".as-whole");
    for (const kind of ["rates", "groups"]) filterTable(`#course-${rank} .${kind}`);
    const headings = course.quantities.map(({ heading }) => heading);
    const keys = legend(...courseKeys(course, specimens, specimens.flatMap(({ states }) => states.flatMap((state) => entriesUnder(state, headings)))));
    const remarks = [
      `A point is a state, with its ${intervalLevels()} interval.`,
      specimens.length > 1 && (course.groups.length ? "A group's cells stand side by side." : "A thin line follows one cell."),
      isWhole && course.quantities.some(({ line }) => line) && "The band is that of the rate, without the error that all states share.",
    ];
    keys.append(html("span", { class: "quiet" }, remarks.filter(Boolean).join(" ")));
    const charts = course.quantities.map((quantity) => courseChart(course, quantity, specimens));
    fill(`course-charts-${rank}`, specimens.length && [keys, html("div", { class: "charts" }, charts)]);
    return !holder.hidden;
  });
  document.getElementById("no-course").hidden = shown.length > 0;
}
