// Thousands of rows would slow the page, so only those asked for become elements.
const PAGE = 25;
const { exhibits, notes } = JSON.parse(document.getElementById("score-data").textContent);
const scores = exhibits.flatMap(([study, title, exhibit, label, rows]) =>
  rows.map((row) => ({
    study,
    anchor: `#${study}-${exhibit}`,
    verdict: row[5],
    cells: [`${title}, ${label}`, ...row.slice(0, -1), notes[row.at(-1)]],
  })),
);
const form = document.getElementById("filters");
const more = document.getElementById("more");
let limit = PAGE;

function show() {
  const { study, verdict, text, count } = form.elements;
  const sought = text.value.toLowerCase();
  const chosen = scores.filter(
    (score) =>
      (!study.value || score.study === study.value) &&
      (!verdict.value || score.verdict === verdict.value) &&
      (!sought || score.cells.join(" ").toLowerCase().includes(sought)),
  );
  const body = document.querySelector("#scores tbody");
  body.replaceChildren();
  for (const score of chosen.slice(0, limit)) {
    const row = body.insertRow();
    const link = row.insertCell().appendChild(document.createElement("a"));
    link.href = score.anchor;
    link.textContent = score.cells[0];
    for (const cell of score.cells.slice(1)) row.insertCell().textContent = cell;
  }
  count.value = `${body.rows.length} of ${chosen.length} shown`;
  more.hidden = chosen.length <= limit;
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  limit = PAGE;
  show();
});
more.addEventListener("click", () => {
  limit *= 4;
  show();
});
show();
