//! Sketches of one plan in several buildings, as one.

use super::paths::Paths;
use super::site::{Plan, Site};
use super::sketch::{Beliefs, Menu, Setting, Sketch};

pub(super) struct Ensemble<'s> {
    /// Each with its weight. Those add up to 1.
    sketches: Vec<(f32, Sketch<'s>)>,
}

impl<'s> Ensemble<'s> {
    /// `paths` are those of up to three buildings. The plan must be one that the site allows.
    pub fn new(site: &'s Site, paths: &'s [Paths], menu: &Menu, beliefs: Beliefs, plan: &Plan) -> Self {
        let total: f32 = (0..paths.len()).map(|nth| beliefs.in_building(nth)).sum();
        let sketch = |(nth, own)| (beliefs.in_building(nth) / total, Sketch::new(site, own, menu, beliefs, plan));
        Self { sketches: paths.iter().enumerate().map(sketch).collect() }
    }

    fn weighted(&self, of: impl Fn(&Sketch<'s>) -> f32) -> f32 {
        self.sketches.iter().map(|(weight, sketch)| weight * of(sketch)).sum()
    }

    pub fn setting(&self, ap: usize) -> Setting {
        self.sketches[0].1.settings[ap]
    }

    pub fn plan(&self) -> Plan {
        self.sketches[0].1.settings.iter().map(|own| own.tuning).collect()
    }

    /// See [`Sketch::unit`].
    pub fn unit(&self) -> f32 {
        self.weighted(Sketch::unit)
    }

    /// What the plan would gain by a change.
    pub fn gain(&self, ap: usize, new: Setting) -> f32 {
        self.weighted(|sketch| sketch.gain(ap, new))
    }

    pub fn set(&mut self, ap: usize, new: Setting) {
        self.sketches.iter_mut().for_each(|(_, sketch)| sketch.set(ap, new));
    }
}
