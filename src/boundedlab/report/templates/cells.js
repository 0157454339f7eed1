// A click on a compared number shows its own verdict and cause.
const panel = document.getElementById("cell-note");
const byCell = new Map(
  scores.map((one) => [JSON.stringify([`${one.study}-${one.exhibit}`, one.row, one.column]), one]),
);
let chosenCell;

function scoreOf(cell) {
  const { row, column } = cell.dataset;
  return byCell.get(JSON.stringify([cell.closest(".exhibit").id, row, column]));
}

function inWords({ value, tolerance, verdict, note }) {
  const ours = value ? ` Ours is ${value}${tolerance && `, and the tolerance ${tolerance}`}.` : "";
  return `${verdict}.${ours} ${note}`.trim();
}

function choose(cell) {
  chosenCell?.classList.remove("chosen");
  chosenCell = cell;
  panel.hidden = !cell;
  if (!cell) return;
  cell.classList.add("chosen");
  const { row, column, published, now, then } = scoreOf(cell);
  panel.lastChild.replaceChildren(
    paragraph(`${row}, ${column}.`, `Published: ${published}.`),
    paragraph("This run:", inWords(now)),
    ...(then ? [paragraph("Recorded at paper scale:", inWords(then))] : []),
  );
  const hidden = cell.getBoundingClientRect().bottom - panel.getBoundingClientRect().top;
  if (hidden > 0) scrollBy(0, hidden + 8);
}

for (const cell of document.querySelectorAll(".exhibit td[data-row]")) {
  if (!scoreOf(cell)) {
    // Our extra tables also show published numbers, but have no rows in the scoreboard.
    delete cell.dataset.row;
    continue;
  }
  const { now, then } = scoreOf(cell);
  cell.title = inWords(now) + (then ? `\nRecorded at paper scale: ${inWords(then)}` : "");
  cell.classList.toggle("differed", then?.verdict === "differs");
  // Stopping at every number would make the keyboard useless.
  if ([now.verdict, then?.verdict].includes("differs")) cell.tabIndex = 0;
}

addEventListener("click", ({ target }) => {
  if (panel.lastChild.contains(target)) return;
  // Our number may stand in a cell of its own, before the published one.
  const cell = target.closest(".exhibit table:not(.stacked) td:has(+ [data-row]), td[data-row]");
  choose(cell && (cell.matches("[data-row]") ? cell : cell.nextElementSibling));
});
addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape") choose();
  if (key === "Enter" && target.matches("td[data-row]")) choose(target);
});
