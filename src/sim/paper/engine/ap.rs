//! One AP as the engine sees it, and the world that all APs share.

use super::Tuning;
use super::air::Air;
use super::calendar::Calendar;
use super::event::Event;
use super::exchange::Exchange;
use super::headroom::Headroom;
use super::layout::{Ears, Layout, Probes, probed};
use super::medium::Medium;
use super::route::Routes;
use crate::radio::{Channel, Micros};
use crate::scenario::{Network, NodeId, Timing};
use crate::sim::paper::sender::Sender;
use crate::sim::paper::thresholds::WidthThresholds;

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

/// All that is not one AP's own.
pub(super) struct World<'n> {
    pub network: &'n Network,
    pub timing: Timing,
    pub calendar: Calendar,
    pub layout: Layout,
    pub medium: Medium,
    pub air: Air,
    pub headroom: Headroom,
    pub routes: Routes,
    /// For each node.
    pub nav_ends_at: Box<[Micros]>,
    /// For each node under `first_frame_nav`, and else empty.
    pub nav_began_at: Box<[Micros]>,
    pub width_thresholds: WidthThresholds,
}

impl<'n> World<'n> {
    pub fn new(network: &'n Network, tuning: Tuning) -> Self {
        let layout = Layout::new(network, tuning.is_large(network));
        Self {
            network,
            timing: network.timing,
            // Each WLAN has its next event, and at most one frame that is yet to be overheard.
            calendar: Calendar::new(2 * network.cells.len()),
            medium: Medium::new(layout.blocks()),
            layout,
            air: Air::new(network, tuning),
            headroom: Headroom::new(network),
            routes: Routes::new(network, tuning.route_budget_bytes),
            nav_began_at: vec![Micros::NEVER; if network.has_first_frame_nav() { network.radios.len() } else { 0 }]
                .into(),
            width_thresholds: WidthThresholds::new(),
            nav_ends_at: vec![Micros::ZERO; network.radios.len()].into(),
        }
    }
}
