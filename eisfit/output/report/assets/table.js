// Sorting, selecting and saving the table of all fits.

const overview = document.getElementById("overview");
const rows = [...overview.tBodies[0].rows]; // in the order of report.fits

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  // Failed fits and undetermined values have no key, and come last either way.
  const keyed = rows.map((row) => [sign * Number(row.cells[heading.cellIndex]?.dataset.sort), row]);
  keyed.sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || a - b || 0);
  overview.tBodies[0].replaceChildren(...keyed.map(([, row]) => row));
}

function selectFit(index) {
  rows.forEach((row, other) => row.classList.toggle("selected", other === index));
  showFit(index);
}

// One rule hides the columns of the other views, which is quick with any number of rows.
function showView(kind, rule) {
  const hidden = [...overview.tHead.rows[0].cells].filter(({ dataset }) => dataset.views && !dataset.views.split(" ").includes(kind));
  rule.textContent = hidden.map(({ cellIndex }) => `#overview tr > :nth-child(${cellIndex + 1}) { display: none; }`).join("");
}

function saveTable() {
  download(`${document.querySelector("h1").textContent}.csv`, report.csv, "text/csv");
}

function startTable(select) {
  const on = (id, event, act) => document.getElementById(id).addEventListener(event, ({ target }) => act(target));
  const rule = document.head.appendChild(html("style"));
  for (const heading of overview.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));
  rows.forEach((row, index) => row.addEventListener("click", () => select(index)));
  on("view", "change", ({ value }) => showView(value, rule));
  on("intervals", "change", ({ checked }) => overview.classList.toggle("with-intervals", checked));
  on("save", "click", saveTable);
  showView(document.getElementById("view").value, rule);
}
