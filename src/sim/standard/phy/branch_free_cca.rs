//! Finds the radios that must test their channel when a signal arrives.
//!
//! Many are in sensing range, and few of them have anything to learn. A branch for each would often be guessed wrong,
//! so they are first gathered as the bits of a word.

use super::cca::Trigger;
use super::{Indication, Phy};
use crate::radio::Ticks;
use crate::sim::standard::channel::{Sensing, Signal};
use crate::sim::standard::frame::RadioId;
use crate::sim::vector::ones;

impl Phy {
    /// A PPDU has been on the air long enough to be sensed. Those that could lock on it have done so.
    #[inline(always)]
    pub(super) fn sense_arrival(
        &mut self,
        signal: &Signal,
        in_range: &[Sensing],
        now: Ticks,
        tell: &mut impl FnMut(RadioId, Indication),
    ) {
        let tests_at_each_ppdu = self.ns3.tests_at_each_ppdu();
        for some in in_range.chunks(u64::BITS as usize) {
            let testing = some.iter().rev().fold(0, |testing, sensing| {
                let own = &mut self.radios[sensing.radio];
                let must_test = if tests_at_each_ppdu {
                    own.cca.needs_test_for(signal, sensing.on_primary, now) & own.receiver.notices(signal.radio, now)
                } else {
                    // A radio that is sending, locked or deaf makes this test when that ends.
                    own.receiver.is_free_at(now)
                };
                testing << 1 | u64::from(must_test)
            });
            for Sensing { radio, secondaries, .. } in ones(testing).map(|index| some[index]) {
                if let Some(until) = self.cca_test(radio, now).of_channel(Some(Trigger { signal, secondaries })) {
                    tell(radio, Indication::CcaBusy { until });
                }
            }
        }
    }
}
