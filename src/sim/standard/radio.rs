//! One radio: its channel, its receiver and its channel access. A multi-link device has several.

use std::ops::Range;

use super::edca::{Backoff, Edcaf, LEAST_AIFS};
use super::history::Mark;
use super::nav::Navs;
use super::ppdu::Ppdu;
use super::rate_control::Choice;
use super::rules::Levels;
use super::signal::{Antenna, Signal};
use super::spectrum::{Span, Tuning};
use crate::radio::{Generation, Ticks, Width};
use crate::scenario::Power;
use crate::seed::Stream;
use crate::sim::Loss;

/// What a radio's one pending event is for.
#[derive(Clone, Copy)]
pub(super) enum State {
    /// Contending, or with nothing to send.
    Idle,
    Sending,
    /// For the answer to its frame.
    Awaiting,
    /// It sends this after a SIFS: an answer, or the data that a CTS has cleared.
    AboutToSend(Ppdu),
    /// It goes on with its TXOP after a SIFS.
    Continuing,
    /// It goes on after a PIFS, if the medium stays idle.
    Recovering,
}

/// A PPDU that a receiver has locked on.
#[derive(Clone, Copy)]
pub(super) struct Lock {
    pub sender: usize,
    /// On each lane.
    pub power: f64,
    pub payload_at: Ticks,
    /// Whether it goes on past the header.
    pub decodes: bool,
    /// On the lanes that it decodes, at the start.
    pub interference: f64,
    /// That instant, in the history of the air.
    pub since: Mark,
}

/// Holds the lock, with what every arrival asks of it in a form that needs no branch.
#[derive(Clone, Copy)]
pub(super) struct Receiver {
    lock: Option<Lock>,
    sender: usize,
    /// When it starts to decode a payload, if ever.
    decodes_from: Ticks,
}

impl Receiver {
    pub const FREE: Self = Self { lock: None, sender: usize::MAX, decodes_from: Ticks::NEVER };

    #[inline]
    pub fn locked(lock: Lock) -> Self {
        Self {
            lock: Some(lock),
            sender: lock.sender,
            decodes_from: if lock.decodes { lock.payload_at } else { Ticks::NEVER },
        }
    }

    #[inline]
    pub fn is_locked(&self) -> bool {
        self.lock.is_some()
    }

    #[inline]
    pub fn lock_on(&self, sender: usize) -> Option<Lock> {
        self.lock.filter(|_| self.sender == sender)
    }
}

/// A data frame, or a request for a block ack, that a radio has decided on.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub ppdu: Ppdu,
    pub choice: Choice,
    /// Zero in a request.
    pub packets: u32,
    /// The answer, with the SIFS before it.
    pub answer: Ticks,
    /// Why it has failed, if it gets no further.
    pub loss: Loss,
}

#[derive(Clone, Copy)]
pub(super) struct Txop {
    /// Among the radio's EDCA functions.
    pub edcaf: usize,
    /// Zero if it is for one exchange.
    pub limit_at: Ticks,
    /// The lanes that it holds.
    pub span: Span,
    pub is_first_exchange: bool,
    pub attempt: Attempt,
}

/// The limit on power that is the price of ignoring a PPDU.
#[derive(Clone, Copy)]
pub(super) struct PowerLimit {
    pub lapses_at: Ticks,
    /// Whether a TXOP has begun under it.
    pub is_in_use: bool,
}

/// What a radio that is on its NPCA channel has left behind.
pub(super) struct Absence {
    pub home: Tuning,
    pub navs: Navs,
    pub backoffs: [Backoff; 4],
    pub returns_at: Ticks,
}

/// The medium synchronisation of an EMLSR radio that has been deaf.
#[derive(Clone, Copy, Default)]
pub(super) struct Resync {
    pub until: Ticks,
    pub has_tried: bool,
}

pub(super) struct Radio {
    pub antenna: Antenna,
    pub bss: usize,
    pub link: usize,
    /// All radios of its node.
    pub device: Range<usize>,
    pub is_ap: bool,
    pub generation: Generation,
    /// Zero for none.
    pub colour: u8,
    pub tuning: Tuning,
    pub power: Power,
    /// The whole power under the limit of OBSS-PD.
    pub reduced_power: f64,
    /// What its band loses beyond the table of gains, as a ratio.
    pub band_gain: f64,
    pub levels: Levels,

    pub state: State,
    /// It misses the preambles that start before this: it is sending, locked or deaf.
    pub listens_from: Ticks,
    /// The end of its own frame, lock, timeout or deafness.
    pub held_until: Ticks,
    pub primary_busy_until: Ticks,
    /// The same, for as long as a test of summed CCA would only find it again, and else zero.
    pub settled_until: Ticks,
    /// The power that must arrive, and last past that, to make it later. It is `in_steps`.
    pub headroom: i64,
    /// By the width of the secondary channel. Only event-driven CCA keeps these.
    pub secondary_busy_until: [Ticks; Width::COUNT],
    /// The places of its channel that were idle when the last RTS for it started.
    pub idle_before_rts: u16,
    pub eifs_until: Ticks,
    pub navs: Navs,
    /// Whether a NAV or an EIFS could ever matter to it.
    pub overhears: bool,
    pub receiver: Receiver,
    /// The most urgent first. Only categories that it has flows in.
    pub edcafs: Vec<Edcaf>,
    pub txop: Option<Txop>,
    pub power_limit: Option<PowerLimit>,
    pub npca: Option<Tuning>,
    pub absence: Option<Box<Absence>>,
    pub resync: Resync,

    /// Its PPDU on the air, and the radios that locked on it.
    pub sending: Option<(Ppdu, Signal)>,
    pub listeners: Vec<usize>,
    pub random: Stream,
}

impl Radio {
    #[inline]
    pub fn contends(&self) -> bool {
        !self.edcafs.is_empty()
    }

    #[inline]
    pub fn is_receiving_payload(&self, now: Ticks) -> bool {
        self.receiver.decodes_from <= now
    }

    /// Whether a signal that arrives prompts a test: not if it is locked on it, or in the payload of another.
    #[inline]
    pub fn takes_note_of(&self, signal: &Signal, now: Ticks) -> bool {
        (self.receiver.sender != signal.radio) & !self.is_receiving_payload(now)
    }

    /// By physical and virtual carrier sensing.
    #[inline]
    pub fn busy_until(&self) -> Ticks {
        self.held_until.max(self.primary_busy_until).max(self.navs.ends_at())
    }

    /// The instant that AIFS counts from.
    #[inline]
    pub fn idle_at(&self) -> Ticks {
        self.busy_until().max(self.eifs_until)
    }

    /// Stops the backoffs. It must be called just before anything makes the medium busy.
    #[inline]
    pub fn freeze(&mut self, now: Ticks) {
        let idle_at = self.idle_at();
        if now >= idle_at + LEAST_AIFS {
            self.edcafs.iter_mut().for_each(|edcaf| edcaf.freeze(idle_at, now));
        }
    }

    /// It neither listens nor contends until then.
    #[inline]
    pub fn occupy(&mut self, now: Ticks, until: Ticks) {
        self.freeze(now);
        (self.listens_from, self.held_until, self.eifs_until) = (until, until, Ticks::ZERO);
    }

    #[inline]
    pub fn own_txop(&mut self) -> &mut Txop {
        self.txop.as_mut().expect("this is done only in a TXOP")
    }
}
