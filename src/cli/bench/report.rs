//! Presents the measurements, as a table or as JSON.

use super::{Bench, ENGINES, Figures, Results};
use std::path::Path;

const MEBIBYTE: f64 = (1 << 20) as f64;

pub(super) fn as_json(bench: &Bench, file: &Path, Results { fastest: figures, dissenter }: &Results) -> String {
    let engine = |(name, it): (&&str, &Figures)| {
        serde_json::json!({
            "engine": name,
            "compile_seconds": it.compile_seconds,
            "run_seconds": it.run_seconds,
            "total_seconds": it.total_seconds,
            "peak_memory_bytes": it.peak_bytes,
            "speedup": figures[0].total_seconds / it.total_seconds,
        })
    };
    let engines: Vec<_> = ENGINES.iter().zip(figures).map(engine).collect();
    let file = file.to_string_lossy();
    format!(
        "{:#}\n",
        serde_json::json!({ "file": file, "runs": bench.runs, "outputs_agree": dissenter.is_none(), "engines": engines })
    )
}

pub(super) fn as_table(bench: &Bench, Results { fastest: figures, dissenter }: &Results) -> String {
    let time =
        |seconds: f64| if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") };
    let mut text = format!("{:8}{:>11}{:>11}{:>14}{:>11}\n", "engine", "compile", "run", "peak memory", "speed-up");
    for (name, it) in ENGINES.iter().zip(figures) {
        let compile = time(it.compile_seconds);
        let run = time(it.run_seconds);
        let mebibytes = it.peak_bytes as f64 / MEBIBYTE;
        let speedup = figures[0].total_seconds / it.total_seconds;
        text += &format!("{name:8}{compile:>11}{run:>11}{mebibytes:>10.1} MiB{speedup:>10.1}x\n");
    }
    let runs = symjit_frontend::counted(bench.runs as usize, "run");
    let verdict = if dissenter.is_none() { "agree" } else { "differ" };
    text + &format!("\nThe outputs {verdict}. Fastest of {runs}; the speed-up counts compile time, except for build.\n")
}
