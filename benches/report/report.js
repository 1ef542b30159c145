const fs = require("fs");
const names = ["bolt", "nut", "washer", "screw", "rivet", "hinge", "bracket"];
const n = Number(fs.readFileSync(0, "utf8"));
let state = 9, pending = "";
for (let row = 1; row <= n; row++) {
  state = (state * 48271) % 2147483647;
  const [name, count, price] = [names[state % 7], state % 1000, (state % 9973) / 100];
  pending += `${row} ${name} ${count} ${(count * price).toFixed(2).padStart(10)} ${state.toString(16).padStart(8, "0")}\n`;
  if (pending.length > 65536 || row === n) {
    fs.writeSync(1, pending);
    pending = "";
  }
}
