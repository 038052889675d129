//! What a radio sends when it has the medium: to whom, how wide, how fast and how much.

use super::flow::RateRule;
use super::medium::Medium;
use super::ppdu::{Coding, Ppdu};
use super::radio::Attempt;
use super::rate_control::Choice;
use super::spectrum::{Span, Tuning};
use super::timing::{ACK_BYTES, REQUEST_BYTES, SIFS};
use super::world::World;
use crate::radio::{BasicRate, Channel, ChannelSet, LONGEST_PPDU, Ticks, Width, WidthSet, puncturing};
use crate::scenario::WidthRule;
use crate::scenario::settings::Puncturing;
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

/// The channels that a PPDU could take, one for each width at most.
pub(super) struct Candidates {
    spans: [Span; Width::EVERY.len()],
    pub widths: WidthSet,
}

impl Candidates {
    /// The widest that is no wider than this.
    #[inline]
    pub fn up_to(&self, width: Width) -> Span {
        self.spans[(self.widths & WidthSet::up_to(width)).widest().unwrap_or(Width::Mhz20).doublings()]
    }
}

/// The time that an exchange may take, from its data frame on.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub time: Ticks,
    /// Whether one packet may overrun it, as the first of a TXOP may.
    pub is_soft: bool,
}

impl<M: Medium> World<M> {
    /// A request for a block ack goes first, and then the flow with the oldest packet.
    #[inline]
    pub(super) fn next_flow(&mut self, radio: usize, edcaf: usize) -> Option<usize> {
        let mut best = None;
        for place in 0..self.radios[radio].edcafs[edcaf].flows.len() {
            let flow = self.radios[radio].edcafs[edcaf].flows[place];
            if self.flow_ready_at(radio, flow) <= self.now && self.may_go_on_with(radio, flow) {
                let rank = (!self.flows[flow].owes_request, self.flows[flow].waiting.oldest(), flow);
                best = Some(best.map_or(rank, |best| rank.min(best)));
            }
        }
        best.map(|(.., flow)| flow)
    }

    /// The aligned channels around the primary that lie on `idle` places, less the holes that the flow can have.
    #[inline]
    pub(super) fn candidates(&self, radio: usize, flow: usize, idle: u16) -> Candidates {
        let own = &self.radios[radio];
        let (Tuning { channel, primary }, route) = (own.tuning, &self.flows[flow].routes[own.link]);
        let is_dynamic = self.bsss[own.bss].settings.puncturing == Puncturing::Dynamic;
        let unusable = Span { holes: !idle | channel.holes, ..channel };
        let mut found = Candidates { spans: [Span::single(primary); _], widths: WidthSet::only(Width::Mhz20) };
        for &width in &Width::EVERY[1..=route.widest.min(channel.width).doublings()] {
            let part = unusable.around(primary, width);
            let holes = match part.holes {
                0 => Some(0),
                holes if route.is_eht && (is_dynamic || holes == channel.around(primary, width).holes) => {
                    puncturing::covering(width, holes, primary - part.first)
                }
                _ => None,
            };
            if let Some(holes) = holes {
                (found.spans[width.doublings()], found.widths) = (Span { holes, ..part }, found.widths.with(width));
            }
        }
        found
    }

    /// The width that the WLAN's policy picks, if any. An agent decides for its AP's first link at home; the other
    /// radios of its WLAN take the widest.
    #[inline]
    pub(super) fn pick_width(&mut self, radio: usize, flow: usize, widths: WidthSet, idle: u16) -> Option<Width> {
        let own = &mut self.radios[radio];
        let (bss, widest) =
            (&mut self.bsss[own.bss], self.flows[flow].routes[own.link].widest.min(own.tuning.channel.width));
        match &mut bss.agent {
            Some(agent) if radio == bss.radios.start && own.absence.is_none() => {
                let offset = own.tuning.channel.first - Span::of(bss.links[0].channel).first;
                let free = ChannelSet::within(
                    Channel::around(bss.first_basic, bss.links[0].channel.width),
                    u64::from(idle) << offset,
                );
                agent.choose(self.now.whole_micros(), widths, free)
            }
            _ => bss.policy.rule(widest).unwrap_or(WidthRule::Widest(widths)).draw(widths, &mut own.random),
        }
    }

    /// Rate control may take less than the width that it is given.
    #[inline]
    pub(super) fn pick_rate(&mut self, radio: usize, flow: usize, width: Width) -> Choice {
        match &mut self.flows[flow].routes[self.radios[radio].link].rate {
            RateRule::Fixed(mcs) => Choice::fixed(width, *mcs),
            RateRule::Adaptive(control) => control.choose(width, self.now),
        }
    }

    /// Fills an A-MPDU as far as the queue, the window, the PPDU limit and the budget allow.
    #[inline]
    pub(super) fn compose(
        &mut self,
        radio: usize,
        index: usize,
        span: Span,
        choice: Choice,
        budget: Budget,
    ) -> Option<Attempt> {
        let (own, flow) = (&self.radios[radio], &mut self.flows[index]);
        let (sendable, basic) = (flow.sendable(self.now), BasicRate::answering(choice.mcs));
        let route = &flow.routes[own.link];
        let (ack, block_ack) = (SIFS + basic.duration(ACK_BYTES), SIFS + basic.duration(flow.block_ack_bytes));
        let loss = Loss::Undecoded(FrameKind::Data);
        if flow.owes_request {
            let span = if self.rules.narrow_responses { Span::single(own.tuning.primary) } else { span };
            let ppdu = Ppdu::control(Kind::BlockAckRequest, route.peer, index, span, basic, REQUEST_BYTES);
            let fits = budget.is_soft || ppdu.duration + block_ack <= budget.time;
            return fits.then_some(Attempt { ppdu, choice, packets: 0, answer: block_ack, loss });
        }
        let (format, rate) =
            (&route.format, choice.mcs.rate_on(puncturing::data_tones(span.width, span.holes) * route.streams));
        let fitting = |answer| format.packets_in(budget.time.since(answer).min(LONGEST_PPDU), rate);
        let most = if choice.is_probe { 1 } else { route.most_packets }.min(sendable);
        let packets = match fitting(block_ack).min(most) {
            0 if most > 0 && (budget.is_soft || fitting(ack) > 0) => 1,
            0 => return None,
            packets => packets,
        };
        let coding = Coding::Data {
            mcs: choice.mcs,
            is_eht: route.is_eht,
            packets,
            mpdu_bytes: format.mpdu_bytes,
            extension: format.extension,
        };
        let (preamble, duration) = (format.preamble, format.duration(packets, rate));
        let ppdu = Ppdu {
            kind: Kind::Data,
            to: route.peer,
            flow: index,
            span,
            coding,
            preamble,
            duration,
            reserves_until: Ticks::ZERO,
        };
        flow.agreement.take(own.link, packets);
        Some(Attempt { ppdu, choice, packets, answer: if packets == 1 { ack } else { block_ack }, loss })
    }
}
