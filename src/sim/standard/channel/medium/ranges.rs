//! Remembers who a radio's signals concern.
//!
//! A radio sends at few widths and powers, so those in range of each kind of its signals are found once. Only the radios that have ever retuned,
//! the rovers, are considered afresh each time. Under fading, those that the greatest gain would bring into range are
//! considered once in each block.

use super::InRange;
use crate::radio::Width;
use crate::sim::hints::{fetch, rarely};
use crate::sim::standard::channel::air::{Air, CcaTrigger};
use crate::sim::standard::channel::fading::FadeKey;
use crate::sim::standard::channel::signal::Signal;
use crate::sim::standard::channel::spectrum::ShapeId;
use crate::sim::standard::frame::RadioId;

/// With more entries than this in all, about 250 MB, everything is forgotten.
const MOST_ENTRIES: usize = 20_000_000;
/// All that is known of one radio is forgotten once it has sent this many kinds of signal.
const MOST_KINDS: usize = 64;

#[derive(Clone, Default)]
struct Known {
    family: ShapeId,
    power: f64,
    settled: InRange,
    /// The lengths of its two lists, which rovers lengthen while it is lent.
    lengths: [usize; 2],
    /// The rovers that are near enough to be concerned.
    rovers: Vec<RadioId>,
    /// Under fading, the other radios that may be concerned, and the fading that `settled` is for.
    near: Vec<RadioId>,
    fade: FadeKey,
}

impl Known {
    fn entries(&self) -> usize {
        2 * self.lengths[0] + self.lengths[1] + self.rovers.len() + 2 * self.near.len()
    }

    fn settle(&mut self, air: &Air, signal: &Signal) {
        self.settled.clear();
        self.settled.consider_all(air, signal, &self.near);
        (self.fade, self.lengths) = (signal.fade, [self.settled.decoding.len(), self.settled.sensing.len()]);
    }
}

#[derive(Clone)]
pub(super) struct Ranges {
    /// These three are by radio.
    known: Vec<Vec<Known>>,
    /// The kind that it sent last at each width, with data and without. That is mostly the next one too.
    latest: Vec<[u8; 2 * Width::EVERY.len()]>,
    is_rover: Vec<bool>,
    entries: usize,
    /// The radio and the kind that is lent.
    lent: (RadioId, usize),
    is_stale: bool,
}

#[inline(always)]
fn slot_of(signal: &Signal) -> usize {
    signal.channel.width.doublings() << 1 | usize::from(signal.is_non_ht)
}

impl Ranges {
    pub fn new(radios: usize) -> Self {
        Self {
            known: (0..radios).map(|_| Vec::new()).collect(),
            latest: vec![Default::default(); radios],
            is_rover: vec![false; radios],
            entries: 0,
            lent: Default::default(),
            is_stale: false,
        }
    }

    pub fn note_retuning(&mut self, radio: RadioId) {
        self.is_stale |= !std::mem::replace(&mut self.is_rover[radio], true);
    }

    pub fn forget_all(&mut self) {
        self.is_stale = true;
    }

    /// Fetches what [`Self::lend`] will soon want for a signal that has just begun.
    #[inline(always)]
    pub fn fetch_for(&self, signal: &Signal) {
        if let Some(known) = self.known[signal.radio].get(usize::from(self.latest[signal.radio][slot_of(signal)])) {
            fetch(&known.settled.decoding);
            fetch(&known.settled.sensing);
        }
    }

    #[inline(always)]
    pub fn lend(&mut self, air: &Air, signal: &Signal, lent: &mut InRange) {
        let (family, slot) = (air.shape(signal).family, slot_of(signal));
        let is_it = |known: &Known| (known.family == family) & (known.power == signal.power) & !self.is_stale;
        let (kinds, mut kind) = (&self.known[signal.radio], usize::from(self.latest[signal.radio][slot]));
        if rarely(!kinds.get(kind).is_some_and(is_it)) {
            kind = kinds.iter().position(is_it).unwrap_or_else(|| self.find(air, signal));
            self.latest[signal.radio][slot] = kind as u8;
        }
        self.lent = (signal.radio, kind);
        let known = &mut self.known[self.lent.0][self.lent.1];
        if rarely(known.fade != signal.fade) {
            known.settle(air, signal);
        }
        std::mem::swap(&mut known.settled, lent);
        if rarely(!known.rovers.is_empty()) {
            lent.consider_all(air, signal, &known.rovers);
        }
    }

    #[inline]
    pub fn take_back(&mut self, lent: &mut InRange) {
        let known = &mut self.known[self.lent.0][self.lent.1];
        lent.decoding.truncate(known.lengths[0]);
        lent.sensing.truncate(known.lengths[1]);
        std::mem::swap(&mut known.settled, lent);
    }

    #[cold]
    fn find(&mut self, air: &Air, signal: &Signal) -> usize {
        if std::mem::take(&mut self.is_stale) || self.entries > MOST_ENTRIES {
            self.known.iter_mut().for_each(Vec::clear);
            self.entries = 0;
        } else if self.known[signal.radio].len() == MOST_KINDS {
            self.entries =
                self.entries.saturating_sub(self.known[signal.radio].drain(..).map(|known| known.entries()).sum());
        }
        let mut known = Known { family: air.shape(signal).family, power: signal.power, ..Known::default() };
        // The margin is for the rounding of a faded gain.
        let greatest_fade = air.fading.as_ref().map_or(1.0, |fading| 1.001 * fading.greatest());
        for radio in air.radios_near(signal.from) {
            let own = &air.receivers[radio];
            let least = match own.cca_trigger {
                CcaTrigger::None => own.level_for(signal),
                CcaTrigger::Primary(least) | CcaTrigger::Channel(least) => least.min(own.level_for(signal)),
            };
            // With all its leakage a signal puts less than twice its own power on any channel.
            let greatest = greatest_fade * air.unfaded(signal, own.antenna);
            if 2.0 * greatest < least {
                continue;
            } else if self.is_rover[radio] {
                known.rovers.push(radio);
            } else if known.settled.would_concern(air, signal, radio, greatest) {
                known.near.push(radio);
            }
        }
        known.settle(air, signal);
        if air.fading.is_none() {
            known.near = Vec::new();
        }
        self.entries += known.entries();
        self.known[signal.radio].push(known);
        self.known[signal.radio].len() - 1
    }
}
