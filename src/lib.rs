//! Aircut runs a part program on a simulated CNC, down to the servo loop, and judges it.
//!
//! ```
//! use aircut::{Options, Verdict, check_text};
//!
//! let outcome = check_text("part.nc", "G21 G0 X0. Y0.\nG1 X10.\nM30", &Options::default());
//! assert_eq!(outcome.verdict, Verdict::Failed);
//! assert_eq!((outcome.findings[0].rule, outcome.findings[0].line), ("no-feed", Some(2)));
//! ```
//!
//! `docs/architecture.md` describes the modules. Each imports only from those listed before it there.

#![cfg_attr(
    not(feature = "gui"),
    allow(dead_code, unused_imports, reason = "editing and live running are only used by the window")
)]

mod api;
mod cli;
mod config;
mod drawing;
mod finding;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod gcode;
mod geometry;
mod interp;
mod kernel;
mod lab;
mod page;
mod run;
mod stock;
#[cfg(test)]
mod testing;
#[cfg(feature = "gui")]
mod ui;
#[cfg(feature = "gui")]
mod worker;

pub use api::{Finding, Options, Outcome, check_file, check_text};
pub use finding::{Severity, Verdict};

/// Does what the `aircut` command does, with this process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}

#[cfg(test)]
#[test]
fn imports_run_the_way_that_the_architecture_says() {
    let rows = include_str!("../docs/architecture.md").lines().take_while(|line| !line.starts_with("## "));
    let order = Vec::from_iter(rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next()));
    let rank =
        |text: &str| order.iter().position(|&module| text.split(|c: char| !c.is_alphabetic()).next() == Some(module));
    let files = walkdir::WalkDir::new("src").into_iter().map(|entry| entry.unwrap().into_path());
    for path in files.filter(|path| path.is_file() && !path.to_string_lossy().contains("test")) {
        let (name, text) =
            (path.strip_prefix("src").unwrap().to_string_lossy(), std::fs::read_to_string(&path).unwrap());
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let highest = code.split("crate::").skip(1).filter_map(rank).max();
        assert!(
            highest <= rank(&name) || name == "lib.rs",
            "{name} imports from {:?}",
            highest.map(|index| order[index])
        );
    }
}
