//! How release 0.1 read a list of APs.
//!
//! A stored run is found by the scenario that its file gave. That release misread some lists, so its runs of them are
//! found only by misreading them again. No new run is stored in its dialect.

/// The rules by which a list is read.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Dialect {
    #[default]
    Current,
    /// It knows fewer headings, never judges a column or a row by its cells, keeps walls that are far away, and takes the
    /// lowest of the wide channels that hold a primary.
    Release0_1,
}
