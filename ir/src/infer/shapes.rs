//! The sets of shapes that a record may have.
//!
//! Each shape in a set comes with the container of its fields. Usually all the records of a shape
//! are in one container. Those of a shape that is [split](super::splitting) start in one for each
//! allocation, and are merged where they meet. So a set never has a shape twice, and splitting adds
//! no case to any call.

use super::containers::{Container, Label};
use super::lattice::{Fact, Lattice};
use crate::entities::Interner;
use crate::{ShapeId, Tables, Test};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use symjit_runtime::Kinds;

/// An interned set of variants, in the order of their shapes. The default is the empty set.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ShapeSet(u32);
entity_impl!(ShapeSet);

/// Some of the records of a shape.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub shape: ShapeId,
    pub fields: Container,
}

/// The sets so far.
#[derive(Default)]
pub struct ShapeSets {
    sets: Interner<ShapeSet, Rc<[Variant]>>,
    unions: FxHashMap<[ShapeSet; 2], ShapeSet>,
    /// The one variant of each shape that is not split.
    common: PrimaryMap<ShapeId, Variant>,
    all: ShapeSet,
}

impl Lattice {
    pub(super) fn add_common_variants(&mut self, tables: &Tables) {
        self.shape_sets.sets.intern(Rc::default());
        self.shape_sets.common = tables.shapes.keys().map(|shape| self.new_variant(shape, tables)).collect();
        self.shape_sets.all = self.shape_sets.sets.intern(self.shape_sets.common.values().copied().collect());
    }

    pub fn new_variant(&mut self, shape: ShapeId, tables: &Tables) -> Variant {
        let labels = (0..tables.shapes[shape].fields.len() as u32).map(Label::Position).collect();
        Variant { shape, fields: self.container(Kinds::RECORD, Some(labels)) }
    }

    pub fn common_variant(&self, shape: ShapeId) -> Variant {
        self.shape_sets.common[shape]
    }

    pub fn variants(&self, fact: Fact) -> &Rc<[Variant]> {
        &self.shape_sets.sets[fact.shapes]
    }

    pub fn only_variant(&self, fact: Fact) -> Option<Variant> {
        if let [variant] = **self.variants(fact) { Some(variant) } else { None }
    }

    /// The variant that a value is of, if it has this shape.
    pub fn variant_in(&self, fact: Fact, shape: ShapeId) -> Option<Variant> {
        let variants = self.variants(fact);
        variants.binary_search_by_key(&shape, |variant| variant.shape).ok().map(|index| variants[index])
    }

    pub fn record(&mut self, variant: Variant, tables: &Tables) -> Fact {
        Fact { shapes: self.shape_sets.sets.intern([variant].into()), ..tables.shapes[variant.shape].kinds().into() }
    }

    /// It is `left` itself if `right` has no other shape.
    pub(super) fn union(&mut self, left: ShapeSet, right: ShapeSet) -> ShapeSet {
        if left == right || right == ShapeSet::default() {
            return left;
        }
        let ShapeSets { sets, unions, common, all } = &mut self.shape_sets;
        *unions.entry([left, right]).or_insert_with(|| {
            let mut variants = [&*sets[left], &*sets[right]].concat();
            variants.sort_by_key(|variant| variant.shape);
            variants.dedup_by(|later, first| {
                self.meetings.extend((later.shape == first.shape).then_some([later.fields, first.fields]));
                later.shape == first.shape
            });
            if variants.len() <= self.limits.largest_shape_set {
                return sets.intern(variants.into());
            }
            self.meetings.extend(variants.iter().map(|variant| [variant.fields, common[variant.shape].fields]));
            *all
        })
    }

    /// The part of `fact` that passes `test`.
    pub fn passing(&mut self, fact: Fact, test: Test, tables: &Tables) -> Fact {
        let fact = fact.only(test.kinds);
        if test.shape.is_none() && (Kinds::RECORD.within(test.kinds) || !fact.kinds.meets(Kinds::RECORD)) {
            return fact;
        }
        let fits = |&Variant { shape, .. }: &Variant| {
            tables.shapes[shape].kinds().meets(fact.kinds) && test.shape.is_none_or(|wanted| wanted == shape)
        };
        let variants: Rc<[Variant]> = self.variants(fact).iter().copied().filter(fits).collect();
        let kinds = fact.kinds - Kinds::RECORD.when(variants.is_empty());
        Fact { kinds, shapes: self.shape_sets.sets.intern(variants), ..fact }
    }
}
