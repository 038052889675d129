//! The trait for a policy that keeps state, and all that such a policy may know.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::radio::{BasicChannel, Channel, ChannelSet, Width, WidthSet};

/// The mind of one AP during one simulation. [`Policy::custom`](crate::Policy::custom) turns it into a policy.
///
/// An agent sees only what a real AP sees. For repeatable runs, take randomness from
/// [`AccessPoint::seed`] alone.
pub trait Agent {
    /// The backoff has ended: returns one of [`Offer::widths`].
    ///
    /// `None` holds back as SCB does: the AP waits until a busy channel of its allocation turns
    /// idle, if there is one, and then contends again.
    fn choose(&mut self, offer: &Offer) -> Option<Width>;

    /// Called every `observation_interval_us`. May return a new primary channel from the allocation.
    ///
    /// The move begins when the AP is in no exchange, and silences it for `switch_time_us`.
    fn observe(&mut self, _observation: &Observation) -> Option<BasicChannel> {
        None
    }
}

/// What an agent knows at the start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AccessPoint {
    /// The primary channel that it starts on.
    pub primary: BasicChannel,
    /// The channel that it must stay inside.
    pub allocation: Channel,
    /// A seed for this AP's own random choices.
    pub seed: u64,
}

/// What an AP finds when its backoff ends.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub(crate) time: Duration,
    pub(crate) widths: WidthSet,
    pub(crate) free: ChannelSet,
}

impl Offer {
    /// The time since the start of the run.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The widths that are free and that the link supports, narrowest first. Puncturing can leave a gap among them; an
    /// agent that chooses a width in the gap gets the next narrower one.
    pub fn widths(&self) -> impl Iterator<Item = Width> + use<> {
        self.widths.iter()
    }

    /// The last of [`Self::widths`].
    pub fn widest(&self) -> Width {
        self.widths.widest().unwrap_or(Width::Mhz20)
    }

    /// Whether a basic channel of the allocation is free for bonding.
    pub fn is_free(&self, channel: BasicChannel) -> bool {
        self.free.contains(channel)
    }
}

/// What an AP knows at one of its regular looks around.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub(crate) time: Duration,
    pub(crate) delivered_bits: u64,
    pub(crate) primary: BasicChannel,
    pub(crate) busy: Option<ChannelSet>,
}

impl Observation {
    /// The time since the start of the run.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The payload acknowledged since the last observation.
    pub fn delivered_bits(&self) -> u64 {
        self.delivered_bits
    }

    /// The primary channel now.
    pub fn primary(&self) -> BasicChannel {
        self.primary
    }

    /// Whether a basic channel of the allocation is busy at this instant. `None` if the AP cannot
    /// listen, because it is in an exchange or changing channel.
    pub fn is_busy(&self, channel: BasicChannel) -> Option<bool> {
        self.busy.map(|busy| busy.contains(channel))
    }
}

type Factory = dyn Fn(&AccessPoint) -> Box<dyn Agent> + Send + Sync;

/// A named way to make agents. Two are equal if their names are.
#[derive(Clone)]
pub struct CustomPolicy {
    name: Arc<str>,
    /// `None` if its code is in another program.
    factory: Option<Arc<Factory>>,
}

impl CustomPolicy {
    pub(super) fn new(name: &str, factory: Option<Arc<Factory>>) -> Self {
        Self { name: name.into(), factory }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn new_agent(&self, ap: &AccessPoint) -> Option<Box<dyn Agent>> {
        self.factory.as_ref().map(|factory| factory(ap))
    }
}

impl PartialEq for CustomPolicy {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for CustomPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CustomPolicy").field(&self.name).finish()
    }
}
