//! Declares a struct of settings together with the table that reads, writes and documents it.

use super::Value;
use crate::error::Result;

/// One field of the struct `G`, by name.
pub(crate) struct Field<G> {
    pub key: &'static str,
    doc: &'static str,
    pub accepts: fn() -> String,
    pub get: fn(&G) -> Value,
    pub set: fn(&mut G, &Value) -> Result<()>,
}

impl<G> Field<G> {
    pub const fn new(
        key: &'static str,
        doc: &'static str,
        accepts: fn() -> String,
        get: fn(&G) -> Value,
        set: fn(&mut G, &Value) -> Result<()>,
    ) -> Self {
        Self { key, doc, accepts, get, set }
    }

    /// What the setting means.
    pub fn doc(&self) -> &'static str {
        self.doc.trim()
    }
}

/// Each field is written `key: Type = default, rule;` under its documentation.
macro_rules! settings_group {
    ($(#[$about:meta])* struct $group:ident {
        $($(#[doc = $doc:literal])+ $key:ident: $type:ty = $default:expr, $rule:expr;)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct $group {
            $($(#[doc = $doc])+ pub $key: $type,)*
        }

        impl Default for $group {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }

        impl $group {
            pub const FIELDS: &[$crate::scenario::settings::Field<Self>] = {
                use $crate::scenario::settings::{Field, rules::Rule};
                &[$(Field::new(
                    stringify!($key),
                    concat!($($doc),+),
                    || Rule::<$type>::describe(&$rule),
                    |group: &Self| $rule.write(&group.$key),
                    |group: &mut Self, value| $rule.check(stringify!($key), value).map(|value| group.$key = value),
                ),)*]
            };
        }
    };
}
pub(crate) use settings_group;

/// The same, where each field must also say what it needs to have any effect: `key: Type = default, rule => [needs];`.
macro_rules! settings_with_needs {
    ($(#[$about:meta])* struct $group:ident needs $need:ty {
        $($(#[doc = $doc:literal])+ $key:ident: $type:ty = $default:expr, $rule:expr => [$($needs:expr),*];)*
    }) => {
        $crate::scenario::settings::settings_group! {
            $(#[$about])* struct $group { $($(#[doc = $doc])+ $key: $type = $default, $rule;)* }
        }

        impl $group {
            /// For each of `FIELDS`.
            pub const NEEDS: &[&[$need]] = &[$(&[$($needs),*],)*];
        }
    };
}
pub(crate) use settings_with_needs;
