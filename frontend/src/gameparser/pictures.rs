//! Decodes a game's pictures at compile time, so that the runtime needs no decoder.

use crate::common::tokens::Name;
use crate::common::unit::{Unit, beside};
use image::{ImageError, ImageReader, RgbImage};
use rustc_hash::FxHashMap;
use std::path::Path;
use symjit_ir::Permission;

/// Pictures are shrunk to this size, which is enough for a large terminal at two pixels a cell.
const MAX_WIDTH: u32 = 320;
const MAX_HEIGHT: u32 = 200;

/// The pictures of a program, keyed by file name. One that could not be read has a warning, and no image.
pub type Pictures = FxHashMap<Box<str>, Option<RgbImage>>;

pub fn load_all(unit: &mut Unit, names: &[Name]) -> Pictures {
    let mut pictures = Pictures::default();
    for name in names {
        pictures.entry(name.text.clone()).or_insert_with(|| {
            let mut path = Path::new("images").join(&*name.text);
            let mut picture = Err(Permission::Files.refusal());
            if unit.may_use_files() {
                path = beside(&unit.path, path);
                unit.consulted.push(path.clone());
                picture = load(&path);
            }
            let warn = |why: &String| {
                let warning = unit.diagnostics.warning(name.span, format!("cannot show `{}`: {why}", path.display()));
                warning.hint("the game goes on without this picture");
            };
            picture.inspect_err(warn).ok()
        });
    }
    pictures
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
