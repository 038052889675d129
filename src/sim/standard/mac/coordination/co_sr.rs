//! Coordinated spatial reuse (Co-SR): two APs send at once, each at a power that lets the other's station decode.
//!
//! ```text
//! coordinating AP  Invite =|                |SIFS Trigger =|SIFS data ==========|
//! coordinated AP           SIFS Response ===|               SIFS data ====, pad |  block acks in turn ...
//! ```
//!
//! The Invite and the Response take the place of RTS and CTS, and all three frames go at full power. The winner sets the
//! length by its own A-MPDU, so the Response has none to suggest (assumed).

use super::state::{Invitation, Request};
use crate::radio::{Db, LONGEST_PPDU, Scheme, Ticks};
use crate::scenario::settings::CoordinationKind;
use crate::sim::standard::control::PairOutcome;
use crate::sim::standard::frame::timing::{PAIR_OPENING, SIFS};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, PairRole, Ppdu};
use crate::sim::standard::mac::Mac;
use crate::sim::standard::mac::ofdma::Occasion;
use crate::sim::standard::mac::radio::State;
use crate::sim::standard::mac::selection::Selection;
use crate::sim::standard::mac::sequence::paired_data::{self, Part};
use crate::sim::standard::mac::sequence::{Exchange, between_aps};
use crate::sim::standard::mac::txop::{Served, Tenure, Txop};
use crate::sim::trace::Kind;

