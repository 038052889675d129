//! Sorts a manifest's entries by their part in the sweep, and lets `--set` change them.

use super::Head;
use crate::error::{Error, Result};
use crate::formats::document::{Content, Item, Table};
use crate::plan::Param;
use crate::plan::sweep::is_range;

/// A manifest's entries, not yet interpreted.
pub(super) struct Entries {
    /// Everything outside `[sweep]` and `[[lockstep]]`.
    pub fixed: Table,
    /// One group for each axis.
    pub swept: Vec<Vec<Item>>,
    /// Whether a flag has changed what is swept.
    pub is_narrowed: bool,
}

/// Keys whose list is not a sweep.
const LISTS: [&str; 4] = ["files", "exclude", "figure", "compare"];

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

fn check_key(item: &Item) -> Result<()> {
    let known = || Param::keys().chain(Head::FIELDS.iter().map(|field| field.key)).chain(WHOLE).chain(LISTS);
    match &*item.key {
        key if known().any(|known| known == key) => Ok(()),
        "channel" => Err(item.key_mark.error(
            format!("`{}` is for one WLAN of a scenario", item.key),
            "a generator takes `allocation_mhz` and `channels`",
        )),
        "wlan" => Err(item.key_mark.error("this is a scenario, not a manifest", "give it to `bondlab simulate`")),
        key if SECTIONS.contains(&key) => {
            Err(item.key_mark.error(format!("`{key}` cannot stand here"), "make it a table of the manifest itself"))
        }
        key => Err(item.key_mark.blame(Error::unknown("key", key, known().chain(SECTIONS)))),
    }
}

impl Entries {
    pub fn new(mut top: Table) -> Result<Self> {
        let mut entries = Self { fixed: Table::default(), swept: Vec::new(), is_narrowed: false };
        let (deployment, sweep, lockstep) = (top.take("deployment"), top.take("sweep"), top.take("lockstep"));
        let deployment = deployment.map(|item| item.table()).transpose()?.unwrap_or_default();
        for item in top.items().chain(deployment.items()) {
            entries.claim(item)?;
            entries.fixed.insert(item.clone());
        }
        for group in lockstep.iter().flat_map(Item::one_or_many) {
            let items: Vec<_> = group.table()?.items().cloned().collect();
            items.iter().try_for_each(|item| entries.claim(item))?;
            entries.swept.extend((!items.is_empty()).then_some(items));
        }
        for item in sweep.map(|item| item.table()).transpose()?.unwrap_or_default().items() {
            entries.claim(item)?;
            entries.swept.push(vec![item.clone()]);
        }
        Ok(entries)
    }

    pub fn all(&self) -> impl Iterator<Item = &Item> {
        self.fixed.items().chain(self.swept.iter().flatten())
    }

    /// Refuses a key that is unknown or already there.
    fn claim(&self, item: &Item) -> Result<()> {
        check_key(item)?;
        if self.all().any(|other| other.key == item.key) {
            return Err(item
                .key_mark
                .error(format!("`{}` is given twice", item.key), "either fix it or sweep it, in one place"));
        }
        Ok(())
    }

    /// A swept key stays swept, if only over one value, so that the tables keep their columns.
    pub fn change(&mut self, argument: &str) -> Result<()> {
        let mut item = Item::from_flag("--set", argument)?;
        if let Some(key) = ["deployment.", "sweep."].iter().find_map(|table| item.key.strip_prefix(table)) {
            item.key = key.into();
        }
        check_key(&item)?;
        let is_many = matches!(item.content, Content::List(_)) || is_range(&item);
        if let Some(swept) = self.swept.iter_mut().flatten().find(|swept| swept.key == item.key) {
            *swept = item;
            self.is_narrowed = true;
        } else if is_many && !LISTS.contains(&&*item.key) {
            self.fixed.take(&item.key);
            self.swept.push(vec![item]);
        } else {
            self.fixed.insert(item);
        }
        Ok(())
    }
}
