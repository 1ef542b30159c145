//! What the mutator knows of each language.
//!
//! In a template, `…` stands for the wrapped lines, `§` for a fresh number and `¤` for a variable
//! of the program.

use symjit_frontend::Language;

/// The words and templates of one language.
pub struct Dialect {
    /// The tokens that open and close blocks. Brackets count in every language.
    pub openers: &'static [&'static str],
    pub closers: &'static [&'static str],
    /// The first tokens of the statements that must stay at top level.
    pub pinned: &'static [&'static str],
    /// The first tokens of the statements that only print.
    pub printers: &'static [&'static str],
    /// Templates that make a run of top-level statements hot.
    pub heaters: &'static [&'static str],
    /// Templates that put any statements in a loop, under a guard or under a handler.
    pub wrappers: &'static [&'static str],
    /// Groups of tokens that can stand for one another.
    pub operators: &'static [&'static [&'static str]],
    pub literals: &'static [&'static str],
}

impl Dialect {
    pub fn of(language: &Language) -> &'static Dialect {
        match language.name {
            "sym" => &SYM,
            "ifj21" => &IFJ21,
            "gameparser" => &GAMEPARSER,
            "eval6" => &EVAL6,
            "actions" => &ACTIONS,
            other => panic!("the mutator does not know {other}"),
        }
    }
}

const RELATIONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];

static SYM: Dialect = Dialect {
    openers: &["?/", "|/", "../", "$/", "@/", "!/"],
    closers: &["\\?", "\\|", "\\..", "\\$", "\\@", "\\!"],
    pinned: &["$/", "@/", "+/"],
    printers: &["<<", "<<<", "!/"],
    heaters: &[
        "../ 1 2 pass§\n…\\..\n",
        "../ 1 3 pass§\n!/\n…\\!/ why§\n<< why§\n\\!\n\\..\n",
        "../ 0 2 pass§\n!/\n?/ pass§ != 1\n…\\?\n\\!/ why§\n<< why§\n\\!\n\\..\n",
        "pass§ = 0\n|/ pass§ < 2\npass§++\n!/\n…\\!/\n-->\n\\!\n\\|\n",
        "$/hot§(n§)\n../ 1 n§\n…\\..\n\\$\n../ 0 2 pass§\n!/; hot§(pass§); \\!/ why§; << why§; \\!\n\\..\n",
    ],
    wrappers: &[
        "../ 1 2\n…\\..\n",
        "../ pass§ : [1, 2]\n…\\..\n",
        "!/\n…\\!/ why§\n<< why§\n\\!\n",
        "../ 1 2\n!/\n…\\!/\n<< \"failed\"\n\\!\n\\..\n",
        "?/ ¤\n…\\?\n",
        "?/ ¤ != NULL\n…\\?\n",
        "../ 1 2\n?/ type(¤) == \"Int\"\n…\\?\n\\..\n",
        "../ 1 3 pass§\n?/ pass§ == ¤; <--; \\?\n…\\..\n",
        "$/inner§()\n…\\$\ninner§()\n",
    ],
    operators: &[
        RELATIONS,
        &["==", "==="],
        &["+", "-", "*", "/", "%", "mod", "rem"],
        &["&", "|", "xor", "<<", ">>", "**"],
        &["&&", "||", "??"],
        &["=", "+=", "-=", "*=", "/=", "%=", "|=", "xor="],
        &["++", "--"],
        &["<--", "-->"],
        &["true", "false", "NULL"],
    ],
    literals: &[
        "0",
        "1",
        "(-1)",
        "2",
        "64",
        "0.5",
        "(-0.0)",
        "9223372036854775807",
        "(-9223372036854775808)",
        "18446744073709551616",
        "\"\"",
        "\"é\"",
        "[]",
        "[0]",
        "{}",
        "NULL",
        "true",
    ],
};

static IFJ21: Dialect = Dialect {
    openers: &["function", "if", "do", "repeat"],
    closers: &["end", "until"],
    pinned: &["require", "global", "function"],
    printers: &["write"],
    heaters: &["function hot§()\nfor pass§ = 1, 2 do\n…end\nend\nhot§()\n"],
    wrappers: &["for pass§ = 1, 2 do\n…end\n", "if ¤ ~= nil then\n…end\n", "repeat\n…until true\n"],
    operators: &[&["<", "<=", ">", ">=", "==", "~="], &["+", "-", "*", "/", "//", "%"], &["and", "or"]],
    literals: &["0", "1", "(-1)", "2", "0.5", "9223372036854775807", "\"\"", "nil"],
};

static GAMEPARSER: Dialect = Dialect {
    openers: &[],
    closers: &[],
    pinned: &["def", "prop", "event"],
    printers: &["write"],
    heaters: &["for pass§ in (1..2) {\n…}\n"],
    wrappers: &["for pass§ in (1..2) {\n…}\n", "if ¤ != 0 {\n…}\n"],
    operators: &[RELATIONS, &["+", "-", "*", "/"], &["and", "or"], &["..", "..."]],
    literals: &["0", "1", "-1", "2", "9223372036854775807", "\"\"", "[]", "true"],
};

static EVAL6: Dialect = Dialect {
    openers: &["if", "loop"],
    closers: &["endif", "endloop"],
    pinned: &[],
    printers: &["print"],
    heaters: &["pass§ = 0\nloop\npass§ += 1\nexit when pass§ > 2\n…endloop\n"],
    wrappers: &["pass§ = 0\nloop\npass§ += 1\nexit when pass§ > 2\n…endloop\n", "if ¤ > 0 then\n…endif\n"],
    operators: &[RELATIONS, &["+", "-", "*", "/", "^", "mod", "rem"], &["&", "|", "<<", ">>"], &["when", "unless"]],
    literals: &["0", "1", "(-1)", "0.5", "64", "1e308"],
};

static ACTIONS: Dialect = Dialect {
    openers: &["if", "while", "do", "for"],
    closers: &["eif", "ewhile", "edo", "efor"],
    pinned: &[],
    printers: &["print"],
    heaters: &["int pass§ = 0\nfor(pass§; pass§ < 2; 1)\n…efor\n"],
    wrappers: &["int pass§ = 0\nfor(pass§; pass§ < 2; 1)\n…efor\n", "if(¤)\n…eif\n"],
    operators: &[RELATIONS, &["+", "-", "*", "/", "%"], &["&&", "||"], &["int", "float"]],
    literals: &["0", "1", "(-1)", "2.5", "9223372036854775807"],
};
