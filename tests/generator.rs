//! The grammars must reach every builtin and every form of Sym, or the differential test would
//! leave them untried. Adding one without teaching it to a grammar fails here.

mod support;

use std::collections::BTreeSet;
use support::grammar::{self, Grammar};
use symjit_frontend::sym::ast::{ExprKind, StmtKind};
use symjit_frontend::sym::library::LIBRARY;
use symjit_frontend::sym::standard::MODULES;
use symjit_frontend::{Dialect, Input, Kind, LANGUAGES, Language, SYM};
use symjit_ir::{Builtin, Function, Op, Program, Sources, pipeline};

/// What is rarer than this is hardly tested. The search stops once it has found everything.
const MOST_SEEDS: u64 = 4_000;

/// What no grammar can make, and why.
type Exemptions = &'static [(&'static str, &'static str)];

const EXEMPT_FORMS: Exemptions =
    &[("Echo(_)", "only the prompt has it"), ("Error", "it stands for a syntax error, and programs must be valid")];
const ONLY_HOSTED: &str = "only an embedded program has it, and `hosted.rs` embeds generated ones";
const EXEMPT_BUILTINS: Exemptions = &[
    ("ChosenTest", "only `symjit test` emits it"),
    ("Interrupt", "only the back end emits it, which `hosted.rs` has it do for generated programs"),
    ("CallHost", ONLY_HOSTED),
    ("CalledExport", ONLY_HOSTED),
    ("ArgumentFromHost", ONLY_HOSTED),
    ("ResultToHost", ONLY_HOSTED),
    ("ShowPicture", "it needs an image file, and does nothing unless the output is a terminal"),
];

/// Fails unless `find` reports everything wanted in some generated program, and nothing exempt.
fn assert_all_appear(
    wanted: impl IntoIterator<Item = String>,
    exemptions: Exemptions,
    languages: &[&Language],
    find: impl Fn(&Input) -> Vec<String>,
) {
    let mut missing: BTreeSet<String> = wanted.into_iter().collect();
    for (name, _) in exemptions {
        assert!(missing.remove(*name), "`{name}` is exempt, but does not exist");
    }
    let grammars: Vec<_> = languages.iter().map(|language| (language.extensions[0], Grammar::of(language))).collect();
    for seed in 0..MOST_SEEDS {
        for (extension, grammar) in &grammars {
            for found in find(&grammar::input(&format!("program.{extension}"), grammar.generate(seed))) {
                let exemption = exemptions.iter().find(|exemption| exemption.0 == found);
                assert_eq!(exemption, None, "seed {seed} shows that this exemption is not needed");
                missing.remove(&found);
            }
        }
        if missing.is_empty() {
            return;
        }
    }
    panic!("no generated program has {missing:?}; add them to a grammar in tests/grammars");
}

/// The names that a program calls, apart from methods and the heads of definitions.
fn called_names(input: &Input) -> Vec<String> {
    let file = Sources::default().add(String::new(), String::from_utf8(input.bytes.clone()).unwrap());
    let tokens = SYM.tokens(&file);
    let calls = tokens.array_windows().filter(|[before, name, after]| {
        name.kind == Kind::Name && after.text == "(" && ![".", "$/"].contains(&before.text)
    });
    calls.map(|[_, name, _]| name.text.to_owned()).collect()
}

#[test]
fn every_function_of_the_library_is_called() {
    assert_all_appear(LIBRARY.iter().map(|entry| entry.name.to_owned()), &[], &[&SYM], called_names);
}

#[test]
fn every_function_of_the_standard_modules_is_called() {
    let functions = MODULES.iter().flat_map(|module| {
        let heads = module.text.lines().filter_map(|line| line.strip_prefix("$/")?.split_once('('));
        heads.filter(|(name, _)| !name.starts_with('_')).map(|(name, _)| format!("{}.{name}", module.name))
    });
    let dotted_words = |input: &Input| {
        let words = str::from_utf8(&input.bytes).unwrap().split(|it: char| !it.is_alphabetic() && !"._".contains(it));
        words.map(str::to_owned).collect()
    };
    assert_all_appear(functions, &[], &[&SYM], dotted_words);
}

