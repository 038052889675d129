//! The keys that a manifest may have. The tables of classes are flattened into keys such as `headset.mcs`.

use super::head::Head;
use crate::error::{Error, Result};
use crate::formats::document::{Content, Item, Table};
use crate::plan::Param;
use crate::plan::classes::CLASS_KEYS;
use crate::plan::sweep::is_range;

/// Keys whose list is not a sweep.
const LISTS: [&str; 5] = ["files", "exclude", "figure", "compare", "metrics"];

/// Keys that hold for the whole experiment, besides those of [`Head`].
const WHOLE: [&str; 11] = [
    "name",
    "description",
    "system",
    "ignore_unsupported",
    "komondor_generation",
    "custom_policies",
    "program_hash",
    "precision",
    "format_version",
    "model_version",
    "program_version",
];
const SECTIONS: [&str; 3] = ["deployment", "sweep", "lockstep"];
const CLASS: &str = "class";

fn known() -> impl Iterator<Item = &'static str> {
    Param::keys().chain(Head::FIELDS.iter().map(|field| field.key)).chain(WHOLE).chain(LISTS)
}

/// Whether a word is a key, and so cannot be the name of a class.
pub(super) fn is_key(word: &str) -> bool {
    known().chain(SECTIONS).chain([CLASS]).chain(CLASS_KEYS.map(|(key, _)| key)).any(|key| key == word)
}

/// A key with a dot in it is checked once the classes are known.
pub(super) fn check_key(item: &Item) -> Result<()> {
    let refusal = |message: String, help: &str| Err(item.key_mark.error(message, help));
    match &*item.key {
        key if key.contains('.') || known().any(|known| known == key) => Ok(()),
        "channel" => refusal(
            "`channel` is for one WLAN of a scenario".to_owned(),
            "a generator takes `allocation_mhz` and `channels`, or `links`",
        ),
        "wlan" => refusal("this is a scenario, not a manifest".to_owned(), "give it to `bondlab simulate`"),
        CLASS => refusal(
            "a class needs a name and a table".to_owned(),
            "write [class.NAME], and below it `of = \"wlans\"` or `of = \"stations\"`",
        ),
        key if SECTIONS.contains(&key) => {
            refusal(format!("`{key}` cannot stand here"), "make it a table of the manifest itself")
        }
        key if is_key(key) => refusal(
            format!("`{key}` is a key of a class"),
            "put a class before it, as in `station.distance_m`, or move it under [class.NAME]",
        ),
        key => Err(item.key_mark.blame(Error::unknown("key", key, known().chain(SECTIONS).chain([CLASS])))),
    }
}

/// Whether a value stands for several: a range, or a list unless one value of its key is such a list.
pub(super) fn is_many(item: &Item) -> bool {
    let depth = std::iter::successors(Some(item), |item| match &item.content {
        Content::List(items) => items.first(),
        _ => None,
    });
    let of_one_value = match item.last_word() {
        "links" | "flows" | "wall" => 1,
        "load_steps" if item.one_or_many().iter().all(|step| step.text().is_err()) => 2,
        _ => 0,
    };
    let lists = depth.filter(|item| matches!(item.content, Content::List(_))).count();
    is_range(item) || (lists > of_one_value && !LISTS.contains(&&*item.key))
}

/// The same entries, with each table of a class replaced by its keys. The word `class` is dropped.
pub(super) fn flattened(table: &Table) -> Result<Table> {
    let mut flat = Table::default();
    table.items().try_for_each(|item| flatten(item, "", &mut flat))?;
    Ok(flat)
}

fn flatten(item: &Item, before: &str, flat: &mut Table) -> Result<()> {
    let key = format!("{before}{}", item.key);
    let is_class = key == CLASS || before == "class." || !is_key(item.last_word());
    match &item.content {
        Content::Table(table) if is_class && !is_range(item) && table.items().next().is_some() => {
            table.items().try_for_each(|entry| flatten(entry, &format!("{key}."), flat))
        }
        _ => {
            let key = key.strip_prefix("class.").filter(|rest| rest.contains('.')).unwrap_or(if before == "class." {
                CLASS
            } else {
                &key
            });
            if flat.items().any(|other| &*other.key == key) {
                return Err(item.key_mark.error(format!("`{key}` is given twice"), "keep one of them"));
            }
            flat.insert(item.clone().renamed(&key.into()));
            Ok(())
        }
    }
}

/// A key that stands in a string, less the quotes that a name with spaces has in a key itself.
pub(super) fn unquoted(key: &str) -> String {
    match key.strip_prefix('"').and_then(|rest| rest.split_once("\".")) {
        Some((name, rest)) => format!("{name}.{rest}"),
        None => key.to_owned(),
    }
}
