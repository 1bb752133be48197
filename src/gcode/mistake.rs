//! Turns the place where parsing stuck into a finding in a machinist's words.

use super::lexeme::{Stuck, Wanted};
use crate::finding::{Finding, Rule, Span};

/// Quoted text is cut short here, however long the line.
const LONGEST_QUOTE: usize = 40;

/// `item` is the offset of the word or statement that was being read.
#[cold]
pub(super) fn explain(line: &str, item: usize, stuck: Stuck) -> Box<Finding> {
    let at = line.floor_char_boundary(line.len() - stuck.bytes_left);
    let span = |start: usize, end: usize| Span { start: start as u32, end: end as u32 };
    let next = line[at..].chars().next();
    let here = span(at, at + next.map_or(0, char::len_utf8));

    // The whole of a mistyped word: back to its letter, and on over all that looks like a number.
    let in_number = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',' | '-' | '+' | 'O' | 'o');
    let head = line[..at].trim_end_matches(in_number);
    let start = head.strip_suffix(|c: char| c.is_ascii_alphabetic()).map_or(at, str::len);
    let end = line.len() - line[at..].trim_start_matches(in_number).len();
    let end = end.min(at + LONGEST_QUOTE);
    let word = &line[start..end];
    let ends_word = !line[end..].starts_with(|c: char| c.is_alphabetic())
        || line[end..].chars().nth(1).is_some_and(|c| in_number(c) || c == '#');
    let prose = line[item..].split(|c: char| !c.is_alphabetic()).next().filter(|text| text.chars().count() > 2);

    match stuck.wanted {
        Wanted::Word | Wanted::Value if start < at && line[at..end].contains(['O', 'o']) && ends_word => {
            let meant = format!("{}{}", &word[..1], word[1..].replace(['O', 'o'], "0"));
            Finding::new(Rule::LetterO, format!("{word} has the letter O in place of a zero."))
                .advice(format!("Write {meant}."))
                .at(span(start, end))
                .alarm("PS0005")
        }
        _ if next == Some(',') && line[at + 1..].starts_with(|c: char| c.is_ascii_digit()) => {
            Finding::new(Rule::DecimalComma, format!("{word} has a decimal comma, and a control reads only a point."))
                .advice(format!("Write {}, and check the regional settings of what wrote it.", word.replace(',', ".")))
                .at(span(start, end))
        }
        Wanted::Word if next == Some('.') && start < at => {
            Finding::new(Rule::Syntax, format!("{word} has a second decimal point."))
                .advice("Remove one.")
                .at(span(start, end))
                .alarm("PS0007")
        }
        Wanted::Word if start < end && next.is_some_and(|c| c.is_ascii_digit() || matches!(c, '-' | '+' | '.')) => {
            Finding::new(Rule::Syntax, format!("`{}` has no address letter before it.", &line[at..end]))
                .advice("Add the letter, or remove it.")
                .at(span(at, end))
                .alarm("PS0004")
        }
        Wanted::Word => {
            let character = next.unwrap_or_default().escape_debug();
            Finding::new(Rule::Syntax, format!("`{character}` has no meaning here."))
                .advice("Remove it, or put it in a (comment).")
                .at(here)
                .alarm("PS0009")
        }
        Wanted::Value => match prose {
            Some(text) => {
                let text = &text[..text.floor_char_boundary(LONGEST_QUOTE)];
                Finding::new(Rule::Syntax, format!("`{text}` is not G-code."))
                    .advice("If it is a remark, put it in (brackets).")
                    .at(span(item, item + text.len()))
            }
            None => {
                let address = line[item..at].trim_end();
                Finding::new(Rule::Syntax, format!("{address} has no value."))
                    .advice("Give it a number, or remove it.")
                    .at(span(item, item + address.len()))
            }
        }
        .alarm("PS0005"),
        Wanted::ShorterNumber => Finding::new(Rule::BadValue, "This number has too many digits.")
            .advice("Check for a lost decimal point or address.")
            .at(span(start, end))
            .alarm("PS0003"),
        Wanted::SimplerBlock => {
            Finding::new(Rule::Nesting, "This block has more words or deeper brackets than any control takes.")
                .advice("Split it into several.")
                .at(here)
                .alarm("PS0118")
        }
        Wanted::Text(wanted) => {
            let found = next.map_or("the block ends".into(), |c| format!("found `{}`", c.escape_debug()));
            Finding::new(Rule::Syntax, format!("Expected {wanted} here, but {found}."))
                .at(if next.is_some() { here } else { span(item, at) })
                .alarm("PS0114")
        }
    }
}
