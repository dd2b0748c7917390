// Each function here returns what to show: { status, content }.
import { element, grouped } from "./dom.js";
import { shorten } from "./names.js";

const numeric = new Set(["smallint", "integer", "bigint", "numeric", "real", "double precision"]);

export function duration(milliseconds) {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`;
}

function cellOf(cell, column, follow) {
  if (!cell) return element("td", { className: "null" }, "NULL");
  const text = cell.iri ? shorten(cell.text) : cell.text;
  const className = numeric.has(column.type) ? "number" : text.length > 40 ? "long" : "";
  if (cell.iri) {
    return element("td", { className }, element("button", { className: "iri", title: cell.text, onclick: () => follow(cell.text) }, text));
  }
  const note = (words) => element("span", { className: "note" }, words);
  return element("td", { className },
    element("bdi", {}, text),
    cell.bytes && note(`… cut short; the download has all ${grouped(cell.bytes)} bytes`),
    cell.language && note(`@${cell.language}`),
    cell.datatype && column.type === "text" && note(shorten(cell.datatype)));
}

function banners(notices) {
  return (notices ?? []).map((notice) =>
    element("p", notice.startsWith("WARNING") ? { className: "warning", role: "alert" } : { className: "notice" }, notice));
}

// follow takes an IRI that was clicked.
export function table({ columns, rows, more, tag, milliseconds, notices }, follow) {
  const time = duration(milliseconds);
  const content = banners(notices);
  if (!columns && rows.length === 0) return { status: `${tag || "Done"} in ${time}`, content };
  const head = (columns ?? []).map(({ name, type }) =>
    element("th", { scope: "col", className: numeric.has(type) ? "number" : "" }, name, element("span", { className: "type" }, type)));
  const body = rows.map((row) => element("tr", {}, ...row.map((cell, i) => cellOf(cell, columns[i], follow))));
  content.push(element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body)));
  const count = `${grouped(rows.length)} ${rows.length === 1 ? "row" : "rows"}`;
  return { status: more ? `The first ${count} in ${time}. There are more: the download has them all.` : `${count} in ${time}`, content };
}

export function plan({ rows, milliseconds, notices }) {
  const lines = rows.map(([line]) => line.text + (line.bytes ? "…" : ""));
  return { status: `Plan in ${duration(milliseconds)}`, content: [...banners(notices), element("pre", { className: "plan" }, lines.join("\n"))] };
}

export function failure({ message, code, detail, hint, offset }, text) {
  let status = "Error";
  if (offset !== undefined) {
    const lines = text.slice(0, offset).split("\n");
    status += ` at line ${lines.length}, column ${[...lines.at(-1)].length + 1}`;
  }
  return {
    status,
    content: [element("div", { className: "error", role: "alert" },
      element("p", {}, element("strong", {}, message)),
      detail && element("p", {}, detail),
      hint && element("p", {}, `Hint: ${hint}`),
      code && element("p", { className: "muted" }, `SQLSTATE ${code}`))],
  };
}
