//! The kinds of value that a setting can take. Each reads, writes and describes itself.

use super::Value;
use crate::error::{Error, Result, shorten};
use crate::intern::Pool;
use crate::radio::{ChannelList, Db, Dbm, Mcs, Micros};
use crate::scenario::check_name;

/// The values of type `T` that a setting accepts.
pub(crate) trait Rule<T> {
    /// `None` if the value is not among them.
    fn read(&self, value: &Value) -> Option<T>;
    fn write(&self, value: &T) -> Value;
    /// Completes "must be ...".
    fn describe(&self) -> String;

    /// The names that it accepts, to suggest from.
    fn names(&self) -> Vec<&'static str> {
        Vec::new()
    }

    fn check(&self, key: &str, value: &Value) -> Result<T> {
        self.read(value).ok_or_else(|| {
            let shown = shorten(&value.to_string());
            let fix = format!("`{key}` must be {}", self.describe());
            match value {
                Value::Text(text) if text.trim().parse::<f64>().is_ok() => {
                    Error::input(format!("`{key}` cannot be the text \"{shown}\""))
                        .help(fix + "; write numbers without quotes")
                }
                Value::Text(text) if ["duration_s", "warmup_s"].contains(&key) && text.eq_ignore_ascii_case("auto") => {
                    Error::input(format!("`{key}` cannot be {shown} here"))
                        .help(fix + "; only a manifest's own `warmup_s` and `duration_s` may be \"auto\"")
                }
                Value::Text(text) if self.names().len() > 1 => Error::unknown(&format!("`{key}`:"), text, self.names()),
                _ => Error::input(format!("`{key}` cannot be {shown}")).help(fix),
            }
        })
    }
}

/// A unit that is one number underneath.
pub(crate) trait Quantity {
    fn from_number(number: f64) -> Self;
    fn number(&self) -> f64;
}

macro_rules! quantity {
    ($($unit:ty: $wrap:expr, $unwrap:expr;)*) => {$(
        impl Quantity for $unit {
            fn from_number(number: f64) -> Self {
                $wrap(number)
            }
            fn number(&self) -> f64 {
                $unwrap(*self)
            }
        }
    )*};
}
quantity! {
    f64: |n| n, |n| n;
    u8: |n| n as u8, f64::from;
    u32: |n| n as u32, f64::from;
    u64: |n| n as u64, |n| n as f64;
    Db: Db, |Db(n)| n;
    Dbm: Dbm, |Dbm(n)| n;
    Micros: |n| Micros(n as u64), |Micros(n)| n as f64;
    Mcs: |n| Mcs(n as u8), |Mcs(n)| f64::from(n);
}

/// A number in a closed range, which shuts out NaN and the infinities.
pub(crate) struct Real(pub f64, pub f64);

impl<T: Quantity> Rule<T> for Real {
    fn read(&self, value: &Value) -> Option<T> {
        match *value {
            // Adding zero turns -0 into 0, so that equal values have one spelling.
            Value::Number(number) if (self.0..=self.1).contains(&number) => Some(T::from_number(number + 0.0)),
            _ => None,
        }
    }
    fn write(&self, value: &T) -> Value {
        Value::Number(value.number())
    }
    fn describe(&self) -> String {
        format!("a number from {} to {}", self.0, self.1)
    }
}

/// A whole number in a closed range.
pub(crate) struct Whole(pub u64, pub u64);

impl Whole {
    /// The range in which a floating-point number holds every integer.
    pub const SEED: Self = Self(0, (1 << 53) - 1);
}

impl<T: Quantity> Rule<T> for Whole {
    fn read(&self, value: &Value) -> Option<T> {
        Real(self.0 as f64, self.1 as f64).read(value).filter(|number: &f64| number.fract() == 0.0).map(T::from_number)
    }
    fn write(&self, value: &T) -> Value {
        Value::Number(value.number())
    }
    fn describe(&self) -> String {
        format!("a whole number from {} to {}", self.0, self.1)
    }
}

/// One of a few numbers.
pub(crate) struct Among<T: 'static>(pub &'static [(f64, T)]);

impl<T: Copy + PartialEq> Rule<T> for Among<T> {
    fn read(&self, value: &Value) -> Option<T> {
        self.0.iter().find(|(number, _)| value.number() == Some(*number)).map(|(_, meaning)| *meaning)
    }
    fn write(&self, value: &T) -> Value {
        Value::Number(self.0.iter().find(|(_, meaning)| meaning == value).map_or(0.0, |(number, _)| *number))
    }
    fn describe(&self) -> String {
        format!("one of {}", self.0.iter().map(|(number, _)| number.to_string()).collect::<Vec<_>>().join(", "))
    }
}

