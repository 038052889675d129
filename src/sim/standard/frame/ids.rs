//! The numbers that stand for radios and flows, as addresses do in a real frame.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

/// Declares a number that indexes a list with an entry for each such thing.
macro_rules! id {
    ($(#[$about:meta])* $name:ident) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) struct $name(pub u32);

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            #[inline(always)]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

id! {
    /// One radio. A multi-link device has one on each link.
    RadioId
}
id! {
    /// The packets that one node has for another in one access category.
    FlowId
}

impl FlowId {
    /// That of a frame which belongs to no flow.
    pub const NONE: Self = Self(u32::MAX);
}

/// Consecutive ids, such as the radios of one device.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ids<Id> {
    start: u32,
    end: u32,
    kind: PhantomData<Id>,
}

impl<Id: From<usize>> Ids<Id> {
    pub fn new(indices: Range<usize>) -> Self {
        Self { start: indices.start as u32, end: indices.end as u32, kind: PhantomData }
    }

    #[inline]
    pub fn indices(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Id> + Clone {
        self.indices().map(Id::from)
    }

    #[inline]
    pub fn first(self) -> Id {
        self.indices().start.into()
    }

    #[inline]
    pub fn len(self) -> usize {
        self.indices().len()
    }
}
