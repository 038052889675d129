//! One key that is for some class, with its value.

use super::grant::Grant;
use super::vocabulary::Vocabulary;
use crate::error::Result;
use crate::formats::document::Item;
use crate::intern::Pool;
use crate::scenario::settings::Assignment;
use crate::scenario::{Addressee, Class, Given, Level, Policy, Whom};

#[derive(Debug, PartialEq)]
pub(crate) struct Clause {
    /// Whole, as in `headset.mcs`.
    pub key: &'static str,
    pub(in crate::plan) whom: Whom,
    pub(in crate::plan) grant: Grant,
}

impl Clause {
    /// The keys that are clauses even with no class before them, and are then for every WLAN.
    pub const FOR_ALL: [&str; 2] = ["links", "flows"];

    pub(in crate::plan) fn read(item: &Item, vocabulary: &Vocabulary, custom_policies: &[Policy]) -> Result<Self> {
        static KEYS: Pool<str> = Pool::new();
        let path = item.key.rsplit_once('.').map(|(path, _)| path);
        let whom = path
            .map_or(Ok(Whom::default()), |path| vocabulary.resolve(path))
            .map_err(|error| item.key_mark.blame(error))?;
        let grant = Grant::read(item, &whom, custom_policies)?;
        if matches!(grant, Grant::Count(_) | Grant::Share(_))
            && vocabulary.declared.iter().all(|class| Some(&*class.name) != path)
        {
            return Err(item.key_mark.error(
                format!("`{}` is not a class whose members are drawn", path.unwrap_or_default()),
                "declare a class of your own, with `of = \"wlans\"` or `of = \"stations\"`",
            ));
        }
        Ok(Self { key: KEYS.intern(&*item.key), whom, grant })
    }

    /// The classes before the last dot, if there are any.
    pub fn path(&self) -> Option<&'static str> {
        self.key.rsplit_once('.').map(|(path, _)| path)
    }

    /// Clauses are applied in this order, whatever their order in the manifest. So a narrower class has the last word.
    pub(in crate::plan) fn turn(&self) -> impl Ord {
        (self.grant.turn(), self.whom.narrowness(), self.key)
    }

    /// Whether it sets the generation of those whom other names pick, and so decides who is `wifi6` and who `upgraded`.
    pub(in crate::plan) fn sorts_by_generation(&self) -> bool {
        self.grant.is_generation() && !self.whom.0.iter().any(|class| matches!(class, Class::Wifi6 | Class::Upgraded))
    }

    /// The values of settings that it gives, each with the key to name it by.
    pub(in crate::plan) fn given(&self) -> Vec<(String, Given)> {
        let given = |assignment: &Assignment, whom| Given { assignment: assignment.clone(), to: Addressee::Set(whom) };
        match &self.grant {
            Grant::Setting(own) => {
                vec![(format!("`{}`", self.key), given(own, self.whom.once_given(own.setting.key())))]
            }
            Grant::Flows(flows) => {
                let their_flows = || Whom([&self.whom.0[..], &[Class::Every(Level::Flow)]].concat());
                let own = flows.iter().flat_map(|(_, flow)| flow.overrides.iter());
                own.map(|own| (format!("`{}` in `{}`", own.setting.key(), self.key), given(own, their_flows())))
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}
