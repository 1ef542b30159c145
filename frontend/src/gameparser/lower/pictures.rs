//! The picture of a `load`.

use super::Lowerer;
use crate::common::emit::Emitter;
use crate::gameparser::ast::{Expr, ExprKind};
use crate::gameparser::pictures::{FOLDER, Pictures};
use image::RgbImage;
use symjit_ir::{Builtin, Constant, Exit, Kinds, Val};

impl Lowerer<'_> {
    pub(super) fn show_picture(&mut self, name: &Expr) {
        if let ExprKind::Text(literal) = &name.kind {
            return show(self.emitter.at(name.span), &self.pictures[&**literal]);
        }
        let (value, pictures) = (self.value(name), self.pictures);
        let e = self.emitter.at(name.span);
        let value = e.require(value, Kinds::STR, "the name of a picture must be a string, not {}");
        e.helper("show_picture", [value], |e, [name]| show_named(e, pictures, name));
    }
}

/// A picture that could not be read has had its warning.
fn show(e: &mut Emitter, picture: &Option<RgbImage>) {
    if let Some(picture) = picture {
        let args = [e.constant(Constant::Bytes(picture.to_vec())), e.int(picture.width().into())];
        e.builtin(Builtin::ShowPicture, &args);
    }
}

/// Looks for a picture among those that the game carries.
fn show_named(e: &mut Emitter, pictures: &Pictures, name: Val) -> Val {
    let nil = e.null();
    for (known, picture) in pictures {
        let args = [name, e.text(known)];
        let is_this = e.builtin(Builtin::Equal, &args);
        e.when(is_this, |e| {
            show(e, picture);
            e.exit(Exit::Return(nil));
        });
    }
    let words = [e.text("warning: cannot show `"), name, e.text(&format!("`: `{FOLDER}` had no such picture"))];
    let warning = words[1..].iter().fold(words[0], |text, &word| e.builtin(Builtin::Add, &[text, word]));
    e.builtin(Builtin::PrintError, &[warning]);
    nil
}
