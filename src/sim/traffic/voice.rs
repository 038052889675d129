//! One direction of a call, as in TGax's model of VoIP, but without the jitter that the network adds to it there.

use std::ops::Range;

use rand::RngExt;
use rand_distr::Exp1;

use super::burst::Message;
use crate::radio::Micros;
use crate::scenario::SPEECH_BITS;
use crate::seed::Stream;

/// Of talk, and of silence. Both are exponential.
const MEAN_SPELL_US: f64 = 1.25e6;
/// The gap between packets and their bytes: in silence, and in talk.
const PACKETS: [(Micros, u64); 2] = [(Micros(160_000), 7 + 3), (Micros(20_000), SPEECH_BITS as u64 / 8)];

#[derive(Clone)]
pub(super) struct Voice {
    random: Stream,
    is_talking: bool,
    next_at: Micros,
    changes_at: Micros,
    ends_at: Micros,
}

impl Voice {
    pub fn new(span: Range<Micros>, mut random: Stream) -> Self {
        let is_talking: bool = random.random();
        let phase = random.random_range(0..PACKETS[usize::from(is_talking)].0.0);
        let next_at = Micros(span.start.0.saturating_add(phase));
        Self { changes_at: spell_from(next_at, &mut random), random, is_talking, next_at, ends_at: span.end }
    }
}

/// The end of a spell.
fn spell_from(Micros(start): Micros, random: &mut Stream) -> Micros {
    Micros(start.saturating_add((MEAN_SPELL_US * random.sample::<f64, _>(Exp1)) as u64))
}

impl Iterator for Voice {
    type Item = Message;

    /// A spell begins with a packet.
    fn next(&mut self) -> Option<Message> {
        let (at, (gap, bytes)) =
            (Some(self.next_at).filter(|&at| at < self.ends_at)?, PACKETS[usize::from(self.is_talking)]);
        self.next_at = (at + gap).min(self.changes_at);
        if self.next_at == self.changes_at {
            (self.is_talking, self.changes_at) = (!self.is_talking, spell_from(self.next_at, &mut self.random));
        }
        Some(Message { at, bytes })
    }
}
