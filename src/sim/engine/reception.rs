//! Rule 4 for the few exchanges that have no headroom: whether the addressee decodes each frame.

use fearless_simd::Simd;

use super::Engine;
use super::event::Event;
use crate::radio::Milliwatts;
use crate::sim::Loss;

/// An exchange whose frames might be lost.
#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub wlan: usize,
    /// How much more interference its present frame surely bears.
    slack: Milliwatts,
}

impl Engine<'_> {
    /// Puts the exchanges at risk whose headroom has run out for good.
    #[inline(always)]
    pub(super) fn review_headroom<S: Simd>(&mut self, simd: S) {
        while let Some(wlan) = self.world.headroom.exhausted.pop() {
            let exchange = &mut self.aps[wlan].exchange;
            if !self.world.headroom.renew(simd, wlan, &exchange.route.claim) {
                exchange.is_at_risk = true;
                self.risks.push(Risk { wlan, slack: Milliwatts(-1.0) });
                self.update_notable();
            }
        }
    }

    #[cold]
    pub(super) fn forget_risk(&mut self, wlan: usize) {
        self.risks.retain(|risk| risk.wlan != wlan);
        self.update_notable();
    }

    /// A frame has started. Interference grows only then, so looking now covers every instant.
    ///
    /// **Slack.** The true powers are added up at a frame's start, and again only when the frames
    /// that started since could have used up what it had to spare.
    #[inline(always)]
    pub(super) fn check_risks<S: Simd>(&mut self, simd: S, start: Event) {
        let (network, newcomer) = (self.world.network, &self.aps[start.wlan()].exchange);
        let (sender, channel) = (newcomer.leg(start).sender, newcomer.attempt.channel);
        for risk in &mut self.risks {
            let ap = &mut self.aps[risk.wlan];
            if ap.event.edge().is_start() || ap.exchange.loss.is_some() {
                continue;
            }
            let (leg, own) = (ap.exchange.leg(ap.event), ap.exchange.attempt.channel);
            let added = network.heard_at(leg.addressee)(sender, network.radio(sender).radiated);
            risk.slack = risk.slack - added * network.spectrum.highest_share(channel, own);
            if risk.wlan != start.wlan() && risk.slack >= Milliwatts(0.0) {
                continue;
            }
            if let Some(interference) = self.world.decode(simd, leg.sender, leg.addressee, own) {
                risk.slack = leg.tolerance - interference;
            } else {
                let old = ap.event;
                (ap.event, ap.exchange.loss) = (old.last_if(true), Some(Loss::Undecoded(old.edge().frame())));
                self.world.calendar.replace(simd, old, ap.event);
            }
        }
    }
}
