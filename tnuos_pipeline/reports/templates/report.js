// Text only ever enters the page through textContent, so a name cannot become markup.
const steps = JSON.parse(document.getElementById("steps").textContent);
const table = document.getElementById("station-table");
const rows = [...table.tBodies[0].rows];
const dialog = document.getElementById("working");

function add(parent, tag, text = "", className = "") {
  const element = Object.assign(document.createElement(tag), { textContent: text, className });
  return parent.appendChild(element);
}

function addTable(parent, block) {
  const grid = add(add(parent, "div", "", "scroll"), "table");
  const header = add(add(grid, "thead"), "tr");
  block.header.forEach((text) => add(header, "th", text));
  const body = add(grid, "tbody");
  for (const cells of block.rows) {
    const row = add(body, "tr");
    cells.forEach((text) => add(row, "td", text));
  }
}

function showWorking(row) {
  const body = document.getElementById("working-steps");
  document.getElementById("working-title").textContent = row.cells[0].textContent;
  body.replaceChildren();
  steps[rows.indexOf(row)].forEach((step, index) => {
    add(body, "h3", `${index + 1}. ${step.title}`);
    for (const block of step.blocks) {
      if (block.header) addTable(body, block);
      else add(body, "p", block.text ?? block.formula, block.formula ? "formula" : "");
    }
  });
  dialog.showModal();
  dialog.scrollTop = 0;
}

function sortBy(header) {
  const direction = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = direction === 1 ? "ascending" : "descending";
  const sorted = rows.map((row) => row.cells[header.cellIndex]).sort((one, other) => {
    const [a, b] = [one.dataset.value, other.dataset.value];
    if (a === undefined) return direction * one.textContent.localeCompare(other.textContent);
    // Figures that are not known go last either way.
    return a === "" || b === "" ? (a === "") - (b === "") : direction * (a - b);
  });
  table.tBodies[0].append(...sorted.map((cell) => cell.parentElement));
}

table.addEventListener("click", ({ target }) => {
  if (target.closest("th")) sortBy(target.closest("th"));
  else if (target.closest("td button")) showWorking(target.closest("tr"));
});

document.getElementById("search").addEventListener("input", ({ target }) => {
  const wanted = target.value.trim().toLowerCase().replace(/^zone\s+(\d+)$/, "|zone $1|");
  for (const row of rows) {
    const [name, zone, technology] = [...row.cells].map((cell) => cell.textContent);
    row.hidden = !`${name}|zone ${zone}|${technology}`.toLowerCase().includes(wanted);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} stations`;
});

dialog.addEventListener("click", (event) => {
  const { left, right } = dialog.getBoundingClientRect();
  if (event.target === dialog && (event.clientX < left || event.clientX > right)) dialog.close();
});
