//! Reading and writing a setup. The files that it names are relative to its own.

use std::io;
use std::path::Path;

use super::file::{from_ron, read_text, to_ron};
use super::{PRESETS, SettingsError, Setup, Solid, write_atomically};

const VERSION: u32 = 1;

impl Setup {
    pub fn load(path: &Path) -> Result<Self, SettingsError> {
        let mut setup = Self::from_ron(&read_text(path)?, &path.display().to_string())?;
        setup.files().for_each(|file| *file = path.with_file_name(&file).display().to_string());
        Ok(setup)
    }

    pub fn from_ron(text: &str, origin: &str) -> Result<Self, SettingsError> {
        let mut setup: Self = from_ron(text, origin, VERSION)?;
        let unversioned =
            setup.version.take().is_none().then(|| format!("`version` is missing: begin with `version: {VERSION},`"));
        unversioned
            .or(setup.contradiction())
            .map_or(Ok(setup), |cause| Err(SettingsError(format!("{origin}: {cause}."))))
    }

    /// One that was being worked on, and may contradict itself.
    pub fn from_draft(text: &str) -> Result<Self, SettingsError> {
        Ok(Self { version: None, ..from_ron(text, "the draft", VERSION)? })
    }

    /// Leaves out the keys that say nothing.
    pub fn to_ron(&self) -> String {
        let whole = to_ron(&Self { version: Some(VERSION), ..self.clone() });
        let mut kept: Vec<&str> = Vec::new();
        for line in whole.lines() {
            let is_idle = [": None,", ": {},", ": [],", ": false,", "_deg: 0.0,"].iter().any(|end| line.ends_with(end));
            let closes_nothing = |opening: &mut &str| ["drift: (", "correction: ("].contains(&opening.trim());
            if !is_idle || line.contains("drum_deg") {
                let is_empty_section = line.trim() == ")," && kept.pop_if(closes_nothing).is_some();
                kept.extend((!is_empty_section).then_some(line));
            }
        }
        kept.join("\n") + "\n"
    }

    /// A file with comments, or one that cannot be read, is first copied to `.bak`.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let (mut setup, folder) = (self.clone(), std::path::absolute(path)?.with_file_name(""));
        for file in setup.files() {
            let whole = std::path::absolute(&file)?;
            *file = whole.strip_prefix(&folder).unwrap_or(&whole).display().to_string();
        }
        let text = setup.to_ron();
        Self::from_ron(&text, "the setup").map_err(io::Error::other)?;
        if let Ok(old) = read_text(path)
            && (old.contains("//") || old.contains("/*") || Self::from_ron(&old, "").is_err())
        {
            std::fs::copy(path, path.with_added_extension("bak"))?;
        }
        write_atomically(path, text.as_bytes())
    }

    fn files(&mut self) -> impl Iterator<Item = &mut String> {
        let is_file = |name: &&mut String| PRESETS.iter().all(|(preset, _)| !preset.eq_ignore_ascii_case(name));
        let models = self.fixtures.iter_mut().filter_map(|fixture| match fixture {
            Solid::Stl { file, .. } => Some(file),
            _ => None,
        });
        self.machine.as_mut().filter(is_file).into_iter().chain(models)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_setup_opens_whole_and_keeps_a_commented_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("part.setup.ron");
        for text in [
            include_str!("../../tests/formats/setup-1.ron"),
            include_str!("../../tests/formats/lathe-setup-1.ron"),
            include_str!("../../tests/formats/sizing-setup-1.ron"),
            r#"(version: 1, set: ["accel.time_ms=9"], power_on: (drum_deg: 0), drift: (material: other(900)))"#,
        ] {
            let text = format!("// Mine.\n{text}");
            std::fs::write(&path, &text).unwrap();
            let setup = Setup::load(&path).unwrap();
            setup.save(&path).unwrap();
            assert_eq!(Setup::load(&path), Ok(setup));
            assert!(!read_text(&path).unwrap().contains(folder.path().to_str().unwrap()));
            assert_eq!(read_text(&path.with_added_extension("bak")), Ok(text));
        }
        assert_eq!(Setup::default().to_ron(), "(\n    version: 1,\n)\n");
    }
}
