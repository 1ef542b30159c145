let state = 11;
function nextRandom(limit) {
  state = (state * 48271) % 2147483647;
  return state % limit;
}

function makeJson(depth) {
  const kind = nextRandom(6);
  if (depth === 0) {
    if (kind < 3) return String(nextRandom(100000));
    return kind < 5 ? `"word${nextRandom(1000)}"` : "true";
  }
  const parts = [];
  for (let i = 1, count = nextRandom(4) + 3; i <= count; i++) {
    parts.push(kind < 3 ? makeJson(depth - 1) : `"key${i}": ${makeJson(depth - 1)}`);
  }
  return kind < 3 ? `[${parts.join(", ")}]` : `{${parts.join(", ")}}`;
}

class Parser {
  constructor(text) {
    this.text = text;
    this.at = 0;
  }

  skip() {
    while (this.text[this.at] === " " || this.text[this.at] === "," || this.text[this.at] === ":") this.at++;
  }

  string() {
    const start = ++this.at;
    while (this.text[this.at] !== '"') this.at++;
    return this.text.slice(start, this.at++);
  }

  value() {
    this.skip();
    const letter = this.text[this.at];
    if (letter === "[") {
      const items = [];
      this.at++;
      while (this.text[this.at] !== "]") items.push(this.value());
      this.at++;
      return items;
    }
    if (letter === "{") {
      const fields = new Map();
      this.at++;
      while (this.text[this.at] !== "}") {
        this.skip();
        fields.set(this.string(), this.value());
      }
      this.at++;
      return fields;
    }
    if (letter === '"') return this.string();
    if (letter === "t") {
      this.at += 4;
      return true;
    }
    let number = 0;
    for (let code; (code = this.text.charCodeAt(this.at)) >= 48 && code <= 57; this.at++) {
      number = number * 10 + code - 48;
    }
    return number;
  }
}

function weigh(value) {
  if (typeof value === "number") return value;
  if (typeof value === "string") return value.length;
  if (typeof value === "boolean") return 1;
  let total = 0;
  for (const item of value.values()) total += weigh(item);
  return total;
}

const n = Number(require("fs").readFileSync(0, "utf8"));
const document = makeJson(6);
let weight = 0;
for (let i = 0; i < n; i++) weight += weigh(new Parser(document).value());
console.log(`characters ${document.length}\nweight ${weight}`);
