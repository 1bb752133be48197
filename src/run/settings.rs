//! The user's choices, gathered from options and files into a job.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::{Machine, SettingsError, Setup, read_text, read_tool_table};
use crate::finding::{Checked, Finding, Rule};
use crate::gcode::Source;
use crate::interp::Job;

/// Later fields win over earlier ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    /// The setup that comes with a sample.
    pub built_in_setup: Option<&'static str>,
    /// If absent, one beside the program is used.
    pub setup_file: Option<PathBuf>,
    pub tool_table: Option<PathBuf>,
    pub setup: Setup,
    /// `KEY=VALUE` changes to the machine.
    pub overrides: Vec<String>,
}

impl Settings {
    pub fn job(&self, source: Arc<Source>) -> Checked<Arc<Job>> {
        let setup = self.gather(source.path.as_deref()).map_err(|error| Finding::new(Rule::CannotRun, error.0))?;
        Job::new(source, setup, &self.overrides).map(Arc::new)
    }

    /// The machine for an experiment, which has no program to infer one from.
    pub fn lab_machine(&self, usual: &str) -> Result<Machine, SettingsError> {
        Machine::load(self.gather(None)?.machine.as_deref().unwrap_or(usual))?.with_overrides(&self.overrides)
    }

    fn gather(&self, program: Option<&Path>) -> Result<Setup, SettingsError> {
        let file = self.setup_file.clone().or_else(|| setup_beside(program?));
        let built_in = || self.built_in_setup.map(|text| Setup::from_ron(text, "the sample's setup"));
        let mut setup = file.as_deref().map(Setup::load).or_else(built_in).transpose()?.unwrap_or_default();
        if let Some(path) = &self.tool_table {
            let mut table = Setup::default();
            table.tools = read_tool_table(&read_text(path)?, &path.display().to_string())?;
            setup = setup.overlaid(&table);
        }
        Ok(setup.overlaid(&self.setup))
    }
}

/// `part.nc.setup.ron`, or else `part.setup.ron`.
fn setup_beside(program: &Path) -> Option<PathBuf> {
    [program.with_added_extension("setup.ron"), program.with_extension("setup.ron")]
        .into_iter()
        .find(|path| path.is_file())
}

pub(crate) fn read_program(path: &Path) -> Checked<Arc<Source>> {
    let unreadable = |error| Finding::new(Rule::CannotRun, format!("Cannot read {}: {error}.", path.display()));
    Source::read(path).map(Arc::new).map_err(unreadable)
}
