//! The command line. Results go to standard output, and all else to standard error.

mod json;
mod lab;
mod options;
mod path;
mod rows;
mod text;
mod trace;
mod tune;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::finding::Verdict;
use crate::lab::Sheet;
use crate::run::{Report, Settings, judge_file, run_file};
use options::{Cli, Command};
use path::PathWriter;
use trace::TraceWriter;

pub(crate) fn main() -> ExitCode {
    let Cli { command, program, job } = Cli::parse();
    let settings = job.into_settings();
    let outcome = match command {
        Some(Command::Check { programs, stl: Some(_), .. }) if programs.len() > 1 => {
            return give_up("--stl saves the part of one program, and several were given.");
        }
        Some(Command::Check { programs, json, stl, parts }) => check(&programs, &settings, json, stl.as_deref(), parts),
        Some(Command::Path { program }) => write_path(&program, &settings),
        Some(Command::Trace { program, every_ms }) => write_trace(&program, &settings, every_ms),
        Some(Command::Tune { program, json }) => tune::tune(&program, &settings, json),
        Some(Command::Lab { lab, json, csv }) => match lab.run(&settings, csv) {
            Ok(sheet) => write_sheet(&sheet, json, csv),
            Err(reason) => return give_up(&reason),
        },
        None => return open_window(program, settings).map_or_else(|reason| give_up(&reason), |()| ExitCode::SUCCESS),
    };
    match outcome {
        Ok(Verdict::Passed) => ExitCode::SUCCESS,
        Ok(Verdict::Failed) => ExitCode::from(1),
        Ok(Verdict::Refused) => ExitCode::from(2),
        Ok(Verdict::Incomplete) => ExitCode::from(3),
        // The reader has what it wanted, as with `| head`, and needs no message.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::from(2),
        Err(error) => give_up(&format!("Cannot write the results: {error}.")),
    }
}

fn give_up(reason: &str) -> ExitCode {
    let _ = writeln!(io::stderr(), "aircut: {reason}");
    ExitCode::from(2)
}

#[cfg(feature = "gui")]
fn open_window(program: Option<PathBuf>, settings: Settings) -> Result<(), String> {
    crate::ui::open(program, settings).map_err(|reason| format!("{reason}\n`aircut check PROGRAM` needs no window."))
}

#[cfg(not(feature = "gui"))]
fn open_window(_: Option<PathBuf>, _: Settings) -> Result<(), String> {
    Err("This build has no window, and so no use for a display.\n`aircut check PROGRAM` needs neither.".into())
}

/// Gives the worst verdict.
fn check(
    programs: &[PathBuf],
    settings: &Settings,
    as_json: bool,
    stl: Option<&Path>,
    parts: Option<u32>,
) -> io::Result<Verdict> {
    let (mut worst, mut results, mut out) = (Verdict::Passed, Vec::new(), anstream::stdout().lock());
    for (index, program) in programs.iter().enumerate() {
        let report = judge_file(program, settings, |run| {
            run.finish(&mut ());
            parts.and_then(|count| run.report_on_batch(count, &mut |_| true)).unwrap_or_else(|| run.report())
        });
        worst = worst.worse(report.verdict);
        if let Some((path, figures)) = stl.zip(report.figures.as_ref()) {
            let saved = figures.stock.as_ref().map(|stock| stock.save_stl(path));
            if let Err(error) =
                saved.unwrap_or_else(|| Err(io::Error::other("no stock is known; give one with --stock")))
            {
                writeln!(io::stderr(), "aircut: Cannot save {}: {error}.", path.display())?;
                worst = Verdict::Refused;
            }
        }
        if as_json {
            results.push(json::program(&report));
        }
        if report.verdict == Verdict::Refused {
            text::write_findings(&mut anstream::stderr(), &report)?;
        }
        if !as_json {
            write!(out, "{}", if index > 0 { "\n" } else { "" })?;
            if report.verdict != Verdict::Refused {
                text::write_findings(&mut out, &report)?;
            }
            text::write_summary(&mut out, &report)?;
        }
    }
    if as_json {
        writeln!(out, "{:#}", json::document(results))?;
    }
    out.flush().map(|()| worst)
}

fn write_path(program: &Path, settings: &Settings) -> io::Result<Verdict> {
    let mut written = Ok(());
    let report = run_file(program, settings, |run| {
        let mut writer = PathWriter::new(io::stdout().lock());
        run.interpret(&mut writer);
        written = writer.rows.finish();
    });
    written.and_then(|()| conclude(&report))
}

fn write_trace(program: &Path, settings: &Settings, every_ms: f64) -> io::Result<Verdict> {
    let mut written = Ok(());
    let report = run_file(program, settings, |run| {
        let mut writer = TraceWriter::new(io::stdout().lock(), every_ms);
        writer.follow(run);
        written = writer.rows.finish();
    });
    written.and_then(|()| conclude(&report))
}

/// An alarm of the control counts as a failure.
fn write_sheet(sheet: &Sheet, as_json: bool, as_csv: bool) -> io::Result<Verdict> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match (as_json, as_csv) {
        (true, _) => lab::write_json(&mut out, sheet)?,
        (_, true) => sheet.write_csv(&mut out)?,
        _ => lab::write_text(&mut out, sheet)?,
    }
    out.flush()?;
    sheet
        .alarm
        .as_ref()
        .map_or(Ok(Verdict::Passed), |alarm| writeln!(io::stderr(), "alarm: {alarm}").map(|()| Verdict::Failed))
}

fn conclude(report: &Report) -> io::Result<Verdict> {
    text::write_findings(&mut anstream::stderr(), report).map(|()| report.verdict)
}

/// The settings that some options stand for.
#[cfg(test)]
pub(crate) fn settings_from<'a>(options: impl Iterator<Item = &'a str>) -> Settings {
    Cli::parse_from(["aircut"].into_iter().chain(options)).job.into_settings()
}
