//! The statements that a Sym prompt keeps, because they define something.
//!
//! An entry is resolved with only those that it can need, so that it takes no longer as
//! definitions pile up.

use crate::common::scanner::continues_name;
use crate::common::tokens::compose;
use crate::sym::ast::{Stmt, StmtKind};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use symjit_ir::{Sources, Span};

/// The index of a kept statement. They are numbered in the order in which they were entered.
pub type Index = usize;

/// The kept statements, and what each defines and mentions.
#[derive(Default)]
pub struct Kept {
    /// A statement is absent while it is lent out.
    statements: Vec<Option<Stmt>>,
    /// The words in the functions of each. Its other code has run, and never runs again.
    mentions: Vec<Vec<Box<str>>>,
    by_offset: BTreeMap<u32, Index>,
    /// The statements that a mention of each name needs.
    definers: FxHashMap<Box<str>, Vec<Index>>,
    /// Those whose objects or function values may be on the heap, where any entry can reach them.
    pinned: BTreeSet<Index>,
}

/// Each word of some text. Some are no names, which only makes an entry seem to need more.
fn words(sources: &Sources, span: Span) -> impl Iterator<Item = Box<str>> {
    let words = sources.text_of(span).split(|letter| !continues_name(letter));
    words.filter(|word| !word.is_empty()).map(|word| compose(word).into())
}

impl Kept {
    /// `bodies` are the spans of its functions and classes.
    pub fn keep(&mut self, statement: Stmt, bodies: impl Iterator<Item = Span>, sources: &Sources) {
        self.by_offset.insert(statement.span.start, self.statements.len());
        self.mentions.push(Vec::from_iter(bodies.flat_map(|body| words(sources, body)).collect::<BTreeSet<_>>()));
        self.statements.push(Some(statement));
    }

    fn at(&self, offset: u32) -> Index {
        *self.by_offset.range(..=offset).next_back().expect("a kept statement has that offset").1
    }

    /// Notes the definition at `offset`. A variable's earlier ones still count as assignments to it.
    pub fn define(&mut self, name: &str, offset: u32, is_variable: bool) {
        let index = self.at(offset);
        let definers = self.definers.entry(name.into()).or_default();
        definers.retain(|_| is_variable);
        definers.push(index);
    }

    pub fn pin(&mut self, offset: u32) {
        self.pinned.insert(self.at(offset));
    }

    pub fn all(&self) -> BTreeSet<Index> {
        (0..self.statements.len()).collect()
    }

    /// The statements that define what `entry` mentions, and what any code that it may run mentions.
    pub fn needed_by(&self, entry: &[Stmt], sources: &Sources) -> BTreeSet<Index> {
        let definers = |word: &str| self.definers.get(word).into_iter().flatten().copied();
        let mentioned =
            entry.iter().flat_map(|statement| words(sources, statement.span)).flat_map(|word| definers(&word));
        let mut pending: Vec<Index> = mentioned.chain(self.pinned.iter().copied()).collect();
        let runs_code = entry.iter().any(|statement| !matches!(statement.kind, StmtKind::Function(_)));
        let mut needed = BTreeSet::new();
        while let Some(index) = pending.pop() {
            if needed.insert(index) && runs_code {
                pending.extend(self.mentions[index].iter().flat_map(|word| definers(word)));
            }
        }
        needed
    }

    pub fn lend(&mut self, indices: &BTreeSet<Index>) -> Vec<Stmt> {
        indices.iter().filter_map(|&index| self.statements[index].take()).collect()
    }

    pub fn take_back(&mut self, indices: &BTreeSet<Index>, statements: Vec<Stmt>) {
        indices.iter().zip(statements).for_each(|(&index, statement)| self.statements[index] = Some(statement));
    }

    pub fn statements(&self) -> impl Iterator<Item = &Stmt> {
        self.statements.iter().flatten()
    }
}
