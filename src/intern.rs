//! Keeps one copy of a value for good, so that types which refer to it can stay `Copy`. It is for the few names and
//! lists that a manifest or a scenario gives, and a value that comes again takes no more memory.

use std::sync::{Mutex, PoisonError};

pub(crate) struct Pool<T: ?Sized + 'static>(Mutex<Vec<&'static T>>);

impl<T: ?Sized + PartialEq> Pool<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn find(&self, test: impl Fn(&T) -> bool) -> Option<&'static T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().copied().find(|kept| test(kept))
    }

    pub fn intern(&self, value: impl Into<Box<T>>) -> &'static T {
        let (value, mut kept) = (value.into(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        kept.iter().copied().find(|&kept| *kept == *value).unwrap_or_else(|| {
            let new = &*Box::leak(value);
            kept.push(new);
            new
        })
    }
}
