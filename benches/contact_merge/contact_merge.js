// Finds duplicates in a messy address book by folding accents and normalising phones and e-mails.
const FIRST = ["José", "Zoë", "François", "Søren", "Åsa", "Jürgen", "Małgorzata", "Inès", "Björn", "Tomáš", "Anna", "Émile"];
const STEMS = ["Mül", "Gar", "Lind", "Dvoř", "Nú", "Kowal", "Sjö", "Lefè", "Øster", "Schrö", "Peña", "Černo"];
const ENDINGS = ["ler", "cía", "ström", "ák", "ñez", "ski", "berg", "vre", "gård", "der"];
const CITIES = ["Zürich", "Málaga", "Kraków", "Malmö", "Besançon", "Plzeň", "Tromsø", "Porto"];
const ACCENTED = "áàåäçčéèëíłñňóöøřšúü";
const PLAIN = "aaaacceeeilnnooorsuu";
let rng = 77;

function rand(n) {
  rng = rng * 48271 % 2147483647;
  return rng % n;
}
const pick = items => items[rand(items.length)];
const cmp = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

function fold(text) {
  let result = "";
  for (const ch of text.toLowerCase()) {
    const at = ACCENTED.indexOf(ch);
    result += at >= 0 ? PLAIN[at] : ch;
  }
  return result;
}

const nameKey = name => fold(name).replaceAll(",", " ").trim().split(/\s+/).sort().join(" ");

function phoneKey(phone) {
  let digits = "";
  for (const ch of phone) {
    if ("0123456789".includes(ch)) digits += ch;
  }
  return digits.slice(-9);
}

function makePerson(id) {
  const first = pick(FIRST);
  const last = pick(STEMS) + pick(ENDINGS);
  return {
    first,
    last,
    city: pick(CITIES),
    phone: String(600000000 + rand(99999999)),
    email: `${fold(first)}.${fold(last)}${id}@example.org`,
  };
}

function makeCard(person) {
  let name = person.first + " " + person.last;
  let { phone, email } = person;
  const style = rand(5);
  if (style === 0) {
    name = person.last.toUpperCase() + ", " + person.first;
    phone = "+34 " + phone;
  } else if (style === 1) {
    name = fold(name);
    email = "";
  } else if (style === 2) {
    phone = `(${phone.slice(0, 3)}) ${phone.slice(3, 6)}-${phone.slice(6)}`;
    email = " " + email.toUpperCase();
  } else if (style === 3) {
    name = "  " + name + " ";
    phone = "";
  }
  return { name, phone, email, city: person.city };
}

function findGroups(cards) {
  const parent = cards.map((_, i) => i);
  function root(i) {
    while (parent[i] !== i) {
      parent[i] = parent[parent[i]];
      i = parent[i];
    }
    return i;
  }
  const owner = new Map();
  cards.forEach((card, i) => {
    const marks = [];
    if (card.phone !== "") marks.push("tel:" + nameKey(card.name) + "/" + phoneKey(card.phone));
    if (card.email !== "") marks.push("mail:" + card.email.trim().toLowerCase());
    for (const mark of marks) {
      if (owner.has(mark)) parent[root(i)] = root(owner.get(mark));
      else owner.set(mark, i);
    }
  });
  const groups = new Map();
  cards.forEach((card, i) => {
    const top = root(i);
    if (!groups.has(top)) groups.set(top, []);
    groups.get(top).push(card);
  });
  return [...groups.values()];
}

function merge(group) {
  let best = group[0].name.trim();
  for (const card of group) {
    const name = card.name.trim();
    if (!name.includes(",") && name !== fold(name)) best = name;
  }
  return { name: best, city: group[0].city, cards: group.length };
}

const size = Number(require("fs").readFileSync(0, "utf8"));
const people = Array.from({ length: Math.floor(size / 2) }, (_, id) => makePerson(id));
const book = Array.from({ length: size }, () => makeCard(pick(people)));
const contacts = findGroups(book)
  .map(merge)
  .map(contact => [fold(contact.name), contact])
  .sort(([ka, a], [kb, b]) => b.cards - a.cards || cmp(ka, kb) || cmp(a.city, b.city))
  .map(([, contact]) => contact);
console.log(`${book.length} cards became ${contacts.length} contacts`);
for (const contact of contacts.slice(0, 12)) {
  console.log(`${contact.name.padEnd(26)}${contact.city.padEnd(10)}×${contact.cards}`);
}
const perCity = new Map();
for (const { city } of contacts) perCity.set(city, (perCity.get(city) ?? 0) + 1);
for (const city of [...perCity.keys()].sort((a, b) => cmp(fold(a), fold(b)))) {
  console.log(city.toUpperCase().padEnd(10) + String(perCity.get(city)).padStart(7));
}
