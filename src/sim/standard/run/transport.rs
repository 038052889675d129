//! Carries what one flow of a TCP connection hands up to the source of the other, which is on the same node.

use super::World;
use crate::sim::hints::rarely;
use crate::sim::standard::frame::RadioId;

impl World {
    /// It follows each event of a radio, since that may have handed up packets anywhere in its BSS.
    #[inline(always)]
    pub(super) fn carry_tcp(&mut self, radio: RadioId) {
        if rarely(self.has_tcp) {
            self.carry_tcp_in(self.mac.radios[radio].role.bss);
        }
    }

    #[inline(never)]
    fn carry_tcp_in(&mut self, bss: usize) {
        for nth in 0..self.mac.bsss[bss].connections.len() {
            let [segments, acks] = self.mac.bsss[bss].connections[nth];
            for [from, back] in [[segments, acks], [acks, segments]] {
                let both = self.mac.flows.get_disjoint_mut([from, back].map(|flow| flow.0 as usize));
                let [own, other] = both.expect("the acks are a flow of their own");
                if own.queue.pass_on(&mut other.queue, self.mac.now.whole_micros()) {
                    self.mac.wake_senders_of(back);
                }
            }
        }
    }
}
