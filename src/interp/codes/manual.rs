//! Holds `docs/codes.md` to the tables.

use std::fmt::Write;

use super::turning::{SYSTEM_B_G_CODES, TURNING_G_CODES, TURNING_M_CODES};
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
    let g_table = |codes| {
        table('G', codes, |meaning| match meaning {
            G::NotSimulated => "not simulated",
            G::SideCycle(_) => "moves only",
            G::Accepted | G::OneShot(OneShot::Zone) => "accepted",
            _ => "simulated",
        })
    };
    let m_table = |codes| {
        table('M', codes, |meaning| match meaning {
            M::Accepted | M::ReadInput => "accepted",
            M::LiveTool => "moves only",
            _ => "simulated",
        })
    };
    let sections = [
        ("G codes", g_table(G_CODES)),
        ("M codes", m_table(M_CODES)),
        ("G codes that differ on a lathe", g_table(TURNING_G_CODES)),
        ("G codes that differ again in system B", g_table(SYSTEM_B_G_CODES)),
        ("M codes that differ on a lathe", m_table(TURNING_M_CODES)),
    ];
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/codes.md");
    let manual = std::fs::read_to_string(path).unwrap().replace('\r', "");
    let (introduction, _) = manual.split_once("## G codes").unwrap();
    let expected =
        introduction.to_owned() + &sections.map(|(title, table)| format!("## {title}\n\n{table}")).join("\n");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &expected).unwrap();
    }
    assert!(manual == expected, "docs/codes.md is out of date; UPDATE_DOCS=1 rewrites it");
}

#[test]
fn the_tables_are_sorted() {
    assert!([G_CODES, TURNING_G_CODES, SYSTEM_B_G_CODES].iter().all(|table| table.is_sorted_by_key(|code| code.first)));
    assert!([M_CODES, TURNING_M_CODES].iter().all(|table| table.is_sorted_by_key(|code| code.first)));
}
