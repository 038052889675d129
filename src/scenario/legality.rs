//! Checks a WLAN against the rules that it is to run under.

use super::TCP_HEADER_BITS;
use super::abilities::{check_features, check_mcs};
use super::limits;
use super::link_plan::LinkPlan;
use super::names::check_name;
use super::settings::rules::Rule;
use super::settings::{COUNTRIES, Direction, Grain, PROFILES, Settings, Traffic, WlanSettings};
use super::wlan::{NUMBERING, Wlan, check_position};
use crate::error::{Error, Result};
use crate::radio::{Ampdu, Band, Generation, LinkMode, Mcs, Mpdu, RealChannel, Ticks, Width};

/// Only a slip of the keyboard gives more.
const MOST_PACKETS_PER_S: f64 = 1e7;

impl Wlan {
    pub(crate) fn validate(&self, settings: &Settings) -> Result<()> {
        check_name("a WLAN's name", &self.name)?;
        self.check_parts(settings).map_err(|error| error.about(format_args!("WLAN {}", self.name)))
    }

    fn check_parts(&self, settings: &Settings) -> Result<()> {
        let (own, profile) = (settings.with(&self.overrides), settings.network.profile);
        if self.stations.is_empty() {
            return Err(Error::input("it has no station").help("give it at least one"));
        }
        if !self.allocation.contains(self.primary) {
            return Err(Self::primary_outside(self.primary, self.allocation));
        }
        let overrides = self.nodes().map(|node| &node.overrides).chain([&self.overrides]);
        let overrides =
            overrides.chain(self.flows.iter().map(|flow| &flow.overrides).filter(|_| profile.is_standard()));
        overrides.flat_map(|overrides| overrides.iter()).try_for_each(|assignment| assignment.check_under(profile))?;
        if profile.is_standard() { self.check_standard(&own) } else { self.check_paper(&own) }?;
        self.nodes().try_for_each(|node| check_position(node.position))
    }

    fn check_paper(&self, own: &Settings) -> Result<()> {
        let Self { primary, allocation, .. } = self;
        let beyond = [
            (!self.flows.is_empty(), "`flows`"),
            (self.links.len() > 1, "several links"),
            (allocation.width() == Width::Mhz320, "320 MHz"),
            (self.links.iter().any(|link| link.band == Band::Ghz2_4), "the overlapping channels of 2.4 GHz"),
        ];
        if let Some((_, feature)) = beyond.iter().find(|(is_used, _)| *is_used) {
            return Err(Error::input(format!(
                "profile `{}` cannot honour {feature}",
                PROFILES.name(own.network.profile)
            ))
            .help("set `profile = \"standard\"`"));
        }
        let mut of_stations = self.stations.iter().flat_map(|station| station.overrides.iter().map(|own| own.setting));
        if let Some(setting) = of_stations.find(|setting| setting.grain() == Grain::Flow && setting.key() != "mcs") {
            let (profile, key) = (PROFILES.name(own.network.profile), setting.key());
            return Err(Error::input(format!("profile `{profile}` cannot honour a station's own `{key}`"))
                .help("set `profile = \"standard\"`, or give it to the WLAN"));
        }
        let band = own.network.band_channels;
        if self.links.is_empty() && u32::from(allocation.last().number()) > band {
            return Err(Error::input(format!("allocation {allocation} is outside the band of {band} channels")).help(
                if primary.looks_real() { NUMBERING } else { "choose lower channels, or raise `band_channels`" },
            ));
        }
        check_traffic(&own.wlan.with_load_in_packets())
    }

    fn check_standard(&self, own: &Settings) -> Result<()> {
        let links = self.real_links();
        if links.is_empty()
            || (self.links.is_empty() && u32::from(self.allocation.last().number()) > own.network.band_channels)
        {
            return Err(Error::input(format!("allocation {} is no channel of the band", self.allocation))
                .help(format!("{NUMBERING}; a generator takes `channels`")));
        }
        links.iter().try_for_each(|&link| check_country(link, own))?;
        if links.len() > limits::LINKS {
            return Err(
                Error::input(format!("it has {} links", links.len())).help(format!("give at most {}", limits::LINKS))
            );
        }
        if (1..links.len()).any(|later| links[..later].iter().any(|earlier| earlier.overlaps(links[later]))) {
            return Err(Error::input("two of its links overlap").help("give each link a channel of its own"));
        }
        if let Some(key) =
            ["multi_link", "emlsr_padding_us", "emlsr_transition_us"].into_iter().find(|key| self.ap.overrides.has(key))
        {
            return Err(Error::input(format!("an AP cannot have its own `{key}`, which is a setting of stations"))
                .help("move it to a station, or up to the WLAN"));
        }
        self.check_abilities(own, &links)?;
        self.check_coordination(own)?;
        self.check_flows(own, &LinkPlan::all(&links, &own.wlan)?)
    }

