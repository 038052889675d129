//! A *round*: one exchange of an AP with several stations, each on a resource unit of its own.
//!
//! `mu_data`, `basic_trigger` and `buffer_poll` each plan one kind of it, and `mu_rts` may go before any.

use super::{Exchange, Sequence};
use crate::radio::{BasicRate, Db, Format, LinkMode, RuSize, Scheme, Ticks};
use crate::sim::standard::control::{Allocation, Alone, OfdmaTurn, UnitRates};
use crate::sim::standard::frame::timing::{SIFS, SLOT};
use crate::sim::standard::frame::{
    AirShare, FlowId, Modulation, OccupiedChannel, Ppdu, RadioId, Sharing, TxVector, User,
};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::LEAKAGE_OF_ANSWERS;
use crate::sim::trace::Kind;

/// What has come of a station's part in a round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reply {
    /// It has not decoded the AP's frame.
    Unasked,
    /// It has, but it may not answer, or the AP has missed that.
    Unheard,
    /// A frame of this kind and so many MPDUs, of which so many arrived. Only of data can that be none.
    Heard { kind: Kind, sent: u32, arrived: u32 },
}

impl Reply {
    #[inline]
    pub fn is_decoded(self) -> bool {
        matches!(self, Self::Heard { arrived: 1.., .. })
    }
}

/// One station of a round.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// Of its flow, among those of that direction in the category.
    pub index: usize,
    /// Its part of an MU PPDU, or what a trigger gives it. The addressee is the station.
    pub user: User,
    pub size: RuSize,
    /// What follows its MPDUs in an MU PPDU.
    pub padding: Ticks,
    /// Whether its link's rate control has chosen the scheme of its data.
    pub has_own_rate: bool,
    pub alone: Alone,
    /// These three are of its answer.
    pub format: Format,
    pub scheme: Scheme,
    pub backoff_db: u8,
    pub reply: Reply,
}

/// What the AP's side knows, beside its flows.
pub(crate) struct Setting<'s> {
    pub ap: RadioId,
    pub link: usize,
    /// The flow of each index.
    pub flows: &'s [FlowId],
    /// The time that the round may take.
    pub budget: Ticks,
    pub ns3: &'s Departures,
}

#[derive(Clone)]
pub(crate) struct Round {
    pub turn: OfdmaTurn,
    /// Whether it is for learning of queues, by a BSRP or by a Basic trigger. The TXOP then goes on after it.
    pub is_poll: bool,
    pub members: Vec<Member>,
    /// The AP's MU PPDU or trigger, with all that follows it.
    pub(in crate::sim::standard::mac) exchange: Exchange,
    /// What the answers to that have in common.
    pub(super) answer: (Kind, TxVector),
}

impl Round {
    pub fn new() -> Self {
        let frame = to_many(Kind::Trigger, RadioId(0), OccupiedChannel::single(0), BasicRate::Mbps6, 0);
        let (exchange, answer) = (Exchange::shared(frame, Ticks::ZERO), (Kind::Data, frame.vector));
        Self { turn: OfdmaTurn::Poll, is_poll: true, members: Vec::new(), exchange, answer }
    }

    /// Takes in the stations of an allocation. `scheme_of` gives that of each one's data on a unit of a size.
    pub(super) fn begin(
        &mut self,
        allocation: &Allocation,
        flows: &[Flow],
        setting: &Setting<'_>,
        scheme_of: impl Fn(&UnitRates, RuSize) -> Scheme,
    ) {
        self.turn = allocation.turn();
        self.members.clear();
        for (candidate, resource_unit, size) in allocation.placed() {
            let (index, choice) = (candidate.source.index, candidate.source.choice);
            let flow = setting.flows[index];
            let link = &flows[flow.0 as usize].links[setting.link];
            let (scheme, mpdus) = choice.unwrap_or_else(|| (scheme_of(link.unit_rates(), size), link.most.mpdus));
            let user = User {
                to: if link.sender == setting.ap { link.peer } else { link.sender },
                flow,
                resource_unit,
                air_share: AirShare::WHOLE,
                modulation: Modulation::Data(scheme),
                mpdus,
                mpdu_bytes: candidate.least_bytes,
                response_bytes: flows[flow.0 as usize].next_block_ack_bytes(link) as u8,
            };
            self.members.push(Member {
                index,
                user,
                size,
                padding: Ticks::ZERO,
                has_own_rate: choice.is_some(),
                alone: candidate.alone,
                format: link.mode.generation.format(),
                scheme,
                backoff_db: 0,
                reply: Reply::Unasked,
            });
        }
    }

    /// The same for a trigger, whose stations get their powers and schemes. Returns the [mode and the preamble](Self::answer_mode).
    pub(super) fn begin_uplink(
        &mut self,
        allocation: &Allocation,
        flows: &[Flow],
        setting: &Setting<'_>,
    ) -> (LinkMode, Ticks) {
        self.begin(allocation, flows, setting, |rates, size| rates.scheme_at(rates.uplink_snr(size)));
        self.control_power(allocation.channel(), flows, setting, |member, rates, sinr| {
            member.scheme = rates.scheme_at(sinr)
        });
        self.share_airtime();
        self.answer_mode(flows, setting.link)
    }

