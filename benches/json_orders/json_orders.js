// JSON in and out: reads a document of orders, bills each, and writes it again.
const count = Number(require("fs").readFileSync(0, "utf8"));
const ROUNDS = 5;
let state = 12345;
function draw(n) {
  state = (state * 48271) % 2147483647;
  return state % n;
}

const CITIES = ["Oslo", "Malmö", "São Paulo", "Lima", "Kyoto", "Accra"];
const NOTES = ["", "leave at the door", "ring twice\nthen wait", 'the "blue" house'];

function makeOrder(id) {
  const lines = Array.from({ length: 1 + draw(4) }, () => ({
    sku: `SKU-${draw(9000)}`,
    count: 1 + draw(5),
    price: draw(5000) + 0.25,
  }));
  const customer = { name: `Customer ${draw(50000)}`, city: CITIES[draw(6)], member: draw(3) === 0 };
  return { id, customer, lines, note: NOTES[draw(4)], coupon: null };
}

let text = JSON.stringify(Array.from({ length: count }, (_, id) => makeOrder(id)));
let revenue = 0;
for (let turn = 1; turn <= ROUNDS; turn++) {
  const orders = JSON.parse(text);
  for (const order of orders) {
    let total = 0;
    for (const line of order.lines) total += line.count * line.price;
    order.total = Math.floor(total) + 0.5;
    order.turn = turn;
    revenue += order.customer.member ? total / 2 : total;
  }
  text = JSON.stringify(orders);
}
console.log(text.length, Math.floor(revenue));
console.log(text.slice(-200));
