// Reads a FASTA text, finds open reading frames, translates them and counts k-mers and enzyme cuts.
const BASES = "TCAG";
const AMINO = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG";
const COMPLEMENT = { A: "T", T: "A", C: "G", G: "C" };
const ENZYMES = [["EcoRI", "GAATTC"], ["BamHI", "GGATCC"], ["HindIII", "AAGCTT"], ["TaqI", "TCGA"]];
let state = 1953;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}

const codons = new Map();
for (const a of BASES) {
  for (const b of BASES) {
    for (const c of BASES) codons.set(a + b + c, AMINO[codons.size]);
  }
}

function makeFasta(count) {
  let text = "";
  for (let number = 1; number <= count; number++) {
    text += `>contig_${String(number).padStart(4, "0")} sample=${rand(9)}\n`;
    const pool = ["ACGT", "AACGTT", "ACCGGT"][rand(3)];
    for (let rows = 10 + rand(30); rows > 0; rows--) {
      let line = "";
      for (let i = 0; i < 60; i++) line += pool[rand(pool.length)];
      text += line + "\n";
    }
  }
  return text;
}

function parseFasta(text) {
  const records = [];
  for (const line of text.split("\n")) {
    if (line.startsWith(">")) records.push({ id: line.slice(1).split(" ")[0], seq: "" });
    else records.at(-1).seq += line.trim();
  }
  return records;
}

const reverseComplement = seq => [...seq].map(base => COMPLEMENT[base]).reverse().join("");

function translate(seq) {
  let protein = "";
  for (let i = 0; i < seq.length - 2; i += 3) protein += codons.get(seq.slice(i, i + 3));
  return protein;
}

function findGenes(record) {
  const found = [];
  const strands = { "+": record.seq, "-": reverseComplement(record.seq) };
  for (const [strand, seq] of Object.entries(strands)) {
    for (let frame = 0; frame < 3; frame++) {
      for (const piece of translate(seq.slice(frame)).split("*").slice(0, -1)) {
        const start = piece.indexOf("M");
        if (start >= 0 && piece.length - start >= 40) {
          found.push({ contig: record.id, frame: strand + (frame + 1), protein: piece.slice(start) });
        }
      }
    }
  }
  return found;
}

const gcPercent = seq => Math.floor(100 * seq.replaceAll("A", "").replaceAll("T", "").length / seq.length);

const contigs = Number(require("fs").readFileSync(0, "utf8"));
const genes = [];
const kmers = new Map();
const cuts = new Map();
const gcBands = new Map();
for (const record of parseFasta(makeFasta(contigs))) {
  const dna = record.seq;
  genes.push(...findGenes(record));
  for (let i = 0; i <= dna.length - 6; i++) {
    const kmer = dna.slice(i, i + 6);
    kmers.set(kmer, (kmers.get(kmer) ?? 0) + 1);
  }
  for (const [name, site] of ENZYMES) cuts.set(name, (cuts.get(name) ?? 0) + dna.split(site).length - 1);
  const band = Math.floor(gcPercent(dna) / 10) * 10;
  gcBands.set(band, (gcBands.get(band) ?? 0) + 1);
}

console.log(`${genes.length} genes in ${contigs} contigs`);
for (const gene of genes.sort((a, b) => b.protein.length - a.protein.length).slice(0, 6)) {
  console.log(`${gene.contig} ${gene.frame} ${gene.protein.length} ${gene.protein.slice(0, 30)}...`);
}
const common = [...kmers].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
for (const [word, times] of common.slice(0, 5)) console.log(`${word} ${times}`);
for (const [label, times] of cuts) console.log(`${label} cuts ${times} times`);
for (const low of [...gcBands.keys()].sort((a, b) => a - b)) console.log(`GC ${low}-${low + 9}%: ${gcBands.get(low)}`);
