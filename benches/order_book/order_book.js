// Matches limit and market orders on a small stock exchange, with cancellations and trade listeners.
class Random {
  constructor(start) { this.state = start; }
  below(n) {
    this.state = this.state * 48271 % 2147483647;
    return this.state % n;
  }
  choice(items) { return items[this.below(items.length)]; }
}

class Order {
  constructor(id, trader, side, price, quantity) {
    this.id = id;
    this.trader = trader;
    this.side = side;
    this.price = price;
    this.quantity = quantity;
  }
  isBuy() { return this.side === "buy"; }
  reduce(amount) { this.quantity -= amount; }
  accepts(offer) {
    if (this.price === null) return true;
    return this.isBuy() ? offer <= this.price : offer >= this.price;
  }
}

class Book {
  constructor(symbol) {
    this.symbol = symbol;
    this.bids = new Map();
    this.asks = new Map();
    this.resting = new Map();
    this.listeners = [];
  }
  onTrade(listener) { this.listeners.push(listener); }
  levels(buying) { return buying ? this.bids : this.asks; }
  best(buying) {
    const prices = [...this.levels(buying).keys()];
    if (prices.length === 0) return null;
    return buying ? Math.max(...prices) : Math.min(...prices);
  }
  submit(order) {
    if (order.quantity <= 0) throw new Error("bad quantity");
    while (order.quantity > 0) {
      const price = this.best(!order.isBuy());
      if (price === null || !order.accepts(price)) break;
      const maker = this.levels(!order.isBuy()).get(price)[0];
      const amount = Math.min(order.quantity, maker.quantity);
      order.reduce(amount);
      maker.reduce(amount);
      const trade = { symbol: this.symbol, price, amount, buyer: order.trader, seller: maker.trader };
      if (!order.isBuy()) [trade.buyer, trade.seller] = [trade.seller, trade.buyer];
      for (const listener of this.listeners) listener(trade);
      if (maker.quantity === 0) this.cancel(maker.id);
    }
    if (order.quantity > 0 && order.price !== null) {
      const own = this.levels(order.isBuy());
      if (!own.has(order.price)) own.set(order.price, []);
      own.get(order.price).push(order);
      this.resting.set(order.id, order);
    }
  }
  cancel(id) {
    if (!this.resting.has(id)) return false;
    const order = this.resting.get(id);
    this.resting.delete(id);
    const own = this.levels(order.isBuy());
    const queue = own.get(order.price);
    queue.splice(queue.indexOf(order), 1);
    if (queue.length === 0) own.delete(order.price);
    return true;
  }
  describe() {
    return `${this.symbol}: ${this.resting.size} resting on ${this.bids.size} bid and ${this.asks.size} ask levels`;
  }
}

const SYMBOLS = ["ACME", "BOLT", "CRUX", "DYNE"];
const TRADERS = ["alpha", "bravo", "carol", "delta", "echo", "fox"];
const books = {};
const stats = {};
const positions = new Map();

function trackPrices(trade) {
  const entry = stats[trade.symbol];
  entry.volume += trade.amount;
  entry.turnover += trade.amount * trade.price;
  entry.high = Math.max(entry.high, trade.price);
  entry.last = trade.price;
}

function trackPositions(trade) {
  positions.set(trade.buyer, (positions.get(trade.buyer) ?? 0) + trade.amount);
  positions.set(trade.seller, (positions.get(trade.seller) ?? 0) - trade.amount);
}

for (const name of SYMBOLS) {
  books[name] = new Book(name);
  books[name].onTrade(trackPrices);
  books[name].onTrade(trackPositions);
  stats[name] = { volume: 0, turnover: 0, high: 0, last: 10000 };
}

const count = Number(require("fs").readFileSync(0, "utf8"));
const rng = new Random(99);
const recent = [];
let rejected = 0;
let cancelled = 0;
for (let number = 1; number <= count; number++) {
  const ticker = rng.choice(SYMBOLS);
  const direction = rng.choice(["buy", "sell"]);
  let limit = stats[ticker].last + rng.below(21) - 10;
  if (rng.below(10) === 0) limit = null;
  try {
    books[ticker].submit(new Order(number, rng.choice(TRADERS), direction, limit, rng.below(200)));
    recent.push([ticker, number]);
  } catch (problem) {
    rejected++;
  }
  if (recent.length > 500) {
    const [oldTicker, oldId] = recent.shift();
    if (books[oldTicker].cancel(oldId)) cancelled++;
  }
}

console.log(`${count} orders, ${rejected} rejected, ${cancelled} expired`);
for (const [name, totals] of Object.entries(stats)) {
  console.log(books[name].describe());
  console.log(`  volume ${totals.volume} vwap ${(totals.turnover / 100 / totals.volume).toFixed(2)} high ${(totals.high / 100).toFixed(2)}`);
}
for (const name of TRADERS) console.log(name.padEnd(6) + String(positions.get(name) ?? 0).padStart(10));
