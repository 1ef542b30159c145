//! What the rows of an Actions table may say. The programs that use new commands are in `tests/cases/actions/defined`.

mod support;

use support::{Ran, Sandbox};

fn run(table: &str, program: &str) -> Ran {
    let sandbox = Sandbox::with("actions.cfg", table);
    sandbox.write("a.act", program);
    sandbox.symjit(&["a.act"])
}

const LOOP: &str = "repeat evaluate erepeat repeat(<condition>)\nerepeat goto nill erepeat\n";

#[test]
fn a_row_that_makes_no_sense_is_named() {
    for (row, fault) in [
        ("x jump nill x", "has the unknown action `jump`"),
        ("x goto nill", "is wrong: a row has a command, an action, a link and a syntax"),
        ("x evaluate ex x(<condition>)", "links to `ex`, which has no row"),
        ("x evaluate nill x(<condition>)", "does not say where its block ends"),
        ("x evaluate print x(<condition>)", "does not say where its block ends"),
        ("x evaluate else x(<condition>)", "does not say where its block ends"),
        ("x evaluate [ewhile efor] x(<condition>)", "does not say where its block ends"),
        ("x evaluate [eif ewhile] x(<condition>)", "links to `ewhile`, which cannot continue a choice"),
        ("x evaluate [eif if] x(<condition>)", "links to `if`, which cannot continue a choice"),
        ("x evaluate [eif x] x(<condition>)", "belongs to no block"),
        ("x evaluate ewhile x", "lacks the placeholder `<condition>`"),
        ("x evaluate efor x(<name>;<condition>)", "lacks the placeholder `<value>`"),
        ("x evaluate eif x(<condition>;<value>)", "has one `<value>` too many"),
        ("x marker nill x", "belongs to no block"),
        ("x goto nill x", "belongs to no block"),
        ("x goto eif x", "goes to `eif`, which neither starts nor ends a loop"),
        ("x goto ewhile x <value>", "has one `<value>` too many"),
        ("x declare nill x <name>=<value>", "declares an unknown type"),
        ("x declare if x <name>=<value>", "declares an unknown type"),
        ("x update nill x <name>", "lacks the placeholder `<value>`"),
        ("x output if x <value>", "has a link"),
        ("x output nill print(<value>)", "is spelled just like `print`"),
        ("repeat evaluate efor again(<condition>)", "needs the link `erepeat`, not `efor`"),
        ("erepeat marker nill done", "needs the action `goto`, not `marker`"),
        ("while evaluate erepeat while(<condition>)", "needs the link `ewhile`, not `erepeat`"),
        ("if evaluate eif if(<condition>)", "needs the link `eif elseif else`, not `eif`"),
    ] {
        let name = row.split(' ').next().unwrap();
        let message = format!("actions.cfg:3:1: error: the row of `{name}` {fault}");
        run(&format!("{LOOP}{row}\n"), "print(1)\n").fails(1, &message);
    }
}

#[test]
fn a_goto_may_link_back_to_its_test_but_not_elsewhere() {
    let linked = |link: &str| run(&LOOP.replace("nill", link), "int i = 0\nrepeat(i < 3)\ni = i + 1\nerepeat\n");
    linked("repeat").prints("i = 3\n");
    linked("while").fails(1, "the row of `erepeat` links to `while`, which is no part of its block");
}

#[test]
fn the_program_shows_which_end_of_a_new_loop_comes_first() {
    for table in [LOOP.to_owned(), LOOP.lines().rev().map(|row| format!("{row}\n")).collect()] {
        run(&table, "int i = 5\nrepeat(i < 3)\ni = i + 1\nerepeat\n").prints("i = 5\n");
        run(&table, "int i = 5\nerepeat\ni = i + 1\nrepeat(i < 3)\n").prints("i = 6\n");
    }
}

#[test]
fn the_built_in_choice_can_gain_arms() {
    let table = "if evaluate [eif elseif else elif] if(<condition>)\nelif evaluate [eif elif else] elif(<condition>)\n";
    run(table, "if(0)\nprint(1)\nelif(0)\nprint(2)\nelif(1)\nprint(3)\nelse\nprint(4)\neif\n").prints("3\n");
    run(table, "if(0)\nelif(0)\nelseif(1)\neif\n").fails(1, "a.act:3:1: error: this `elseif` comes after the `elif`");
}

#[test]
fn the_first_marker_closes_a_new_choice_but_eif_always_closes_an_if() {
    let unless = "unless evaluate [done eif] unless(<condition>)\ndone marker nill done\n";
    run(unless, "unless(1)\nprint(1)\ndone\nunless(0)\nprint(2)\neif\n").prints("1\n");
    run("if evaluate [else elseif eif] if(<condition>)\n", "if(0)\nelse\nprint(3)\neif\n").prints("3\n");
    let table = "a evaluate [ea b] a <condition>\nb evaluate eb b <condition>\nea marker nill ea\neb marker nill eb\n";
    run(table, "").fails(1, "the row of `b` ends with another marker than `a`");
}

#[test]
fn new_blocks_must_match() {
    let table =
        format!("{LOOP}stop goto erepeat stop\nunless evaluate done unless(<condition>)\ndone marker nill done");
    for (program, message) in [
        ("repeat(1)\n", "1:1: error: this `repeat` is never closed"),
        ("erepeat\n", "1:1: error: this `erepeat` belongs to no open `repeat`"),
        ("repeat(1)\newhile\n", "1:1: error: this `repeat` is closed by `ewhile`"),
        ("while(1)\nstop\newhile\n", "2:1: error: this `stop` is in no loop that its row links to"),
        ("unless(1)\nelse\ndone\n", "2:1: error: this `else` belongs to no open `if`"),
        ("if(1)\nelse\nelse\neif\n", "3:1: error: this `else` comes after the `else`"),
    ] {
        run(&table, program).fails(1, message);
    }
}

#[test]
fn hints_give_the_spelling_of_a_command() {
    let table = "ewhile goto nill end while\nprint output nill say <value>\n";
    run(table, "while(1)\n").fails(1, "close it with `end while`");
    run(table, "print(1)\n").fails(1, "the table spells `print` as `say <value>`");
}

#[test]
fn only_the_first_goto_to_a_marker_ends_its_loop() {
    let table = "top marker nill top\nend goto top end\nskip goto top skip\nstop goto end stop\n";
    run(table, "int i = 0\ntop\ni = i + 1\nif(i < 3)\nskip\neif\nstop\nend\n").prints("i = 3\n");
}

#[test]
fn new_commands_are_in_the_pre_parse_table() {
    let sandbox = Sandbox::with("actions.cfg", format!("{LOOP}stop goto erepeat stop"));
    sandbox.write("a.act", "repeat(1)\nstop\nerepeat\n");
    let table = sandbox.symjit(&["dump", "--stage", "symbols", "a.act"]).output();
    let rows: Vec<String> = table.lines().skip(1).map(|row| Vec::from_iter(row.split_whitespace()).join(" ")).collect();
    assert_eq!(rows, ["repeat 3 1 1", "stop 3 2 1", "erepeat 1 3 1"]);
}
