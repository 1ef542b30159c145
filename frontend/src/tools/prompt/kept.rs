//! The statements that a Sym prompt keeps, because they define something.
//!
//! An entry is resolved with only those that it can need, so that it takes no longer as
//! definitions pile up.

use crate::common::scanner::continues_name;
use crate::common::tokens::compose;
use crate::sym::ast::{Stmt, StmtKind};
use crate::sym::is_constant;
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
    definers: FxHashMap<Box<str>, Definers>,
    /// The statements that mention each constant before it is defined. They may assign it too.
    early_users: FxHashMap<Box<str>, Vec<Index>>,
    /// Those whose objects or function values may be on the heap, where any entry can reach them.
    pinned: BTreeSet<Index>,
}

/// The statements that a mention of a name needs.
#[derive(Clone, Copy)]
struct Definers {
    latest: Index,
    /// The first that made it a variable. The functions below that share the variable.
    first_assignment: Option<Index>,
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
        let mentions: BTreeSet<_> = bodies.flat_map(|body| words(sources, body)).collect();
        for constant in mentions.iter().filter(|&word| is_constant(word) && !self.definers.contains_key(word)) {
            self.early_users.entry(constant.clone()).or_default().push(self.statements.len());
        }
        self.mentions.push(Vec::from_iter(mentions));
        self.statements.push(Some(statement));
    }

    fn at(&self, offset: u32) -> Index {
        *self.by_offset.range(..=offset).next_back().expect("a kept statement has that offset").1
    }

    /// Notes the definition at `offset`.
    pub fn define(&mut self, name: &str, offset: u32, is_variable: bool) {
        let index = self.at(offset);
        let earlier = self.definers.get(name).and_then(|definers| definers.first_assignment);
        let first_assignment = earlier.or(is_variable.then_some(index));
        self.definers.insert(name.into(), Definers { latest: index, first_assignment });
        self.early_users.remove(name);
    }

    pub fn pin(&mut self, offset: u32) {
        self.pinned.insert(self.at(offset));
    }

    pub fn all(&self) -> BTreeSet<Index> {
        (0..self.statements.len()).collect()
    }

    /// The statements that define what `entry` mentions, and what any code that it may run mentions.
    pub fn needed_by(&self, entry: &[Stmt], sources: &Sources) -> BTreeSet<Index> {
        let definers = |word: &str| {
            let known = self.definers.get(word).map(|it| [Some(it.latest), it.first_assignment]);
            known.into_iter().flatten().flatten()
        };
        let mut pending: Vec<Index> = self.pinned.iter().copied().collect();
        for statement in entry {
            let may_assign = !matches!(statement.kind, StmtKind::Function(_) | StmtKind::Class(_));
            for word in words(sources, statement.span) {
                pending.extend(definers(&word));
                pending.extend(self.early_users.get(&word).filter(|_| may_assign).into_iter().flatten());
            }
        }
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
