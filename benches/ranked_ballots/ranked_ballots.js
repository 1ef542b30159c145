// Counts a ranked-choice election by instant runoff, Borda points and head-to-head contests.
const CANDIDATES = ["Alvarez", "Brooks", "Chen", "Dubois", "Eze", "Fischer", "Gupta"];
const DISTRICTS = ["north", "south", "east", "west", "harbour"];
let state = 2024;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}
const cmp = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

function makeBallot(id) {
  const district = rand(DISTRICTS.length);
  const leaning = rand(60) + district * 10;
  const scored = CANDIDATES.map((name, i) => [Math.abs(leaning - i * 16) + rand(50), name]);
  scored.sort((a, b) => a[0] - b[0] || cmp(a[1], b[1]));
  const ranking = scored.slice(0, 2 + rand(5)).map(pair => pair[1]);
  if (rand(50) === 0) ranking.push(ranking[0]);
  return { id, district: DISTRICTS[district], ranking };
}

const ranked = counts => [...counts].sort((a, b) => b[1] - a[1] || cmp(a[0], b[0]));

function isValid(ballot) {
  const seen = new Set();
  for (const name of ballot.ranking) {
    if (seen.has(name)) return false;
    seen.add(name);
  }
  return true;
}

function instantRunoff(ballots, verbose) {
  const remaining = [...CANDIDATES];
  while (true) {
    const tally = new Map(remaining.map(name => [name, 0]));
    for (const ballot of ballots) {
      for (const name of ballot.ranking) {
        if (remaining.includes(name)) {
          tally.set(name, tally.get(name) + 1);
          break;
        }
      }
    }
    const table = ranked(tally);
    if (verbose) console.log("round: " + table.map(([name, votes]) => `${name}=${votes}`).join(" "));
    const total = [...tally.values()].reduce((a, b) => a + b, 0);
    if (table[0][1] * 2 > total || remaining.length === 1) return table[0][0];
    remaining.splice(remaining.indexOf(table.at(-1)[0]), 1);
  }
}

function headToHead(ballots) {
  const wins = new Map();
  for (const { ranking } of ballots) {
    ranking.forEach((winner, i) => {
      for (const loser of CANDIDATES) {
        if (!ranking.slice(0, i + 1).includes(loser)) {
          const key = `${winner},${loser}`;
          wins.set(key, (wins.get(key) ?? 0) + 1);
        }
      }
    });
  }
  return wins;
}

const voters = Number(require("fs").readFileSync(0, "utf8"));
const cast = Array.from({ length: voters }, (_, id) => makeBallot(id));
const valid = cast.filter(isValid);
console.log(`ballots: ${cast.length} spoiled: ${cast.length - valid.length}`);
console.log(`runoff winner: ${instantRunoff(valid, true)}`);

const points = new Map();
const byDistrict = new Map();
for (const ballot of valid) {
  ballot.ranking.forEach((name, i) => points.set(name, (points.get(name) ?? 0) + CANDIDATES.length - i));
  if (!byDistrict.has(ballot.district)) byDistrict.set(ballot.district, []);
  byDistrict.get(ballot.district).push(ballot);
}

const contests = headToHead(valid);
for (const [who, score] of ranked(points)) {
  let beaten = 0;
  for (const other of CANDIDATES) {
    if ((contests.get(`${who},${other}`) ?? 0) > (contests.get(`${other},${who}`) ?? 0)) beaten++;
  }
  console.log(`${who.padEnd(10)}${String(score).padStart(9)} points, beats ${beaten}`);
}
for (const place of [...byDistrict.keys()].sort()) {
  console.log(place.padEnd(10) + instantRunoff(byDistrict.get(place), false));
}
