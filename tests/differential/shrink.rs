//! Makes a failing program small.

use std::ops::Range;
use std::time::{Duration, Instant};

/// Each try of a program that hangs takes long, and a long run must go on.
const LONGEST_SEARCH: Duration = Duration::from_secs(60);

/// Makes each edit after which the program still fails, until there is none.
pub fn shrink(mut source: String, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let (deadline, mut length) = (Instant::now() + LONGEST_SEARCH, usize::MAX);
    while std::mem::replace(&mut length, source.len()) > source.len() {
        let mut index = 0;
        while let Some(shorter) = edits(&source).get(index).map(|edit| edit.applied_to(&source)) {
            if Instant::now() > deadline {
                return source;
            }
            if still_fails(&shorter) { source = shorter } else { index += 1 }
        }
    }
    source
}

/// A replacement of a part of the text by something shorter.
struct Edit<'a> {
    range: Range<usize>,
    replacement: &'a str,
}

impl Edit<'_> {
    fn applied_to(&self, source: &str) -> String {
        [&source[..self.range.start], self.replacement, &source[self.range.end..]].concat()
    }
}

/// Drops runs of lines, statements, and pairs of lines that may open and close a block, and
/// simplifies what is in brackets.
fn edits(source: &str) -> Vec<Edit<'_>> {
    let starts = |marks: &[char]| -> Vec<usize> {
        [0].into_iter().chain(source.match_indices(marks).map(|it| it.0 + 1)).collect()
    };
    let removal = |range| Edit { range, replacement: "" };
    let (lines, statements, mut edits) = (starts(&['\n']), starts(&['\n', ';']), Vec::new());
    for count in [32, 16, 8, 6, 5, 4, 3, 2, 1] {
        edits.extend(lines.windows(count + 1).step_by(count.div_ceil(6)).map(|run| removal(run[0]..run[count])));
    }
    edits.extend(statements.windows(2).map(|run| removal(run[0]..run[1])));
    for count in 3..8 {
        let unwrapped =
            |run: &[usize]| Edit { range: run[0]..run[count], replacement: &source[run[1]..run[count - 1]] };
        edits.extend(lines.windows(count + 1).map(unwrapped));
    }
    let mut open = Vec::new();
    for (at, bracket) in source.match_indices(['(', ')']) {
        if bracket == "(" {
            open.push(at + 1);
        } else if let Some(start) = open.pop().filter(|start| at - start > 1) {
            edits.push(Edit { range: start..at, replacement: "1" });
        }
    }
    edits
}
