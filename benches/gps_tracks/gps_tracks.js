// Smooths, measures and simplifies GPS recordings of runs, rides and hikes.
const EARTH_RADIUS = 6371000;
const SPORTS = [{ name: "run", speed: 3.2 }, { name: "ride", speed: 7.5 }, { name: "hike", speed: 1.3 }];
let state = 6060;

function uniform(low, high) {
  state = state * 48271 % 2147483647;
  return low + (high - low) * (state / 2147483647);
}
const radians = degrees => degrees * Math.PI / 180;

function recordTrack(sport) {
  let lat = uniform(46, 46.3);
  let lon = uniform(7, 7.3);
  let height = uniform(400, 900);
  let heading = uniform(0, 2 * Math.PI);
  const points = [];
  const length = Math.trunc(uniform(300, 900));
  for (let i = 0; i < length; i++) {
    heading += uniform(-0.3, 0.3);
    const step = sport.speed * 5 * uniform(0.6, 1.4);
    lat += step * Math.cos(heading) / 111000;
    lon += step * Math.sin(heading) / 77000;
    height += uniform(-1.5, 1.5);
    points.push({ lat, lon, ele: height + uniform(-3, 3), time: i * 5 });
  }
  return points;
}

function haversine(a, b) {
  const dlat = radians(b.lat - a.lat);
  const dlon = radians(b.lon - a.lon);
  const h = Math.sin(dlat / 2) ** 2 + Math.cos(radians(a.lat)) * Math.cos(radians(b.lat)) * Math.sin(dlon / 2) ** 2;
  return 2 * EARTH_RADIUS * Math.asin(Math.sqrt(h));
}

function smooth(points) {
  return points.map((point, i) => {
    const window = points.slice(Math.max(0, i - 3), i + 4).map(p => p.ele);
    return { ...point, ele: window.reduce((a, b) => a + b, 0) / window.length };
  });
}

const toMetres = point => [point.lon * 77000, point.lat * 111000];

function distanceToLine(point, start, end) {
  const [x, y] = toMetres(point);
  const [x1, y1] = toMetres(start);
  const [x2, y2] = toMetres(end);
  const length = Math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2);
  return Math.abs((x2 - x1) * (y1 - y) - (x1 - x) * (y2 - y1)) / length;
}

function simplify(points, tolerance) {
  let worst = 0;
  let index = 0;
  for (let i = 1; i < points.length - 1; i++) {
    const d = distanceToLine(points[i], points[0], points.at(-1));
    if (d > worst) {
      worst = d;
      index = i;
    }
  }
  if (worst <= tolerance) return [points[0], points.at(-1)];
  return [...simplify(points.slice(0, index + 1), tolerance).slice(0, -1), ...simplify(points.slice(index), tolerance)];
}

function measure(points) {
  const stats = { metres: 0, climb: 0, splits: [] };
  let splitStart = 0;
  for (let i = 1; i < points.length; i++) {
    stats.metres += haversine(points[i - 1], points[i]);
    stats.climb += Math.max(0, points[i].ele - points[i - 1].ele);
    if (stats.metres >= 1000 * (stats.splits.length + 1)) {
      stats.splits.push(points[i].time - splitStart);
      splitStart = points[i].time;
    }
  }
  return stats;
}

function main() {
  const count = Number(require("fs").readFileSync(0, "utf8"));
  const totals = {};
  const heat = new Map();
  for (let n = 0; n < count; n++) {
    const sport = SPORTS[n % SPORTS.length];
    const track = smooth(recordTrack(sport));
    const stats = measure(track);
    const outline = simplify(track, 8);
    const total = (totals[sport.name] ??= { km: 0, climb: 0, best: 99999, points: 0, kept: 0 });
    total.km += stats.metres / 1000;
    total.climb += stats.climb;
    total.best = Math.min(...stats.splits, total.best);
    total.points += track.length;
    total.kept += outline.length;
    for (const point of outline) {
      const cell = `${Math.trunc(point.lat * 100)},${Math.trunc(point.lon * 100)}`;
      heat.set(cell, (heat.get(cell) ?? 0) + 1);
    }
  }
  for (const [name, row] of Object.entries(totals)) {
    const pace = `${Math.floor(row.best / 60)}:${String(row.best % 60).padStart(2, "0")}`;
    console.log(`${name.padEnd(5)}${row.km.toFixed(1).padStart(10)} km ${String(Math.round(row.climb)).padStart(8)} m up, ` +
      `best km ${pace}, kept ${row.kept} of ${row.points} points`);
  }
  console.log(`${heat.size} map cells visited`);
  for (const [spot, visits] of [...heat].sort((a, b) => b[1] - a[1]).slice(0, 5)) {
    const [lat, lon] = spot.split(",").map(Number);
    console.log(`${(lat / 100).toFixed(2)}N ${(lon / 100).toFixed(2)}E ${visits}`);
  }
}

main();
