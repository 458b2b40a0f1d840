// What the page offers under a table or figure of its own: files, and the `report` lines that make it.

import {study} from "data";
import {button, copyButton, el, save, verbatim} from "dom";
import {split} from "wording";

// Text that a spreadsheet would take for a formula gets a leading apostrophe.
function field(value) {
  if (typeof value !== "string") {
    return value === undefined || value === null || Number.isNaN(value) ? "" : String(value);
  }
  const inert =
    /^\s*[=+@\-\t\r]/.test(value) && !/^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(value) ? `'${value}` : value;
  return /[",\n\r]|^$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

// `columns` are pairs of a heading and its values.
export function csv(columns) {
  const rows = columns[0][1].map((_, row) => columns.map(([, values]) => values[row]));
  return [columns.map(([heading]) => heading), ...rows].map(row => `${row.map(field).join(",")}\n`).join("");
}

function spelt(character) {
  const point = character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
  return study.latex[character] ?? (/[ -~]/.test(character) ? character : `{[}U+${point}{]}`);
}

function escaped(text) {
  const plain = part =>
    [...part]
      .map(spelt)
      .join("")
      .replace(/(?<=-)(?=-)|(?<=')(?=')/g, "{}");
  return split(text)
    .map((part, index) => (index % 2 ? part : plain(part)))
    .join("")
    .replace(/^\(/, "{(}");
}

function latexCell({text, value, bold, mark}) {
  const signed =
    value === undefined ? escaped(text) : escaped(text).replace(/(?<![e\d])-(?=\d)/, () => "$-$");
  return (bold ? `\\textbf{${signed}}` : signed) + (mark ? `\\textsuperscript{${escaped(mark)}}` : "");
}

// The upper headings, each with the number of columns under it.
export function spans(header) {
  const found = [];
  for (const [text] of header) {
    if (found.at(-1)?.[0] === text) found.at(-1)[1]++;
    else found.push([text, 1]);
  }
  return found;
}

const FLOAT_ROWS = 36;
const PENDING_FLOATS = 10;

function tabular(table, rows) {
  const line = cells => `${cells.join(" & ")} \\\\`;
  const lines = [];
  if (table.header[0].length > 1) {
    let end = 0;
    const upper = spans(table.header);
    lines.push(line(upper.map(([text, count]) => `\\multicolumn{${count}}{c}{${escaped(text)}}`)));
    lines.push(
      upper
        .map(([text, count]) => ((end += count), text && `\\cmidrule(lr){${end - count + 1}-${end}}`))
        .join(""),
    );
  }
  lines.push(line(table.header.map(path => escaped(path.at(-1)))), "\\midrule");
  for (const row of rows) {
    if (row === table.count) lines.push("\\midrule");
    lines.push(line(table.header.map((_, column) => latexCell(table.cell(row, column)))));
  }
  const sides = table.header.map((_, column) => (column < table.stubs ? "l" : "r")).join("");
  return [
    `\\begin{tabular}{${sides}}`,
    "\\toprule",
    ...lines.filter(Boolean),
    "\\bottomrule",
    "\\end{tabular}",
  ];
}

// The `rows` in that order, in as many floats as they need. Only the report's own files also split a wide
// table.
export function latex(table, rows, title, scope) {
  const lines = ["% Needs \\usepackage{booktabs}"];
  for (let float = 0; float * FLOAT_ROWS < rows.length; float++) {
    lines.push("\\begin{table}[htbp]", "\\centering", ...(float ? ["\\addtocounter{table}{-1}"] : []));
    lines.push(
      `\\caption{${escaped(title)}${float ? " (continued)" : ""}}`,
      "\\smallskip\\footnotesize\\setlength{\\tabcolsep}{4pt}",
    );
    lines.push(...tabular(table, rows.slice(float * FLOAT_ROWS, (float + 1) * FLOAT_ROWS)));
    lines.push(`\\par\\smallskip ${escaped([scope, ...table.notes].join(" "))}`, "\\end{table}");
    if ((float + 1) % PENDING_FLOATS === 0) lines.push("\\clearpage");
  }
  return `${lines.join("\n")}\n`;
}

// YAML on one line. Hydra would resolve ${, and some words stand for other things unless they are quoted.
function flow(value) {
  if (Array.isArray(value)) return `[${value.map(flow).join(", ")}]`;
  if (value === Infinity || value === -Infinity) return value > 0 ? ".inf" : "-.inf";
  if (value === null || (typeof value !== "object" && typeof value !== "string")) return String(value);
  if (typeof value === "object") {
    return `{${Object.entries(value)
      .map(([key, own]) => `${flow(key)}: ${flow(own)}`)
      .join(", ")}}`;
  }
  if (/^[A-Za-z_][\w.]*$/.test(value) && !/^(true|false|null|yes|no|on|off)$/i.test(value)) return value;
  const quoted = JSON.stringify(value.replace(/(\\*)\$\{/g, (_, slashes) => `${slashes}${slashes}\\\${`));
  return quoted.replace(
    /[\x7f-\x9f\u2028\u2029\ufffe\uffff]/g,
    character => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

// `kind` is tables or figures.
export function reportLines(kind, name, declaration) {
  const options = Object.entries(declaration).map(([key, value]) => `      ${key}: ${flow(value)}\n`);
  return `${study.opening}  summary: false\n${kind === "tables" ? "  figures: false\n" : ""}  ${kind}:\n    ${name}:\n${options.join("")}`;
}

// `files` are triples of a label, a file's name and a function that gives its content. `lines` is a function
// too.
export function offer(files, lines) {
  const details = el("details", {class: "lines"}, el("summary", {onclick: show}, "report lines"));
  function show() {
    if (details.children.length > 1) return;
    const text = verbatim(lines());
    details.append(text, copyButton(text));
  }
  const buttons = files.map(([label, name, content]) =>
    button(label, async () => save(name, await content())),
  );
  return el("div", {class: "offer"}, buttons, lines && details);
}
