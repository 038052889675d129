//! What the draft of IEEE 802.11bn leaves to an AP that has won a TXOP: with whom to share it, and at which powers.

mod best_sum;
mod equal_shares;
mod lending;
mod pair_link;
mod pairing;

pub use lending::{Demand, Lending};
pub(crate) use pair_link::PairLink;
pub(crate) use pairing::{Chosen, KnownBackoffs};
pub use pairing::{PairEstimate, PairOutcome, Pairing, PartnerStation};

use crate::sim::foreign::Foreign;

/// Chooses the partners of one AP on one link, where `coordination` is on.
/// [`Simulation::with_coordinator`](crate::Simulation::with_coordinator) puts your own in place of the built-in one.
///
/// Under Co-SR it is asked to [`pair`](Self::pair), and under Co-TDMA to [`lend`](Self::lend). A method that you leave out
/// follows the built-in rule.
///
/// ```
/// use bondlab::{Coordinator, Pairing, Position, Scenario, Simulation, Wlan};
///
/// /// Pairs at full power, with the first station that leaves both links 20 dB.
/// struct Threshold;
///
/// impl Coordinator for Threshold {
///     fn pair(&mut self, pairing: &mut Pairing) {
///         let is_clear = |&index: &usize| pairing.sinr_db(index, [0, 0]).is_some_and(|both| both[0].min(both[1]) > 20.0);
///         if let Some(index) = (0..pairing.candidates().len()).find(is_clear) {
///             pairing.choose(index, [0, 0]);
///         }
///     }
/// }
///
/// let wlan = |name, x_m| Wlan::new(name, Position::new(x_m, 0.0)).with_station(Position::new(x_m, 1.0));
/// let mut scenario = Scenario::new([wlan("A", 0.0), wlan("B", 12.0)]);
/// scenario.set("profile", "standard")?.set("generation", 8)?.set("duration_s", 1)?;
/// scenario.set("group", "office")?.set("coordination", "Co-SR")?;
/// let outcome = Simulation::new(&scenario, 1).with_coordinator(&|_| Some(Box::new(Threshold))).run()?;
/// assert!(outcome.wlans[1].usage.borrowed_exchanges > 50);
/// # Ok::<(), bondlab::Error>(())
/// ```
pub trait Coordinator: Send {
    /// The AP is about to send an A-MPDU. It sends alone, unless you [choose](Pairing::choose) a partner's station.
    ///
    /// The built-in rule takes the pair with the best sum of rates, if that beats sending alone.
    fn pair(&mut self, pairing: &mut Pairing) {
        best_sum::pair(pairing);
    }

    /// Tells what came of the last pair, just before the next is asked for.
    fn on_pair(&mut self, _outcome: &PairOutcome) {}

    /// The AP's poll has been answered. It keeps the time that you do not [lend](Lending::lend).
    ///
    /// The built-in rule splits the TXOP equally, and gives what one AP does not need to the others.
    fn lend(&mut self, lending: &mut Lending) {
        equal_shares::lend(lending);
    }
}

/// The AP that one [`Coordinator`] serves.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CoordinatorInfo {
    /// The WLAN's index in the scenario.
    pub wlan: usize,
    /// The link's index in the WLAN.
    pub link: usize,
}

#[derive(Clone)]
pub(crate) struct BuiltIn;

impl Coordinator for BuiltIn {}

#[derive(Clone)]
pub(crate) enum AnyCoordinator {
    BuiltIn(BuiltIn),
    Custom(Foreign<Box<dyn Coordinator>>),
}

impl AnyCoordinator {
    pub fn new(custom: Option<Box<dyn Coordinator>>) -> Self {
        custom.map_or(Self::BuiltIn(BuiltIn), |own| Self::Custom(Foreign(own)))
    }

    pub fn get(&mut self) -> &mut dyn Coordinator {
        match self {
            Self::BuiltIn(own) => own,
            Self::Custom(Foreign(own)) => &mut **own,
        }
    }
}