    /// The results count the round's airtime for each station by its share of the tones.
    pub(super) fn share_airtime(&mut self) {
        let tones = self.members.iter().map(|member| member.size.data_tones()).sum();
        self.members
            .iter_mut()
            .for_each(|member| member.user.air_share = AirShare::new(member.size.data_tones(), tones));
    }

    /// Turns the strong stations down, so that what they leak does not drown the weak ones. `on_sinr` is told the SINR
    /// that each answer will then have.
    pub(super) fn control_power(
        &mut self,
        channel: OccupiedChannel,
        flows: &[Flow],
        setting: &Setting<'_>,
        on_sinr: impl Fn(&mut Member, &UnitRates, f32),
    ) {
        let rates = |member: &Member| flows[member.user.flow.0 as usize].links[setting.link].unit_rates();
        if setting.ns3.ideal_answers {
            return;
        }
        let weakest = self.members.iter().map(|member| rates(member).uplink_snr(member.size)).fold(f32::MAX, f32::min);
        self.members.iter_mut().for_each(|member| member.backoff_db = rates(member).backoff_db(member.size, weakest));
        let snr = |member: &Member| match member.backoff_db {
            0 => rates(member).uplink_snr(member.size),
            db => rates(member).uplink_snr(member.size) / Db(db.into()).ratio() as f32,
        };
        let leak = |member: &Member| {
            LEAKAGE_OF_ANSWERS as f32 * snr(member) * member.size.mhz() as f32 / channel.width.mhz() as f32
        };
        let all: f32 = self.members.iter().map(leak).sum();
        for member in &mut self.members {
            let sinr = snr(member) / (1.0 + (all - leak(member)).max(0.0));
            on_sinr(member, rates(member), sinr);
        }
    }

    /// The mode and the preamble of the answers.
    pub(super) fn answer_mode(&self, flows: &[Flow], link: usize) -> (LinkMode, Ticks) {
        let mode = flows[self.members[0].user.flow.0 as usize].links[link].mode.when_triggered();
        let streams = self.members.iter().map(|member| member.scheme.streams).max().unwrap_or(1);
        (mode, mode.trigger_based_preamble(streams))
    }

    /// The answers are trigger-based PPDUs of this kind.
    pub(super) fn expect_answers(&mut self, kind: Kind, channel: OccupiedChannel, preamble: Ticks, duration: Ticks) {
        let (format, extension, sharing) = (Format::He, Ticks::ZERO, Sharing::FromMany);
        self.answer =
            (kind, TxVector { format, channel, preamble, extension, duration, sharing, backoff_db: 0, pair: None });
    }

    /// How long the data lasts, or the answers to a poll.
    pub fn payload_duration(&self) -> Ticks {
        if self.turn == OfdmaTurn::Downlink { self.exchange.frame.vector.duration } else { self.answer.1.duration }
    }

    /// How long the AP waits after a frame for the answers' payload to begin.
    #[inline]
    pub fn timeout_after(&self, frame: &Ppdu) -> Ticks {
        SIFS + SLOT + if frame.kind == Kind::Rts { frame.vector.preamble } else { self.answer.1.preamble }
    }

    /// The part of one of the AP's frames that is for a member.
    #[inline(always)]
    pub fn part(&self, frame: &Ppdu, member: &Member) -> Ppdu {
        let User { to, flow, air_share, .. } = member.user;
        match frame.kind {
            Kind::Data => {
                Ppdu { user: member.user, vector: TxVector { extension: member.padding, ..frame.vector }, ..*frame }
            }
            _ => Ppdu { user: User { to, flow, air_share, ..frame.user }, ..*frame },
        }
    }

    /// What the AP's MU PPDU or trigger asks of a member. Its station fills in any MPDUs.
    #[inline]
    pub fn answer(&self, member: &Member) -> Ppdu {
        let (frame, (kind, vector)) = (&self.exchange.frame, self.answer);
        let mpdu_bytes = member.user.response_bytes.into();
        Ppdu {
            kind,
            vector: TxVector { format: member.format, backoff_db: member.backoff_db, ..vector },
            user: User {
                to: frame.user.to,
                modulation: Modulation::Data(member.scheme),
                mpdus: 1,
                mpdu_bytes,
                ..member.user
            },
            reserves_until: frame.reserves_until,
        }
    }
}

/// A control frame from an AP to the members of its round.
#[inline]
pub(super) fn to_many(kind: Kind, ap: RadioId, channel: OccupiedChannel, rate: BasicRate, bytes: u32) -> Ppdu {
    Ppdu::control(kind, ap, FlowId::NONE, channel, rate, bytes).shared(Sharing::ToMany)
}

impl Exchange {
    /// A step of a round. `response_time` reaches to the end of all that the frame reserves the medium for.
    #[inline]
    pub(in crate::sim::standard::mac) fn shared(frame: Ppdu, response_time: Ticks) -> Self {
        Self { frame, response_time, sequence: Sequence::Round }
    }
}
