//! Turns a scenario into radios and flows.

use std::time::Duration;

use super::World;
use super::ofdma_setup::{has_ofdma, shared_queues};
use super::radio_config::{RadioSetup, node_settings, radios_of};
use crate::error::Result;
use crate::radio::{Ampdu, Db, LONGEST_PPDU, Mcs, Ticks, Width, WidthSet};
use crate::scenario::settings::{
    CoordinationKind, MultiLink, NetworkSettings, NodeSettings, Puncturing, SchedulerKind, WlanSettings,
};
use crate::scenario::{AccessCategory, Cell, Direction, FlowSpec, LinkPlan, NodeId, Paths, Scenario, lay_out, limits};
use crate::seed;
use crate::sim::adaptive::Adaptive;
use crate::sim::foreign::Foreign;
use crate::sim::schedule::Window;
use crate::sim::standard::calendar::Calendar;
use crate::sim::standard::channel::{Antenna, Division, Fading, Form, Layout, Spectrum};
use crate::sim::standard::control::{
    AirtimeFair, AnyCoordinator, AnyScheduler, CoordinatorInfo, Custom, OldestFirst, QueueInfo,
};
use crate::sim::standard::frame::{FlowId, Ids, RadioId};
use crate::sim::standard::mac::{
    Bonding, Bss, Category, Coordination, Counts, EmlsrStation, Flow, LinkTally, MacLayer, Ofdma, PeerLink, Queue,
    Radio, RateRule, Role,
};
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::{Phy, RadioConfig};

/// Under the oldest-first scheduler, no station waits longer than this for a turn, or than half its packets' lifetime.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

/// The radios of one node.
struct Device {
    settings: NodeSettings,
    /// The settings of the WLAN, with the node's own way to contend.
    contention: WlanSettings,
    radios: Ids<RadioId>,
}

struct Builder<'s> {
    scenario: &'s Scenario,
    seed: u64,
    ns3: Departures,
    custom: Custom<'s>,
    /// These three are by radio.
    nodes: Vec<NodeId>,
    configs: Vec<RadioConfig>,
    radios: Vec<Radio>,
    flows: Vec<Flow>,
}

impl World {
    /// Also returns the warnings about weak links.
    pub fn new(scenario: &Scenario, seed: u64, form: Form, custom: Custom<'_>) -> Result<(Self, Vec<String>)> {
        scenario.validate()?;
        let (network, (cells, nodes)) = (&scenario.settings.network, lay_out(scenario));
        let specs: Vec<_> = scenario.wlans.iter().map(|wlan| scenario.flows_of(wlan)).collect();
        let queued = specs.iter().flatten().map(|spec| spec.settings.most_queued_batches(network)).sum();
        let ns3 = Departures::new(network);
        let mut builder = Builder {
            scenario,
            seed,
            ns3,
            custom,
            nodes: Vec::new(),
            configs: Vec::new(),
            radios: Vec::new(),
            flows: Vec::new(),
        };
        let bsss = (0..cells.len())
            .map(|index| builder.add_bss(index, &cells[index], &specs[index]))
            .collect::<Result<Vec<_>>>()?;
        let (paths, Builder { nodes: nodes_of_radios, mut configs, radios, flows, .. }) =
            (Paths::new(scenario, &nodes), builder);
        let usual = || scenario.may_have_far_field().then(|| division(&paths, &configs, network));
        let layout = Layout::new(&paths, form.division.or_else(usual), queued)?;
        configs.iter_mut().zip(nodes_of_radios).for_each(|(config, node)| config.antenna = layout.antenna(node));
        let warnings = scenario.weak_standard_links(&cells, |ap, station| layout.within_wlan(ap, station));

        let spectrum = Spectrum::new(
            bsss.iter().flat_map(|bss| &bss.links).map(|plan| plan.channel),
            network.leakage,
            ns3.event_driven_cca,
        );
        let has_tcp = bsss.iter().any(|bss| !bss.connections.is_empty());
        let mac = MacLayer {
            now: Ticks::ZERO,
            calendar: Calendar::new(radios.len()),
            phy: Phy::new(configs, layout, spectrum, form, network, seed::derive(seed, "fading", 0)),
            radios,
            flows,
            bsss,
            ns3,
            window: Window::of(network),
        };
        let pending = vec![Vec::new(); cells.len()];
        let mut world = Self {
            mac,
            trace: Default::default(),
            pending,
            switch_time: network.switch_time_us.into(),
            noise: network.noise_dbm,
            has_tcp,
            typical_fades: Default::default(),
            scratch: Default::default(),
        };
        for bss in 0..cells.len() {
            world.note_npca_peers(bss);
            world.set_up_links(bss, 0..limits::LINKS, custom.rate_control);
        }
        world.make_agreements(None);
        (0..world.mac.radios.len()).for_each(|radio| world.mac.radio(radio.into()).return_to_contention());
        Ok((world, warnings))
    }
}

