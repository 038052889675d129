//! Turns a scenario into radios and flows.

use super::air::{Air, Alertness, Ear};
use super::bss::{Bss, Counts, SingleRadio};
use super::calendar::Calendar;
use super::edca::Edcaf;
use super::flow::{Flow, RateRule, Route};
use super::medium::Medium;
use super::nav::Navs;
use super::outfit::{Outfit, links_of, node_settings};
use super::radio::{Radio, Receiver, Resync, State};
use super::rates::rate_control;
use super::rules::Rules;
use super::signal::Antenna;
use super::spectrum::Spectrum;
use super::world::World;
use crate::error::Result;
use crate::radio::{DataFormat, Mcs, Ticks};
use crate::scenario::settings::{MultiLink, NetworkSettings, NodeSettings, Profile, WlanSettings};
use crate::scenario::{AccessCategory, Cell, Direction, FlowSpec, Gains, LinkPlan, NodeId, Scenario, lay_out, limits};
use crate::seed;
use crate::sim::adaptive::Adaptive;
use crate::sim::schedule::Window;

/// A signal that is this small a part of the threshold for energy makes no radio test for that again.
const SLIGHT: f64 = 0.01;

/// The radios of one node.
struct Device {
    settings: NodeSettings,
    radios: std::ops::Range<usize>,
}

struct Builder<'s> {
    scenario: &'s Scenario,
    network: &'s NetworkSettings,
    seed: u64,
    rules: Rules,
    gains: Gains,
    radios: Vec<Radio>,
    flows: Vec<Flow>,
}

impl<M: Medium> World<M> {
    /// Also returns the warnings about weak links.
    pub(super) fn new(scenario: &Scenario, seed: u64, medium: impl FnOnce(&Air) -> M) -> Result<(Self, Vec<String>)> {
        scenario.validate()?;
        let (network, (cells, nodes)) = (&scenario.settings.network, lay_out(scenario));
        let specs: Vec<_> = scenario.wlans.iter().map(|wlan| scenario.flows_of(wlan)).collect();
        let queued = specs.iter().flatten().map(|spec| spec.settings.most_queued_batches(network)).sum();
        limits::check_memory(Gains::bytes(nodes.len()), queued)?;
        let gains = Gains::new(&nodes, network, &scenario.building());
        let warnings = scenario.weak_standard_links(&cells, |ap, station| gains.between(ap, station));

        let mut builder = Builder {
            scenario,
            network,
            seed,
            rules: Rules::new(network),
            gains,
            radios: Vec::new(),
            flows: Vec::new(),
        };
        let bsss = (0..cells.len())
            .map(|index| builder.add_bss(index, &cells[index], &specs[index]))
            .collect::<Result<Vec<_>>>()?;
        let Builder { rules, gains, radios, flows, .. } = builder;
        let spectrum = Spectrum::new(bsss.iter().flat_map(|bss| &bss.links).map(|plan| plan.channel), network.leakage);
        let ear = |radio: &Radio| Ear {
            antenna: radio.antenna,
            tuning: radio.tuning,
            alertness: match () {
                () if !radio.contends() => Alertness::None,
                () if rules.has_prompts() => Alertness::Channel(radio.levels.faint),
                () => Alertness::Primary(radio.levels.energy * SLIGHT),
            },
            sensitivity: radio.levels.preamble,
        };
        let air = Air::new(gains, spectrum, radios.iter().map(ear).collect());
        let mut world = Self {
            now: Ticks::ZERO,
            rules,
            window: Window::of(network),
            calendar: Calendar::new(radios.len()),
            medium: medium(&air),
            air,
            radios,
            flows,
            bsss,
            noises: Vec::new(),
            trace: Vec::new(),
            trace_limit: 0,
        };
        (0..world.radios.len()).for_each(|radio| world.rest(radio));
        Ok((world, warnings))
    }
}

