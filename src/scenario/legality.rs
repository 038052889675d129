//! Checks a WLAN against the rules that it is to run under.

use super::limits;
use super::link_plan::LinkPlan;
use super::settings::rules::Rule;
use super::settings::{
    COUNTRIES, Direction, Grain, NpcaChannel, PROFILES, Puncturing, Settings, Traffic, WlanSettings,
};
use super::wlan::{NUMBERING, Wlan, check_name, check_position};
use crate::error::{Error, Result};
use crate::radio::{Band, DataFormat, Generation, LONGEST_PPDU, Mcs, RealChannel, Width};

/// The longest MPDU, less its header.
const LARGEST_PACKET_BITS: u32 = 8 * (11_454 - 38);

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
        check_load(own.wlan.traffic, own.wlan.load_packets_per_s)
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
        check_generation(&links, &own.wlan, own.with(&self.ap.overrides).node.generation)?;
        LinkPlan::all(&links, &own.wlan)?;
        self.check_flows(own, links.len())
    }

    fn check_flows(&self, own: &Settings, links: usize) -> Result<()> {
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
            check_load(settings.traffic, settings.load_packets_per_s)?;
            let peer = own.with(&self.stations[flow.station].overrides);
            check_generation(&[], &settings, ap.node.generation)?;
            if settings.mcs != own.wlan.mcs && settings.mcs > Some(peer.node.generation.highest_mcs()) {
                return Err(Error::input(format!("station {station} is of Wi-Fi 6, which lacks MCS 12 and 13"))
                    .help("lower its `mcs`, or give it `generation = 7`"));
            }
            let own_links = if peer.node.is_multi_link() { links } else { 1 };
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
            // The longest preamble is taken, so that it holds for every link.
            let mut format =
                DataFormat::new(Generation::WiFi7, 8, settings.guard_interval_us, false, settings.packet_bits);
            format.extension = settings.packet_extension_us.into();
            let slowest = settings.mcs.unwrap_or(Mcs(0));
            if settings.packet_bits > LARGEST_PACKET_BITS || format.packets_in(LONGEST_PPDU, slowest.rate_on(234)) == 0
            {
                return Err(Error::input(format!(
                    "a packet of {} bits does not fit a PPDU at MCS {} and 20 MHz",
                    settings.packet_bits, slowest.0
                ))
                .help(format!(
                    "lower `packet_bits` or fix a higher `mcs`; no MPDU holds more than {LARGEST_PACKET_BITS} bits"
                )));
            }
        }
        Ok(())
    }
}

fn check_load(traffic: Traffic, load: Option<f64>) -> Result<()> {
    if traffic != Traffic::Saturated && load.is_none() {
        return Err(Error::input("unsaturated traffic needs a load").help("set `load_packets_per_s`"));
    }
    Ok(())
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

fn check_generation(links: &[RealChannel], wlan: &WlanSettings, generation: Generation) -> Result<()> {
    let he = Generation::WiFi6;
    let needs = [
        (wlan.npca_channel != NpcaChannel::Off, "NPCA", Generation::WiFi8),
        (links.iter().any(|link| link.width == Width::Mhz320), "320 MHz", Generation::WiFi7),
        (links.len() > 1, "multi-link operation", Generation::WiFi7),
        (wlan.puncturing != Puncturing::Off, "puncturing", Generation::WiFi7),
        (wlan.mcs > Some(he.highest_mcs()), "MCS 12 or 13", Generation::WiFi7),
        (
            wlan.aggregation_packets.max(wlan.block_ack_window.unwrap_or(0)) > he.largest_window(),
            "a window above 256",
            Generation::WiFi7,
        ),
        (wlan.max_ampdu_bytes > Some(he.largest_ampdu_bytes()), "an A-MPDU above 6,500,631 bytes", Generation::WiFi7),
        (wlan.packet_extension_us.0 > 16, "a packet extension of 20 µs", Generation::WiFi7),
    ];
    match needs.iter().find(|&&(is_used, _, first)| is_used && generation < first) {
        Some(&(_, feature, first)) => Err(Error::input(format!("Wi-Fi {} lacks {feature}", generation as u8))
            .help(format!("Wi-Fi {0} has it: set `generation = {0}`", first as u8))),
        None => Ok(()),
    }
}
