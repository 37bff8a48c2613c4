document.querySelector("#map select").addEventListener("change", ({ target }) => {
  const scales = [...document.querySelectorAll("#map .scale")];
  const chosen = scales[target.selectedIndex];
  for (const scale of scales) scale.hidden = scale !== chosen;
  const [fills, tips] = [chosen.dataset.fills, chosen.dataset.tips].map((text) => JSON.parse(text));
  document.querySelectorAll("#map path").forEach((path, index) => {
    path.setAttribute("fill", fills[index]);
    path.firstChild.textContent = tips[index];
  });
});
