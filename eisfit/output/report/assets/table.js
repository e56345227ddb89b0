// Sorting, filtering and selecting in the table of all fits.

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

function filterBy(text) {
  const words = text.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const content = row.textContent.toLowerCase();
    row.hidden = !words.every((word) => content.includes(word));
  }
}

function selectFit(index) {
  rows.forEach((row, other) => row.classList.toggle("selected", other === index));
  showFit(index);
}

function startTable() {
  for (const heading of overview.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));
  rows.forEach((row, index) => row.addEventListener("click", () => selectFit(index)));
  document.getElementById("filter").addEventListener("input", (event) => filterBy(event.target.value));
}
