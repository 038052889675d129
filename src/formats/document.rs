//! A TOML document in which every key and value knows its place, so that any error can show it.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::typing::{check_length, syntax_error};
use super::{Remarks, Source, trace_csv};
use crate::error::{Error, Result};
use crate::scenario::Value;
use crate::scenario::settings::rules::{Or, Rule};
use crate::scenario::settings::{SCHEDULE_KEYS, STAGGERED};

/// A stretch of an input.
#[derive(Clone)]
pub(crate) struct Mark {
    source: Rc<Source>,
    span: Range<usize>,
}

impl Mark {
    /// Places an error here, unless it has a place.
    pub fn blame(&self, error: Error) -> Error {
        error.at(self.source.place(self.span.clone()))
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.blame(Error::input(message).help(help))
    }
}

#[derive(Clone)]
pub(crate) enum Content {
    Scalar(Value),
    List(Vec<Item>),
    Table(Table),
}

/// A value, with the key that it stands under.
#[derive(Clone)]
pub(crate) struct Item {
    pub key: Rc<str>,
    pub key_mark: Mark,
    pub mark: Mark,
    pub content: Content,
}

/// Readers take out the keys that they know, and then refuse what is left.
#[derive(Clone, Default)]
pub(crate) struct Table(IndexMap<Rc<str>, Item>);

impl Table {
    pub fn parse(source: Source, remarks: &mut Remarks) -> Result<Self> {
        check_length(&source)?;
        let source = Rc::new(source);
        let table = DeTable::parse(&source.text).map_err(|error| syntax_error(&source, &error))?;
        let table = Self::convert(table.get_ref(), &source)?;
        table.items().for_each(|item| item.doubt_commas(remarks));
        Ok(table)
    }

    fn convert(table: &DeTable<'_>, source: &Rc<Source>) -> Result<Self> {
        let mut items = Vec::new();
        for (key, value) in table {
            let key_mark = Mark { source: source.clone(), span: key.span() };
            items.push(Item::convert(&Rc::from(key.get_ref().as_ref()), &key_mark, value)?);
        }
        items.sort_by_key(|item| item.key_mark.span.start);
        Ok(Self(items.into_iter().map(|item| (item.key.clone(), item)).collect()))
    }

    pub fn insert(&mut self, item: Item) {
        self.0.insert(item.key.clone(), item);
    }

    pub fn take(&mut self, key: &str) -> Option<Item> {
        self.0.shift_remove(key)
    }

    /// Takes a key that must be there; `owner` is the table itself.
    pub fn require(&mut self, key: &str, owner: &Item, example: &str) -> Result<Item> {
        let missing =
            || owner.mark.error(format!("`{key}` is missing here"), format!("add it, as in `{key} = {example}`"));
        self.take(key).ok_or_else(missing)
    }

    pub fn read<T>(&mut self, key: &str, rule: &impl Rule<T>) -> Result<Option<T>> {
        self.take(key).map(|item| item.read(rule)).transpose()
    }

    /// Refuses a key that is not among `known`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        match self.items().find(|item| !known.contains(&&*item.key)) {
            Some(item) => Err(item.key_mark.blame(Error::unknown("key", &item.key, known.iter().copied()))),
            None => Ok(()),
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.0.values()
    }
}

impl Item {
    /// Reads the `KEY=VALUE` of a flag. A value that is not TOML is text.
    pub fn from_flag(flag: &str, argument: &str) -> Result<Self> {
        let source = Rc::new(Source { origin: flag.to_owned(), text: argument.to_owned() });
        let mark = |span| Mark { source: source.clone(), span };
        let Some((key, text)) = argument.split_once('=') else {
            return Err(mark(0..argument.len()).error("this has no `=`", format!("write {flag} KEY=VALUE")));
        };
        let (key_mark, value_mark) = (mark(0..key.len()), mark(key.len() + 1..argument.len()));
        let key: Rc<str> = key.trim().into();
        let word = |word: &str| Item {
            key: key.clone(),
            key_mark: key_mark.clone(),
            mark: value_mark.clone(),
            content: Content::Scalar(word.trim().parse().map_or_else(|_| word.trim().into(), Value::Number)),
        };
        let mut item = match DeValue::parse(text.trim()) {
            Ok(value) if !value.get_ref().is_datetime() => Self::convert(&key, &key_mark, &value)?,
            // The shell has taken the quotes from a list of names.
            _ => match text.trim().strip_prefix('[').and_then(|list| list.strip_suffix(']')) {
                Some(list) => Item { content: Content::List(list.split(',').map(word).collect()), ..word("") },
                None => word(text),
            },
        };
        item.move_to(&value_mark);
        Ok(item)
    }

