// Recommends films from the ratings of similar viewers, and checks the predictions on held-out ratings.
const ADJECTIVES = ["Silent", "Last", "Golden", "Broken", "Hidden", "Wild", "Distant", "Frozen", "Crimson", "Little"];
const NOUNS = ["River", "Empire", "Garden", "Witness", "Summer", "Machine", "Harbor", "Promise", "Road", "Kingdom", "Letter", "Storm"];
const GENRES = ["drama", "comedy", "thriller", "sci-fi", "romance"];
const CLUB_SIZE = 40;
let state = 1895;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}
const mean = numbers => numbers.reduce((a, b) => a + b, 0) / numbers.length;
const byScore = (a, b) => b[1] - a[1];

const films = ADJECTIVES.flatMap(adjective =>
  NOUNS.map(noun => ({ title: `The ${adjective} ${noun}`, genre: GENRES[rand(5)], quality: rand(3) })));

function makeViewer(number) {
  const taste = {};
  for (const genre of GENRES) taste[genre] = rand(3);
  const ratings = new Map();
  for (let left = 20 + rand(30); left > 0; left--) {
    const film = films[Math.min(rand(films.length), rand(films.length))];
    ratings.set(film.title, Math.max(1, Math.min(5, film.quality + taste[film.genre] + rand(3))));
  }
  const hidden = [...ratings.keys()].at(-1);
  const stars = ratings.get(hidden);
  ratings.delete(hidden);
  return { name: "viewer" + number, ratings, heldOut: [hidden, stars] };
}

function pearson(mine, theirs) {
  const xs = [];
  const ys = [];
  for (const [title, stars] of mine) {
    if (theirs.has(title)) {
      xs.push(stars);
      ys.push(theirs.get(title));
    }
  }
  if (xs.length < 4) return 0;
  const meanX = mean(xs);
  const meanY = mean(ys);
  let covariance = 0, spreadX = 0, spreadY = 0;
  xs.forEach((x, i) => {
    covariance += (x - meanX) * (ys[i] - meanY);
    spreadX += (x - meanX) ** 2;
    spreadY += (ys[i] - meanY) ** 2;
  });
  if (spreadX === 0 || spreadY === 0) return 0;
  return covariance / Math.sqrt(spreadX * spreadY);
}

function predict(viewer, club) {
  const neighbours = [];
  for (const other of club) {
    if (other.name !== viewer.name) {
      const similarity = pearson(viewer.ratings, other.ratings);
      if (similarity > 0.1) neighbours.push([other, similarity]);
    }
  }
  const votes = new Map();
  for (const [peer, weight] of neighbours.sort(byScore).slice(0, 10)) {
    const usual = mean([...peer.ratings.values()]);
    for (const [title, stars] of peer.ratings) {
      if (!viewer.ratings.has(title)) {
        const [total, weights] = votes.get(title) ?? [0, 0];
        votes.set(title, [total + weight * (stars - usual), weights + weight]);
      }
    }
  }
  const base = mean([...viewer.ratings.values()]);
  const predictions = new Map();
  for (const [title, vote] of votes) predictions.set(title, base + vote[0] / (vote[1] + 0.5));
  return predictions;
}

const top = (scores, n) => [...scores].sort(byScore).slice(0, n);

const clubs = Number(require("fs").readFileSync(0, "utf8"));
const errors = [];
const suggested = new Map();
for (let c = 0; c < clubs; c++) {
  const members = Array.from({ length: CLUB_SIZE }, (_, i) => makeViewer(c * CLUB_SIZE + i));
  for (const member of members) {
    const guesses = predict(member, members);
    const [secret, actual] = member.heldOut;
    if (guesses.has(secret)) errors.push(Math.abs(guesses.get(secret) - actual));
    for (const [title] of top(guesses, 3)) suggested.set(title, (suggested.get(title) ?? 0) + 1);
  }
}

errors.sort((a, b) => a - b);
console.log(`${clubs * CLUB_SIZE} viewers, ${errors.length} predictions checked`);
console.log(`error: mean ${mean(errors).toFixed(4)}, median ${errors[Math.floor(errors.length / 2)].toFixed(4)}, worst ${errors.at(-1).toFixed(4)}`);
top(suggested, 10).forEach(([title, times], place) => {
  console.log(`${String(place + 1).padStart(2)}. ${title.padEnd(22)}${String(times).padStart(6)}`);
});
