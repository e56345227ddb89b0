// What all tables of table.html do: follow the selection, sort, save, and print in parts that fit the paper.

const PAPER_WIDTH = 700; // pixels; A4 within the margins of style.css

function linesOf(holder) {
  return [...document.querySelectorAll(`${holder} tr[data-fits]`)];
}

function fitsOf(line) {
  return line.dataset.fits.split(" ").filter(Boolean).map(Number);
}

// Returns the lines that are left.
function filterTable(holder, isWanted = () => true) {
  const lines = linesOf(holder);
  for (const line of lines) line.hidden = !(selection.hasAll(fitsOf(line)) && isWanted(line));
  const left = lines.filter(({ hidden }) => !hidden);
  for (const table of document.querySelectorAll(`${holder} .table`)) {
    table.hidden = !left.length;
    for (const key of table.querySelectorAll("[data-key]")) key.hidden = !table.querySelector(`tr:not([hidden]):is(.${key.dataset.key}, :has(.${key.dataset.key}))`);
  }
  return left;
}

function markLines(holder, test) {
  for (const line of linesOf(holder)) line.classList.toggle("selected", test(line));
}

// Of a section whose table has its name: the choice in the address, unless the filter hides it, or else the last.
function chooseLine(id) {
  const rank = (line) => Number(line.cells[0].dataset.order);
  const choices = filterTable(`#${id}`).sort((a, b) => rank(a) - rank(b)).map(({ dataset }) => dataset.choice);
  const chosen = choices.find((choice) => choice === addressed(id)) ?? choices.at(-1);
  markLines(`#${id}`, ({ dataset }) => dataset.choice === chosen);
  return chosen;
}

// One rule hides the columns of the other views, which is quick with any number of rows.
const viewRule = document.head.appendChild(html("style"));

function showView() {
  const parts = [...document.querySelectorAll("#fits [data-views]")];
  for (const part of parts) part.hidden = !part.dataset.views.split(" ").includes(control("view").value);
  const columns = parts.filter(({ hidden, cellIndex }) => hidden && cellIndex);
  viewRule.textContent = columns.map(({ cellIndex }) => `#fits .scroll td:nth-child(${cellIndex + 1}) { display: none; }`).join("");
  document.getElementById("fits").classList.toggle("brief", !control("intervals").checked);
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const [body] = heading.closest("table").tBodies;
  const keyed = [...body.rows].map((row) => [sign * Number(row.cells[heading.cellIndex]?.dataset.order), row]);
  keyed.sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || a - b || 0);
  body.replaceChildren(...keyed.map(([, row]) => row));
}

// Without the byte order mark, Excel takes UTF-8 for the local code page.
function saveTable(table) {
  const texts = [...table.querySelectorAll("[data-csv]:not([hidden])")].map(({ dataset }) => dataset.csv);
  const name = [document.querySelector("h1").textContent, table.dataset.name, selection.words];
  download(name, "csv", `\ufeff${texts.join("")}`, "text/csv");
}

function copyOf(rows, heads) {
  const copy = (row) => html("tr", { class: row.className }, heads.map(({ cellIndex }) => row.cells[cellIndex]?.cloneNode(true)));
  const part = html("table", {}, html("thead", {}, copy(rows[0])), html("tbody", {}, rows.slice(1).map(copy)));
  for (const button of part.querySelectorAll("button")) button.replaceWith(html("span", {}, [...button.childNodes]));
  return part;
}

// Each part has the key columns, and as many of the others as the paper holds.
function layOutForPaper(table) {
  const rows = [...table.querySelectorAll(".scroll tr:not([hidden])")];
  const heads = [...rows[0].cells].filter(({ hidden }) => !hidden);
  const paper = html("div", { class: "paper" }, copyOf(rows, heads));
  table.querySelector(".scroll").before(paper);
  const widths = new Map(heads.map((head, rank) => [head, paper.firstChild.rows[0].cells[rank].getBoundingClientRect().width]));
  const [keys, parts] = [heads.filter((head) => head.matches(".key")), []];
  for (const head of heads.filter((head) => !keys.includes(head))) {
    const hasRoom = parts.length && [...parts.at(-1), head].reduce((sum, one) => sum + widths.get(one), 0) < PAPER_WIDTH;
    parts.push([...(hasRoom ? parts.pop() : keys), head]);
  }
  paper.replaceChildren(...parts.map((part) => copyOf(rows, heads.filter((head) => part.includes(head)))));
  paper.classList.add("measured");
}

function startTables() {
  const tables = [...document.querySelectorAll(".table")];
  for (const table of tables) {
    table.addEventListener("click", ({ target }) => {
      const [heading, line] = ["thead th", ".clickable tbody tr"].map((selector) => target.closest(selector));
      if (heading) sortBy(heading);
      else if (line?.dataset.choice) go({ [table.dataset.name]: line.dataset.choice, at: table.dataset.name });
      else if (line) openFit(atHighestCurrent(fitsOf(line)));
      else if (target.matches(".save")) saveTable(table);
    });
  }
  const clear = () => document.querySelectorAll(".paper").forEach((paper) => paper.remove());
  addEventListener("beforeprint", () => (clear(), tables.filter(({ hidden }) => !hidden).forEach(layOutForPaper)));
  addEventListener("afterprint", clear);
}