    fn move_to(&mut self, mark: &Mark) {
        self.mark = mark.clone();
        match &mut self.content {
            Content::Scalar(_) => {}
            Content::List(items) => items.iter_mut().for_each(|item| item.move_to(mark)),
            Content::Table(table) => table.0.values_mut().for_each(|item| {
                item.key_mark = mark.clone();
                item.move_to(mark);
            }),
        }
    }

    fn convert(key: &Rc<str>, key_mark: &Mark, value: &Spanned<DeValue<'_>>) -> Result<Self> {
        let mark = Mark { source: key_mark.source.clone(), span: value.span() };
        let number = |number: Option<f64>| {
            let number = number.ok_or_else(|| mark.error("this number is too large", "use a smaller one"))?;
            Ok(Content::Scalar(Value::Number(number)))
        };
        let content = match value.get_ref() {
            DeValue::String(text) => Content::Scalar(text.as_ref().into()),
            DeValue::Boolean(on) => Content::Scalar((*on).into()),
            DeValue::Integer(whole) => {
                number(i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?
            }
            DeValue::Float(real) => number(real.as_str().parse().ok())?,
            DeValue::Datetime(_) => return Err(mark.error("no setting is a date", "put text in quotes")),
            DeValue::Array(values) => {
                Content::List(values.iter().map(|value| Self::convert(key, key_mark, value)).collect::<Result<_>>()?)
            }
            DeValue::Table(table) => Content::Table(Table::convert(table, &mark.source)?),
        };
        Ok(Self { key: key.clone(), key_mark: key_mark.clone(), mark, content })
    }

    /// In a list of whole numbers such as `[12,5, 0]`, the error for a comma that looks like a decimal mark:
    /// it has no space after it, and another has.
    pub fn decimal_comma(&self) -> Option<Error> {
        let Content::List(items) = &self.content else { return None };
        let text = &self.mark.source.text;
        let is_whole = |item: &Item| {
            matches!(item.content, Content::Scalar(Value::Number(_))) && !text[item.mark.span.clone()].contains('.')
        };
        let gaps = || items.windows(2).map(|pair| (pair, text.get(pair[0].mark.span.end..pair[1].mark.span.start)));
        let is_mixed = items.iter().all(is_whole) && gaps().any(|(_, gap)| gap == Some(", "));
        let is_tight =
            |(pair, gap): &(&[Item], _)| *gap == Some(",") && !text[pair[1].mark.span.clone()].starts_with('-');
        let (pair, _) = gaps().find(is_tight).filter(|_| is_mixed)?;
        let mark = Mark { span: pair[0].mark.span.start..pair[1].mark.span.end, ..self.mark.clone() };
        let written = &text[mark.span.clone()];
        Some(mark.error(
            format!("{written} looks like a number with a decimal comma, but TOML reads two numbers"),
            format!("write {} or {}", written.replace(',', "."), written.replace(',', ", ")),
        ))
    }

    fn doubt_commas(&self, remarks: &mut Remarks) {
        match &self.content {
            Content::Scalar(_) => {}
            Content::Table(table) => table.items().for_each(|item| item.doubt_commas(remarks)),
            Content::List(items) => {
                self.decimal_comma().iter().for_each(|doubt| remarks.warn(doubt));
                items.iter().for_each(|item| item.doubt_commas(remarks));
            }
        }
    }

    /// The error for a value of the wrong shape.
    pub fn must_be(&self, shape: &str) -> Error {
        self.mark.error(format!("`{}` cannot be this", self.key), format!("`{}` must be {shape}", self.key))
    }

    pub fn scalar(&self) -> Result<&Value> {
        match &self.content {
            Content::Scalar(value) => Ok(value),
            _ => Err(self.must_be("a single value; in a manifest, lists and ranges go under [sweep]")),
        }
    }

    /// The value of a setting. Those that take channel numbers may have them as a list, steps as a list of pairs, and a schedule as a table.
    /// The path of a trace leads from the file that names it, and the trace is read here.
    pub fn setting(&self) -> Result<Value> {
        match &self.content {
            Content::List(items) if matches!(self.last_word(), "channels" | "puncturing") => {
                let numbers = items.iter().map(|item| Ok(item.scalar()?.to_string())).collect::<Result<Vec<_>>>()?;
                Ok(numbers.join(",").into())
            }
            Content::List(items) if self.last_word() == "load_steps" => {
                let step = |item: &Item| match item.one_or_many() {
                    [time, factor] => Ok(format!("{}:{}", time.scalar()?, factor.scalar()?)),
                    _ => Err(item.must_be("a list of pairs of a time and a factor, such as [[2, 3], [5, 1]]")),
                };
                Ok(items.iter().map(step).collect::<Result<Vec<_>>>()?.join(",").into())
            }
            Content::Table(table) if self.last_word() == "rtwt" => self.schedule(table.clone()),
            Content::Scalar(Value::Text(path)) if self.last_word() == "trace_file" && path != "none" => {
                let folder = Path::new(&self.mark.source.origin).parent().unwrap_or(Path::new(""));
                trace_csv::named(path, folder)
                    .map(|trace| trace.handle().into())
                    .map_err(|error| self.mark.blame(error))
            }
            _ => self.scalar().cloned(),
        }
    }

    /// The table of `rtwt`, as the text that the setting takes.
    fn schedule(&self, mut table: Table) -> Result<Value> {
        let [(period_key, periods), (duration_key, durations), (offset_key, offsets)] = SCHEDULE_KEYS;
        table.allow(&[period_key, duration_key, offset_key])?;
        let period: u64 = table.require(period_key, self, "8000")?.read(&periods)?;
        let duration = table.require(duration_key, self, "1000")?;
        let offset: Option<u64> = table.read(offset_key, &Or(offsets, STAGGERED))?.unwrap_or(Some(0));
        match (duration.read::<u64>(&durations)?, offset.map_or(STAGGERED.to_owned(), |own| own.to_string())) {
            (length, offset) if length < period => Ok(format!("{period}:{length}:{offset}").into()),
            _ => Err(duration.mark.error(
                format!(
                    "`{duration_key}` is not below `{period_key}`, so the periods would leave no time between them"
                ),
                format!("lower it, or raise `{period_key}`"),
            )),
        }
    }

    /// Its key, less any classes before it: `mcs` of `headset.mcs`.
    pub fn last_word(&self) -> &str {
        self.key.rsplit('.').next().unwrap_or_default()
    }

    /// As it is written, cut short.
    pub fn shown(&self) -> String {
        crate::error::shorten(self.mark.source.text.get(self.mark.span.clone()).unwrap_or(""))
    }

    pub fn read<T>(&self, rule: &impl Rule<T>) -> Result<T> {
        rule.check(&self.key, self.scalar()?).map_err(|error| self.mark.blame(error))
    }

    pub fn text(&self) -> Result<&str> {
        match &self.content {
            Content::Scalar(Value::Text(text)) => Ok(text),
            _ => Err(self.must_be("text in quotes")),
        }
    }

    pub fn table(&self) -> Result<Table> {
        match &self.content {
            Content::Table(table) => Ok(table.clone()),
            _ => Err(self.must_be("a table")),
        }
    }

    /// Under another key, with its elements too.
    #[must_use]
    pub fn renamed(mut self, key: &Rc<str>) -> Self {
        self.key = key.clone();
        if let Content::List(items) = &mut self.content {
            *items = std::mem::take(items).into_iter().map(|item| item.renamed(key)).collect();
        }
        self
    }

    /// The elements of a list, or else the value itself.
    pub fn one_or_many(&self) -> &[Item] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

/// A value as TOML writes it.
pub(crate) fn literal(value: &Value) -> String {
    match value {
        Value::Text(text) => toml::Value::from(text.as_str()).to_string(),
        other => other.to_string(),
    }
}

/// `[a, b, c]`
pub(crate) fn list(literals: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", literals.into_iter().collect::<Vec<_>>().join(", "))
}

/// A key as TOML writes it. Its dots stay bare unless it needs quotes.
pub(crate) fn key_literal(key: &str) -> String {
    let is_bare =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if key.split('.').all(is_bare) { key.to_owned() } else { literal(&key.into()) }
}

/// Adds the line `key = literal`.
pub(crate) fn put(text: &mut String, key: &str, literal: impl std::fmt::Display) {
    writeln!(text, "{key} = {literal}").expect("a string takes any text");
}
