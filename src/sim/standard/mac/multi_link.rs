//! Multi-link operation (IEEE 802.11be). The links of a device share its flows.
//!
//! Under simultaneous transmit and receive (STR) they are otherwise independent, and need only hear of each other's
//! outcomes. `emlsr` has the other mode.

use super::radio::State;
use super::{Mac, MacLayer, News};
use crate::radio::Ticks;
use crate::sim::standard::frame::{FlowId, RadioId};

impl MacLayer {
    pub(super) fn tell_other_links(&mut self, radio: RadioId, news: News) {
        news.txop_began.inspect(|&flow| self.emlsr_on_txop_start(radio, flow));
        news.answered_rts.inspect(|&flow| self.emlsr_on_call(radio, flow));
        if news.packets_settled {
            self.wake_other_links(radio, None);
        }
        news.txop_ended.inspect(|&flow| self.emlsr_on_txop_end(radio, flow));
        // A link that has waited for the packets or the station of a failed exchange draws a new backoff. If it took over
        // at once, two devices that have collided would go on doing so, on one link after the other.
        if news.was_unanswered {
            self.wake_other_links(radio, Some(self.now));
        }
    }

    fn wake_other_links(&mut self, radio: RadioId, back_at: Option<Ticks>) {
        let others = self.radios[radio].role.device.iter().filter(|&other| other != radio);
        others.for_each(|other| self.radio(other).look_again(back_at));
    }
}

impl Mac<'_> {
    /// Something on another link has changed what this radio could send. A category that waits for a peer or for
    /// packets that are `back_at` some instant, and whose backoff runs out before, draws a new one from then.
    pub(super) fn look_again(&mut self, back_at: Option<Ticks>) {
        if !matches!(self.own.state, State::Idle) {
            return;
        }
        self.return_to_contention();
        if let Some(back_at) = back_at {
            let idle_at = self.own.access.idle_at();
            self.own
                .access
                .edcafs
                .iter_mut()
                .for_each(|edcaf| edcaf.on_peer_back(back_at, idle_at, &mut self.own.random));
            self.schedule_access();
        }
    }

    /// Takes in what the device's other links have received of a flow so far, so that this link's block ack has it.
    pub(super) fn collect_from_other_links(&mut self, flow: FlowId) {
        for link in (0..self.flows[flow].links.len()).filter(|&link| link != self.own.role.link) {
            let radio = self.flows[flow].links[link].peer;
            if let Some(received) = self.phy.decode_so_far(radio, flow, self.now, &mut self.own.random) {
                let delivered_bits = self.flows[flow].on_data(link, &received, self.now);
                self.bss.credit(delivered_bits);
            }
        }
    }
}
