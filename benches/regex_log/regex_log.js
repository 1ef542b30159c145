// Patterns over a web server's log: takes each line apart, looks for robots, and hides addresses.
const count = Number(require("fs").readFileSync(0, "utf8"));
const ROUNDS = 5;
let state = 12345;
function draw(n) {
  state = (state * 48271) % 2147483647;
  return state % n;
}

const METHODS = ["GET", "GET", "GET", "POST", "DELETE"];
const PLACES = ["/api/users", "/api/orders", "/static/app.js", "/login", "/search"];
const STATUSES = [200, 200, 200, 301, 404, 500];
const AGENTS = ["Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0", "curl/8.5.0", "ExampleBot/2.1", "web-Crawler 1.0"];
const two = (n) => String(n).padStart(2, "0");

function makeLine() {
  if (draw(50) === 0) return `worker ${draw(16)} restarted`;
  const address = `10.${draw(256)}.${draw(256)}.${draw(256)}`;
  const request = `${METHODS[draw(5)]} ${PLACES[draw(5)]}?id=${draw(100000)} HTTP/1.1`;
  const when = `17/May/2024:${two(draw(24))}:${two(draw(60))}:00 +0000`;
  return `${address} - - [${when}] "${request}" ${STATUSES[draw(6)]} ${draw(9000)} "${AGENTS[draw(4)]}"`;
}

const ENTRY = /^(\S+) \S+ \S+ \[[^:]+:(\d\d):[^\]]+\] "(\w+) ([^ ?]+)\S* [^"]*" (\d{3}) (\d+)/;
const log = Array.from({ length: count }, makeLine).join("\n");
const failures = new Map();
let bytes = 0, robots = 0, hidden = 0;
for (let turn = 0; turn < ROUNDS; turn++) {
  for (const line of log.split("\n")) {
    const found = ENTRY.exec(line);
    if (found) {
      bytes += Number(found[6]);
      if (found[5] === "500") {
        const key = `${found[3]} ${found[4]}`;
        failures.set(key, (failures.get(key) ?? 0) + 1);
      }
    }
    if (/bot|crawler|spider/i.test(line)) robots++;
  }
  hidden += log.replace(/\b\d+\.\d+\.\d+\.\d+\b/g, "x.x.x.x").length;
}
console.log(bytes, robots, hidden);
for (const key of [...failures.keys()].sort()) console.log(key, failures.get(key));
