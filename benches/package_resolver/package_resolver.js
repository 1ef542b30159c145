// Resolves semantic-version ranges against a package registry and works out install orders.
const PREFIXES = ["fast", "tiny", "micro", "super", "easy", "deep", "safe", "lazy"];
const TOPICS = ["json", "http", "log", "path", "color", "date", "glob", "queue", "yaml", "test"];
let state = 555;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}
const choice = items => items[rand(items.length)];
const parseVersion = text => text.split(".").map(Number);
const compare = (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

function satisfies(version, spec) {
  if (spec === "*") return true;
  const have = parseVersion(version);
  if (spec.startsWith(">=")) return compare(have, parseVersion(spec.slice(2))) >= 0;
  const want = parseVersion(spec.slice(1));
  if (spec.startsWith("^")) return have[0] === want[0] && compare(have, want) >= 0;
  if (spec.startsWith("~")) return have[0] === want[0] && have[1] === want[1] && have[2] >= want[2];
  throw new Error("bad range " + spec);
}

function randomSpec(versions) {
  const sign = choice(["^", "^", ">=", ">=", "~", "*"]);
  return sign === "*" ? sign : sign + choice(versions);
}

function buildRegistry() {
  const registry = {};
  for (const prefix of PREFIXES) {
    for (const topic of TOPICS) {
      const earlier = Object.keys(registry);
      const releases = {};
      let [major, minor, patch] = [1, 0, 0];
      for (let left = 3 + rand(10); left > 0; left--) {
        const deps = {};
        for (let n = Math.min(earlier.length, rand(4)); n > 0; n--) {
          const dep = choice(earlier);
          deps[dep] = randomSpec(Object.keys(registry[dep]));
        }
        releases[[major, minor, patch].join(".")] = { deps, size: 5 + rand(400), yanked: rand(30) === 0 };
        const bump = rand(10);
        if (bump === 0) [major, minor, patch] = [major + 1, 0, 0];
        else if (bump < 5) [minor, patch] = [minor + 1, 0];
        else patch++;
      }
      registry[prefix + "-" + topic] = releases;
    }
  }
  return registry;
}

function resolve(registry, wanted) {
  const chosen = new Map();
  const order = [];
  function visit(name, spec, path) {
    if (chosen.has(name)) {
      if (!satisfies(chosen.get(name), spec)) {
        throw new Error(`conflict: ${name}@${chosen.get(name)} is not ${spec} (${path.join(" > ")})`);
      }
      return;
    }
    const options = Object.keys(registry[name])
      .filter(version => !registry[name][version].yanked && satisfies(version, spec))
      .sort((a, b) => compare(parseVersion(a), parseVersion(b)));
    if (options.length === 0) throw new Error(`missing: ${name} ${spec} (${path.join(" > ")})`);
    chosen.set(name, options.at(-1));
    for (const [dep, depSpec] of Object.entries(registry[name][options.at(-1)].deps)) {
      visit(dep, depSpec, [...path, name]);
    }
    order.push({ name, version: chosen.get(name), depth: path.length });
  }
  for (const [name, spec] of Object.entries(wanted)) visit(name, spec, ["app"]);
  return order;
}

const projects = Number(require("fs").readFileSync(0, "utf8"));
const index = buildRegistry();
const downloads = new Map();
const failures = {};
const examples = {};
let kilobytes = 0;
let deepest = 0;
for (let i = 0; i < projects; i++) {
  const manifest = {};
  for (let n = 2 + rand(4); n > 0; n--) {
    const name = choice(Object.keys(index));
    manifest[name] = randomSpec(Object.keys(index[name]));
  }
  try {
    for (const item of resolve(index, manifest)) {
      const label = item.name + "@" + item.version;
      downloads.set(label, (downloads.get(label) ?? 0) + 1);
      kilobytes += index[item.name][item.version].size;
      deepest = Math.max(deepest, item.depth);
    }
  } catch (problem) {
    const reason = problem.message.split(":")[0];
    failures[reason] = (failures[reason] ?? 0) + 1;
    examples[reason] = problem.message;
  }
}

console.log(`${projects - Object.values(failures).reduce((a, b) => a + b, 0)} of ${projects} projects resolved`);
console.log(`${kilobytes} kB downloaded, deepest chain ${deepest}`);
for (const kind of Object.keys(failures).sort()) console.log(`${failures[kind]} like ${examples[kind]}`);
const popular = [...downloads].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
for (const [release, count] of popular.slice(0, 10)) console.log(release.padEnd(22) + String(count).padStart(7));
