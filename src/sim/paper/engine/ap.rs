//! One AP as the engine sees it.

use super::event::Event;
use super::exchange::Exchange;
use super::layout::{Ears, Probes, probed};
use super::world::World;
use crate::radio::{Channel, Micros};
use crate::scenario::NodeId;
use crate::sim::paper::sender::Sender;

/// What an AP is doing. The states marked ⏲ have an event in the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// It will never send again.
    Silent,
    /// ⏲ Its queue is empty until the next arrival.
    Asleep,
    /// ⏲ It waits out its NAV and a DIFS, and then counts slots. While its primary is busy it is
    /// frozen, and has no event.
    Contending,
    /// It waits for one of its channels to turn idle (rule 3).
    Blocked,
    /// ⏲ It follows the script of its exchange.
    Exchanging,
}

#[repr(C, align(64))]
pub(super) struct Ap<'n> {
    /// The present exchange, or else the last one.
    pub exchange: Exchange,
    /// Its next event. The engine tells the calendar of a change.
    pub event: Event,
    pub state: State,
    pub wlan: usize,
    pub node: NodeId,
    /// What is left of the backoff.
    pub slots: u32,
    /// The earliest instant from which a DIFS may be counted.
    pub ready_at: Micros,
    /// When the first of `slots` begins; never, unless it is counting down.
    pub counts_at: Micros,
    /// Until then it waits for an answer or changes channel, and takes no NAV.
    pub listens_at: Micros,
    pub ears: Ears,
    /// The probe on its primary channel.
    pub primary: Probes,
    /// The channel that it senses before it sends.
    pub sensed: Channel,
    /// Whether it has probes on all of that.
    pub probes_all: bool,
    /// For how long a secondary channel must have been idle to be free.
    pub least_idle: Micros,
    pub sender: Sender<'n>,
}

impl<'n> Ap<'n> {
    pub fn new(world: &World<'n>, wlan: usize, seed: u64) -> Self {
        let cell = &world.network.cells[wlan];
        Self {
            exchange: Exchange::none(world, wlan),
            event: Event::NEVER,
            state: State::Silent,
            wlan,
            node: cell.ap,
            slots: 0,
            ready_at: Micros::ZERO,
            counts_at: Micros::NEVER,
            listens_at: Micros::ZERO,
            ears: world.layout.ears[wlan],
            primary: world.layout.probe_on(wlan, cell, cell.primary),
            sensed: cell.sensed(),
            probes_all: probed(cell) == cell.sensed(),
            least_idle: if cell.settings.pifs { world.timing.pifs + Micros(1) } else { Micros::ZERO },
            sender: Sender::new(world.network, wlan, seed),
        }
    }
}
