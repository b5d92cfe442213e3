// "Download CSV" saves the numbers that its card shows, so a file can never disagree with its picture.

function withoutMarkup(text) {
  return new DOMParser().parseFromString(text, "text/html").body.textContent;
}

function chartRows(plot) {
  const traces = plot._fullData.filter((trace) => trace.meta);
  const byX = new Map();
  traces.forEach((trace, column) => {
    const values = trace.type === "heatmap" ? trace.text[0] : trace.y;
    trace.x.forEach((x, index) => {
      if (!byX.has(x)) byX.set(x, traces.map(() => ""));
      byX.get(x)[column] = values[index];
    });
  });
  const rows = [...byX].sort(([a], [b]) => (a < b ? -1 : 1)).map(([x, values]) => [x, ...values]);
  return [[plot.layout.xaxis.title?.text ?? "Date", ...traces.map((trace) => trace.meta)], ...rows];
}

function mapRows(plot) {
  const { locations, text } = plot._fullData[0];
  const rows = locations.map((area, index) => {
    const [name, label, ...lines] = text[index].split("<br>").map(withoutMarkup);
    const named = lines.map((line) => (line.includes(": ") ? line.split(": ") : ["Notes", line]));
    return { Area: area, Name: name, Class: label, ...Object.fromEntries(named) };
  });
  const titles = [...new Set(rows.flatMap(Object.keys))];
  return [titles, ...rows.map((row) => titles.map((title) => row[title]))];
}

function cardRows(card) {
  const table = card.querySelector(".table-frame table");
  if (table) return [...table.rows].map((row) => [...row.cells].map((cell) => cell.innerText.replace(/^[●■◆○]\s*/, "").replaceAll("\n", "; ")));
  const plots = [...card.querySelectorAll(".js-plotly-plot")];
  if (card.querySelector(".map")) return mapRows(plots[0]);
  if (!card.querySelector(".multiples")) return chartRows(plots[0]);
  return plots.flatMap((plot) => {
    const [titles, ...rows] = chartRows(plot);
    const name = plot.closest("[role=img]").ariaLabel;
    return [["Area", ...titles], ...rows.map((row) => [name, ...row])];
  });
}

function csvCell(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  const text = String(value ?? "");
  if (/^[+−]?[\d,]+(\.\d+)?$/.test(text)) return text.replace(/[+,]/g, "").replace("−", "-");
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text; // or a spreadsheet would run it
  return `"${inert.replaceAll('"', '""')}"`;
}

// A page can be read before Plotly has loaded.
async function plotsDrawn(card) {
  const isDrawn = (frame) => frame.querySelector(".main-svg .cartesianlayer > *, .choroplethlocation");
  while (card.isConnected && ![...card.querySelectorAll(".plot, .map")].every(isDrawn)) await new Promise(requestAnimationFrame);
}

function saveFile(blob, name, extension) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = `${name.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.${extension}`;
  link.click();
  URL.revokeObjectURL(link.href);
}

document.addEventListener("click", async (event) => {
  const card = event.target.closest(".download")?.closest(".card");
  if (!card) return;
  await plotsDrawn(card);
  const title = card.querySelector("h2").textContent;
  const credit = card.querySelector(".card-foot p").textContent;
  const banner = document.querySelector("#context .simulated b")?.textContent ?? "";
  const [titles, ...rows] = cardRows(card);
  const source = `${banner} ${credit}`.trim();
  const lines = [[...titles, "Source"], ...rows.map((row) => [...row, source])].map((row) => row.map(csvCell).join(","));
  saveFile(new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" }), title, "csv");
});
