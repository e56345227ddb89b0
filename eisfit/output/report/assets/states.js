// The cell's values from each joint fit that gives them.

function stateOf(index) {
  return report.states.find(({ members }) => members.includes(index));
}

// The place that all of a state's spectra have in a column, or null.
function commonPlace({ members }, column) {
  const [first, ...others] = members.map((index) => column.places[index]);
  return others.every((place) => place === first) ? first : null;
}

function stateCell(entry) {
  if (!entry) return html("td");
  const text = entry.status === "undetermined" ? `(${entry.text})` : entry.text || entry.status;
  return html("td", { class: entry.status }, text, html("small", {}, entry.interval));
}

function showStates(select) {
  const section = document.getElementById("states");
  const states = report.states.filter(({ members }) => members.some((index) => shown[index]));
  section.hidden = !states.length;
  const columns = report.columns.slice(0, -1).filter((column) => states.every((state) => commonPlace(state, column) !== null));
  const listed = states.map((state) => entriesOf({ entries: state.listed }));
  const headings = [...new Map(listed.flat().map((entry) => [entry.heading, entry])).values()];
  const titles = [["State"], ...columns.map(({ name, unit }) => [name, unit]), ...headings.map((one) => [one.title + (TITLE_ENDINGS[one.kind] ?? ""), one.unit])];
  const lines = states.map((state, rank) => {
    const [first] = state.members;
    const line = html(
      "tr", state.usable ? {} : { class: "failure" },
      html("td", {}, !state.usable && html("b", {}, "do not use: "), state.name),
      columns.map(({ texts }) => html("td", {}, texts[first])),
      headings.map(({ heading }) => stateCell(listed[rank].find((entry) => entry.heading === heading))),
    );
    line.addEventListener("click", () => select(first));
    return line;
  });
  const head = html("thead", {}, html("tr", {}, titles.map(([title, unit]) => html("th", {}, title, html("small", {}, unit)))));
  const own = states.find(({ atHighestCurrent }) => atHighestCurrent)?.atHighestCurrent;
  const about = `A row for each joint fit. ${own ? `At its highest current: ${own}. ` : ""}A value in brackets is undetermined.`;
  section.replaceChildren(
    html("div", { class: "controls" }, html("h2", {}, "The cell's values"), html("span", { class: "quiet" }, about)),
    html("div", { class: "scroll" }, html("table", {}, head, html("tbody", {}, lines))),
  );
}
