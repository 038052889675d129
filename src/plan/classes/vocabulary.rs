//! The names of classes: those that are built in, those that a manifest declares, and those in its files.

use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::formats::document::{Content, Item};
use crate::scenario::{Class, Level, Scenario, Whom, check_class_name};

/// A class of a manifest, whose members are drawn for each deployment.
#[derive(Clone)]
pub(in crate::plan) struct Declared {
    pub name: String,
    /// Whom they are drawn from, as it was written and as it was understood.
    pub of: String,
    pub pool: Whom,
}

#[derive(Clone)]
pub(in crate::plan) struct Vocabulary {
    /// Each with the classes that it is drawn from, and then its own.
    known: IndexMap<String, Vec<Class>>,
    /// Whether WLANs have the names that a generator gives.
    is_generated: bool,
    pub declared: Vec<Declared>,
}

impl Vocabulary {
    pub fn new(is_generated: bool, has_centre: bool) -> Self {
        let of_centre =
            [("central", Class::Central), ("neighbours", Class::Neighbours)].into_iter().filter(|_| has_centre);
        let known = Class::BUILT_IN.into_iter().chain(of_centre).map(|(name, class)| (name.to_owned(), vec![class]));
        Self { known: known.collect(), is_generated, declared: Vec::new() }
    }

    fn learn(&mut self, level: Level, name: &str) {
        self.known.entry(name.to_owned()).or_insert_with(|| vec![Class::Named(level, name.to_owned())]);
    }

    /// Takes the names of a file's classes, flows and WLANs.
    pub fn learn_from(&mut self, scenario: &Scenario) {
        for (level, name) in scenario.class_names() {
            self.learn(level, name);
        }
        scenario.wlans.iter().for_each(|wlan| self.learn(Level::Wlan, &wlan.name));
    }

    /// Takes the names in a value of `flows`, or in a sweep of them.
    pub fn learn_flows(&mut self, item: &Item) -> Result<()> {
        match &item.content {
            Content::List(items) => items.iter().try_for_each(|item| self.learn_flows(item)),
            Content::Table(flow) => flow.items().filter(|entry| &*entry.key == "name").try_for_each(|entry| {
                let name = entry.text()?;
                self.learn(Level::Flow, name);
                match &self.known[name][..] {
                    [Class::Named(Level::Flow, _)] => Ok(()),
                    _ => Err(entry.mark.error(format!("the name `{name}` is taken"), "give the flow another name")),
                }
            }),
            Content::Scalar(_) => Ok(()),
        }
    }

    /// Takes the item `NAME.of`. `is_key` tells the words that cannot be names.
    pub fn declare(&mut self, item: &Item, is_key: impl Fn(&str) -> bool) -> Result<()> {
        let (name, of) = (item.key.strip_suffix(".of").unwrap_or_default(), item.text()?);
        check_class_name(name).map_err(|error| item.key_mark.blame(error))?;
        if self.known.contains_key(name) || is_key(name) || self.is_default_name(name) {
            return Err(item.key_mark.error(format!("the name `{name}` is taken"), "give the class another name"));
        }
        let singular =
            of.split('.').map(|word| if matches!(word, "wlans" | "stations") { &word[..word.len() - 1] } else { word });
        let pool = self.resolve(&singular.collect::<Vec<_>>().join(".")).map_err(|error| item.mark.blame(error))?;
        if pool.level() == Level::Flow || (pool.level() == Level::Node && pool.has_ap()) {
            return Err(item.must_be("\"wlans\", \"stations\", or a class of either, such as \"central.stations\""));
        }
        self.known.insert(name.to_owned(), [&pool.0[..], &[Class::Named(pool.level(), name.to_owned())]].concat());
        self.declared.push(Declared { name: name.to_owned(), of: of.to_owned(), pool });
        Ok(())
    }

    /// Whether it has a class of stations or a flow by name, or declares any class.
    pub fn has_own_names(&self) -> bool {
        let is_own = |class: &Class| matches!(class, Class::Named(Level::Node | Level::Flow, _));
        !self.declared.is_empty() || self.known.values().flatten().any(is_own)
    }

    fn is_default_name(&self, name: &str) -> bool {
        self.is_generated && (1..=3).contains(&name.len()) && name.chars().all(|c| c.is_ascii_uppercase())
    }

    /// `path` is one name, or several with dots between them. A WLAN's name may have dots of its own.
    pub fn resolve(&self, path: &str) -> Result<Whom> {
        let (mut classes, mut rest) = (Vec::new(), path);
        loop {
            let mut ends = rest.match_indices('.').map(|(at, _)| at).chain([rest.len()]).rev();
            let first_word = rest.split('.').next().unwrap_or_default();
            let (end, found) = match ends.find_map(|end| Some((end, self.known.get(&rest[..end])?.clone()))) {
                Some(found) => found,
                None if self.is_default_name(first_word) && self.known.contains_key(&first_word.to_lowercase()) => {
                    return Err(Error::input(format!("`{first_word}` could be a class, or the WLAN of that name"))
                        .help(format!(
                            "write `{}` for the class; for one WLAN, declare a class with `count = 1`",
                            first_word.to_lowercase()
                        )));
                }
                None if self.is_default_name(first_word) => {
                    (first_word.len(), vec![Class::Named(Level::Wlan, first_word.to_owned())])
                }
                None => return Err(self.unknown(first_word)),
            };
            classes.extend(found);
            let Some(more) = rest.get(end + 1..) else { break };
            rest = more;
        }
        let whom = Whom(classes);
        if whom.0.contains(&Class::Ap) && (whom.level() == Level::Flow || !whom.has_ap()) {
            return Err(Error::input(format!(
                "`{path}` names nothing, since flows and classes of nodes belong to stations"
            ))
            .help("name the flows that APs send as `downlink`, and a category's settings as in `ap.vo_aifsn`"));
        }
        Ok(whom)
    }

    fn unknown(&self, word: &str) -> Error {
        if matches!(word, "central" | "neighbours") {
            return Error::input(format!("only a central deployment has the class `{word}`")).help(
                "set `kind = \"central\"`, or name a WLAN, or declare a class with `of = \"wlans\"` and `count = 1`",
            );
        }
        let known = || self.known.keys().map(String::as_str).chain(["sweep", "deployment", "precision"]);
        let error = Error::unknown("class or table", word, known());
        if crate::error::nearest(word, &Vec::from_iter(known())).is_some() {
            return error;
        }
        error.help("declare it under [class.NAME] with `of = \"wlans\"` or `of = \"stations\"`, or use the name of a WLAN or a flow")
    }
}
