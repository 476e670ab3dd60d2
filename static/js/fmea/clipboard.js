// Blocks of cells as spreadsheets put them on the clipboard: tabs, line breaks and quoted cells.

import { last } from "../common/dom.js";

export function parseBlock(text) {
  const cell = /"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*)/y;
  const source = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows = [[]];
  for (;;) {
    const [whole, quoted] = cell.exec(source);
    // Excel quotes only a cell with a line break or a tab. Other quotation marks are the user's own.
    last(rows).push(quoted !== undefined && /[\t\n]|""/.test(quoted) ? quoted.replaceAll('""', '"') : whole);
    if (cell.lastIndex >= source.length) return rows;
    if (source[cell.lastIndex++] === "\n") rows.push([]);
  }
}

export function formatBlock(rows) {
  const quote = (text) => (/[\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return rows.map((row) => row.map(quote).join("\t")).join("\n");
}
