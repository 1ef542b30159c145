//! Chooses the program for a seed.

use crate::corpus::{self, Original};
use crate::mutate::mutate;
use crate::protocol::Script;
use crate::support::grammar::Grammar;
use crate::support::random::Random;
use symjit_frontend::{ACTIONS, EVAL6, GAMEPARSER, IFJ21, Language, SYM};

/// Each language's share of the generated programs.
const SHARES: [(&Language, usize); 5] = [(&SYM, 16), (&IFJ21, 1), (&GAMEPARSER, 1), (&EVAL6, 1), (&ACTIONS, 1)];
/// One program in so many has `--unbounded` or `--ic21int`, if its language knows that flag.
const VARIANT_PERIOD: usize = 4;
/// Compiled code guesses that its first inputs are Ints, and not negative. These make it right, or
/// wrong at the first, second or third line, or leave it short of lines.
const INPUTS: [&str; 8] = [
    "3\n4\n1\n0\ntrue\n",
    "0\n2\n5\n7\n",
    "2\n1\nfalse\nsome text\n",
    "1\n0\n3\n",
    "-2\n0x1p3\n1\n",
    "2.5\n1\n2\n",
    "3\n-1\n18446744073709551616\n",
    "4\n",
];

/// The two sources of programs.
pub struct Supply {
    grammars: Vec<(&'static Language, Grammar)>,
    /// Indexes of grammars, each as often as its share.
    turns: Vec<usize>,
    originals: Vec<Original>,
}

fn file_name(language: &Language) -> String {
    format!("program.{}", language.extensions[0])
}

fn is_variant(random: &mut Random) -> bool {
    random.below(VARIANT_PERIOD) == 0
}

impl Supply {
    pub fn load() -> Supply {
        Supply {
            grammars: SHARES.iter().map(|&(language, _)| (language, Grammar::of(language))).collect(),
            turns: SHARES.iter().enumerate().flat_map(|(index, &(_, share))| vec![index; share]).collect(),
            originals: corpus::load(),
        }
    }

    pub fn generated(&self, random: &mut Random) -> Script {
        let (language, grammar) = &self.grammars[*random.pick(&self.turns)];
        let (source, input) = (grammar.generate(random.bits()), random.pick(&INPUTS).to_string());
        Script { file: file_name(language), source, input, is_mutant: false, is_variant: is_variant(random) }
    }

    pub fn mutant(&self, random: &mut Random) -> Script {
        let original = random.pick(&self.originals);
        // A mutant reads in a loop what its original read once.
        let repeats = *random.pick(&[1, 3, 3, 3]);
        let (source, input) = (mutate(original, random), random.pick(&original.inputs).repeat(repeats));
        Script { file: file_name(original.language), source, input, is_mutant: true, is_variant: is_variant(random) }
    }
}
