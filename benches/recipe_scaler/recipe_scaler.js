// Parses recipe lines such as "1½ cup crème fraîche", scales them with exact fractions and sums a shopping list.
const GLYPHS = { "½": [1, 2], "⅓": [1, 3], "⅔": [2, 3], "¼": [1, 4], "¾": [3, 4], "⅛": [1, 8] };
const TEASPOONS = { cup: 48, tbsp: 3, tsp: 1 };
const FOODS = ["crème fraîche", "jalapeño", "Gruyère", "flour", "açaí purée", "sugar", "pâte brisée", "za’atar", "butter", "phở broth"];
const NOTES = ["", "", ", sautéed", ", à point", ", finely chopped"];
let state = 350;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}
const pick = items => items[rand(items.length)];
const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));

class Fraction {
  constructor(n, d) {
    const common = gcd(n, d);
    this.top = n / common;
    this.bottom = d / common;
  }
  plus(other) {
    return new Fraction(this.top * other.bottom + other.top * this.bottom, this.bottom * other.bottom);
  }
  times(other) {
    return new Fraction(this.top * other.top, this.bottom * other.bottom);
  }
  atLeast(n) {
    return this.top >= n * this.bottom;
  }
  show() {
    const whole = Math.floor(this.top / this.bottom);
    const rest = this.top % this.bottom;
    if (rest === 0) return String(whole);
    let part = ` ${rest}/${this.bottom}`;
    for (const [glyph, pair] of Object.entries(GLYPHS)) {
      if (pair[0] === rest && pair[1] === this.bottom) part = glyph;
    }
    return whole === 0 ? part.trim() : whole + part;
  }
}

function parseAmount(text) {
  if (text.includes("/")) {
    const [n, d] = text.split("/");
    return new Fraction(Number(n), Number(d));
  }
  if (text.at(-1) in GLYPHS) {
    const [n, d] = GLYPHS[text.at(-1)];
    let amount = new Fraction(n, d);
    if (text.length > 1) amount = amount.plus(new Fraction(Number(text.slice(0, -1)), 1));
    return amount;
  }
  return new Fraction(Number(text), 1);
}

function parseLine(line) {
  const words = line.replaceAll("•", "").split(",")[0].trim().split(/\s+/);
  return {
    spoons: parseAmount(words[0]).times(new Fraction(TEASPOONS[words[1].toLowerCase()], 1)),
    food: words.slice(2).join(" ").toLowerCase(),
  };
}

function inBestUnit(spoons) {
  for (const [unit, size] of Object.entries(TEASPOONS)) {
    if (spoons.atLeast(size) || unit === "tsp") return spoons.times(new Fraction(1, size)).show() + " " + unit;
  }
}

function randomAmount() {
  switch (rand(4)) {
    case 0: return String(1 + rand(4));
    case 1: return pick(Object.keys(GLYPHS));
    case 2: return String(1 + rand(3)) + pick(Object.keys(GLYPHS));
    default: return pick(["1/2", "3/4", "3/8", "2/3"]);
  }
}

function writeRecipe() {
  const rows = ["Serves " + pick([2, 4, 6, 8])];
  for (let left = 3 + rand(6); left > 0; left--) {
    rows.push(`• ${randomAmount()} ${pick(["cup", "tbsp", "Tbsp", "tsp"])} ${pick(FOODS)}${pick(NOTES)}`);
  }
  return rows.join("\n");
}

function scale(recipe, guests, shopping) {
  const rows = recipe.split("\n");
  const factor = new Fraction(guests, Number(rows[0].split(" ")[1]));
  let card = `── for ${guests} (×${factor.show()}) ──`;
  for (const item of rows.slice(1).map(parseLine)) {
    const needed = item.spoons.times(factor);
    shopping.set(item.food, (shopping.get(item.food) ?? new Fraction(0, 1)).plus(needed));
    card += `\n${inBestUnit(needed).padStart(14)} │ ${item.food}`;
  }
  return card;
}

const count = Number(require("fs").readFileSync(0, "utf8"));
const basket = new Map();
let printed = 0;
let latest = "";
for (let i = 0; i < count; i++) {
  latest = scale(writeRecipe(), 1 + rand(12), basket);
  printed += latest.length;
}
console.log(`${count} recipes, ${printed} characters of cards; the last one:`);
console.log(latest);
console.log("Shopping list");
for (const food of [...basket.keys()].sort()) {
  console.log(`${(food[0].toUpperCase() + food.slice(1)).padEnd(18, ".")} ${inBestUnit(basket.get(food))}`);
}