/// A whole number in a closed range, in steps.
pub(crate) struct Stepped(pub u64, pub u64, pub u64);

impl<T: Quantity> Rule<T> for Stepped {
    fn read(&self, value: &Value) -> Option<T> {
        let number: u64 = Whole(self.0, self.1).read(value)?;
        (number - self.0).is_multiple_of(self.2).then(|| T::from_number(number as f64))
    }
    fn write(&self, value: &T) -> Value {
        Value::Number(value.number())
    }
    fn describe(&self) -> String {
        format!("{} to {}, in steps of {}", self.0, self.1, self.2)
    }
}

/// Channel numbers and ranges of them.
pub(crate) struct Channels;

impl Rule<ChannelList> for Channels {
    fn read(&self, value: &Value) -> Option<ChannelList> {
        ChannelList::parse(&value.to_string())
    }
    fn write(&self, value: &ChannelList) -> Value {
        value.to_string().into()
    }
    fn describe(&self) -> String {
        "channel numbers, as in [36, 40] or \"36-64,149\"".to_owned()
    }
}

/// A name that the user makes up. A number is taken as its digits.
pub(crate) struct Names;

impl Rule<&'static str> for Names {
    fn read(&self, value: &Value) -> Option<&'static str> {
        static KEPT: Pool<str> = Pool::new();
        let name = value.to_string();
        let is_switch = matches!(value, Value::Bool(_)) || name.trim().eq_ignore_ascii_case("off");
        (!is_switch && check_name("a name", &name).is_ok()).then(|| KEPT.intern(name.trim()))
    }
    fn write(&self, value: &&'static str) -> Value {
        (*value).into()
    }
    fn describe(&self) -> String {
        "a name in quotes, other than \"off\"".to_owned()
    }
}

/// One of some names, or else another rule's values.
pub(crate) struct NamedOr<T: 'static, R, U> {
    pub names: OneOf<T>,
    pub other: R,
    pub wrap: fn(U) -> T,
    pub unwrap: fn(&T) -> Option<U>,
}

impl<T: Copy + PartialEq, R: Rule<U>, U> Rule<T> for NamedOr<T, R, U> {
    fn read(&self, value: &Value) -> Option<T> {
        self.names.read(value).or_else(|| self.other.read(value).map(self.wrap))
    }
    fn write(&self, value: &T) -> Value {
        (self.unwrap)(value).map_or_else(|| self.names.write(value), |other| self.other.write(&other))
    }
    fn describe(&self) -> String {
        format!("{}, or {}", self.names.describe(), self.other.describe())
    }
}

/// On or off.
pub(crate) struct Switch;

impl Rule<bool> for Switch {
    fn read(&self, value: &Value) -> Option<bool> {
        if let Value::Bool(on) = *value { Some(on) } else { None }
    }
    fn write(&self, value: &bool) -> Value {
        Value::Bool(*value)
    }
    fn describe(&self) -> String {
        "true or false".to_owned()
    }
}

/// One of some names, in any letter case.
pub(crate) struct OneOf<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy + PartialEq> OneOf<T> {
    pub fn name(&self, value: T) -> &'static str {
        self.0.iter().find(|(_, named)| *named == value).map_or("", |(name, _)| name)
    }
}

impl<T: Copy + PartialEq> Rule<T> for OneOf<T> {
    fn read(&self, value: &Value) -> Option<T> {
        self.0.iter().find(|(name, _)| is_word(value, name)).map(|(_, named)| *named)
    }
    fn write(&self, value: &T) -> Value {
        self.name(*value).into()
    }
    fn describe(&self) -> String {
        let quoted: Vec<_> = self.0.iter().map(|(name, _)| format!("\"{name}\"")).collect();
        format!("one of {}", quoted.join(", "))
    }
    fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(|(name, _)| *name).collect()
    }
}

/// Another rule's values, or a word that stands for none.
pub(crate) struct Or<R>(pub R, pub &'static str);

impl<T, R: Rule<T>> Rule<Option<T>> for Or<R> {
    fn read(&self, value: &Value) -> Option<Option<T>> {
        if is_word(value, self.1) { Some(None) } else { self.0.read(value).map(Some) }
    }
    fn write(&self, value: &Option<T>) -> Value {
        value.as_ref().map_or(self.1.into(), |value| self.0.write(value))
    }
    fn describe(&self) -> String {
        format!("{}, or \"{}\"", self.0.describe(), self.1)
    }
    fn names(&self) -> Vec<&'static str> {
        [self.0.names(), vec![self.1]].concat()
    }
}

fn is_word(value: &Value, word: &str) -> bool {
    matches!(value, Value::Text(text) if text.trim().replace('_', "-").eq_ignore_ascii_case(&word.replace('_', "-")))
}
