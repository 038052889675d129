//! The pending events.
//!
//! **Sorted by vector.** The events are kept in order. Replacing one moves the others by one place
//! at most, so each place can work out its new event from its neighbours, with no search. Most
//! edges are soon followed by the next, which changes only the first row. Anything else is done by
//! whole pages. One holds the events of some 50 WLANs, so the length of that loop is easy to predict.
//! Events are compared as floats, for which AVX2 and NEON have a minimum and a maximum.

use fearless_simd::{Select, Simd, SimdBase, f64x8};

use super::event::Event;

/// The events in a row.
pub(super) const PLACES: usize = 8;
const ROWS: usize = 4;

/// Events that are next to each other.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row([f64; PLACES]);

impl Row {
    const EMPTY: Self = Self([Event::NEVER.as_float(); PLACES]);

    #[inline(always)]
    pub fn events(&self) -> impl Iterator<Item = Event> {
        (0..PLACES).map(|place| self.at(place))
    }

    #[inline(always)]
    fn at(&self, place: usize) -> Event {
        Event(self.0[place].to_bits() as i64)
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }
}

pub(super) struct Calendar {
    first: Event,
    /// Ascending, and filled up with [`Event::NEVER`], which is all that the last page holds.
    pages: Box<[[Row; ROWS]]>,
}

impl Calendar {
    pub fn new(most_events: usize) -> Self {
        Self { first: Event::NEVER, pages: vec![[Row::EMPTY; ROWS]; most_events / (PLACES * ROWS) + 2].into() }
    }

    #[inline(always)]
    pub fn first(&self) -> Event {
        self.first
    }

    /// An event of the first page, but not the first.
    #[inline(always)]
    pub fn at(&self, place: usize) -> Event {
        self.pages[0][place / PLACES].at(place % PLACES)
    }

    /// [`Self::replace_first`] for an event that stays first. The rows still hold the old one, so the
    /// next change must be a [`Self::replace_first`], which drops it.
    #[inline(always)]
    pub fn rename_first(&mut self, new: Event) {
        self.first = new;
    }

    /// The rows that hold the events before `end`. The last may hold later ones too.
    #[inline(always)]
    pub fn rows_before(&self, end: Event) -> impl Iterator<Item = &Row> {
        self.pages.as_flattened().iter().take_while(move |row| row.at(0) < end)
    }

    /// [`Self::replace`] for the first event and one that is no earlier.
    #[inline(always)]
    pub fn replace_first<S: Simd>(&mut self, simd: S, new: Event) {
        let mut pages = &mut *self.pages;
        let [front, second, ..] = &mut pages[0];
        self.first = new.min(front.at(1));
        if new <= second.at(0) {
            let row = front.load(simd);
            return row.max(new.as_float()).min(row.slide::<1>(Event::NEVER.as_float())).store_array(&mut front.0);
        }
        while let [page, rest @ ..] = pages {
            let beyond = &rest[0][0];
            for index in 0..ROWS {
                let (row, next) = (page[index].load(simd), page.get(index + 1).unwrap_or(beyond).load(simd));
                row.max(new.as_float()).min(row.slide::<1>(next)).store_array(&mut page[index].0);
            }
            if new <= beyond.at(0) {
                return;
            }
            pages = rest;
        }
    }

    /// Takes out `old`, which must be there, and puts in `new`. Either may be [`Event::NEVER`].
    #[inline(always)]
    pub fn replace<S: Simd>(&mut self, simd: S, old: Event, new: Event) {
        let (mut pages, mut before) = (&mut *self.pages, f64x8::splat(simd, 0.0));
        self.first = new.min(std::hint::select_unpredictable(old == self.first, pages[0][0].at(1), self.first));
        while let [page, rest @ ..] = pages {
            let (beyond, is_last) = (&rest[0][0], page[ROWS - 1].at(PLACES - 1) == Event::NEVER);
            for index in 0..ROWS {
                let (row, next) = (page[index].load(simd), page.get(index + 1).unwrap_or(beyond).load(simd));
                let without_old = row.simd_lt(old.as_float()).select(row, row.slide::<1>(next));
                let moved_up = before.slide::<{ PLACES - 1 }>(without_old);
                moved_up.max(new.as_float()).min(without_old).store_array(&mut page[index].0);
                before = without_old;
            }
            if is_last || old == new {
                return;
            }
            pages = rest;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fearless_simd::dispatch;
    use proptest::prelude::*;

    use super::*;
    use crate::sim::VectorLevel;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(50))]

        /// Each step takes out the event at a place, if there is one, and may put one in.
        #[test]
        fn it_holds_what_a_sorted_set_does(
            steps in prop::collection::vec((prop_oneof![Just(0), 0..400_usize], prop::option::weighted(0.8, 1..1_000_i64)), 500),
        ) {
            for level in VectorLevel::available() {
                let (mut calendar, mut expected) = (Calendar::new(steps.len()), BTreeSet::new());
                for (step, &(place, delay)) in (0..).zip(&steps) {
                    let old = expected.iter().nth(place).copied().unwrap_or(Event::NEVER);
                    let earliest = expected.first().map_or(0, |&Event(first)| first / 500);
                    let new = delay.map_or(Event::NEVER, |delay| Event((earliest + delay) * 500 + step));
                    if place == 0 && old != Event::NEVER {
                        dispatch!(level.level, simd => calendar.replace_first(simd, new));
                    } else {
                        dispatch!(level.level, simd => calendar.replace(simd, old, new));
                    }
                    expected.remove(&old);
                    expected.extend(delay.map(|_| new));
                    let held = calendar.rows_before(Event::NEVER).flat_map(Row::events).filter(|&event| event != Event::NEVER);
                    prop_assert!(held.eq(expected.iter().copied()), "{} at step {}", level, step);
                    prop_assert_eq!(calendar.first(), expected.first().copied().unwrap_or(Event::NEVER));
                }
            }
        }
    }
}
