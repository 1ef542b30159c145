//! Generated and mutated programs must give the same output, message and status on every engine.
//!
//! `PROGRAMS` and `SEED` choose how many and which, and the run stops after `FAILURES` failures.
//!
//! A seed chooses a program ([`supply`]) and the ways to run it ([`trial`]). The engines run in
//! long-lived copies of this executable ([`worker`]), so a program costs no process of its own, yet
//! a crash or a hang takes only its worker with it ([`runner`]). A failure is made small
//! ([`shrink`]) before it is shown.

mod campaign;
mod corpus;
mod dialect;
mod mutate;
mod patience;
mod protocol;
mod runner;
mod self_test;
mod shrink;
mod supply;
#[path = "../support/mod.rs"]
mod support;
mod trial;
mod worker;

use libtest_mimic::{Arguments, Trial};

fn test(name: &str, body: fn()) -> Trial {
    Trial::test(name, move || {
        body();
        Ok(())
    })
}

fn main() {
    if std::env::args().nth(1).as_deref() == Some(worker::FLAG) {
        return worker::serve();
    }
    let tests = vec![
        test("the_engines_agree", campaign::run),
        test("a_hang_is_a_crash_and_the_next_program_runs", self_test::a_hang_is_a_crash_and_the_next_program_runs),
        test("a_variant_is_unbounded_on_every_engine", self_test::a_variant_is_unbounded_on_every_engine),
        test("costly_programs_are_dropped", self_test::costly_programs_are_dropped),
        test("shrinking_keeps_only_what_matters", self_test::shrinking_keeps_only_what_matters),
    ];
    libtest_mimic::run(&Arguments::from_args(), tests).exit();
}
