// Which of the comparisons the page opens with.

function startChanges() {
  const menu = document.getElementById("compared");
  if (!menu) return;
  const [groups, verdicts, states] = [".compared", ".verdict", ".series tbody tr"].map((selector) => [
    ...document.querySelectorAll(`#changes ${selector}`),
  ]);
  const show = (chosen) => {
    menu.selectedIndex = chosen;
    verdicts.forEach((verdict, index) => (verdict.hidden = index !== chosen));
    states.forEach((row, index) => row.classList.toggle("selected", index === chosen));
    for (const group of groups) group.hidden = !group.contains(verdicts[chosen]);
  };
  menu.addEventListener("change", () => show(menu.selectedIndex));
  states.forEach((row, index) => row.addEventListener("click", () => show(index)));
  show(menu.selectedIndex);
}
