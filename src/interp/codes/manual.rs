//! Holds `docs/codes.md` to the tables.

use std::fmt::Write;

use super::{Code, G, G_CODES, M, M_CODES, OneShot, code_name};
use crate::config::Dialect;

fn table<Meaning>(letter: char, codes: &[Code<Meaning>], support: impl Fn(&Meaning) -> &'static str) -> String {
    let mut table = String::from("| Code | Meaning | Fanuc | Haas | LinuxCNC | Grbl |\n|---|---|---|---|---|---|\n");
    for code in codes {
        let run = if code.last > code.first { format!("–{}", code_name(letter, code.last)) } else { String::new() };
        let cells = Dialect::ALL.map(|dialect| if code.is_in(dialect) { support(&code.meaning) } else { "" });
        let name = code_name(letter, code.first);
        writeln!(table, "| {name}{run} | {} | {} |", code.description, cells.join(" | ")).unwrap();
    }
    table
}

#[test]
fn the_manual_lists_every_code() {
    let g_codes = table('G', G_CODES, |meaning| match meaning {
        G::NotSimulated => "not simulated",
        G::Accepted | G::OneShot(OneShot::Zone) => "accepted",
        _ => "simulated",
    });
    let m_codes =
        table(
            'M',
            M_CODES,
            |meaning| if matches!(meaning, M::Accepted | M::ReadInput) { "accepted" } else { "simulated" },
        );
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/codes.md");
    let manual = std::fs::read_to_string(path).unwrap().replace('\r', "");
    let (introduction, _) = manual.split_once("## G codes").unwrap();
    let expected = format!("{introduction}## G codes\n\n{g_codes}\n## M codes\n\n{m_codes}");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &expected).unwrap();
    }
    assert!(manual == expected, "docs/codes.md is out of date; UPDATE_DOCS=1 rewrites it");
}

#[test]
fn the_tables_are_sorted() {
    assert!(G_CODES.is_sorted_by_key(|code| code.first) && M_CODES.is_sorted_by_key(|code| code.first));
}
