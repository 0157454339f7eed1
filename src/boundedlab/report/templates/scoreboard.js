// Thousands of rows would slow the page, so only those asked for become elements.
// The address holds the filters, so that they survive Back and can be linked to.
const PAGE = 25;
const form = document.getElementById("filters");
const more = document.getElementById("more");
const fields = [...form.querySelectorAll("select, input")];
const headings = [...document.querySelectorAll("#scores th")].map((one) => one.textContent);
const hasRecord = Boolean(form.elements.recorded);
let limit = PAGE;

function listExhibits(wanted) {
  const { study, exhibit } = form.elements;
  const own = exhibits.filter((one) => one[0] === study.value && one.at(-1).length);
  exhibit.length = 1;
  for (const [, , name, label] of own) exhibit.add(new Option(label, name, false, name === wanted));
  exhibit.disabled = !study.value;
}

function cellsOf({ name, row, column, published, now, then }) {
  const recorded = then ? [then.verdict, then.value].filter(Boolean).join(": ") : "";
  const cells = [name, row, column, published, now.value, now.tolerance, now.verdict];
  return hasRecord ? [...cells, recorded] : cells;
}

function filtered() {
  const asked = Object.fromEntries(fields.map((field) => [field.name, field.value]));
  const suits = (name, value) => !asked[name] || asked[name] === value;
  const sought = asked.text.toLowerCase();
  const words = (one) => [...cellsOf(one), one.now.note, one.then?.note].join(" ").toLowerCase();
  return scores.filter(
    (one) =>
      suits("study", one.study) &&
      suits("exhibit", one.exhibit) &&
      suits("verdict", one.now.verdict) &&
      suits("recorded", one.then?.verdict) &&
      suits("cause", (hasRecord ? one.then : one.now)?.cause) &&
      (!sought || words(one).includes(sought)),
  );
}

function show() {
  const chosen = filtered();
  const body = document.querySelector("#scores tbody");
  body.replaceChildren();
  for (const score of chosen.slice(0, limit)) {
    const row = body.insertRow();
    const [name, ...cells] = cellsOf(score);
    const link = row.insertCell().appendChild(document.createElement("a"));
    link.href = `${homes[score.study] ?? ""}#${score.study}-${score.exhibit}`;
    link.textContent = name;
    for (const text of cells) {
      const cell = row.insertCell();
      cell.textContent = text;
      cell.dataset.label = headings[cell.cellIndex];
    }
    const note = row.insertCell();
    if (score.then?.note) note.append(paragraph("Recorded:", score.then.note));
    if (score.now.note) note.append(paragraph(hasRecord ? "This run:" : "", score.now.note));
  }
  form.elements.count.value = `${body.rows.length} of ${chosen.length} shown`;
  more.hidden = chosen.length <= limit;
}

function showAndRemember() {
  show();
  const address = new URL(location);
  const set = fields.filter((field) => field.value).map((field) => [field.name, field.value]);
  address.search = new URLSearchParams(limit > PAGE ? [...set, ["rows", limit]] : set);
  history.replaceState(null, "", address);
}

function restore() {
  const asked = new URLSearchParams(location.search);
  for (const field of fields) {
    field.value = asked.get(field.name) ?? "";
    if (field.selectedIndex < 0) field.value = "";
  }
  listExhibits(asked.get("exhibit"));
  limit = Math.max(Number(asked.get("rows")) || 0, PAGE);
  show();
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  if (target.name === "study") listExhibits();
  limit = PAGE;
  showAndRemember();
});
more.addEventListener("click", () => {
  limit *= 4;
  showAndRemember();
});
addEventListener("pageshow", restore);
addEventListener("popstate", restore);
restore();
