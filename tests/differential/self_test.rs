//! Tests of the harness itself, whose faults would otherwise look like engines that agree.

use crate::protocol::{Mode, Reply, Script};
use crate::runner::{Rival, Runner};
use crate::shrink::shrink;
use crate::support::{ENGINES, Engine};
use std::time::Duration;

fn mutant(source: &str) -> Script {
    Script {
        file: "program.sym".to_owned(),
        source: source.to_owned(),
        input: "20\n".to_owned(),
        is_mutant: true,
        is_variant: false,
    }
}

pub fn a_hang_is_a_crash_and_the_next_program_runs() {
    let (mut runner, jit) = (Runner::new(), Rival { engine: Engine::Jit, mode: Mode::default(), is_stressed: false });
    runner.patience = Duration::from_millis(300);
    let endless = runner.rival(&mutant("|/ true\n\\|\n"), jit);
    assert!(matches!(&endless, Reply::Crashed(why) if why == "it hangs"), "{endless:?}");
    match runner.rival(&mutant(">> n\n<< n + 1\nerror(\"late\")\n"), jit) {
        Reply::Ran(ran, _) => {
            assert_eq!(ran.stdout, "21\n");
            ran.fails(1, "program.sym:3:1: error: late");
        }
        other => panic!("{other:?}"),
    }
}

pub fn costly_programs_are_dropped() {
    let mut runner = Runner::new();
    for source in [
        "|/ true\n\\|\n",
        "$/f(); return f() + 1; \\$\nf()\n",
        "<< len(fill(100000000, 0.5))\n",
        "<< \"long\" * 100000\n",
        "<< long(3) ** 9000000 > 0\n",
        "sleep(1000)\n",
    ] {
        let reply = runner.baseline(&mutant(source));
        assert!(matches!(reply, Reply::Unfit), "{source}{reply:?}");
    }
}

pub fn a_variant_is_unbounded_on_every_engine() {
    let (mut runner, script) = (Runner::new(), Script { is_variant: true, ..mutant(">> n\n<< n << 62\n") });
    let rival = |engine| Rival { engine, mode: Mode::default(), is_stressed: false };
    let rivals = ENGINES.map(|engine| runner.rival(&script, rival(engine)));
    for reply in rivals.into_iter().chain([runner.baseline(&script)]) {
        assert!(matches!(&reply, Reply::Ran(ran, _) if ran.stdout == "92233720368547758080\n"), "{reply:?}");
    }
}

pub fn shrinking_keeps_only_what_matters() {
    let source = "a = 1; b = 2\n?/ a\n<< pop(fill(a, b))\n\\?\n<< b\n";
    let is_balanced = |source: &str| source.contains("?/") == source.contains("\\?");
    assert_eq!(shrink(source.to_owned(), |source| source.contains("pop") && is_balanced(source)), "<< pop(1)\n");
}