impl Mac<'_> {
    /// Sends an Invite, to open a TXOP or to go on with one, if the coordinator finds a pair for a flow. Says whether it has.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn invite(&mut self, selection: Selection, occasion: Occasion) -> bool {
        let Some((invite, data)) = self.plan_pair(selection, occasion) else { return false };
        let served = Served { category: occasion.category, index: selection.index };
        match &mut self.own.txop {
            Some(txop) => txop.on_next_exchange(served.index, invite, Some(data), self.now),
            None => self.own.txop = Some(Txop::open(served, occasion.limit_at, invite, Some(data), self.now)),
        }
        self.send(&invite.frame);
        true
    }

    /// The Invite, and the A-MPDU that it protects.
    fn plan_pair(
        &mut self,
        selection @ Selection { flow, channel, .. }: Selection,
        occasion: Occasion,
    ) -> Option<(Exchange, Exchange)> {
        let is_own = self.own.txop.as_ref().is_none_or(|txop| txop.tenure() == Tenure::Own);
        if !is_own || !self.would_share(CoordinationKind::SpatialReuse) {
            return None;
        }
        let (data_at, link) = (self.now + PAIR_OPENING, self.own.role.link);
        let (chosen, candidate) = self.choose_pair(selection, occasion)?;
        let ([own_scheme, scheme], [own_backoff_db, backoff_db]) = (chosen.schemes, chosen.backoffs_db);
        let (partner_index, flow_index) = candidate.source;
        let coordination = self.own.coordination();
        let (partner, longest_payload) =
            (&coordination.partners[partner_index], coordination.pairing.longest_payload());
        let (to, theirs) = (partner.radio, &mut self.flows[candidate.flow]);
        let has_packets = theirs.sendable(self.now) > 0;
        let one_packet =
            if has_packets { theirs.time_of_first_mpdu(partner.link, scheme, candidate.channel) } else { Ticks::ZERO };
        let request = paired_data::time_for_request(theirs, partner.link, scheme);

        let own = &self.flows[flow];
        let room = occasion.ends_by.since(data_at + paired_data::time_for_response(own, link, own_scheme) + request);
        let (mode, room) = (own.links[link].mode, room.min(LONGEST_PPDU));
        let timing = mode.timing(own_scheme, channel.width, channel.punctured);
        let most = (timing.preamble + longest_payload + mode.he_symbol() + timing.extension).min(room);
        let (role, lengths) = (PairRole::Coordinating, [one_packet, most, room]);
        let part = Part { role, channel, scheme: own_scheme, backoff_db: own_backoff_db, lengths };
        let turn = self.turn(flow);
        let data = (one_packet <= room).then(|| paired_data::plan(&mut self.flows[flow], &turn, part))??;

        let (request_at, ends_at) = (data_at + data.duration() + SIFS, data_at + data.duration() + request);
        let (duration, subchannels) = (data.frame.vector.duration, candidate.channel.count());
        let coordination = self.own.coordination();
        coordination.invitation = Some(Invitation {
            other_ap: to,
            flow: candidate.flow,
            scheme,
            backoff_db,
            subchannels,
            duration,
            request_at,
            ends_at,
            reports_to: (flow, link),
        });
        coordination.partners[partner_index].flows[flow_index].last_chosen_at = self.now;
        let outcome = PairOutcome {
            wlan: candidate.wlan,
            stations: [self.flows[flow].station + 1, candidate.station],
            backoffs_db: chosen.backoffs_db,
            is_answered: false,
            confirmed_bits: [0; 2],
        };
        coordination.last_pair = Some((outcome, flow));
        self.flows[flow].links[link].coordinated.iter_mut().for_each(|own| own.confirmed_bits = [0; 2]);
        let reserves_until = occasion.reserves_until.max(ends_at);
        let invite = between_aps::frame(Kind::Invite, to, flow, channel).reserving(reserves_until);
        Some((between_aps::exchange(invite), data.reserving(reserves_until)))
    }

    /// The Response to an Invite has come.
    pub(super) fn send_trigger(&mut self, invite: &Ppdu) {
        let coordination = self.own.coordination();
        coordination.last_pair.iter_mut().for_each(|(outcome, _)| outcome.is_answered = true);
        let pair_ends_at = coordination.invitation.map_or(Ticks::ZERO, |terms| terms.ends_at);
        let trigger = between_aps::exchange(Ppdu { kind: Kind::ApTrigger, ..*invite });
        self.own.own_txop().on_next_step(trigger);
        self.own.own_txop().pause_until(pair_ends_at + SIFS);
        self.enter(State::AboutToSend(trigger.frame), SIFS);
    }

    /// The Trigger has ended.
    pub(super) fn send_own_part(&mut self) {
        let txop = self.own.own_txop();
        let data = *txop.protected().expect("an Invite protects an A-MPDU");
        txop.on_cleared(txop.channel(), data);
        self.enter(State::AboutToSend(data.frame), SIFS);
    }

    /// A SIFS has passed since the Trigger. The AP stays silent if it has nothing that fits by now. On a narrower channel
    /// than the winner reckoned with, it turns down further, so that its signal is no denser.
    pub(super) fn join_pair(&mut self, request: Request, terms: Invitation) {
        let Invitation { flow, duration, request_at, .. } = terms;
        let ends_at =
            request_at - SIFS + paired_data::time_for_request(&self.flows[flow], self.own.role.link, terms.scheme);
        let is_in_time = ends_at <= self.next_period_at();
        let served =
            self.place_of(flow).filter(|own| is_in_time && self.flow_ready_at(own.category, own.index) <= self.now);
        let channel = self.widest_within(flow, request.channel.used()).filter(|_| !self.flows[flow].owes_block_ack_req);
        let plan = |(served, channel): (Served, OccupiedChannel)| {
            let power = self.phy.config(self.id).power;
            let denser = Db::of(power.on_each(channel.count()).0 / power.on_each(terms.subchannels).0);
            let backoff_db = terms.backoff_db + denser.0.max(0.0).round() as u8;
            let Scheme { mcs, streams, .. } = terms.scheme;
            let scheme = self.flows[flow].links[self.own.role.link].mode.scheme(mcs, streams, channel.width);
            let part = Part { role: PairRole::Coordinated, channel, scheme, backoff_db, lengths: [duration; 3] };
            let turn = self.turn(flow);
            Some((served, paired_data::plan(&mut self.flows[flow], &turn, part)?.reserving(ends_at)))
        };
        let Some((served, data)) = served.zip(channel).and_then(plan) else { return self.finish_aside() };
        self.flows[flow].links[self.own.role.link].coordinated.iter_mut().for_each(|own| own.confirmed_bits[0] = 0);
        self.own.coordination().invitation = Some(Invitation { other_ap: request.by, ..terms });
        self.own.txop = Some(Txop::open(served, Ticks::ZERO, data, None, self.now).borrowed());
        self.send(&data.frame);
    }

    fn place_of(&self, flow: FlowId) -> Option<Served> {
        self.own.categories.iter().enumerate().find_map(|(category, own)| {
            Some(Served { category, index: own.flows().iter().position(|&other| other == flow)? })
        })
    }

    /// The coordinated AP's data has ended. It asks for its block ack once the other station has sent its own.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn request_block_ack(&mut self, data: &Ppdu) {
        let request_at = self.own.coordination().invitation.map_or(self.now, |terms| terms.request_at);
        self.enter(State::AboutToSend(paired_data::request(data)), request_at - self.now);
    }

    /// The coordinated AP's part is over.
    pub(super) fn report_to_winner(&mut self) {
        let Some(Invitation { flow, reports_to: (winner, link), .. }) = self.own.coordination().invitation.take()
        else {
            return;
        };
        let own =
            self.flows[flow].links[self.own.role.link].coordinated.as_ref().map_or(0, |own| own.confirmed_bits[0]);
        self.flows[winner].links[link].coordinated.iter_mut().for_each(|theirs| theirs.confirmed_bits[1] = own);
    }
}
