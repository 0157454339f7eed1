// Every compared number on this page, as judged `now` and, if it is recorded, `then`.
const { exhibits, notes } = JSON.parse(document.getElementById("score-data").textContent);
const judged = ([value, tolerance, verdict, cause, note]) => ({
  value, tolerance, verdict, cause, note: notes[note],
});
const scores = exhibits.flatMap(([study, title, exhibit, label, rows]) =>
  rows.map(([row, column, published, now, then]) => ({
    study, exhibit, row, column, published,
    name: `${title}, ${label}`,
    now: judged(now),
    then: then && judged(then),
  })),
);

function paragraph(lead, text) {
  const line = document.createElement("p");
  if (lead) line.appendChild(document.createElement("strong")).textContent = `${lead} `;
  line.append(text);
  return line;
}
