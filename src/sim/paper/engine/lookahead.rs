//! Fetches from memory what the next few events will need.
//!
//! **Looking ahead.** With hundreds of WLANs the tables outgrow the processor's caches. But the
//! calendar tells which AP is about to attempt, and which DATA is about to end after a long quiet
//! spell. Asking early for their rows changes no result.

use super::event::{Edge, Event, Stage};
use super::state::Engine;
use crate::sim::FrameKind;
use crate::sim::hints::fetch;

/// Places in the calendar: one for a route, and a nearer one for the blocks that it points to.
const FAR: usize = 11;
const NEAR: usize = 5;
/// The processor finds the rest of a longer footprint by itself.
const MOST_BLOCKS: usize = 8;

#[inline(always)]
fn ends_a_spell(event: Event) -> bool {
    event.is(Stage::Timer) | (event.edge() == Edge::end_of(FrameKind::Data))
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn look_ahead(&self) {
        let (far, near) = (self.world.calendar.at(FAR), self.world.calendar.at(NEAR));
        if ends_a_spell(far) {
            let ap = &self.aps[far.wlan()];
            fetch(std::slice::from_ref(&*ap.exchange.route));
            if far.is(Stage::Timer) {
                fetch(self.world.routes.of(ap.exchange.attempt.station));
                fetch(self.world.headroom.couplings(far.wlan()));
                if !ap.probes_all {
                    fetch(&self.world.network.gains.around(ap.node)[..self.aps.len()]);
                }
            }
        }
        if ends_a_spell(near) {
            let footprint = &self.aps[near.wlan()].exchange.route.footprint;
            fetch(&footprint.blocks);
            for steps in &footprint.steps {
                steps.iter().take(MOST_BLOCKS).for_each(|lanes| fetch(&lanes.0));
            }
        }
    }
}
