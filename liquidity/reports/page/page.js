// Sorting, searching and hints. Everything on the page reads without them.
for (const listing of document.querySelectorAll(".listing")) {
  const body = listing.querySelector("tbody");
  const rows = [...body.rows];
  const headings = [...listing.querySelectorAll("th")];

  headings.forEach((heading, place) => {
    const button = document.createElement("button");
    button.setAttribute("aria-label", `Sort by ${heading.firstChild.textContent}`);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const words = new Intl.Collator("en", { numeric: true });
      const keyed = rows.map((row) => {
        const cell = row.cells[place];
        return { row, text: cell.textContent, number: Number(cell.dataset.value) };
      });
      // Blanks go last, whichever the direction.
      keyed.sort((a, b) =>
        !a.text - !b.text || sign * (a.number - b.number || words.compare(a.text, b.text)));
      const sorted = document.createDocumentFragment();
      keyed.forEach(({ row }) => sorted.append(row));
      body.append(sorted);
    });
  });

  if (rows.length > 8) {
    const search = document.createElement("div");
    const input = document.createElement("input");
    const count = document.createElement("output");
    const texts = rows.map((row) =>
      [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase());
    search.className = "search";
    input.type = "search";
    input.placeholder = "Search";
    input.setAttribute("aria-label", "Search the table");
    input.addEventListener("input", () => {
      const wanted = input.value.trim().toLowerCase();
      rows.forEach((row, place) => (row.hidden = !texts[place].includes(wanted)));
      const shown = rows.filter((row) => !row.hidden).length;
      count.textContent = wanted && `${shown} of ${rows.length} rows match "${wanted}"`;
    });
    search.append(input, count);
    listing.before(search);
  }
}

// A table that is wider than the screen says so.
for (const wide of document.querySelectorAll(".wide")) {
  const hint = document.createElement("div");
  hint.className = "hint";
  hint.textContent = "Scroll sideways for more \u2192";
  hint.hidden = true;
  wide.before(hint);
  new ResizeObserver(() => {
    const fits = wide.scrollWidth <= wide.clientWidth + 1;
    requestAnimationFrame(() => (hint.hidden = fits));
  }).observe(wide);
}

for (const link of document.querySelectorAll("a[href='#notes']")) {
  link.addEventListener("click", () => (document.getElementById("notes").open = true));
}

// For browsers in which the style sheet cannot open them.
addEventListener("beforeprint", () =>
  document.querySelectorAll("#answer details").forEach((reasons) => (reasons.open = true)));
