fn main() {
    let a: Vec<String> = std::env::args().collect();
    let p = a.last().unwrap();
    let c = symjit_frontend::Input::new(p, std::fs::read(p).unwrap()).compile();
    for d in &c.diagnostics { eprint!("{}", d.render(&c.sources, false)); }
    let Some(program) = c.value else { std::process::exit(1) };
    let mut i = symjit_interp::Interpreter::new(symjit_runtime::Settings::from_environment(vec![]).unwrap(), Box::new(symjit_runtime::StandardStreams)).unwrap();
    std::process::exit(symjit_runtime::native::conclude(i.run(&program, &Default::default())).into());
}
