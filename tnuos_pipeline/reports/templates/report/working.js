// Text only ever enters the page through textContent, so a name cannot become markup.
const steps = new Map(JSON.parse(document.getElementById("steps").textContent));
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

function showWorking(station) {
  const body = document.getElementById("working-steps");
  document.getElementById("working-title").textContent = station;
  body.replaceChildren();
  steps.get(station).forEach((step, index) => {
    add(body, "h3", `${index + 1}. ${step.title}`);
    for (const block of step.blocks) {
      if (block.header) addTable(body, block);
      else add(body, "p", block.text ?? block.formula, block.formula ? "formula" : "");
    }
  });
  dialog.showModal();
  dialog.scrollTop = 0;
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("button.station")) showWorking(target.textContent);
});

dialog.addEventListener("click", (event) => {
  const { left, right } = dialog.getBoundingClientRect();
  if (event.target === dialog && (event.clientX < left || event.clientX > right)) dialog.close();
});
