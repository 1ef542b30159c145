let state = 3;
function nextRandom(limit) {
  state = (state * 48271) % 2147483647;
  return (state % limit) | 0;
}

const makeText = (size) => Array.from({ length: size }, () => "acgt"[nextRandom(4)]).join("");

function distance(a, b) {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = new Array(b.length + 1).fill(i);
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    above = row;
  }
  return above[b.length];
}

function knapsack(items, capacity) {
  const best = new Array(capacity + 1).fill(0);
  for (let i = 0; i < items; i++) {
    const weight = nextRandom(90) + 10, worth = nextRandom(1000);
    for (let room = capacity; room >= weight; room--) best[room] = Math.max(best[room], best[room - weight] + worth);
  }
  return best[capacity];
}

const n = Number(require("fs").readFileSync(0, "utf8"));
console.log(`distance ${distance(makeText(n), makeText(n))}`);
console.log(`knapsack ${knapsack(n, 2 * n)}`);
