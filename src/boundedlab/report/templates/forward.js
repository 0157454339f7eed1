// A link to index.html#anchor leads on to the page that holds the anchor.
function forward() {
  const part = location.hash.slice(1).split("-")[0];
  if (part !== "findings" && Object.hasOwn(homes, part)) {
    location.replace(homes[part] + location.search + location.hash);
  }
}

addEventListener("hashchange", forward);
forward();
