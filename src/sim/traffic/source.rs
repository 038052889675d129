//! Where the packets of a flow come from, under the standard's rules.
//!
//! No source takes events. A queue asks for what has arrived whenever it is about to be used, and gets the same however
//! late it asks.

use super::frames::Frames;
use super::replay::Replay;
use super::tcp::{TcpReceiver, TcpSender};
use super::voice::Voice;
use super::{Arrivals, Timetable};
use crate::radio::Micros;
use crate::scenario::FlowSpec;
use crate::scenario::settings::{Direction, Traffic};
use crate::seed::Stream;

/// Packets that reach a queue together. There may be none.
pub(in crate::sim) struct Burst {
    pub arrives_at: Micros,
    pub packets: u32,
    /// The size of the last, if that is not the flow's usual one.
    pub last_bits: Option<u32>,
    /// Under TCP, the number of its first packet.
    pub number: u64,
}

/// What a queue knows of one packet, where they are not all alike.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Label {
    pub bits: u32,
    /// Whether it is the first of its burst, and the last.
    pub is_first: bool,
    pub is_last: bool,
    pub arrived_at: Micros,
    pub number: u64,
}

impl Burst {
    pub(super) fn of(packets: u32, arrives_at: Micros, number: u64) -> Self {
        Self { arrives_at, packets, last_bits: None, number }
    }

    /// For each of its packets.
    pub fn labels(&self, packet_bits: u32) -> impl Iterator<Item = Label> {
        (0..self.packets).map(move |nth| {
            let is_last = nth + 1 == self.packets;
            let bits = self.last_bits.filter(|_| is_last).unwrap_or(packet_bits);
            Label {
                bits,
                is_first: nth == 0,
                is_last,
                arrived_at: self.arrives_at,
                number: self.number + u64::from(nth),
            }
        })
    }
}

/// Bytes that an application hands over at once, such as a frame of video.
#[derive(Clone, Copy)]
pub(super) struct Message {
    pub at: Micros,
    /// One at least.
    pub bytes: u64,
}

#[derive(Clone)]
enum Application {
    Frames(Frames),
    Voice(Voice),
    Replay(Replay),
}

/// The messages of an application, cut into packets.
#[derive(Clone)]
pub(in crate::sim) struct Messages {
    application: Application,
    next: Option<Message>,
    packet_bits: u64,
}

impl Messages {
    fn advance(&mut self) -> Option<Message> {
        let later = match &mut self.application {
            Application::Frames(own) => own.next(),
            Application::Voice(own) => own.next(),
            Application::Replay(own) => own.next(),
        };
        std::mem::replace(&mut self.next, later)
    }

    fn take(&mut self) -> Option<Burst> {
        let Message { at, bytes } = self.advance()?;
        let packets = u32::try_from((8 * bytes).div_ceil(self.packet_bits)).unwrap_or(u32::MAX);
        Some(Burst { last_bits: Some(((8 * bytes - 1) % self.packet_bits + 1) as u32), ..Burst::of(packets, at, 0) })
    }
}

#[derive(Clone)]
pub(in crate::sim) enum Source {
    Packets(Arrivals),
    Messages(Messages),
    Segments(TcpSender),
    Acks(TcpReceiver),
}

impl Source {
    /// `None` for saturated traffic.
    pub fn new(flow: &FlowSpec, warmup_s: f64, random: Stream) -> Option<Self> {
        let (settings, timetable) = (&flow.settings, Timetable::new(&flow.settings, warmup_s));
        let span = timetable.as_ref().map_or(Micros::ZERO..Micros::NEVER, Timetable::span);
        // The wired part of a connection lies behind the AP, so it delays what reaches the AP's queue.
        let wire =
            Micros::from_seconds(if flow.direction == Direction::Down { settings.wired_rtt_ms / 1e3 } else { 0.0 });
        let application = match settings.traffic {
            Traffic::Tcp => return Some(Self::Segments(TcpSender::new(span, wire))),
            Traffic::TcpAcks => return Some(Self::Acks(TcpReceiver::new(wire))),
            Traffic::Frames => Application::Frames(Frames::new(settings, timetable, random)),
            Traffic::Voice => Application::Voice(Voice::new(span, random)),
            Traffic::Trace if settings.trace_repeats => {
                Application::Replay(Replay::repeating(settings.trace_file?, span, random))
            }
            Traffic::Trace => {
                let from = Micros::from_seconds(warmup_s + settings.start_s);
                Application::Replay(Replay::once(settings.trace_file?, from..span.end))
            }
            _ => return Arrivals::new(settings, 1, timetable, random).map(Self::Packets),
        };
        let mut messages = Messages { application, next: None, packet_bits: settings.packet_bits.into() };
        messages.advance();
        Some(Self::Messages(messages))
    }

    /// When it next has to be asked.
    #[inline]
    pub fn next_at(&self) -> Micros {
        match self {
            Self::Packets(arrivals) => arrivals.next_at(),
            Self::Messages(messages) => messages.next.map_or(Micros::NEVER, |message| message.at),
            Self::Segments(sender) => sender.next_at(),
            Self::Acks(receiver) => receiver.next_at(),
        }
    }

    /// The next burst, if it arrives before `time`.
    #[inline]
    pub fn take_before(&mut self, time: Micros) -> Option<Burst> {
        if self.next_at() >= time {
            return None;
        }
        match self {
            Self::Packets(arrivals) => {
                arrivals.take_before(time).map(|batch| Burst::of(batch.packets, batch.arrives_at, 0))
            }
            Self::Messages(messages) => messages.take(),
            Self::Segments(sender) => Some(sender.take()),
            Self::Acks(receiver) => Some(receiver.take()),
        }
    }

    /// Whether it is an end of a TCP connection, and so has to hear what its packets' receiver hands up.
    pub fn is_tcp(&self) -> bool {
        matches!(self, Self::Segments(_) | Self::Acks(_))
    }

    /// One of its own packets has been handed up at the other end.
    #[inline]
    pub fn on_handed_up(&mut self, label: &Label) {
        if let Self::Segments(sender) = self {
            sender.on_segment_handed_up(label.number);
        }
    }

    /// A packet of the other end of its connection has been handed up at its own node.
    pub fn on_packet_from_peer(&mut self, number: u64, now: Micros) {
        match self {
            Self::Segments(sender) => sender.on_ack_handed_up(number, now),
            Self::Acks(receiver) => receiver.on_segment_handed_up(number, now),
            Self::Packets(_) | Self::Messages(_) => {}
        }
    }
}
