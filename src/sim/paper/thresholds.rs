//! `width_thresholds`: how AM chooses its width in Komondor since 2020.

use crate::radio::{BasicChannel, Channel, ChannelSet, Db, Dbm, Milliwatts, Receiver, Steps, Width};

/// What each basic channel must be below, in the half of a channel that has the primary and in the other half.
const THRESHOLDS_DBM: [(Width, [f64; 2]); 3] =
    [(Width::Mhz160, [-76.0, -69.0]), (Width::Mhz80, [-79.0, -72.0]), (Width::Mhz40, [-82.0, -72.0])];

/// Powers are added up in whole steps, so that their order does not matter.
pub(super) struct WidthThresholds {
    scale: Receiver,
    limits: [(Width, [Steps; 2]); 3],
}

impl WidthThresholds {
    pub fn new() -> Self {
        let scale = Receiver::new(Dbm(-82.0), Db(0.0), Dbm(-200.0));
        let steps = |dbm| scale.steps(Dbm(dbm).milliwatts());
        Self { scale, limits: THRESHOLDS_DBM.map(|(width, levels)| (width, levels.map(steps))) }
    }

    /// The widest channel that passes. `powers` gives those of the frames that are on the air now.
    pub fn free<I: Iterator<Item = Milliwatts>>(
        &self,
        primary: BasicChannel,
        allocation: Channel,
        powers: impl Fn(BasicChannel) -> I,
    ) -> ChannelSet {
        let (mut levels, place) =
            ([0; Width::MOST_CHANNELS], |basic: BasicChannel| basic.index() % Width::MOST_CHANNELS);
        for basic in allocation.basics() {
            levels[place(basic)] = powers(basic).map(|power| self.scale.steps(power)).fold(0, Steps::saturating_add);
        }
        let passes = |&&(width, limits): &&(Width, [Steps; 2])| {
            let half = Channel::around(primary, Width::ALL[width.doublings() - 1]);
            let is_quiet = |basic| levels[place(basic)] < limits[usize::from(!half.contains(basic))];
            width <= allocation.width() && Channel::around(primary, width).basics().all(is_quiet)
        };
        Channel::around(primary, self.limits.iter().find(passes).map_or(Width::Mhz20, |limit| limit.0)).set()
    }
}
