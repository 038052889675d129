//! The tables that controllers print, rewritten as lists of APs: Cisco's `show ap dot11 5ghz summary`, and Aruba's `show ap
//! radio-database`. Their columns are not aligned reliably, so each row is read by its words.

use super::spellings::Address;
use crate::error::{Error, Result};
use crate::formats::cells::filled_lines;
use crate::formats::source::Source;

/// Gives a row of the list for each radio in a line, or `None` if it cannot read that.
type RowReader = fn(&str) -> Option<Vec<String>>;

/// `None` if it is neither.
pub(super) fn as_table(source: &Source) -> Result<Option<Source>> {
    let has = |line: &str, words: &[&str]| words.iter().all(|word| line.contains(word)) && !line.contains([',', ';']);
    let mut lines = filled_lines(source);
    let (header, rows): (_, RowReader) = loop {
        match lines.next() {
            Some((_, line)) if has(line, &["AP Name", "Mac Address", "Oper State", "Txpwr"]) => {
                break ("name\tbssid\tstatus\twidth\tpower\tchannel", cisco_row);
            }
            Some((_, line)) if has(line, &["Name", "Band/Chan/HT-Type/EIRP"]) => {
                break ("name\tstatus\tband\tchannel\teirp", aruba_rows);
            }
            Some(_) => {}
            None => return Ok(None),
        }
    };
    let mut text = vec![header.to_owned()];
    let is_row = |(_, line): &(usize, &str)| !line.trim_start().starts_with(['-', '*']) && !line.contains('#');
    for (start, line) in lines.take_while(|(_, line)| !line.starts_with("Flags")).filter(is_row) {
        let odd = || {
            Error::input("cannot read this row of the controller's table").help("remove it, or save the table as CSV")
        };
        text.extend(rows(line).ok_or_else(|| odd().at(source.place(start..start + line.len())))?);
    }
    Ok(Some(Source { origin: format!("{}, as a list", source.origin), text: text.join("\n") }))
}

/// `NAME MAC SLOT ADMIN OPER WIDTH *7/8 (6 dBm) (100)* MODE`. A second radio in the band is named by its slot.
fn cisco_row(line: &str) -> Option<Vec<String>> {
    let words = Vec::from_iter(line.split_whitespace());
    let (name, rest) =
        words.split_at(words.iter().rposition(|word| word.contains('.') && Address::read(word).is_some())?);
    let [address, slot, admin, state, width, radio @ ..] = rest else { return None };
    let name = name.join(" ") + &if ["0", "1"].contains(slot) { String::new() } else { format!(" slot {slot}") };
    let radio = radio.join(" ");
    let (power, channel) = radio
        .split_inclusive("dBm)")
        .next()
        .and_then(|power| Some((power, radio[power.len()..].split_whitespace().next()?)))
        .unwrap_or_default();
    let state = if *admin == "Enabled" { state } else { "down" };
    Some(vec![[&name, *address, state, width, power, channel].join("\t")])
}

/// `NAME GROUP TYPE IP Up|Down ... AP:5GHz/132+/HE/20.0 ...`
fn aruba_rows(line: &str) -> Option<Vec<String>> {
    let words = Vec::from_iter(line.split_whitespace());
    let state = words.iter().skip(1).find(|word| ["Up", "Down"].contains(word))?;
    let row = |radio: &str| {
        let [band, channel, _, eirp] = Vec::from_iter(radio.split('/'))[..] else { return None };
        Some([words[0], state, band, channel, eirp].join("\t"))
    };
    words.iter().filter_map(|word| word.strip_prefix("AP:")).map(row).collect()
}
