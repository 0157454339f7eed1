// A header can stay in view only outside a scrolling box, so tables that fit are let out of theirs.
const LEAST_ZOOM = 0.8;

function fitTables() {
  const tables = [...document.querySelectorAll(".exhibit .scroll > table")];
  for (const table of tables) table.style.zoom = "";
  // Measuring all before changing any spares a layout per table.
  const zooms = tables.map((table) => table.parentElement.clientWidth / table.offsetWidth);
  tables.forEach((table, at) => {
    // Borders do not shrink, hence the margin.
    if (zooms[at] < 1 && zooms[at] >= LEAST_ZOOM) table.style.zoom = 0.98 * zooms[at];
  });
  const fits = tables.map(({ parentElement: box }) => box.scrollWidth <= box.clientWidth);
  tables.forEach((table, at) => table.parentElement.classList.toggle("fits", fits[at]));
}

addEventListener("resize", fitTables);
fitTables();

// Beside the text there is room for the chapter's contents.
const contents = document.querySelectorAll("nav details");
if (contents.length === 1 && matchMedia("(min-width: 60.01rem)").matches) contents[0].open = true;
