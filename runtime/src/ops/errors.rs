//! Raising and catching errors.

use super::{convert, display};
use crate::fault::fail;
use crate::{Outcome, Runtime, Str, Value, View};
use std::convert::Infallible;

pub fn raise(rt: &mut Runtime, message: Value) -> Outcome<Infallible> {
    fail!("{}", convert::to_str(rt, message)?.text())
}

/// Fails an assertion that compares two values.
pub fn fail_comparison(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Infallible> {
    /// This is several lines, so that long values can still be told apart.
    const LONGEST: usize = 500;
    let [left_text, right_text] = [left, right].map(|side| display::excerpt(rt, side, LONGEST));
    let describe = |text: &str, side| match left_text == right_text && left.tag() != right.tag() {
        true => format!("the {} {text}", rt.type_name(side)),
        false => text.to_owned(),
    };
    fail!(
        "assertion failed: the left side is {}, and the right side is {}",
        describe(&left_text, left),
        describe(&right_text, right)
    )
}

/// Fails with a message in which `{}` stands for the type of the culprit.
pub fn complain(rt: &mut Runtime, template: Str, culprit: Value) -> Outcome<Infallible> {
    fail!("{}", template.text().replace("{}", rt.type_name(culprit)))
}

/// Explains why a method call, or with an empty name a call of a value, found nothing to run.
pub fn unanswered(rt: &mut Runtime, receiver: Value, name: Str, given: i64) -> Outcome<Infallible> {
    let (kind, name) = (rt.type_name(receiver), name.text());
    let (record, callee) = match (receiver.view(), name) {
        (View::Function(record), "") => (record, rt.shape_name(record).to_owned()),
        (_, "") => fail!("cannot call {kind}: it is not a function"),
        (View::Object(record), _) => (record, format!("{kind}.{name}")),
        _ => fail!("{kind} has no method `{name}`, and there is no such function"),
    };
    let methods = &rt.image.shapes[record.shape() as usize].methods;
    let mut arities = methods.iter().filter(|method| method.name == name).map(|method| method.arity);
    let callee = if callee.is_empty() { "a function with no name".to_owned() } else { format!("`{callee}`") };
    match (arities.next(), arities.next()) {
        (None, _) if !name.is_empty() => fail!("{kind} has no method `{name}`"),
        (Some(1), None) => fail!("{callee} takes 1 argument, but got {given}"),
        (Some(wanted), None) => fail!("{callee} takes {wanted} arguments, but got {given}"),
        _ => fail!("{callee} cannot take {given} as its number of arguments"),
    }
}

/// Ends the fault that a handler has caught, and gives its message.
pub fn caught(rt: &mut Runtime) -> Outcome<Str> {
    // Faults that are caught and raised again can go all the way up a deep recursion.
    rt.check_interrupt()?;
    let fault = rt.fault.take();
    let message = Str::new(rt, fault.as_ref().map_or("", |fault| fault.message()));
    rt.caught = fault;
    message
}

/// Raises the fault that has just been caught again, with the places that it has passed.
pub fn pass_on(rt: &mut Runtime) -> Outcome<Infallible> {
    rt.is_passing_on = true;
    Err(rt.caught.take().expect("a handler is running"))
}

pub fn warn_once(rt: &mut Runtime, message: Str) -> Outcome<()> {
    if std::mem::replace(&mut rt.has_warned, true) {
        return Ok(());
    }
    rt.console.print_error(&[message.bytes(), b"\n"].concat())
}
