//! A site as the search sees it: what each AP may be set to, and what it is set to today.

use super::goal::Goal;
use super::request::Request;
use crate::error::{Error, Result};
use crate::radio::{Band, Country, Db, Palette, RealChannel, Width};
use crate::scenario::settings::Assignment;
use crate::scenario::{LinkPlan, Policy, Scenario, Wlan};

/// How one AP is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tuning {
    pub channel: RealChannel,
    pub power_dbm: f64,
}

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
}

impl Site {
    /// The scenario must be valid under the standard's rules.
    pub fn new(mut scenario: Scenario, request: Request) -> Result<Self> {
        let country = request.country.or(scenario.settings.network.country);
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

        let mut aps = Vec::new();
        for (wlan, own) in scenario.wlans.iter().zip(&given) {
            let is_planned = is_free(wlan) && (are_moving || own.channel.band == palette.band);
            let choices = if is_planned { choices(&scenario, wlan, *own, &palette, &request)? } else { Vec::new() };
            let loads = scenario
                .flows_of(wlan)
                .into_iter()
                .map(|flow| Some(flow.settings.load()? * f64::from(flow.settings.packet_bits) / 1e6));
            let load_mbps: Option<f64> = loads.sum();
            aps.push(Ap { counts: is_planned && load_mbps != Some(0.0), choices, load_mbps });
        }
        let is_assumed = scenario.listing.as_ref().is_some_and(|listing| !listing.has_channels);
        let mut site = Self { scenario, request, palette, aps, given, no_today: None };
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
            return Err(Error::input("an AP that always has more to send has no delay to speak of")
                .help("give each AP a `load` in Mb/s, or pass --load"));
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

/// With no country, the channels that both the US and the EU allow. In 2.4 GHz, 1, 6 and 11 unless others are listed.
fn palette(band: Band, country: Option<Country>, request: &Request) -> Result<Palette> {
    let mut palette = match request.channels {
        None if band != Band::Ghz2_4 && country.is_none() => {
            Palette::whole(band).within(Some(Country::Us)).within(Some(Country::Eu))
        }
        None if band != Band::Ghz2_4 => Palette::whole(band),
        list => Palette::new(band, list)?,
    }
    .within(country);
    palette.numbers.retain(|&number| request.dfs || !band.needs_dfs(number));
    if palette.numbers.is_empty() {
        let allowed = Palette::whole(band).within(country).describe();
        return Err(
            Error::input("no channel is left to plan with").help(format!("list some of {allowed}, or allow DFS"))
        );
    }
    Ok(palette)
}

/// OpenWrt cannot be told of the channels of 320 MHz that are centred on 63 and 127.
pub(super) fn can_be_configured(channel: RealChannel) -> bool {
    channel.width < Width::Mhz320 || matches!((channel.centre(), channel.primary), (31 | 95 | 159, _) | (191, 193..))
}

fn choices(
    scenario: &Scenario,
    wlan: &Wlan,
    given: Tuning,
    palette: &Palette,
    request: &Request,
) -> Result<Vec<Tuning>> {
    if request.min_power_dbm > request.max_power_dbm {
        return Err(Error::input("`min_power_dbm` is above `max_power_dbm`").help("raise `max_power_dbm`"));
    }
    let levels =
        (0..).map(|step| request.max_power_dbm - 3.0 * f64::from(step)).take_while(|&dbm| dbm >= request.min_power_dbm);
    let mut powers: Vec<_> = levels.filter(|_| request.power).collect();
    if !powers.contains(&given.power_dbm)
        && (powers.is_empty() || (request.min_power_dbm..=request.max_power_dbm).contains(&given.power_dbm))
    {
        powers.push(given.power_dbm);
    }
    let widest =
        request.max_width_mhz.unwrap_or(if palette.band == Band::Ghz2_4 { Width::Mhz20 } else { Width::Mhz320 });
    let all = Width::EVERY[..=widest.doublings()]
        .iter()
        .flat_map(|&width| palette.numbers.iter().flat_map(move |&primary| palette.around(primary, width)));
    let (mut trial, mut refusal) =
        (Wlan { stations: wlan.stations[..1].to_vec(), flows: Vec::new(), ..wlan.clone() }, None);
    let mut is_valid = |channel: RealChannel| {
        trial.set_links(vec![channel]);
        trial.validate(&scenario.settings).map_err(|error| _ = refusal.get_or_insert(error)).is_ok()
    };
    let channels: Vec<_> =
        all.filter(|&channel| (can_be_configured(channel) || channel == given.channel) && is_valid(channel)).collect();
    match refusal.filter(|_| channels.is_empty()) {
        Some(error) => Err(error),
        None => Ok(channels
            .into_iter()
            .flat_map(|channel| powers.iter().map(move |&power_dbm| Tuning { channel, power_dbm }))
            .collect()),
    }
}