impl Builder<'_> {
    fn add_bss(&mut self, index: usize, cell: &Cell, specs: &[FlowSpec]) -> Result<Bss> {
        let (wlan, settings) = (&self.scenario.wlans[index], cell.settings);
        let links = LinkPlan::all(&wlan.real_links(), &settings)?;
        let (first_radio, first_flow) = (self.radios.len(), self.flows.len());
        let devices = self.add_devices(index, cell, &links);
        for spec in specs {
            let (ap, station) = (&devices[0], &devices[1 + spec.station]);
            let (from, to) = if spec.direction == Direction::Down { (ap, station) } else { (station, ap) };
            self.add_flow(index, spec, from, to);
        }
        for device in &devices {
            device.radios.clone().for_each(|radio| self.add_edcafs(radio, first_flow, &settings));
        }
        let single_radio = |station: &Device| {
            let is_single = settings.multi_link == MultiLink::Emlsr && station.radios.len() > 1;
            is_single.then(|| SingleRadio { radios: station.radios.clone(), link: 0, txops: 0, free_at: Ticks::ZERO })
        };
        let first_basic = cell.allocation.first();
        Ok(Bss {
            name: cell.name.clone(),
            policy: cell.policy.clone(),
            agent: cell.rule.is_none().then(|| Adaptive::new(cell, seed::derive(self.seed, "agent", index as u64))),
            settings,
            links,
            first_basic,
            radios: first_radio..self.radios.len(),
            flows: first_flow..self.flows.len(),
            stations: devices[1..].iter().map(single_radio).collect(),
            counts: Counts::default(),
            order: None,
        })
    }

    /// The AP, then the stations.
    fn add_devices(&mut self, bss: usize, cell: &Cell, links: &[LinkPlan]) -> Vec<Device> {
        let mut devices = Vec::new();
        for (place, own) in node_settings(self.scenario, bss).enumerate() {
            let (settings, links, id) = (own.node, links_of(links, &own.node), NodeId::new(cell.ap.index() + place));
            let radios = self.radios.len()..self.radios.len() + links.len();
            for (link, plan) in links.iter().enumerate() {
                let Outfit { colour, tuning, npca, power, reduced_power, levels } =
                    Outfit::new(bss, plan, &own, place == 0);
                self.radios.push(Radio {
                    antenna: Antenna { node: id, column: self.gains.column(id) },
                    bss,
                    link,
                    device: radios.clone(),
                    is_ap: place == 0,
                    generation: settings.generation,
                    colour,
                    tuning,
                    power,
                    reduced_power,
                    band_gain: self.network.loss().extra_in(plan.channel.band).ratio().recip(),
                    levels,
                    state: State::Idle,
                    listens_from: Ticks::ZERO,
                    held_until: Ticks::ZERO,
                    primary_busy_until: Ticks::ZERO,
                    settled_until: Ticks::ZERO,
                    headroom: 0,
                    secondary_busy_until: Default::default(),
                    idle_before_rts: 0,
                    eifs_until: Ticks::ZERO,
                    navs: Navs::new(self.rules.single_nav),
                    overhears: own.wlan.rts_cts || npca.is_some() || links.len() > 1,
                    receiver: Receiver::FREE,
                    edcafs: Vec::new(),
                    txop: None,
                    power_limit: None,
                    npca,
                    absence: None,
                    resync: Resync::default(),
                    sending: None,
                    listeners: Vec::new(),
                    random: seed::stream(
                        seed::derive(self.seed, "radios", bss as u64),
                        "radio",
                        limits::LINKS * place + link,
                    ),
                });
            }
            devices.push(Device { settings, radios });
        }
        devices
    }

    fn add_flow(&mut self, bss: usize, spec: &FlowSpec, from: &Device, to: &Device) {
        let (settings, generation) = (&spec.settings, from.settings.generation.min(to.settings.generation));
        let is_shared = from.radios.len().min(to.radios.len()) > 1 && self.network.profile != Profile::Ns3;
        let window =
            settings.block_ack_window.unwrap_or(if is_shared { u32::MAX } else { settings.aggregation_packets });
        let window = window.min(generation.largest_window());
        let streams = from.settings.spatial_streams.min(to.settings.spatial_streams);
        let has_fixed_ltf = self.network.as_in_ns3(self.network.fixed_ltf);
        let mut format =
            DataFormat::new(generation, streams, settings.guard_interval_us, has_fixed_ltf, settings.packet_bits);
        format.extension = settings.packet_extension_us.into();
        let bytes = settings.max_ampdu_bytes.unwrap_or(u32::MAX).min(generation.largest_ampdu_bytes());
        let most_packets = settings.aggregation_packets.min(window).min(format.packets_in_bytes(bytes)).max(1);

        let route = |(sender, peer): (usize, usize)| {
            let widest = self.radios[sender].tuning.channel.width.min(self.radios[peer].tuning.channel.width);
            let rate = RateRule::Fixed(settings.mcs.unwrap_or(Mcs(0)).min(generation.highest_mcs()));
            let mut route =
                Route { sender, peer, widest, is_eht: generation.has_eht(), streams, format, most_packets, rate };
            if settings.mcs.is_none() {
                route.rate =
                    RateRule::Adaptive(rate_control(&route, &self.radios, &self.gains, &self.rules, settings.rts_cts));
            }
            route
        };
        let routes = from.radios.clone().zip(to.radios.clone()).map(route).collect();
        let name = (spec.station * 2 + spec.direction as usize) * 4 + settings.access_category as usize;
        let random = seed::stream(seed::derive(self.seed, "flows", bss as u64), "flow", name);
        self.flows.push(Flow::new(bss, spec, window, routes, random));
    }

    fn add_edcafs(&mut self, radio: usize, first_flow: usize, settings: &WlanSettings) {
        use AccessCategory::{Background, BestEffort, Video, Voice};
        let link = self.radios[radio].link;
        for category in [Voice, Video, BestEffort, Background] {
            let is_own = |&index: &usize| {
                self.flows[index].category == category
                    && self.flows[index].routes.get(link).is_some_and(|route| route.sender == radio)
            };
            let flows: Vec<_> = (first_flow..self.flows.len()).filter(is_own).collect();
            if !flows.is_empty() {
                let (own, mut edcaf) = (&mut self.radios[radio], Edcaf::new(category, settings, flows));
                edcaf.draw(Ticks::ZERO, &mut own.random);
                own.edcafs.push(edcaf);
                own.overhears = true;
            }
        }
    }
}
