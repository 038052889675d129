//! What a radio does with the PPDUs that it receives, for itself or for others.

use super::nav::Origin;
use super::peer_link::RateRule;
use super::radio::State;
use super::sequence::{self, Responder};
use super::{Mac, MacLayer};
use crate::radio::Ticks;
use crate::sim::hints::rarely;
use crate::sim::standard::frame::timing::SIFS;
use crate::sim::standard::frame::{PairRole, Ppdu, RadioId, Sharing};
use crate::sim::standard::phy::{Overheard, Reception, RxEnd, Transmission};
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

/// What the addressee of a frame has done with it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reaction {
    /// The frame needs no response.
    Taken,
    Responds(Kind),
    /// It owes a response, and may not send one.
    Refused,
}

impl Mac<'_> {
    /// A PPDU that the radio had locked on is off the air. Returns how many MPDUs it got, if it is the addressee.
    #[inline(always)]
    pub fn on_rx_end(&mut self, ended: &Transmission) -> u32 {
        let arrived = match self.phy.end_reception(self.id, ended, &mut self.own.random) {
            None => return 0,
            Some(RxEnd::Overheard(overheard)) => {
                self.on_overheard(overheard, ended);
                0
            }
            Some(RxEnd::ForThisRadio(reception)) => match self.aside().decode(&reception, ended) {
                Some((0, _)) => {
                    self.own.access.on_rx_error(self.now);
                    0
                }
                decoded => decoded.map_or(0, |(arrived, _)| arrived),
            },
        };
        if rarely(ended.ppdu.is_ofdma()) && self.ns3.untested_after_ofdma {
            self.schedule_access();
        } else {
            self.sense_after_reception(ended);
        }
        arrived
    }

    #[inline(always)]
    pub(super) fn sense_after_reception(&mut self, ended: &Transmission) {
        if self.own.contends() {
            let busy_until = self.phy.test_after_reception(self.id, ended, self.now);
            self.note_cca(busy_until);
            self.schedule_access();
        }
    }

    /// Takes in a PPDU that is for this radio. Returns how many MPDUs arrived and their lowest SINR, unless the header was lost.
    #[inline(always)]
    pub(super) fn decode(&mut self, reception: &Reception, ended: &Transmission) -> Option<(u32, f64)> {
        let (ppdu, link) = (&ended.ppdu, self.own.role.link);
        if rarely(self.own.role.device.len() > 1) && ppdu.kind == Kind::Data {
            self.collect_from_other_links(ppdu.user.flow);
        }
        let (received, sinr) = self.phy.decode(self.id, reception, ended, &mut self.own.random);
        if ppdu.kind == Kind::Data {
            self.flows[ppdu.user.flow].links[link].tally.on_data_heard(sinr);
        }
        let received = received?;
        if ppdu.kind == Kind::Data {
            let flow = &mut self.flows[ppdu.user.flow];
            self.bss.credit(flow.on_data(link, &received, self.now));
            let (width, own) = (ppdu.vector.channel.width, &mut flow.links[link]);
            if let RateRule::Ideal(ideal) = &mut own.rate
                && ppdu.vector.pair.is_none()
                && (!ppdu.is_ofdma() || (ppdu.vector.sharing == Sharing::ToMany && width <= own.widest_useful))
            {
                ideal.on_reception(width, |scheme, packet_us| {
                    self.phy.survival_at(self.id, scheme, packet_us, reception, ended)
                });
            }
            if rarely(self.own.ofdma.is_some()) && own.ofdma.is_some() && received.arrived > 0 {
                flow.read_report(link, self.now);
                if !ppdu.is_ofdma() {
                    self.on_contended_data(ppdu, received.arrived);
                }
            }
        }
        Some((received.arrived, sinr))
    }

    /// A frame for another node sets the NAV by its Duration field, or by the TXOP field of its header.
    #[inline(always)]
    fn on_overheard(&mut self, overheard: Overheard, ended: &Transmission) {
        let (Overheard { is_from_own_bss, is_below_obss_pd, has_txop_field, was_tried, is_decoded }, ppdu) =
            (overheard, &ended.ppdu);
        if is_decoded {
            self.own.medium_sync.on_frame_decoded();
        } else if was_tried {
            self.own.access.on_rx_error(self.now);
        }
        if rarely(is_below_obss_pd) && is_decoded && self.aside().ignores_weak_frame(ended) {
            return;
        }
        if rarely(ppdu.kind == Kind::CfEnd) && is_decoded && is_from_own_bss {
            self.own.access.on_reservation_given_back();
        }
        let is_response = ppdu.kind.is_response() || ppdu.vector.sharing == Sharing::FromMany;
        let holder = if is_response { ppdu.user.to } else { ended.sender() };
        let (origin, nav) =
            (if is_from_own_bss { Origin::OwnBss(holder) } else { Origin::OtherBss }, &mut self.own.access.nav);
        match ppdu.kind {
            Kind::CfEnd if is_decoded => nav.on_cf_end(origin),
            kind if is_decoded || (has_txop_field && !self.ns3.single_nav) => {
                nav.on_reservation(kind, origin, self.now, ppdu.reserves_until)
            }
            _ => return,
        }
        if rarely(self.own.reservers.is_some()) && !is_from_own_bss {
            self.aside().note_reserver(ended.sender(), ppdu);
        }
    }

    /// The radio has decoded a frame that is for it. If that is not the response that it awaits, its own exchange has
    /// failed.
    #[inline]
    pub fn on_frame(&mut self, from: RadioId, ppdu: &Ppdu) -> Reaction {
        self.own.medium_sync.on_frame_decoded();
        if self.own.role.is_ap && matches!(ppdu.kind, Kind::Rts | Kind::Data) {
            self.bss.counts.at_ap.heard += ppdu.vector.duration;
        }
        if ppdu.kind.is_response() {
            if matches!(self.own.state, State::AwaitingResponse) && self.own.own_txop().flow() == ppdu.user.flow {
                self.on_response(ppdu);
            }
            return Reaction::Taken;
        }
        self.stop_waiting();
        if rarely(ppdu.vector.pair == Some(PairRole::Coordinated)) { Reaction::Taken } else { self.respond(from, ppdu) }
    }

    /// Another frame has come than any that the radio awaits.
    #[inline]
    pub(super) fn stop_waiting(&mut self) {
        match self.own.state {
            State::AwaitingResponse => {
                self.own.own_txop().on_interrupted();
                self.on_timeout();
            }
            State::AwaitingMultiStaBlockAck { flow, .. } => self.on_block_ack_missed(flow),
            _ => {}
        }
    }

    /// Answers a frame after a SIFS, if its sequence and the radio's state allow.
    #[inline]
    fn respond(&mut self, from: RadioId, ppdu: &Ppdu) -> Reaction {
        let (flow, is_rts) = (ppdu.user.flow, ppdu.kind == Kind::Rts);
        if !matches!(self.own.state, State::Idle) || !self.emlsr_lets_respond(flow, is_rts) {
            return Reaction::Refused;
        }
        let takes_narrower = || self.width_rule(flow).allowed().nth(0) < Some(ppdu.vector.channel.width);
        let responder = Responder {
            to: from,
            bonding: self.flows[flow].links[self.own.role.link].bonding,
            channel: self.phy.config(self.id).channel,
            is_nav_clear: self.own.access.nav.allows_cts(from, self.now),
            idle_before_rts: self.phy.idle_before_rts(self.id),
            takes_narrower: &takes_narrower,
            ns3: self.ns3,
        };
        let Some(response) = sequence::respond(ppdu, &responder) else { return Reaction::Refused };
        if !self.ns3.no_txnav {
            self.own.access.on_own_reservation(response.reserves_until);
        }
        self.enter(State::AboutToSend(response), SIFS);
        self.news.answered_rts = is_rts.then_some(flow);
        Reaction::Responds(response.kind)
    }

    /// The radio may have read the header of a sender's PPDU, and may then ignore the PPDU or move away from it.
    /// Returns until when it has moved, if it has.
    pub fn on_header(&mut self, sender: RadioId) -> Option<Ticks> {
        let header = self.phy.read_header(self.id, sender, &mut self.own.random)?;
        let away_until = if header.may_be_ignored {
            self.ignore_ppdu(&header);
            None
        } else {
            self.leave_for_npca(&header)
        };
        self.schedule_access();
        away_until
    }
}

impl MacLayer {
    /// Records how far a sender's exchange has got, for the results.
    #[inline]
    pub fn note_reaction(&mut self, sender: RadioId, reaction: Reaction) {
        let loss = match reaction {
            Reaction::Taken => return,
            Reaction::Responds(Kind::Cts) => Loss::Undecoded(FrameKind::Cts),
            Reaction::Responds(_) => Loss::Undecoded(FrameKind::BlockAck),
            Reaction::Refused => Loss::Nav,
        };
        self.radios[sender].own_txop().note_loss(loss);
    }
}
