//! A site as the search sees it: what each AP may be set to, and what it is set to today.

use super::buildings::{self, Building, Knowledge, STRIDE};
pub(super) use super::choices::Tuning;
use super::choices::{choices, palette};
use super::goal::Goal;
use super::request::Request;
use crate::error::{Error, Result};
use crate::radio::{Band, Country, Db, Palette, RealChannel};
use crate::scenario::settings::{Assignment, Settings};
use crate::scenario::{LinkPlan, Policy, Scenario, Wlan};

/// One for each AP, locked or not.
pub(super) type Plan = Vec<Tuning>;

pub(super) struct Ap {
    /// Empty for an AP that the plan leaves alone.
    pub choices: Vec<Tuning>,
    /// Whether the goal counts it: it is being planned, and has traffic.
    pub counts: bool,
    /// `None` if it is saturated.
    pub load_mbps: Option<f64>,
}

pub(super) struct Site {
    pub scenario: Scenario,
    pub request: Request,
    pub palette: Palette,
    pub aps: Vec<Ap>,
    /// As the site gives it. It may break the request's rules, or have channels that were only assumed.
    pub given: Plan,
    /// Why `given` cannot stand for today's plan, if it cannot.
    pub no_today: Option<String>,
    pub knowledge: Knowledge,
    /// Those that it might be.
    pub buildings: Vec<Building>,
}

impl Site {
    /// The scenario must be valid under the standard's rules.
    pub fn new(mut scenario: Scenario, request: Request, names_path_loss: bool) -> Result<Self> {
        let country = request.country.map(|own| own.rules).or(scenario.settings.network.country);
        scenario.settings.network.country = country;
        let given: Plan = scenario.wlans.iter().map(|wlan| tuning_of(&scenario, wlan)).collect();
        let is_free = |wlan: &Wlan| !wlan.is_locked && wlan.real_links().len() == 1;
        let free_in = |band| {
            scenario.wlans.iter().zip(&given).filter(|(wlan, own)| is_free(wlan) && own.channel.band == band).count()
        };
        let usual = [Band::Ghz2_4, Band::Ghz6, Band::Ghz5].into_iter().max_by_key(|&band| free_in(band));
        let palette = palette(request.band_ghz.or(usual).unwrap_or(Band::Ghz5), country, &request)?;
        // If no AP is in the band yet, all move there.
        let are_moving = free_in(palette.band) == 0;

        let (is_assumed, mut aps) =
            (scenario.listing.as_ref().is_some_and(|listing| !listing.has_channels), Vec::new());
        for (wlan, own) in scenario.wlans.iter().zip(&given) {
            let is_planned = is_free(wlan) && (are_moving || own.channel.band == palette.band);
            let choices = if is_planned {
                choices(&scenario, wlan, (own.power_dbm, (!is_assumed).then_some(own.channel)), &palette, &request)?
            } else {
                Vec::new()
            };
            let loads = scenario
                .flows_of(wlan)
                .into_iter()
                .map(|flow| Some(flow.settings.load()? * f64::from(flow.settings.packet_bits) / 1e6));
            let load_mbps: Option<f64> = loads.sum();
            aps.push(Ap { counts: is_planned && load_mbps != Some(0.0), choices, load_mbps });
        }
        let (knowledge, buildings) = buildings::plausible(&scenario, names_path_loss);
        let mut site = Self { scenario, request, palette, aps, given, no_today: None, knowledge, buildings };
        site.no_today = match site.with_plan(&site.scenario, &site.given).validate() {
            _ if is_assumed => Some("the list does not give every AP's channel".to_owned()),
            Ok(()) => None,
            Err(_) => Some("the country does not allow all of today's channels".to_owned()),
        };
        site.check().map(|()| site)
    }

    fn check(&self) -> Result<()> {
        let counted = || self.aps.iter().filter(|ap| ap.counts);
        if counted().next().is_none() {
            return Err(Error::input("every AP is locked, has several links, or has no traffic")
                .help("there is nothing to plan; unlock one"));
        }
        if self.request.goal == Goal::Delay && counted().any(|ap| ap.load_mbps.is_none()) {
            return Err(Error::input(
                "an AP without a load is taken to always have more to send, so its delay has no bound",
            )
            .help("give each AP a `load` of more than 0 Mb/s, or pass --load"));
        }
        if let Some(most) = self.request.max_changes {
            if self.scenario.listing.as_ref().is_some_and(|listing| !listing.has_channels) {
                return Err(Error::input("--max-changes needs today's plan").help("give every AP its `channel`"));
            }
            let forced = self.changes(&self.nearest_legal());
            if forced > most as usize {
                return Err(Error::input(format!(
                    "{forced} APs are outside the allowed channels and widths, and must change"
                ))
                .help(format!("raise --max-changes to {forced}, or allow more")));
            }
        }
        self.with_plan(&self.scenario, &self.nearest_legal()).validate()
    }

    pub fn planned(&self) -> impl Iterator<Item = usize> {
        (0..self.aps.len()).filter(|&ap| !self.aps[ap].choices.is_empty())
    }

    /// So many trials in a row cover its buildings from open to closed.
    pub fn stride(&self) -> usize {
        STRIDE.min(self.buildings.len())
    }

    pub fn has_loads(&self) -> bool {
        self.aps.iter().any(|ap| ap.counts && ap.load_mbps.is_some())
    }

