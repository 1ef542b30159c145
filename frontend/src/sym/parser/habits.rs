//! Hints for what people bring from other languages. They only ever explain a line that is wrong.

use crate::common::tokens::{Kind, Token};

pub const FUNCTION_WORDS: [&str; 4] = ["def", "function", "fn", "func"];

const LOOPS: &str =
    "count with `../ 1 10 i`, visit each item with `../ x : xs`, or take each apart with `../ [a, b] : xs`";
const NAMELESS: &str = "a function with no name is `$(x) x + 1`; one with statements is `$/name(x)` … `\\$`";

/// Returns a hint at what Sym has in place of another language's keyword.
pub fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "if" | "else" | "elif" | "elsif" => "a choice is `?/ condition` … `\\*` … `\\?`",
        "while" => "a while loop is `|/ condition` … `\\|`",
        "for" => "a counting loop is `../ 1 10 i` … `\\..`, and one over a list `../ x : xs` … `\\..`",
        _ if FUNCTION_WORDS.contains(&word) => "a function is `$/name(a, b)` … `\\$`",
        "class" => "a class is `@/Name` … `\\@`",
        "print" | "puts" | "echo" => "print with `<< value`",
        "break" => "leave a loop with `<--`",
        "continue" => "go on to the next pass with `-->`",
        "let" | "var" | "local" | "const" => "a variable needs no keyword: `x = 1`",
        "import" | "require" | "include" | "from" => {
            "import a standard module with `+/ json`, or a file with `+/ name = \"file.sym\"`"
        }
        "try" | "catch" | "except" => "code that may fail is `!/` … `\\!/ message` … `\\!`",
        "raise" | "throw" => "raise an error with `error(message)`",
        _ => return None,
    })
}

pub fn has_nameless_function(line: &[Token]) -> bool {
    line.windows(3).any(|three| three.iter().map(|token| token.text).eq(["$", "/", "("]))
}

/// Finds a hint for a line on which parsing stopped after `stop` tokens. If the line is the header
/// of a block, `mark` is the mark that opens it.
pub fn hint(mark: &str, line: &[Token], stop: usize) -> Option<&'static str> {
    let texts: Vec<&str> = line.iter().map(|token| token.text).collect();
    let (before, after) = texts.split_at(stop.min(texts.len()));
    let is_at_text = line.get(stop).is_some_and(|token| token.kind == Kind::Text);
    Some(match (before, after) {
        _ if has_nameless_function(line) => NAMELESS,
        (_, ["=", ">", ..]) | ([.., "-"], [">", ..]) | ([.., "lambda"], _) => NAMELESS,
        (_, ["'", ..]) => "a string has double quotes",
        (_, ["if", rest @ ..]) if rest.contains(&"else") => "choose a value with `condition ? a : b`",
        ([.., "?"], [".", ..]) => "there is no `?.`; write `x == NULL ? NULL : x.name`",
        ([.., "?"], [":", ..]) => "replace NULL with `a ?? b`",
        ([.., "(" | "," | "="], ["|", _, "|" | ",", ..]) => NAMELESS,
        ([], ["/", "?" | "|" | "." | "$" | "@" | "!" | "*", ..]) => {
            "a block ends with a backslash and its mark, as in `\\?`"
        }
        ([], ["/", ..]) => "a comment starts with `#`",
        ([.., "/"], ["/", ..]) => "`/` divides whole numbers too, and a comment starts with `#`",
        ([], [".", ..]) => "to go on over several lines, put the whole expression in brackets",
        _ if texts.starts_with(&["-", "-"]) => "a comment starts with `#`, and a step is written `n--`",
        _ if texts.starts_with(&["+", "+"]) => "a step is written `n++`",
        (["[", ..] | [_, ",", "[", ..], ["[", ..]) if mark == "../" && after.contains(&":") => {
            "patterns do not nest; take the inner list apart in the loop, as in `a, b = pair`"
        }
        ([.., "$", "("], ["[", ..]) => "a parameter cannot be a pattern; index the list, as in `$(pair) pair[1]`",
        ([.., "??"], ["=", ..]) => "write `x = x ?? value`",
        _ if mark == "../" => LOOPS,
        (["end" | "endif" | "done"], []) | ([], ["}"]) => "a block ends with a backslash and its mark, as in `\\?`",
        (["pass"], []) => "a block may be empty",
        (_, [":" | "{" | "then" | "do"]) if !mark.is_empty() => "a block's first line needs nothing at its end",
        (_, ["and", ..]) | (_, ["or", ..]) | ([.., "not"], _) => "the logical operators are `&&`, `||` and `!`",
        (_, ["in", ..]) => "ask with `contains(collection, item)`",
        (_, ["~", "=", ..]) | ([.., "!="], ["=", ..]) => "unequal is `!=`",
        ([.., "."], [".", ..]) => "join strings with `+`",
        ([.., "f"], _) if is_at_text => "put values in a string with `$\"total: {x}\"`",
        ([.., "r"], _) if is_at_text => "a string with no escapes stands between backquotes",
        ([.., "\"\""], _) if is_at_text => "any string may span lines, so one pair of quotes is enough",
        (["+/", ..], _) => "import a file with `+/ name = \"file.sym\"`",
        ([.., "new"], [_, ..]) => "make an object with `Name.init(…)`",
        (["public" | "pub", ..], _) => "a public field is `+ name`",
        (["assert", ..], [_, ..]) if !before.contains(&"(") => "a call has brackets: `assert(condition)`",
        (_, [":", ..]) if before.iter().rfind(|it| ["[", "{", "]"].contains(it)) == Some(&"[") => {
            "take a part with `slice(x, start, stop)`"
        }
        (_, ["self", ..]) if mark == "$/" => "a method gets `self` without a parameter for it",
        ([.., "(" | ",", _], ["=", ..]) => "arguments have no names, and go by position",
        _ => return None,
    })
}