/// What is far is so far that no radio's signal comes within 3 dB of making another defer, even in the strongest fade.
fn division(paths: &Paths<'_>, radios: &[RadioConfig], network: &NetworkSettings) -> Division {
    let fade = Fading::new(network, 0).map_or(1.0, |fading| fading.greatest());
    let loudest = radios.iter().map(|own| own.power.whole.0 * own.band_gain).fold(0.0, f64::max);
    let keenest = radios.iter().map(|own| own.levels.preamble.min(own.levels.mid_packet)).fold(f64::MAX, f64::min);
    let faint = radios.iter().map(|own| own.levels.faint).fold(f64::MAX, f64::min);
    Division::new(paths.reach_m(Db::of(2.0 * fade * loudest / keenest)), faint / loudest)
}

impl Builder<'_> {
    fn add_bss(&mut self, index: usize, cell: &Cell, specs: &[FlowSpec]) -> Result<Bss> {
        let (wlan, settings) = (&self.scenario.wlans[index], cell.settings);
        let links = LinkPlan::all(&wlan.real_links(), &settings)?;
        let (first_radio, first_flow) = (self.radios.len(), self.flows.len());
        let devices = self.add_devices(index, cell, &links);
        specs.iter().for_each(|spec| _ = self.add_flow(index, spec, &devices));
        let acks = specs.iter().zip(first_flow..).filter_map(|(spec, own)| Some((spec.acks()?, FlowId::from(own))));
        let connections = acks.map(|(acks, segments)| [segments, self.add_flow(index, &acks, &devices)]).collect();
        if let Some(interval) = settings.beacon_interval_us {
            for (link, radio) in devices[0].radios.iter().enumerate() {
                let random = seed::stream(seed::derive(self.seed, "beacons", index as u64), "link", link);
                self.radios[radio].add_beacons(interval.into(), random);
                (self.configs[radio].contends, self.configs[radio].overhears) = (true, true);
            }
        }
        let (radios, flows) = (Ids::new(first_radio..self.radios.len()), Ids::new(first_flow..self.flows.len()));
        for device in &devices {
            device.radios.iter().for_each(|radio| self.add_categories(radio, flows, &device.contention));
        }
        if settings.group.is_some() && settings.coordination != CoordinationKind::Off {
            radios.iter().for_each(|radio| self.add_coordination(radio, flows, &devices[0].contention));
        }
        let emlsr = |station: &Device| {
            let is_emlsr = station.settings.multi_link == MultiLink::Emlsr && station.radios.len() > 1;
            is_emlsr.then(|| EmlsrStation::new(station.radios, &station.settings))
        };
        Ok(Bss {
            name: cell.name.clone(),
            policy: cell.policy.clone(),
            agent: cell.rule.is_none().then(|| Adaptive::new(cell, seed::derive(self.seed, "agent", index as u64))),
            settings,
            links,
            first_basic: cell.allocation.first(),
            radios,
            flows,
            connections,
            emlsr: devices[1..].iter().map(emlsr).collect(),
            lenders: Default::default(),
            counts: Counts::default(),
        })
    }

    /// The AP, then the stations.
    fn add_devices(&mut self, bss: usize, cell: &Cell, links: &[LinkPlan]) -> Vec<Device> {
        let mut devices = Vec::new();
        for (nth, own) in node_settings(self.scenario, bss).enumerate() {
            let (node, is_ap) = (NodeId::new(cell.ap.index() + nth), nth == 0);
            let setups = radios_of(bss, links, &own, is_ap, Antenna::default());
            let device = Ids::new(self.radios.len()..self.radios.len() + setups.len());
            for (link, RadioSetup { phy, npca_channel }) in setups.into_iter().enumerate() {
                let random =
                    seed::stream(seed::derive(self.seed, "radios", bss as u64), "radio", limits::LINKS * nth + link);
                self.radios.push(Radio::new(Role { bss, link, device, is_ap }, npca_channel, &self.ns3, random));
                self.configs.push(phy);
                self.nodes.push(node);
            }
            devices.push(Device { settings: own.node, contention: own.wlan, radios: device });
        }
        devices
    }

    fn add_flow(&mut self, bss: usize, spec: &FlowSpec, devices: &[Device]) -> FlowId {
        let (ap, station) = (&devices[0], &devices[1 + spec.station]);
        let (from, to) = if spec.direction == Direction::Down { (ap, station) } else { (station, ap) };
        let (settings, network) = (&spec.settings, &self.scenario.settings.network);
        let mode = settings.link_mode(network, [&from.settings, &to.settings]);
        let (generation, mpdu) = (mode.generation, settings.full_mpdu(mode.generation));
        // Wi-Fi 7 agrees on its largest window with one link as with several, so that the two can be compared.
        let is_shared = from.radios.len().min(to.radios.len()) > 1 && settings.link.is_none();
        let is_largest =
            generation.has_eht() && (is_shared || settings.aggregation_packets > 1) && !self.ns3.window_of_one_ampdu;
        let window =
            settings.block_ack_window.unwrap_or(if is_largest { u32::MAX } else { settings.aggregation_packets });
        let window = window.min(generation.largest_window());
        let mut most =
            Ampdu { mpdus: settings.aggregation_packets.min(window), bytes: settings.ampdu_bytes(generation) };
        if settings.has_equal_packets() && mpdu.packets == 1 {
            most.mpdus = Ampdu::of_equal(mpdu, most).mpdus.max(1);
        }

        // What depends on the radios' channels and powers is filled in by `links`.
        let link = |(sender, peer)| PeerLink {
            sender,
            peer,
            bonding: Bonding {
                widest: Width::Mhz20,
                has_eht: generation.has_eht(),
                is_dynamic: settings.puncturing == Puncturing::Dynamic,
            },
            widest_useful: Width::Mhz20,
            hopeless_widths: WidthSet::only(Width::Mhz20),
            peer_has_npca: false,
            mode,
            most,
            longest_ppdu: LONGEST_PPDU,
            rate: RateRule::Fixed(settings.mcs.unwrap_or(Mcs(0)).min(generation.highest_mcs())),
            tally: LinkTally::default(),
            held_until: Ticks::ZERO,
            ofdma: None,
            coordinated: None,
        };
        let links = from.radios.iter().zip(to.radios.iter()).map(link).collect();
        let name = (spec.station * 2 + spec.direction as usize) * 4 + settings.access_category as usize;
        let random = seed::stream(seed::derive(self.seed, "flows", bss as u64), "flow", name);
        let queue = Queue::new(spec, network, mpdu.packets, random);
        self.flows.push(Flow::new(spec, queue, window, links, &self.ns3));
        FlowId::from(self.flows.len() - 1)
    }

    fn add_categories(&mut self, radio: RadioId, of_bss: Ids<FlowId>, settings: &WlanSettings) {
        use AccessCategory::{Background, BestEffort, Video, Voice};
        let (Role { bss, link, is_ap, .. }, profile) =
            (self.radios[radio].role, self.scenario.settings.network.profile);
        let on_link = of_bss.iter().filter(|&flow| self.flows[flow].used_links().any(|(index, _)| index == link));
        let uplink =
            on_link.clone().map(|id| (id, &self.flows[id])).filter(|(_, flow)| flow.direction == Direction::Up);
        let uplink = Vec::from_iter(uplink.filter(|_| is_ap && settings.ofdma.has(Direction::Up)));
        let with_ofdma = Vec::from_iter(on_link.filter(|&flow| is_ap && has_ofdma(&self.flows[flow], settings)));
        let mut random = seed::stream(seed::derive(self.seed, "triggers", bss as u64), "link", link);
        let mut shared = Vec::new();
        for category in [Voice, Video, BestEffort, Background] {
            let is_own = |&flow: &FlowId| {
                let flow = &self.flows[flow];
                flow.category == category && flow.used_links().any(|(_, link)| link.sender == radio)
            };
            let is_triggered =
                |&flow: &FlowId| (self.flows[flow].category, self.flows[flow].direction) == (category, Direction::Up);
            let flows = Vec::from_iter(of_bss.iter().filter(is_own));
            if flows.is_empty() && !with_ofdma.iter().any(is_triggered) {
                continue;
            }
            let stations = self.scenario.wlans[bss].stations.len();
            let queues = QueueInfo { wlan: bss, link, access_category: category, stations };
            if !with_ofdma.is_empty() {
                shared.push(shared_queues(&queues, &uplink, (settings, profile), self.custom, &mut random));
            }
            let scheduler = (flows.len() > 1).then(|| self.scheduler(&queues, &flows, settings));
            self.radios[radio].add_category(category, settings, Category::new(flows, scheduler, !self.ns3.strict_fifo));
            (self.configs[radio].contends, self.configs[radio].overhears) = (true, true);
        }
        if !shared.is_empty() {
            self.radios[radio].set_ofdma(Ofdma::new(shared, settings.most_ofdma_stations(profile)));
        }
    }

    /// `settings` are those of the radio's AP.
    fn add_coordination(&mut self, radio: RadioId, of_bss: Ids<FlowId>, settings: &WlanSettings) {
        let Role { bss, link, is_ap, .. } = self.radios[radio].role;
        let sends = of_bss.iter().any(|flow| self.flows[flow].used_links().any(|(_, link)| link.sender == radio));
        let custom = || self.custom.coordinator.and_then(|new| new(&CoordinatorInfo { wlan: bss, link }));
        let coordination = (is_ap && sends).then(|| Coordination::new(settings, AnyCoordinator::new(custom())));
        self.radios[radio].coordinate(coordination);
    }

    fn scheduler(&self, queues: &QueueInfo, flows: &[FlowId], settings: &WlanSettings) -> AnyScheduler {
        let lifetimes = flows.iter().filter_map(|&flow| self.flows[flow].queue.lifetime());
        let patience = lifetimes.map(|lifetime| Duration::from(lifetime) / 2).fold(LONGEST_WAIT, Duration::min);
        match (self.custom.scheduler.and_then(|new| new(queues)), settings.scheduler) {
            (Some(own), _) => AnyScheduler::Custom(Foreign(own)),
            (None, SchedulerKind::AirtimeFair) => AnyScheduler::AirtimeFair(AirtimeFair::new(queues.stations)),
            (None, SchedulerKind::OldestFirst) => AnyScheduler::OldestFirst(OldestFirst::new(
                queues.stations,
                if self.ns3.strict_fifo { Duration::MAX } else { patience },
            )),
        }
    }
}
