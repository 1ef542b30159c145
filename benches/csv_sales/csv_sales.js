// A CSV summary: reads records with quoted fields, and totals them by region and product.
// Node has no CSV library, so this has a reader and a writer of its own.
const count = Number(require("fs").readFileSync(0, "utf8"));
const ROUNDS = 6;
let state = 12345;
function draw(n) {
  state = (state * 48271) % 2147483647;
  return state % n;
}

function format(rows) {
  const field = (value) => (/[",\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  return rows.map((row) => row.map(field).join(",") + "\n").join("");
}

function records(text) {
  const [QUOTE, COMMA, LINE_END] = [34, 44, 10];
  const all = [];
  let header = null, row = [];
  for (let at = 0; at < text.length; at++) {
    const start = at;
    if (text.charCodeAt(at) === QUOTE) {
      do at = text.indexOf('"', at + 1) + 1;
      while (text.charCodeAt(at) === QUOTE);
      row.push(text.slice(start + 1, at - 1).replaceAll('""', '"'));
    } else {
      while (at < text.length && text.charCodeAt(at) !== COMMA && text.charCodeAt(at) !== LINE_END) at++;
      row.push(text.slice(start, at));
    }
    if (text.charCodeAt(at) === COMMA) continue;
    if (header) {
      const record = {};
      for (let i = 0; i < header.length; i++) record[header[i]] = row[i];
      all.push(record);
    }
    header ??= row;
    row = [];
  }
  return all;
}

const REGIONS = ["North", "South", "East", "West", "Österlen"];
const PRODUCTS = ["bolt", "nut, small", "washer", '12" pipe', "hinge", "bracket"];
const two = (n) => String(n).padStart(2, "0");

function makeRow(_, id) {
  const date = `2024-${two(1 + draw(12))}-${two(1 + draw(28))}`;
  return [id, date, REGIONS[draw(5)], PRODUCTS[draw(6)], 1 + draw(20), draw(10000)];
}

const text = format([["id", "date", "region", "product", "units", "cents"], ...Array.from({ length: count }, makeRow)]);
const totals = new Map();
for (let turn = 0; turn < ROUNDS; turn++) {
  for (const sale of records(text)) {
    const key = `${sale.region}/${sale.product}`;
    totals.set(key, (totals.get(key) ?? 0) + Number(sale.units) * Number(sale.cents));
  }
}
process.stdout.write(format([...totals].sort((a, b) => (a[0] < b[0] ? -1 : 1))));
