// Encrypts Russian messages with a Vigenère cipher and cracks them again by frequency analysis.
const ALPHABET = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя";
const WORDS = ("и в не на он что это она как но они мы было только время человек дело жизнь день рука работа слово " +
  "место вопрос лицо глаз страна друг сторона дом случай ребёнок голова система город конец дорога вода " +
  "говорить знать хотеть видеть новый большой хороший последний утро ещё очень сегодня письмо поезд").split(" ");
const KEYS = ["ключ", "тайна", "москва", "ёж", "берёза", "самовар", "зима", "чай"];
let state = 1812;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}

function sentence() {
  const text = Array.from({ length: 4 + rand(8) }, () => WORDS[rand(WORDS.length)]).join(" ");
  return text[0].toUpperCase() + text.slice(1) + ".!?…"[rand(4)];
}

function message(sentences) {
  let text = "";
  for (let i = 0; i < sentences; i++) text += sentence() + " ";
  return text.trim();
}

function vigenere(text, key, direction) {
  const out = [];
  let used = 0;
  for (const ch of text) {
    const index = ALPHABET.indexOf(ch.toLowerCase());
    if (index < 0) {
      out.push(ch);
      continue;
    }
    const shift = ALPHABET.indexOf(key[used % key.length]) * direction;
    let letter = ALPHABET[(index + shift + ALPHABET.length) % ALPHABET.length];
    if (ch !== ch.toLowerCase()) letter = letter.toUpperCase();
    out.push(letter);
    used++;
  }
  return out.join("");
}

function lettersOnly(text) {
  let kept = "";
  for (const ch of text.toLowerCase()) {
    if (ALPHABET.includes(ch)) kept += ch;
  }
  return kept;
}

function countLetters(text) {
  const counts = new Map();
  for (const ch of text) counts.set(ch, (counts.get(ch) ?? 0) + 1);
  return counts;
}

function columns(text, period) {
  const result = Array(period).fill("");
  for (let i = 0; i < text.length; i++) result[i % period] += text[i];
  return result;
}

function coincidence(text) {
  let pairs = 0;
  for (const n of countLetters(text).values()) pairs += n * (n - 1);
  return pairs / (text.length * (text.length - 1));
}

function guessPeriod(text) {
  const scores = [];
  for (let period = 1; period <= 9; period++) {
    scores.push(columns(text, period).map(coincidence).reduce((a, b) => a + b, 0) / period);
  }
  return scores.findIndex(score => score > 0.88 * Math.max(...scores)) + 1;
}

function guessKey(cipher, reference) {
  const text = lettersOnly(cipher);
  let key = "";
  for (const column of columns(text, guessPeriod(text))) {
    const counts = countLetters(column);
    const fits = [];
    for (let shift = 0; shift < ALPHABET.length; shift++) {
      let fit = 0;
      for (let i = 0; i < ALPHABET.length; i++) {
        fit += (reference.get(ALPHABET[i]) ?? 0) * (counts.get(ALPHABET[(i + shift) % ALPHABET.length]) ?? 0);
      }
      fits.push(fit);
    }
    key += ALPHABET[fits.indexOf(Math.max(...fits))];
  }
  return key;
}

const total = Number(require("fs").readFileSync(0, "utf8"));
const profile = countLetters(lettersOnly(message(60)));
const attempts = new Map();
for (let number = 1; number <= total; number++) {
  const plain = message(5 + rand(20));
  const secret = KEYS[rand(KEYS.length)];
  const encrypted = vigenere(plain, secret, 1);
  const guess = guessKey(encrypted, profile);
  const decrypted = vigenere(encrypted, guess, -1);
  let [tried, cracked] = attempts.get(secret) ?? [0, 0];
  if (decrypted === plain) cracked++;
  attempts.set(secret, [tried + 1, cracked]);
  if (number > total - 3) {
    console.log(`№${number} «${encrypted.slice(0, 40)}»`);
    console.log(`  ${guess} → «${decrypted.slice(0, 40)}»`);
  }
}
for (const word of [...attempts.keys()].sort()) {
  const [tried, cracked] = attempts.get(word);
  console.log(`${word.toUpperCase().padEnd(9)}${String(cracked).padStart(5)} из ${tried}`);
}
