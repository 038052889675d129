//! An A-MPDU and its block ack, or a lone MPDU and its Ack.
//!
//! ```text
//! initiator  data ==================|
//! responder                         SIFS block ack ===|
//! ```
//!
//! One MPDU that arrives earns the response, whatever the responder senses.

use super::{Budget, Exchange, Failure, FrameSequence, Progress, Responder, Sequence, Turn};
use crate::radio::{Ampdu, BasicRate, Mcs, Scheme, Ticks};
use crate::sim::standard::control::{Attempt, Verdict};
use crate::sim::standard::frame::timing::{ACK_BYTES, SIFS};
use crate::sim::standard::frame::{AirShare, Modulation, OccupiedChannel, Ppdu, ResourceUnit, Sharing, TxVector, User};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::standard::mac::peer_link::PeerLink;
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
pub(super) struct DataAck {
    scheme: Scheme,
}

/// Fills an A-MPDU as far as the queue, the window, the longest PPDU and the budget allow.
#[inline]
pub(super) fn plan(
    flow: &mut Flow,
    turn: &Turn<'_>,
    channel: OccupiedChannel,
    mut scheme: Scheme,
    most_mpdus: u32,
    budget: Budget,
) -> Option<Exchange> {
    if flow.sendable(turn.now) == 0 {
        return None;
    }
    let link = &flow.links[turn.link];
    let (to, mode, most_bytes, block_ack_bytes) =
        (link.peer, link.mode, link.most.bytes, flow.next_block_ack_bytes(link));
    let response_time = |scheme, bytes| SIFS + BasicRate::answering(scheme).duration(bytes);
    let mut timing = mode.timing(scheme, channel.width, channel.punctured);
    let room = |response_bytes| timing.bytes_in(budget.time.since(response_time(scheme, response_bytes)));
    let (mut ampdu, mut mpdu_bytes) =
        flow.fill(Ampdu { mpdus: most_mpdus, bytes: room(block_ack_bytes).min(most_bytes) }, false);
    if ampdu.mpdus == 0 {
        (ampdu, mpdu_bytes) = flow.fill(Ampdu { mpdus: 1, bytes: room(ACK_BYTES) }, true);
        scheme = fast_enough_for(ampdu, scheme, &flow.links[turn.link], channel);
        timing = mode.timing(scheme, channel.width, channel.punctured);
        if ampdu.bytes > timing.bytes_in(budget.for_one.since(response_time(scheme, ACK_BYTES))) {
            return None;
        }
    }
    let response_bytes = if ampdu.mpdus == 1 { ACK_BYTES } else { block_ack_bytes };
    let frame = Ppdu {
        kind: Kind::Data,
        vector: TxVector {
            format: timing.format,
            channel,
            preamble: timing.preamble,
            extension: timing.extension,
            duration: timing.duration(ampdu),
            sharing: Sharing::Single,
            backoff_db: 0,
            pair: None,
        },
        user: User {
            to,
            flow: turn.flow,
            resource_unit: ResourceUnit::whole(channel),
            air_share: AirShare::WHOLE,
            modulation: Modulation::Data(scheme),
            mpdus: ampdu.mpdus,
            mpdu_bytes,
            response_bytes: response_bytes as u8,
        },
        reserves_until: Ticks::ZERO,
    };
    flow.on_sending(turn.link, ampdu.mpdus);
    let response_time = response_time(scheme, response_bytes);
    Some(Exchange { frame, response_time, sequence: Sequence::DataAck(DataAck { scheme }) })
}

/// An A-MSDU cannot be taken apart. So the retry of one that was made up for a higher rate, and would now outlast the
/// longest PPDU, goes at the lowest MCS at which it fits (assumed). So does any packet that rate control would make too long for
/// every gap between service periods.
#[cold]
fn fast_enough_for(lone: Ampdu, chosen: Scheme, link: &PeerLink, channel: OccupiedChannel) -> Scheme {
    let mode = &link.mode;
    let mut faster = (chosen.mcs.0..=mode.generation.highest_mcs().0)
        .map(|mcs| mode.scheme(Mcs(mcs), chosen.streams, channel.width));
    let fits = |&scheme: &Scheme| {
        lone.bytes <= mode.timing(scheme, channel.width, channel.punctured).bytes_in(link.longest_ppdu)
    };
    faster.find(fits).unwrap_or(chosen)
}

#[inline]
pub(super) fn respond(data: &Ppdu, responder: &Responder<'_>) -> Option<Ppdu> {
    let Modulation::Data(scheme) = data.user.modulation else { return None };
    let (kind, bytes) =
        (if data.user.mpdus == 1 { Kind::Ack } else { Kind::BlockAck }, data.user.response_bytes.into());
    Some(Ppdu::control(
        kind,
        responder.to,
        data.user.flow,
        responder.channel_for(data),
        BasicRate::answering(scheme),
        bytes,
    ))
}

impl DataAck {
    #[inline]
    fn tell_rate_control(self, data: &Ppdu, verdict: Verdict, confirmed: u32, flow: &mut Flow, turn: &Turn<'_>) {
        let (width, packets) = (data.vector.channel.width, data.user.mpdus);
        let is_first_confirmed = confirmed > 0 && flow.has_first_arrived(turn.link);
        if let Some(own) = flow.links[turn.link].ofdma.as_mut().filter(|_| verdict != Verdict::NoCts) {
            own.rates.on_alone(confirmed as f32 / packets as f32);
        }
        if let Some(own) = flow.links[turn.link].coordinated.as_mut().filter(|_| verdict != Verdict::NoCts) {
            own.rates.on_alone(confirmed as f32 / packets as f32);
        }
        flow.links[turn.link].on_attempt(|| Attempt {
            time: turn.now.into(),
            width,
            mcs: self.scheme.mcs.0,
            streams: self.scheme.streams,
            packets,
            confirmed,
            is_first_confirmed,
            verdict,
        });
    }
}

impl FrameSequence for DataAck {
    #[inline]
    fn on_response(&self, data: &Ppdu, _: &Ppdu, flow: &mut Flow, turn: &Turn<'_>) -> Progress {
        let confirmed = flow.on_acknowledged(turn.link, data.user.mpdus, turn.now);
        self.tell_rate_control(data, Verdict::Answered, confirmed, flow, turn);
        Progress::Done
    }

    fn on_failure(&self, data: &Ppdu, failure: Failure, flow: &mut Flow, turn: &Turn<'_>) {
        let verdict = match failure {
            Failure::Withdrawn => return flow.on_withdrawn(turn.link),
            Failure::NoCts => Verdict::NoCts,
            Failure::NoResponse => Verdict::NoResponse,
        };
        flow.on_timeout(turn.link, turn.now);
        flow.owes_block_ack_req |= turn.ns3.block_ack_requests && verdict == Verdict::NoResponse && data.user.mpdus > 1;
        self.tell_rate_control(data, verdict, 0, flow, turn);
    }
}
