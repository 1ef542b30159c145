//! Decodes a game's pictures at compile time, so that the runtime needs no decoder and a built game no files.
//!
//! A name that the game computes could be that of any picture, so such a game carries its whole folder.

use super::ast::Definitions;
use crate::common::unit::{Unit, beside};
use image::{ImageError, ImageReader, RgbImage};
use std::collections::BTreeMap;
use std::path::Path;
use symjit_ir::{Permission, Span};
use walkdir::WalkDir;

/// Where a game's pictures are, beside its source.
pub const FOLDER: &str = "images";
const EXTENSIONS: [&str; 3] = ["jpeg", "jpg", "png"];
/// Pictures are shrunk to this size, which is enough for a large terminal at two pixels a cell.
const MAX_WIDTH: u32 = 320;
const MAX_HEIGHT: u32 = 200;

/// The pictures of a program, keyed by file name. One that could not be read has a warning, and no image.
pub type Pictures = BTreeMap<Box<str>, Option<RgbImage>>;

pub fn load_all(unit: &mut Unit, definitions: &Definitions) -> Pictures {
    let mut pictures = Pictures::default();
    let literals = definitions.pictures.iter().map(|name| (name.text.clone(), name.span));
    let others =
        definitions.computed_picture.map(|span| names_in_folder(unit, span).into_iter().map(move |it| (it, span)));
    for (name, span) in literals.chain(others.into_iter().flatten()) {
        pictures.entry(name).or_insert_with_key(|name| load_or_warn(unit, name, span));
    }
    pictures
}

/// The paths of the pictures in the folder and below it, as a game would spell them.
fn names_in_folder(unit: &mut Unit, blame: Span) -> Vec<Box<str>> {
    if !unit.may_use_files() {
        return Vec::new();
    }
    let folder = unit.consulted.push_mut(beside(&unit.path, FOLDER));
    let is_shown = |entry: &walkdir::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(&folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_shown);
    let picture_name = |entry: walkdir::DirEntry| {
        let extension = entry.path().extension()?.to_ascii_lowercase();
        let is_picture = entry.file_type().is_file() && EXTENSIONS.iter().any(|known| extension == *known);
        entry.path().strip_prefix(&folder).ok().filter(|_| is_picture)?.to_str().map(Box::from)
    };
    let names: Vec<Box<str>> = entries.flatten().filter_map(picture_name).collect();
    if names.is_empty() {
        let warning = unit.diagnostics.warning(blame, format!("there are no pictures in `{}`", folder.display()));
        warning.hint("the game goes on without them");
    }
    names
}

fn load_or_warn(unit: &mut Unit, name: &str, blame: Span) -> Option<RgbImage> {
    let mut path = Path::new(FOLDER).join(name);
    let mut picture = Err(Permission::Files.refusal());
    if unit.may_use_files() {
        path = beside(&unit.path, path);
        unit.consulted.push(path.clone());
        picture = load(&path);
    }
    let warn = |why: &String| {
        let warning = unit.diagnostics.warning(blame, format!("cannot show `{}`: {why}", path.display()));
        warning.hint("the game goes on without this picture");
    };
    picture.inspect_err(warn).ok()
}

fn load(path: &Path) -> Result<RgbImage, String> {
    let bytes = crate::read_file(path).map_err(|error| symjit_ir::describe_io_error(&error))?;
    let reader = ImageReader::new(std::io::Cursor::new(bytes)).with_guessed_format();
    let image = reader.map_err(ImageError::from).and_then(ImageReader::decode).map_err(|error| match error {
        ImageError::Limits(_) => "it is too large",
        _ => "it is not a whole JPEG or PNG",
    })?;
    let fits = image.width() <= MAX_WIDTH && image.height() <= MAX_HEIGHT;
    Ok(if fits { image } else { image.thumbnail(MAX_WIDTH, MAX_HEIGHT) }.into_rgb8())
}
