//! A learner's place in an episode. It fits each action to its WLAN, so that no channel or width can fail.

use crate::error::Result;
use crate::radio::{Palette, RealChannel, Width};
use crate::scenario::settings::{Assignment, NpcaChannel, Settings};
use crate::scenario::{LinkPlan, Scenario, Wlan};
use crate::sim::{Change, PausedRun};

/// One WLAN that learns.
#[derive(Clone)]
pub struct Seat {
    /// Its index in the scenario.
    pub wlan: usize,
    /// As it was deployed. Every action starts from this.
    home: Wlan,
    /// The widest channel of its AP's generation.
    widest: Width,
    palette: Palette,
}

impl Seat {
    pub(super) fn new(scenario: &Scenario, wlan: usize, palette: &Palette) -> Self {
        let home = scenario.wlans[wlan].clone();
        let widest = scenario.generation_of(&home).widest();
        Self { wlan, home, widest, palette: palette.clone() }
    }

    /// The channel that it was deployed on.
    pub(super) fn home_channel(&self) -> RealChannel {
        self.home.real_links()[0]
    }

    /// The widest channel around a primary, up to a limit, that the spectrum has and that its other links leave free.
    pub(super) fn channel_for(&self, primary: u8, limit: Width) -> Option<RealChannel> {
        let others = self.home.real_links().split_off(1);
        let widths = Width::EVERY.into_iter().rev().filter(|&width| width <= limit.min(self.widest));
        // It may have been deployed outside the spectrum.
        let narrowest = RealChannel::around(self.palette.band, primary, Width::Mhz20);
        let mut channels = widths.flat_map(|width| self.palette.around(primary, width)).chain(narrowest);
        channels.find(|&channel| others.iter().all(|other| !other.overlaps(channel)))
    }

    /// Sets the WLAN as it was deployed, but for this change. A primary that one of its other links holds leaves it on
    /// the channel that it has.
    pub fn steer(&self, run: &mut PausedRun, change: Change) -> Result<()> {
        let (mut wlan, home) = (change.in_place().applied_to(&self.home)?, self.home_channel());
        if change.channel.is_some() || change.width.is_some() {
            let asked = self.channel_for(change.channel.unwrap_or(home.primary), change.width.unwrap_or(home.width));
            let mut links = wlan.real_links();
            links[0] = asked.unwrap_or_else(|| run.scenario().wlans[self.wlan].real_links()[0]);
            if links[0] != home {
                wlan.set_links(links);
                rest_features(&mut wlan, &run.scenario().settings)?;
            }
        }
        run.replace(self.wlan, wlan)
    }
}

/// Gives up as little of NPCA and puncturing as it must, for a channel that is too narrow for them or lacks the
/// subchannels that they name.
fn rest_features(wlan: &mut Wlan, around: &Settings) -> Result<()> {
    let is_named = matches!(around.with(&wlan.overrides).wlan.npca_channel, NpcaChannel::Number(_));
    let sacrifices = is_named.then_some(("npca_channel", "auto")).into_iter();
    for (key, value) in sacrifices.chain([("puncturing", "off"), ("npca_channel", "off")]) {
        if LinkPlan::all(&wlan.real_links(), &around.with(&wlan.overrides).wlan).is_err() {
            wlan.overrides.insert(Assignment::new(key, &value.into())?);
        }
    }
    Ok(())
}
