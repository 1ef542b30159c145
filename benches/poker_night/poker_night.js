// Deals Texas hold'em hands to four players and tallies the winning hands.
const RANKS = "23456789TJQKA";
const SUITS = "cdhs";
const HAND_NAMES = ["high card", "pair", "two pair", "trips", "straight", "flush", "full house", "quads", "straight flush"];
const PLAYERS = ["Ann", "Bob", "Cyd", "Dev"];
let state = 4242;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}

function compare(a, b) {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    if (a[i] !== b[i]) return a[i] - b[i];
  }
  return a.length - b.length;
}
const same = (a, b) => a.length === b.length && a.every((x, i) => x === b[i]);

function shuffledDeck() {
  const deck = [];
  for (const suit of SUITS) {
    for (const rank of RANKS) deck.push(rank + suit);
  }
  for (let i = deck.length - 1; i > 0; i--) {
    const j = rand(i + 1);
    [deck[i], deck[j]] = [deck[j], deck[i]];
  }
  return deck;
}

function combinations(items, k) {
  if (k === 0) return [[]];
  const result = [];
  for (let i = 0; i <= items.length - k; i++) {
    for (const rest of combinations(items.slice(i + 1), k - 1)) result.push([items[i], ...rest]);
  }
  return result;
}

const valueOf = card => RANKS.indexOf(card[0]) + 2;

function scoreHand(hand) {
  const counts = new Map();
  const suits = new Set();
  for (const card of hand) {
    const value = valueOf(card);
    counts.set(value, (counts.get(value) ?? 0) + 1);
    suits.add(card[1]);
  }
  let order = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || b - a);
  const shape = [...counts.values()].sort((a, b) => b - a);
  if (same(order, [14, 5, 4, 3, 2])) order = [5, 4, 3, 2, 1];
  const flush = suits.size === 1;
  const straight = order.length === 5 && order[0] - order[4] === 4;
  if (straight && flush) return [8, ...order];
  if (same(shape, [4, 1])) return [7, ...order];
  if (same(shape, [3, 2])) return [6, ...order];
  if (flush) return [5, ...order];
  if (straight) return [4, ...order];
  if (same(shape, [3, 1, 1])) return [3, ...order];
  if (same(shape, [2, 2, 1])) return [2, ...order];
  if (same(shape, [2, 1, 1, 1])) return [1, ...order];
  return [0, ...order];
}

function bestHand(cards) {
  let best = null;
  for (const hand of combinations(cards, 5)) {
    const score = scoreHand(hand);
    if (best === null || compare(score, best.score) > 0) best = { score, cards: hand };
  }
  return best;
}

const deals = Number(require("fs").readFileSync(0, "utf8"));
const pots = {};
const winning = HAND_NAMES.map(() => 0);
let splits = 0;
let record = null;
for (let deal = 0; deal < deals; deal++) {
  const pack = shuffledDeck();
  const board = pack.slice(0, 5);
  let top = null;
  let winners = [];
  for (const player of PLAYERS) {
    const shown = bestHand([pack.pop(), pack.pop(), ...board]);
    if (top === null || compare(shown.score, top.score) > 0) {
      top = shown;
      winners = [player];
    } else if (same(shown.score, top.score)) {
      winners.push(player);
    }
  }
  for (const player of winners) pots[player] = (pots[player] ?? 0) + 120 / winners.length;
  if (winners.length > 1) splits++;
  winning[top.score[0]]++;
  if (record === null || compare(top.score, record.score) > 0) record = top;
}

console.log(`${deals} deals, ${splits} split pots`);
HAND_NAMES.forEach((name, i) => {
  console.log(`${name.padEnd(16)}${String(winning[i]).padStart(6)} ${"*".repeat(Math.floor(winning[i] * 60 / deals))}|`);
});
for (const player of PLAYERS) {
  const net = (pots[player] ?? 0) - 30 * deals;
  console.log(`${player} ${net >= 0 ? "+" : ""}${net}`);
}
console.log("best hand: " + record.cards.sort((a, b) => valueOf(a) - valueOf(b)).join(" "));
