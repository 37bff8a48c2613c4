const stationTable = document.getElementById("station-table");
const filters = document.getElementById("filters");
const rowsOf = (table) => [...table.tBodies[0].rows];

function sortBy(header) {
  const table = header.closest("table");
  const direction = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = direction === 1 ? "ascending" : "descending";
  const sorted = rowsOf(table).map((row) => row.cells[header.cellIndex]).sort((one, other) => {
    const [a, b] = [one.dataset.value, other.dataset.value];
    if (a === undefined) return direction * one.firstChild.textContent.localeCompare(other.firstChild.textContent);
    // Figures that are not known go last either way.
    return a === "" || b === "" ? (a === "") - (b === "") : direction * (a - b);
  });
  table.tBodies[0].append(...sorted.map((cell) => cell.parentElement));
}

// Money is added in whole pence. A blank is never zero: it marks the sum, or leaves it unknown.
function showSum(foot, cells) {
  const kind = foot.dataset.sum;
  const known = cells.map((cell) => cell.dataset.value).filter((value) => value !== "");
  const lacking = known.length < cells.length;
  const unknown = lacking && (kind === "all" || !known.length);
  foot.classList.toggle("lacking", !unknown && (lacking || cells.some((cell) => cell.matches(".lacking"))));
  if (unknown) {
    foot.textContent = "not known";
  } else if (kind === "figure") {
    foot.textContent = known.reduce((sum, value) => sum + Number(value), 0).toLocaleString("en-GB", { maximumFractionDigits: 1 });
  } else {
    const pence = known.reduce((sum, value) => sum + Math.round(value * 100), 0);
    foot.textContent = (pence / 100).toLocaleString("en-GB", { style: "currency", currency: "GBP" });
  }
}

function showSums(table) {
  const shown = rowsOf(table).filter((row) => !row.hidden);
  for (const foot of table.querySelectorAll("[data-sum]")) {
    showSum(foot, shown.map((row) => row.cells[foot.cellIndex]));
  }
}

function filterStations() {
  const { search, zone, technology, customer, warned } = filters.elements;
  const wanted = search.value.trim().toLowerCase().replace(/^zone\s+(\d+)$/, "|zone $1|");
  const rows = rowsOf(stationTable);
  for (const row of rows) {
    const own = row.dataset;
    const words = [row.cells[0].firstChild.textContent, `zone ${own.zone}`, row.cells[2].textContent, own.customer];
    row.hidden = !(
      words.join("|").toLowerCase().includes(wanted) &&
      ["", own.zone].includes(zone.value) &&
      ["", ...own.technologies.split(" ")].includes(technology.value) &&
      ["", own.customer].includes(customer.value) &&
      (!warned.checked || own.warnings > 0)
    );
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} station${rows.length === 1 ? "" : "s"}`;
  showSums(stationTable);
}

function showZone(zone) {
  if (!rowsOf(stationTable).some((row) => row.dataset.zone === zone)) return;
  filters.reset();
  filters.elements.zone.value = zone;
  filterStations();
  document.getElementById("stations").scrollIntoView();
}

document.addEventListener("click", ({ target }) => {
  if (target.closest(".sortable th")) sortBy(target.closest("th"));
  else if (target.dataset.showZone) showZone(target.dataset.showZone);
});
filters.addEventListener("input", filterStations);
filters.addEventListener("submit", (event) => event.preventDefault());
// The event comes before the fields are cleared.
filters.addEventListener("reset", () => setTimeout(filterStations));
filterStations();
showSums(document.getElementById("customer-table"));
