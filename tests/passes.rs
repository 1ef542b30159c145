//! Each pass on a small program: the snapshot shows the source, and the IR before and after.

use symjit_frontend::Input;
use symjit_ir::analysis::{CallGraph, Effects};
use symjit_ir::passes::*;
use symjit_ir::{FuncId, Function, Program, Tables, pipeline};

fn general(source: &str) -> Program {
    Input::new("test.sym", source).compile().value.expect("it compiles")
}

/// Typed, and cleaned up so that the pass under test stands out.
fn typed(source: &str) -> Program {
    let mut program = pipeline::specialise(general(source));
    each(&mut program, clean);
    program
}

fn clean(function: &mut Function, tables: &Tables, effects: &Effects) {
    simplify(function, tables, effects);
    remove_dead_code(function);
}

fn each(program: &mut Program, pass: impl Fn(&mut Function, &Tables, &Effects)) {
    let effects = Effects::of(program, &CallGraph::of(program));
    program.functions.values_mut().for_each(|function| pass(function, &program.tables, &effects));
}

fn inline_all(program: &mut Program) {
    let graph = CallGraph::of(program);
    for &id in graph.components.iter().flatten() {
        let sizes =
            program.functions.iter().filter(|it| it.0 != id).map(|(id, function)| (id, size(function))).collect();
        inline_calls(program, id, true, &graph, &sizes);
    }
    prune(program);
}

fn inlined(source: &str) -> Program {
    let mut program = typed(source);
    inline_all(&mut program);
    each(&mut program, clean);
    program
}

macro_rules! passes {
    ($($name:ident: $start:expr, $pass:expr, $source:expr;)*) => {$(
        #[test]
        fn $name() {
            let (mut program, pass): (Program, fn(&mut Program)) = ($start($source), $pass);
            let before = program.to_string();
            pass(&mut program);
            assert_ne!(before, program.to_string(), "the pass does nothing here");
            insta::assert_snapshot!(format!("{}\n\n--- before\n{before}\n--- after\n{program}", $source));
        }
    )*};
}

passes! {
    a_global_set_once_is_a_constant: general, |program| settle_globals(program, &CallGraph::of(program)),
        "BIG = 10 ** 9 + 7; $/wrap(x); return x % BIG; \\$; << wrap(5)";
    an_overwritten_first_value_is_dropped: general, drop_unseen_initial_values,
        "@/P; x; $/init(); x = 1.5; \\$; \\@; p = P.init()";
    a_test_narrows_its_operand: general, |program| each(program, |function, tables, _| narrow(function, tables)),
        "line = read_line(); ?/ line != NULL; << len(line); \\?";
    an_input_is_guessed_to_be_an_int: general, |program| *program = guess_inputs(program).unwrap(),
        ">> n; << n + 1";
    a_function_is_copied_for_each_type: general, |program| *program = pipeline::specialise(program.clone()),
        "$/twice(x); return x + x; \\$; << twice(1), twice(1.5)";
    a_method_call_becomes_a_switch: general, |program| *program = pipeline::specialise(program.clone()),
        "$/a(); return 1; \\$; $/b(); return 2; \\$; << [a, b][random_int(0, 1)]()";
    equal_work_is_done_once: |source| pipeline::specialise(general(source)), |program| each(program, simplify),
        "xs = [random_int(1, 9)]; << xs[0] * (2 + 3) + xs[0] * 5";
    unused_work_is_removed: |source| pipeline::specialise(general(source)),
        |program| each(program, |function, _, _| remove_dead_code(function)),
        "unused = [random() * 2.0]";
    a_small_callee_is_inlined: typed, inline_all,
        "$/half(x); return x / 2; \\$; << half(random_int(1, 9))";
    recursion_is_inlined_into_itself: typed,
        |program| _ = unroll_recursion(&mut program.functions[FuncId::from_u32(1)], FuncId::from_u32(1), &mut program.tables),
        "$/down(n); ?/ n > 0; down(n - 1); \\?; \\$; down(random_int(1, 9))";
    a_private_object_becomes_its_fields: inlined,
        |program| each(program, |function, tables, _| _ = replace_records(function, tables)),
        "@/Box; n; $/init(); n = 0; ../ 1 9; n++; \\..; << n; \\$; \\@; Box.init()";
    a_known_outcome_skips_its_branch: inlined, |program| each(program, |function, _, _| thread_jumps(function)),
        "$/inside(x); return x > 2 && x < 7; \\$; ?/ inside(random_int(1, 9)); << 1; \\?";
    a_loop_passes_on_fields_for_a_record: inlined, |program| each(program, |function, _, effects| _ = split_record_params(function, effects)),
        "@/P; x; $/init(n); x = n; \\$; $/get(); return x; \\$; \\@; p = P.init(1); ../ 1 9; p = P.init(p.get() * 2); << p.get(); \\..";
    a_type_settles_after_the_first_pass: typed, |program| each(program, |function, _, _| _ = peel(function) && sharpen_types(function)),
        "x = 0; ../ 1 9; x += 0.5; \\..; << x";
    loads_leave_a_loop: typed, |program| each(program, |function, _, effects| hoist(function, effects)),
        "xs = range(0, random_int(1, 9)); ../ 0 8 i; xs[i] = i; \\..";
    a_loop_with_a_fixed_check_is_peeled: typed, |program| each(program, |function, _, _| _ = peel(function)),
        "d = random_int(0, 9); ../ 1 9 i; << 1.0 * i / d; \\..";
    ranges_drop_checks: typed, |program| each(program, |function, _, _| use_ranges(function)),
        "xs = range(0, random_int(1, 9)); ../ 0 len(xs) - 1 i; xs[i] = i * i % 7; \\..";
    a_short_choice_becomes_a_select: typed, |program| each(program, |function, _, _| convert_ifs(function, true)),
        "n = random_int(1, 9); ?/ n % 2 == 0; n /= 2; \\*; n++; \\?; << n";
}
