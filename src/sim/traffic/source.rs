//! Where the packets of a flow come from, under the standard's rules.
//!
//! No source takes events. A queue asks for what has arrived whenever it is about to be used, and gets the same however
//! late it asks.

use super::burst::{Burst, Label, Message};
use super::frames::Frames;
use super::replay::Replay;
use super::tcp::{TcpReceiver, TcpSender};
use super::voice::Voice;
use super::{Arrivals, Timetable};
use crate::radio::Micros;
use crate::scenario::FlowSpec;
use crate::scenario::settings::{Direction, Traffic};
use crate::seed::Stream;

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
