//! Sorts a manifest's entries by their part in the sweep, and lets `--set` change them.

use crate::error::Result;
use crate::formats::document::{Content, Item, Table};
use crate::plan::keys::{check_key, flattened, is_many};

/// A manifest's entries, not yet interpreted.
pub(super) struct Entries {
    /// Everything outside `[sweep]` and `[[lockstep]]`.
    pub fixed: Table,
    /// One group for each axis.
    pub swept: Vec<Vec<Item>>,
    /// Whether a flag has changed what is swept.
    pub is_narrowed: bool,
}

impl Entries {
    pub fn new(mut top: Table) -> Result<Self> {
        let mut entries = Self { fixed: Table::default(), swept: Vec::new(), is_narrowed: false };
        let (deployment, sweep, lockstep) = (top.take("deployment"), top.take("sweep"), top.take("lockstep"));
        let deployment = deployment.map(|item| item.table()).transpose()?.unwrap_or_default();
        for item in flattened(&top)?.items().chain(flattened(&deployment)?.items()) {
            entries.claim(item)?;
            entries.fixed.insert(item.clone());
        }
        for group in lockstep.iter().flat_map(Item::one_or_many) {
            let items: Vec<_> = flattened(&group.table()?)?.items().cloned().collect();
            items.iter().try_for_each(|item| entries.claim(item))?;
            entries.swept.extend((!items.is_empty()).then_some(items));
        }
        for item in flattened(&sweep.map(|item| item.table()).transpose()?.unwrap_or_default())?.items() {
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
            item = item.clone().renamed(&key.into());
        }
        let mut given = Table::default();
        given.insert(item);
        flattened(&given)?.items().try_for_each(|item| self.replace(item.clone()))
    }

    fn replace(&mut self, item: Item) -> Result<()> {
        check_key(&item)?;
        if let Some(swept) = self.swept.iter_mut().flatten().find(|swept| swept.key == item.key) {
            *swept = if is_many(&item) { item } else { Item { content: Content::List(vec![item.clone()]), ..item } };
            self.is_narrowed = true;
        } else if is_many(&item) {
            self.fixed.take(&item.key);
            self.swept.push(vec![item]);
        } else {
            self.fixed.insert(item);
        }
        Ok(())
    }
}
