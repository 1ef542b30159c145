//! The process and its surroundings.

use crate::fault::fail;
use crate::{Cause, Fault, List, Outcome, Permission, Runtime, Str, os_text, platform};
use std::borrow::Cow;
use std::convert::Infallible;
use std::time::{Duration, Instant};

pub fn arguments(rt: &mut Runtime, list: List) -> Outcome<List> {
    for argument in rt.settings.arguments.clone() {
        let text = os_string(rt, argument.as_encoded_bytes())?;
        list.push(rt, text.into())?;
    }
    Ok(list)
}

pub fn os_string(rt: &mut Runtime, bytes: &[u8]) -> Outcome<Str> {
    let text = os_text::decode(bytes);
    rt.console.has_escapes |= matches!(text, Cow::Owned(_));
    Str::new(rt, &text)
}

pub fn chosen_test(rt: &mut Runtime) -> i64 {
    rt.settings.chosen_test.into()
}

pub fn environment(rt: &mut Runtime, name: Str) -> Outcome<Option<Str>> {
    rt.settings.permissions.require(Permission::Environment)?;
    let is_name = !name.text().is_empty() && !name.text().contains(['=', '\0']);
    // A host that embeds symjit may change the environment during a run. The journal holds the
    // value behind an equals sign, so that an empty value differs from none.
    let answer = rt.journal.once(|| {
        let value = is_name.then(|| std::env::var_os(name.text())).flatten();
        Ok(value.map_or_else(Vec::new, |value| [b"=", value.as_encoded_bytes()].concat()))
    })?;
    answer.strip_prefix(b"=").map(|value| os_string(rt, value)).transpose()
}

pub fn exit(_: &mut Runtime, status: i64) -> Outcome<Infallible> {
    match u8::try_from(status) {
        Ok(status) => Err(Fault::new(Cause::Exit(status), "")),
        Err(_) => fail!("an exit status must be from 0 to 255, not {status}"),
    }
}

pub fn clock(rt: &mut Runtime) -> Outcome<f64> {
    rt.journal.once_for_float(|| rt.started.elapsed().as_secs_f64())
}

pub fn sleep(rt: &mut Runtime, seconds: f64) -> Outcome<()> {
    let Ok(duration) = Duration::try_from_secs_f64(seconds) else {
        fail!("cannot sleep for {} seconds", super::display::float_text(seconds));
    };
    rt.console.flush()?;
    let mut journal = std::mem::take(&mut rt.journal);
    let outcome = journal.once(|| wait(rt, duration).map(|()| Vec::new()));
    rt.journal = journal;
    outcome.map(drop)
}

/// Waits so long, unless the program is interrupted.
pub fn wait(rt: &Runtime, duration: Duration) -> Outcome<()> {
    let started = Instant::now();
    while let Some(rest) = duration.checked_sub(started.elapsed()).filter(|rest| !rest.is_zero()) {
        platform::sleep(rt.longest_wait().map_or(rest, |longest| rest.min(longest)));
        if rt.is_interrupted() {
            return Err(Fault::interrupted());
        }
    }
    Ok(())
}

/// Compiled code calls this when it finds the flag in the settings set.
pub fn interrupt(_: &mut Runtime) -> Outcome<Infallible> {
    Err(Fault::interrupted())
}
