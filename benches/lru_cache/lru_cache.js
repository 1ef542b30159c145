class Entry {
  constructor(key, value) {
    this.key = key;
    this.value = value;
    this.older = this.newer = null;
  }
  unlink() {
    this.older.newer = this.newer;
    this.newer.older = this.older;
  }
  linkBefore(end) {
    this.older = end.older;
    this.newer = end;
    this.older.newer = end.older = this;
  }
}

function compute(key) {
  if (key % 5003 === 0) throw new Error("unlucky key");
  return (key % 10) ** (key % 7);
}

function main(n) {
  const ring = new Entry(-1, 0), entries = new Map();
  ring.older = ring.newer = ring;
  let state = 1, hits = 0, failures = 0, total = 0;
  for (let i = 0; i < n; i++) {
    state = (state * 48271) % 2147483647;
    const wanted = ((state % 30000) * 7919) | 0;
    try {
      let entry = entries.get(wanted);
      if (entry) {
        entry.unlink();
        hits++;
      } else {
        entry = new Entry(wanted, compute(wanted));
        entries.set(wanted, entry);
        if (entries.size > 10000) {
          const oldest = ring.newer;
          oldest.unlink();
          entries.delete(oldest.key);
        }
      }
      entry.linkBefore(ring);
      total += entry.value;
    } catch {
      failures++;
    }
  }
  console.log(`hits ${hits} failures ${failures} total ${total}`);
}

main(Number(require("fs").readFileSync(0, "utf8")));
