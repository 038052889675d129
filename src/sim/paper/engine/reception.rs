//! Rule 4 for the few exchanges that have no headroom: whether the addressee decodes each frame.

use fearless_simd::Simd;

use super::event::Event;
use super::state::{Engine, Risk};
use crate::radio::{Channel, Milliwatts, Width};
use crate::sim::Loss;

impl Engine<'_> {
    /// Puts the exchanges at risk whose headroom has run out for good.
    #[inline(always)]
    pub(super) fn review_headroom<S: Simd>(&mut self, simd: S) {
        while let Some(wlan) = self.world.headroom.exhausted.pop() {
            let exchange = &mut self.aps[wlan].exchange;
            if !self.world.headroom.renew(simd, wlan, &exchange.route.claim) {
                exchange.is_at_risk = true;
                let (claim, gains) = (exchange.route.claim, self.world.network.gains.around(exchange.attempt.station));
                self.risks.push(Risk { wlan, claim, gains, slack: Milliwatts(-1.0) });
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
        let (emission, claim) = (newcomer.route.emissions[start.edge().direction()], newcomer.route.claim);
        for index in 0..self.risks.len() {
            let risk = &mut self.risks[index];
            let added = Milliwatts(f64::from(emission.radiated_mw) * f64::from(risk.gains[emission.sender.index()]));
            risk.slack = risk.slack - added * claim.share_on(&risk.claim, network.spectrum.leakage);
            if risk.wlan == start.wlan() || risk.slack < Milliwatts(0.0) {
                std::hint::cold_path();
                self.judge(simd, index, start);
            }
        }
    }

    /// Works a risk's slack out afresh, and finds out whether its frame is lost.
    #[inline(always)]
    fn judge<S: Simd>(&mut self, simd: S, index: usize, start: Event) {
        let (risk, network) = (&mut self.risks[index], self.world.network);
        let ap = &mut self.aps[risk.wlan];
        risk.slack = Milliwatts(f64::INFINITY);
        if ap.event.edge().is_start() || ap.exchange.loss.is_some() {
            return;
        }
        let leg = ap.exchange.leg(ap.event);
        let (channel, is_another) =
            (ap.exchange.attempt.channel, |edge: Event| edge.edge().is_start() && edge != start);
        let is_lenient = network.has_lazy_capture()
            && risk.wlan == start.wlan()
            && !self.world.air.edges_since(start.at()).any(is_another);
        let part = if is_lenient { Channel::around(ap.sender.primary, Width::Mhz20) } else { channel };
        let decoded = self.world.decode_on(simd, leg.beam, leg.addressee, part);
        if is_lenient && (decoded.is_some() || start.edge().frame() != ap.exchange.first) {
            // The next frame to start, wherever, has it judged in full.
            risk.slack = Milliwatts(-1.0);
        } else if let Some(interference) = decoded {
            risk.gains = network.gains.around(leg.addressee);
            risk.slack = (leg.tolerance - interference) * network.radio(leg.addressee).rx_gain.recip();
        } else {
            let old = ap.event;
            (ap.event, ap.exchange.loss) = (old.last_if(true), Some(Loss::Undecoded(old.edge().frame())));
            self.world.calendar.replace(simd, old, ap.event);
        }
    }
}