/// Gives the patterns as text, without blanks. It does not compile unless they cover the enum.
macro_rules! all_variants {
    ($kind:ident: $($pattern:pat),* $(,)?) => {{
        use $kind::*;
        let _is_exhaustive = |kind: &$kind| match kind {
            $($pattern => (),)*
        };
        [$(stringify!($pattern)),*].map(|pattern| pattern.replace(char::is_whitespace, ""))
    }};
}

/// The nodes of a program's tree, written as patterns. The number of fields tells the statement
/// `Call(_)` from the expression `Call(_,_)`.
fn forms(input: &Input) -> Vec<String> {
    let checked = input.show_tree();
    let tree = checked.value.expect("a generated program has no syntax errors");
    let lines: Vec<(usize, &str)> = tree.lines().map(|line| (line.len() - line.trim().len(), line.trim())).collect();
    let pattern = |(index, &(indent, line)): (usize, &(usize, &str))| {
        let node = line.rsplit(": ").next().unwrap();
        let inside = lines[index + 1..].iter().take_while(|inner| inner.0 > indent);
        let fields = inside.filter(|inner| inner.0 == indent + 4 && inner.1.ends_with(','));
        match node.split_at(node.floor_char_boundary(node.len().saturating_sub(1))) {
            (name, "(") => format!("{name}({})", fields.map(|_| "_").collect::<Vec<_>>().join(",")),
            (name, "{") => format!("{}{{..}}", name.trim()),
            (name, _) => name.to_owned(),
        }
    };
    // The parser puts an included file's statements in the place of the one that asks for it.
    let includes = tree.contains("included_calls").then(|| "Include(_)".to_owned());
    lines.iter().enumerate().map(pattern).chain(includes).collect()
}

#[test]
fn every_statement_and_expression_form_is_made() {
    let statements = all_variants!(StmtKind:
        Print { .. }, Input(_), Assign { .. }, Update { .. }, Declare { .. }, Call(_), Echo(_), If { .. },
        While { .. }, Count { .. }, Each { .. }, Break, Continue, Try { .. }, Return(_), Include(_), Function(_),
        Class(_), Import { .. }, Library { .. },
    );
    let expressions = all_variants!(ExprKind:
        Null, Bool(_), Int(_), Long(_), Float(_), Text(_), List(_), Dict(_), Name(_), This, Depth, Not(_),
        Unary(_, _), Chain(_, _), Powers(_, _), Index(_), Field(_, _), Call(_, _), MethodCall(_, _, _), Error,
        Template(_), Fallback(_), Conditional(_, _), Lambda(_),
    );
    assert_all_appear(statements.into_iter().chain(expressions), EXEMPT_FORMS, &[&SYM], forms);
}

/// The builtins in a program's IR, as the front end leaves it and as Cranelift gets it. The passes
/// bring in some builtins, but are slow, so only one program in a few goes through them.
fn builtins(input: &Input) -> Vec<String> {
    const OPTIMISED_PERIOD: usize = 8;
    const VARIANT_PERIOD: usize = 3;
    let is_variant = input.bytes.len().is_multiple_of(VARIANT_PERIOD);
    let input = Input { dialect: Dialect { is_unbounded: is_variant, writes_as_ic21int: is_variant }, ..input.clone() };
    let general = input.compile().value.expect("a generated program is valid");
    let is_optimised = input.bytes.len().is_multiple_of(OPTIMISED_PERIOD);
    let optimised = is_optimised.then(|| pipeline::compile(pipeline::versions(general.clone()).first));
    let programs = [&general].into_iter().chain(&optimised);
    let ops = programs.flat_map(|program: &Program| program.functions.values()).flat_map(Function::ops);
    ops.filter_map(|op| match op {
        Op::Builtin(builtin) | Op::Checked(_, builtin) | Op::Guard(builtin) => Some(format!("{builtin:?}")),
        // Each engine calls this builtin before it calls C.
        Op::ForeignCall(_) => Some(format!("{:?}", Builtin::PrepareForeignCall)),
        // Compiled code calls this builtin when the check fails.
        Op::CheckIndex => Some(format!("{:?}", Builtin::Position)),
        _ => None,
    })
    .collect()
}

#[test]
fn every_builtin_of_the_runtime_is_compiled() {
    assert_all_appear(Builtin::ALL.iter().map(|builtin| format!("{builtin:?}")), EXEMPT_BUILTINS, LANGUAGES, builtins);
}