    /// Whether each AP that counts has a load, and gets nearly all of that.
    pub fn is_carried(&self, throughputs_mbps: &[f64]) -> bool {
        self.aps
            .iter()
            .zip(throughputs_mbps)
            .all(|(ap, &mbps)| !ap.counts || ap.load_mbps.is_some_and(|load| mbps >= 0.9 * load))
    }

    /// As an AP is told it.
    pub fn country_code(&self) -> Option<&'static str> {
        let is_us = self.scenario.settings.network.country == Some(Country::Us);
        self.request.country.and_then(|own| own.code).or(is_us.then_some("US"))
    }

    /// Whether the site gives an AP's width.
    pub fn has_width(&self, ap: usize) -> bool {
        self.scenario.listing.as_ref().is_none_or(|listing| listing.has_widths[ap])
    }

    /// Whether the site gives an AP's power, or the user has set one for all.
    pub fn has_power(&self, ap: usize) -> bool {
        let (wlan, usual) = (&self.scenario.wlans[ap], Settings::default().node.tx_power_dbm);
        let mut own = wlan.overrides.iter().chain(wlan.ap.overrides.iter());
        own.any(|own| own.setting.key() == "tx_power_dbm") || self.scenario.settings.node.tx_power_dbm != usual
    }

    /// Whether an AP has to be told its channel: that is new, or today's is not known.
    pub fn is_retuned(&self, ap: usize, plan: &Plan) -> bool {
        plan[ap].channel != self.given[ap].channel
            || self.scenario.listing.as_ref().is_some_and(|listing| !listing.has_channels)
    }

    /// What an AP must gain, as a share of its throughput, for a setting to be worth the trouble: of a new channel, of a
    /// new power, and of radar.
    pub fn toll(&self, ap: usize, tuning: Tuning) -> f64 {
        const EACH: f64 = 0.01;
        let today = Some(self.given[ap].channel).filter(|_| self.no_today.is_none());
        let troubles = [
            today.is_some_and(|today| today != tuning.channel),
            tuning.power_dbm != self.given[ap].power_dbm,
            tuning.channel.needs_dfs() && !today.is_some_and(RealChannel::needs_dfs),
        ];
        EACH * troubles.into_iter().filter(|&is_so| is_so).count() as f64
    }

    /// Whether the country allows an AP less than the power that it is known to have.
    pub fn is_capped(&self, ap: usize, tuning: Tuning) -> bool {
        self.has_power(ap) && self.legal_power_dbm(ap, tuning) < tuning.power_dbm - 0.1
    }

    /// The APs in which a plan differs from the given one.
    pub fn changes(&self, plan: &Plan) -> usize {
        plan.iter().zip(&self.given).filter(|(new, old)| new != old).count()
    }

    pub fn allows(&self, plan: &Plan) -> bool {
        self.planned().all(|ap| self.aps[ap].choices.contains(&plan[ap]))
            && self.request.max_changes.is_none_or(|most| self.changes(plan) <= most as usize)
    }

    /// The given plan, in which each AP that breaks the request's rules takes some choice that does not.
    pub fn nearest_legal(&self) -> Plan {
        let nearest = |(index, (ap, given)): (usize, (&Ap, &Tuning))| match &ap.choices[..] {
            all if all.is_empty() || all.contains(given) => *given,
            all => all[index % all.len()],
        };
        self.aps.iter().zip(&self.given).enumerate().map(nearest).collect()
    }

    /// `base` is the site's scenario, with any draw of clients.
    pub fn with_plan(&self, base: &Scenario, plan: &Plan) -> Scenario {
        let mut scenario = base.clone();
        self.planned().for_each(|ap| retune(&mut scenario.wlans[ap], plan[ap], self.given[ap]));
        scenario
    }

    /// The power of an AP over its whole channel, within the country's limits.
    pub fn legal_power_dbm(&self, ap: usize, tuning: Tuning) -> f64 {
        let wlan = &self.scenario.wlans[ap];
        let mut node = self.scenario.settings.with(&wlan.overrides).with(&wlan.ap.overrides).node;
        node.tx_power_dbm.0 = tuning.power_dbm;
        let (link, lanes) =
            (LinkPlan { channel: tuning.channel, holes: 0, npca_place: None }, tuning.channel.width.channels());
        let radiated =
            link.power_of(&self.scenario.settings.network, &node, true).on_each(lanes.into()).0 * f64::from(lanes);
        ((Db::of(radiated).0 - node.tx_gain_db.0) * 10.0 + 1e-6).floor() / 10.0
    }
}

fn tuning_of(scenario: &Scenario, wlan: &Wlan) -> Tuning {
    let power_dbm = scenario.settings.with(&wlan.overrides).with(&wlan.ap.overrides).node.tx_power_dbm.0;
    Tuning { channel: wlan.real_links()[0], power_dbm }
}

/// A policy that moves the primary by itself gives way to AM.
pub(super) fn retune(wlan: &mut Wlan, new: Tuning, old: Tuning) {
    wlan.set_links(vec![new.channel]);
    if wlan.policy.rule(new.channel.width).is_none() {
        wlan.policy = Policy::AlwaysMax;
    }
    if new.power_dbm != old.power_dbm {
        wlan.ap
            .overrides
            .insert(Assignment::new("tx_power_dbm", &new.power_dbm.into()).expect("the request's powers are in range"));
    }
}
