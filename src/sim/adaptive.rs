//! Stands between an AP and its [`Agent`]: shows it only what it may see, and checks its answers.

use send_wrapper::SendWrapper;

use super::foreign::Foreign;
use super::learn::Learner;
use crate::error::{Error, Result};
use crate::radio::{BasicChannel, Channel, ChannelSet, Micros, Width, WidthSet};
use crate::scenario::{AccessPoint, Agent, Cell, Observation, Offer, Policy};

#[derive(Clone)]
enum Mind {
    Learner(Learner),
    /// A user's agent need not be `Send`. The wrapper lets a run without one move between threads.
    Custom(Foreign<SendWrapper<Box<dyn Agent>>>),
}

impl Mind {
    fn agent(&mut self) -> &mut dyn Agent {
        match self {
            Self::Learner(learner) => learner,
            Self::Custom(Foreign(own)) => &mut ***own,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Adaptive {
    mind: Mind,
    allocation: Channel,
    unreported_bits: u64,
    /// The primary that the agent has asked for and not yet got.
    pub wish: Option<BasicChannel>,
    /// The first answer that broke the rules.
    fault: Option<Error>,
}

impl Adaptive {
    pub fn new(cell: &Cell, seed: u64) -> Self {
        let ap = AccessPoint { primary: cell.primary, allocation: cell.allocation, seed };
        let own = if let Policy::Custom(custom) = &cell.policy { Some(custom.new_agent(&ap)) } else { None };
        let fault = matches!(own, Some(None))
            .then(|| Error::input("its code is in another program").help("simulate it from that program"));
        let mind = match own.flatten() {
            Some(own) => Mind::Custom(Foreign(SendWrapper::new(own))),
            None => Mind::Learner(Learner::new(&ap)),
        };
        Self { mind, allocation: cell.allocation, unreported_bits: 0, wish: None, fault }
    }

    pub fn choose(&mut self, now: Micros, widths: WidthSet, free: ChannelSet) -> Option<Width> {
        self.choose_among(now, widths, widths, free)
    }

    /// The agent is `shown` some of the `widths`, and may take any of them.
    pub fn choose_among(&mut self, now: Micros, shown: WidthSet, widths: WidthSet, free: ChannelSet) -> Option<Width> {
        let width = self.mind.agent().choose(&Offer { time: now.into(), widths: shown, free })?;
        // Puncturing leaves gaps among the widths: with channel 40 busy, 80 MHz may be on offer and 40 MHz not.
        let taken = (widths & WidthSet::up_to(width)).widest().filter(|_| Some(width) <= widths.widest());
        if taken.is_none() {
            self.fault.get_or_insert_with(|| {
                Error::input(format!("it chose {} MHz, which was not on offer", width.mhz()))
                    .help("return one of `offer.widths()`, or `None`")
            });
        }
        taken
    }

    pub fn credit(&mut self, bits: u64) {
        self.unreported_bits += bits;
    }

    pub fn observe(&mut self, now: Micros, primary: BasicChannel, busy: Option<ChannelSet>) {
        let delivered_bits = std::mem::take(&mut self.unreported_bits);
        match self.mind.agent().observe(&Observation { time: now.into(), delivered_bits, primary, busy }) {
            Some(wish) if !self.allocation.contains(wish) => {
                self.fault.get_or_insert_with(|| {
                    Error::input(format!("it asked for primary {wish}, outside its allocation {}", self.allocation))
                        .help("return one of `allocation.basics()`, or `None`")
                });
            }
            Some(wish) => self.wish = (wish != primary).then_some(wish),
            None => {}
        }
    }

    /// Fails if the agent broke the rules at any time.
    pub fn verdict(&self, policy: &Policy, wlan: &str) -> Result<()> {
        let about = |fault: Error| fault.about(format_args!("policy {policy} of WLAN {wlan}"));
        self.fault.clone().map(about).map_or(Ok(()), Err)
    }
}