    fn check_flows(&self, own: &Settings, links: &[LinkPlan]) -> Result<()> {
        let mut seen = std::collections::HashSet::new();
        let ap = own.with(&self.ap.overrides);
        for flow in self.flow_specs(own) {
            let (station, settings) = (flow.station.wrapping_add(1), flow.settings);
            if flow.station >= self.stations.len() {
                return Err(Error::input(format!("a flow is for station {station}, which it does not have"))
                    .help(format!("count its stations from 1 to {}", self.stations.len())));
            }
            if !seen.insert((station, flow.direction, settings.access_category)) {
                let (direction, category) = (flow.direction.name(), settings.access_category.name());
                return Err(Error::input(format!(
                    "station {station} has two flows {direction} in {category}, which would be one queue"
                ))
                .help("make them one, or give them different categories"));
            }
            check_traffic(&settings)?;
            let peer = own.with(&self.stations[flow.station].overrides);
            let mode = settings.link_mode(&own.network, [&ap.node, &peer.node]);
            let width = links[0].channel_of(&ap.node).width.min(links[0].channel_of(&peer.node).width);
            let own_mcs = settings.mcs.filter(|_| settings.mcs != own.wlan.mcs);
            check_features(&[], &settings, ap.node.generation)
                .and_then(|()| check_mcs(own_mcs, mode.generation, mode.streams, width))
                .and_then(|()| self.check_wishes_of(&flow, mode.generation))
                .map_err(|error| error.about(format_args!("the link to station {station}")))?;
            let own_links = if peer.node.is_multi_link() { links.len() } else { 1 };
            if let Some(link) = settings.link.filter(|&link| link as usize > own_links) {
                return Err(Error::input(format!("a flow is bound to link {link}, and station {station} has {own_links}"))
                    .help("lower `link`, or give the station more: that needs `links`, generation 7, and `multi_link` not off"));
            }
            if settings.stop_s.is_some_and(|stop_s| stop_s < settings.start_s) {
                return Err(Error::input("`stop_s` is before `start_s`").help("raise `stop_s`"));
            }
            let (sender, category) =
                (if flow.direction == Direction::Down { &ap } else { &peer }, settings.access_category);
            let (edca, stem) = (sender.wlan.edca(category), category.name().to_lowercase());
            if edca.largest_window < edca.least_window {
                return Err(Error::input(format!(
                    "`{stem}_cw_max` is below the least window, which is {}",
                    edca.least_window
                ))
                .help(format!("raise it, or lower `{stem}_cw_min`")));
            }
            check_packet(&settings, &mode)?;
        }
        Ok(())
    }
}

/// A packet must fit an MPDU, and that a PPDU at the slowest rate that its link may take.
fn check_packet(flow: &WlanSettings, mode: &LinkMode) -> Result<()> {
    let longest_mpdu_bytes = match mode.generation {
        Generation::WiFi3 => 2_346,
        Generation::WiFi4 => 7_965,
        _ => 11_454,
    };
    let slowest = mode.scheme(flow.mcs.unwrap_or(Mcs(0)).min(mode.generation.highest_mcs()), 1, Width::Mhz20);
    let (mpdu, room) = (Mpdu::of_one(flow.packet_bits), mode.timing(slowest, Width::Mhz20, 0).bytes_in(Ticks::NEVER));
    if mpdu.bytes() <= longest_mpdu_bytes && Ampdu::default().with(mpdu).bytes <= room {
        return Ok(());
    }
    let (bits, largest_bits) = (flow.packet_bits, 8 * (longest_mpdu_bytes - Mpdu::of_one(0).bytes()));
    Err(Error::input(format!("a packet of {bits} bits does not fit a PPDU at MCS {} and 20 MHz", slowest.mcs.0)).help(
        format!(
            "lower `packet_bits` or fix a higher `mcs`; no MPDU of {} holds more than {largest_bits} bits",
            mode.generation
        ),
    ))
}

/// For settings whose load is in packets.
fn check_traffic(flow: &WlanSettings) -> Result<()> {
    let (problem, help) = match (flow.traffic, flow.trace_file) {
        (traffic, _) if traffic.has_load() && flow.load_packets_per_s.is_none() => {
            ("unsaturated traffic needs a load", "set `load_packets_per_s` or `load_mbps`")
        }
        _ if flow.load() > Some(MOST_PACKETS_PER_S) => {
            ("`load_mbps` makes more than 10,000,000 packets a second", "lower it, or raise `packet_bits`")
        }
        (Traffic::Trace, None) => {
            ("`traffic = \"trace\"` has nothing to play", "name a CSV of arrivals in `trace_file`")
        }
        (Traffic::Trace, Some(trace))
            if flow.trace_repeats && trace.arrivals.len() as f64 > MOST_PACKETS_PER_S * trace.period().seconds() =>
        {
            ("the trace takes too little time to repeat", "check the unit of its times, or remove `trace_repeats`")
        }
        (Traffic::Tcp, _) if flow.packet_bits <= TCP_HEADER_BITS => {
            ("`packet_bits` leaves TCP no room beside its headers", "give more than 416 bits")
        }
        _ => return Ok(()),
    };
    Err(Error::input(problem).help(help))
}

fn check_country(link: RealChannel, own: &Settings) -> Result<()> {
    let Some(country) = own.network.country else { return Ok(()) };
    let Some(stray) = link.numbers().find(|&number| !country.allows(link.band, number)) else { return Ok(()) };
    let allowed = link.band.describe(link.band.numbers().filter(|&number| country.allows(link.band, number)));
    Err(Error::input(format!(
        "`country` {} does not allow channel {stray} of the {} band",
        COUNTRIES.write(&country),
        link.band
    ))
    .help(format!("it allows {allowed}")))
}
