// Assigns hotel rooms to booking requests with ISO dates, and prices each stay night by night.
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const RATES = { single: 80, double: 120, family: 170, suite: 300 };
const UPGRADES = { single: "double", double: "family", family: "suite" };
let state = 31337;

function randint(low, high) {
  state = state * 48271 % 2147483647;
  return low + state % (high - low + 1);
}

function daysIn(year, month) {
  if (month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)) return 29;
  return MONTH_DAYS[month - 1];
}

const iso = (year, month, day) => `${year}-${String(month).padStart(2, "0")}-${String(day).padStart(2, "0")}`;

function nextDay(date) {
  const [year, month, day] = date.split("-").map(Number);
  if (day < daysIn(year, month)) return iso(year, month, day + 1);
  if (month < 12) return iso(year, month + 1, 1);
  return iso(year + 1, 1, 1);
}

function weekday(date) {
  let [year, month, day] = date.split("-").map(Number);
  const offsets = [0, 3, 2, 5, 0, 3, 5, 1, 4, 6, 2, 4];
  if (month < 3) year -= 1;
  const names = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
  return names[(year + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400) + offsets[month - 1] + day) % 7];
}

function makeRequest() {
  const month = randint(1, 12);
  let date = iso(2024, month, randint(1, daysIn(2024, month)));
  const request = { arrive: date, kind: Object.keys(RATES)[randint(0, 3)], nights: [] };
  for (let left = randint(1, 7); left > 0; left--) {
    request.nights.push(date);
    date = nextDay(date);
  }
  request.leave = date;
  if (randint(1, 5) === 1) request.discount = randint(1, 4) * 5;
  return request;
}

const isFree = (room, request) => !room.stays.some(stay => request.arrive < stay.leave && stay.arrive < request.leave);

function findRoom(rooms, request) {
  let kind = request.kind;
  while (kind) {
    for (const room of rooms) {
      if (room.kind === kind && isFree(room, request)) return room;
    }
    kind = UPGRADES[kind];
  }
  return null;
}

function nightPrice(request, date) {
  let price = RATES[request.kind];
  if (["Fri", "Sat"].includes(weekday(date))) price *= 1.25;
  if (["06", "07", "08"].includes(date.slice(5, 7))) price += 30;
  return Math.round(price * (100 - (request.discount ?? 0)));
}

function runHotel(report, outcomes) {
  const rooms = [];
  for (const kind of Object.keys(RATES)) {
    for (let left = randint(2, 5); left > 0; left--) rooms.push({ number: 101 + rooms.length, kind, stays: [] });
  }
  for (let i = 0; i < 1000; i++) {
    const request = makeRequest();
    const room = findRoom(rooms, request);
    if (room === null) {
      outcomes.refused++;
      continue;
    } else if (room.kind === request.kind) {
      outcomes.booked++;
    } else {
      outcomes.upgraded++;
    }
    room.stays.push(request);
    for (const date of request.nights) {
      const key = date.slice(0, 7);
      if (!report.has(key)) report.set(key, { nights: 0, cents: 0 });
      report.get(key).nights += 1;
      report.get(key).cents += nightPrice(request, date);
    }
  }
}

const hotels = Number(require("fs").readFileSync(0, "utf8"));
const months = new Map();
const results = { booked: 0, upgraded: 0, refused: 0 };
for (let i = 0; i < hotels; i++) runHotel(months, results);
for (const [label, number] of Object.entries(results)) console.log(`${label}: ${number}`);
for (const label of [...months.keys()].sort()) {
  const row = months.get(label);
  console.log(`${label} ${String(row.nights).padStart(7)} nights ${(row.cents / 100).toFixed(2).padStart(14)}`);
}
