//! Makes the runtime's view of a program: constants, shapes, and the places of failures.

use crate::{Program, Shape, ShapeKind, Site, Span, Tables};
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use symjit_runtime::Storage;
use symjit_runtime::image::{self, Image, Line, NO_INDEX};
use symjit_runtime::native::layout::{FIRST_MEMBER, HEADER_SIZE};

/// No message shows more of a mark than this, and counting further could take quadratic time.
const LONGEST_MARK: usize = 200;

/// Where the fields of a shape's records lie, in bytes.
pub struct RecordLayout {
    pub offsets: Vec<usize>,
    pub size: usize,
}

impl Shape {
    pub fn layout(&self) -> RecordLayout {
        let storage = |index: usize| self.fields[index].ty.rep().storage();
        let mut order: Vec<usize> = (0..self.fields.len()).collect();
        // The collector wants pointers first, then tagged values, and then what it can ignore.
        order.sort_by_key(|&index| (storage(index) != Storage::Pointers, storage(index) != Storage::Values));
        let size = if self.group.is_some() { FIRST_MEMBER } else { HEADER_SIZE };
        let mut layout = RecordLayout { offsets: vec![0; order.len()], size };
        for index in order {
            layout.offsets[index] = layout.size;
            layout.size += storage(index).width().max(size_of::<u64>());
        }
        layout
    }

    fn image(&self, tables: &Tables) -> image::Shape {
        let count = |storage| self.fields.iter().filter(|field| field.ty.rep().storage() == storage).count() as u32;
        let methods = self.methods.iter().map(|method| {
            let (name, arity) = &tables.selectors[method.selector];
            image::Method { name: name.to_string(), arity: *arity as u32 }
        });
        let RecordLayout { offsets, size } = self.layout();
        let member_count = if self.kind == ShapeKind::Class { self.fields.len() } else { self.member_count() };
        let members = self.fields.iter().zip(&offsets).take(member_count).map(|(field, &offset)| image::Member {
            key: field.name.to_string(),
            offset: offset as u32,
            storage: field.ty.rep().storage() as u8,
        });
        image::Shape {
            name: self.name.to_string(),
            is_function: self.kind == ShapeKind::Closure,
            pointers: count(Storage::Pointers),
            tagged: count(Storage::Values),
            methods: methods.collect(),
            size: size as u32,
            members: members.collect(),
            ranks: if self.kind == ShapeKind::OpenStruct { offsets[self.member_count()] as u32 } else { 0 },
        }
    }
}

impl Program {
    pub fn image(&self) -> Image {
        self.image_after(0)
    }

    /// The image for a runtime that has loaded the first so many constants already.
    pub fn image_after(&self, loaded_constants: usize) -> Image {
        let tables = &self.tables;
        let site =
            |caller: Option<Site>| image::Site { place: NO_INDEX, caller: caller.map_or(NO_INDEX, Site::as_u32) };
        let mut image = Image {
            constants: tables.constants.as_values_slice()[loaded_constants..].to_vec(),
            globals: tables.globals.len() as u32,
            shapes: tables.shapes.values().map(|shape| shape.image(tables)).collect(),
            sites: tables.sites.values().map(|data| site(data.caller)).collect(),
            statuses: tables.statuses.clone(),
            wording: tables.wording.clone(),
            ..Image::default()
        };
        add_places(&mut image, tables, self.reportable_sites());
        image
    }

    /// The sites that a failure can pass through, in source order.
    fn reportable_sites(&self) -> Vec<(Span, Site)> {
        let (mut is_seen, mut sites) = (SecondaryMap::<Site, bool>::new(), Vec::new());
        for inst in self.functions.values().flat_map(|function| function.values.values()) {
            let mut next = Some(inst.site).filter(|_| inst.op.has_reportable_site());
            while let Some(site) = next.filter(|&site| !std::mem::replace(&mut is_seen[site], true)) {
                sites.extend(self.tables.sites[site].span.map(|span| (span, site)));
                next = self.tables.sites[site].caller;
            }
        }
        sites.sort_unstable_by_key(|&(span, site)| (span, &self.tables.sites[site].function));
        sites
    }
}

fn add_places(image: &mut Image, tables: &Tables, sites: Vec<(Span, Site)>) {
    let mut names = FxHashMap::default();
    let mut number_of = |name| {
        let next = names.len() as u32;
        *names.entry(name).or_insert_with(|| {
            image.names.push(str::to_owned(name));
            next
        })
    };
    // Columns are counted on from the last place, because one line may hold a great many.
    let (mut line, mut counted, mut column) = (None::<Span>, 0, 0);
    // A front end may lower one piece of text in several functions.
    let place = |&(span, site): &(Span, Site)| (span, &tables.sites[site].function);
    for same in sites.chunk_by(|left, right| place(left) == place(right)) {
        let (span, first) = same[0];
        let file = tables.sources.file_at(span.start);
        let whole = line.filter(|line| line.touches(span.start)).unwrap_or_else(|| {
            let index = file.line_of(span.start);
            let whole = file.line_span(index);
            let (number, text) = (index as u32 + 1, file.text_of(whole).to_owned());
            image.lines.push(Line { file: number_of(&file.name), number, cells: crate::source::cells(&text), text });
            (counted, column) = (whole.start, 1);
            whole
        });
        column += file.count_chars(counted, span.start);
        (line, counted) = (Some(whole), span.start);
        let marked = file.text_of(Span { end: span.end.min(whole.end), ..span });
        for &(_, site) in same {
            image.sites[site.index()].place = image.places.len() as u32;
        }
        image.places.push(image::Place {
            line: image.lines.len() as u32 - 1,
            column,
            width: marked.chars().take(LONGEST_MARK).count() as u32,
            function: number_of(&tables.sites[first].function),
        });
    }
}
