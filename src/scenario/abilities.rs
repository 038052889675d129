//! Refuses what a WLAN asks of a generation that lacks it.
//!
//! An AP must have its channels and its WLAN's features. Other settings are *wishes*, which may be given to links of
//! several generations at once. A link that lacks one takes the nearest that it has, so a wish is refused only if none
//! of the nodes that it was given to has it. If only APs have it, that earns a warning, since a sweep over the share of
//! older stations ends there.

use super::settings::{CoordinationKind, NodeSettings, NpcaChannel, Ofdma, Puncturing, Settings, WlanSettings};
use super::{FlowSpec, Scenario, Wlan};
use crate::error::{Error, Result};
use crate::radio::{Band, Code, Generation, Mcs, RealChannel, Width};

/// The error for what a generation lacks. `own` says what it has instead, and `has` which generations have it.
fn lack(generation: Generation, what: &str, own: &str, has: impl Fn(Generation) -> bool) -> Error {
    let others = Vec::from_iter(Generation::ALL.into_iter().filter(|&other| has(other)));
    let nearest = others.iter().find(|&&other| other > generation).or(others.last());
    let elsewhere = nearest.map(|&other| format!("{other} has it: set `generation = {}`", other as u8));
    let help =
        Vec::from_iter((!own.is_empty()).then(|| format!("{generation} has {own}")).into_iter().chain(elsewhere));
    Error::input(format!("{generation} lacks {what}")).help(help.join("; "))
}

fn in_words(all: impl IntoIterator<Item = impl ToString>) -> String {
    let mut words = Vec::from_iter(all.into_iter().map(|one| one.to_string()));
    match (words.pop(), words.is_empty()) {
        (Some(last), false) => format!("{} and {last}", words.join(", ")),
        (last, _) => last.unwrap_or_default(),
    }
}

fn check_band(generation: Generation, band: Band) -> Result<()> {
    if generation.has_band(band) {
        return Ok(());
    }
    let bands = [Band::Ghz2_4, Band::Ghz5, Band::Ghz6].into_iter().filter(|&own| generation.has_band(own));
    Err(lack(generation, &format!("the {band} band"), &in_words(bands), |other| other.has_band(band)))
}

/// For an AP of this generation, or for a flow with no `links`.
pub(super) fn check_features(links: &[RealChannel], wlan: &WlanSettings, generation: Generation) -> Result<()> {
    for link in links {
        check_band(generation, link.band)?;
        if link.width > generation.widest() {
            let widths = Width::EVERY.into_iter().filter(|&width| width <= generation.widest()).map(Width::mhz);
            let own = format!("{} MHz, which `width_mhz` sets, or a generator's `allocation_mhz`", in_words(widths));
            return Err(lack(generation, &format!("{} MHz", link.width.mhz()), &own, |own| own.widest() >= link.width));
        }
    }
    let he = Generation::WiFi6;
    let window = wlan.aggregation_packets.max(wlan.block_ack_window.unwrap_or(0));
    let needs = [
        (wlan.npca_channel != NpcaChannel::Off, "NPCA", Generation::WiFi8),
        (wlan.coordination != CoordinationKind::Off, wlan.coordination.name(), Generation::WiFi8),
        (wlan.group.is_some(), "multi-AP coordination, which `group` asks for", Generation::WiFi8),
        (wlan.rtwt.is_some(), "restricted TWT", Generation::WiFi7),
        (wlan.ofdma != Ofdma::Off && !links.is_empty(), "OFDMA", he),
        (links.len() > 1, "multi-link operation", Generation::WiFi7),
        (wlan.puncturing != Puncturing::Off, "puncturing", Generation::WiFi7),
        (generation == he && window > he.largest_window(), "a window above 256", Generation::WiFi7),
        (wlan.max_ampdu_bytes > Some(he.largest_ampdu_bytes()), "an A-MPDU above 6,500,631 bytes", Generation::WiFi7),
        (wlan.packet_extension_us.0 > 16, "a packet extension of 20 µs", Generation::WiFi7),
    ];
    match needs.iter().find(|&&(is_used, _, first)| is_used && generation < first) {
        Some(&(_, feature, first)) => Err(lack(generation, feature, "", |other| other >= first)),
        None => Ok(()),
    }
}

fn mcs_in_words(mcs: Mcs, generation: Generation) -> [String; 2] {
    [format!("MCS {}", mcs.0), format!("an `mcs` of 0 to {}", generation.highest_mcs().0)]
}

/// A fixed MCS must exist at the widest channel. On narrower ones the next lower MCS stands in, where 802.11ac has a gap.
pub(super) fn check_mcs(mcs: Option<Mcs>, generation: Generation, streams: u8, width: Width) -> Result<()> {
    let Some(mcs) = mcs.filter(|&mcs| !generation.has_mcs(mcs, streams, width)) else { return Ok(()) };
    let (highest, has) = (generation.highest_mcs(), |other: Generation| other.has_mcs(mcs, streams, width));
    if mcs > highest {
        let [what, own] = mcs_in_words(mcs, generation);
        return Err(lack(generation, &what, &own, has));
    }
    let legal = (0..=highest.0).filter(|&own| generation.has_mcs(Mcs(own), streams, width));
    let what = format!("MCS {} on {} MHz with `spatial_streams = {streams}`", mcs.0, width.mhz());
    Err(lack(generation, &what, &format!("MCS {} there", in_words(legal)), has))
}

/// A node with fewer antennas than the streams that it inherits uses fewer streams. Its own must fit.
fn check_streams(node: &NodeSettings) -> Result<()> {
    let (generation, streams) = (node.generation, node.spatial_streams);
    if streams > generation.most_streams() {
        let own = format!("a `spatial_streams` of at most {}", generation.most_streams());
        return Err(lack(generation, &format!("{streams} streams"), &own, |other| other.most_streams() >= streams));
    }
    match node.antennas.filter(|&antennas| antennas < streams) {
        Some(antennas) => Err(Error::input(format!("`spatial_streams` ({streams}) is above `antennas` ({antennas})"))
            .help(format!("each stream needs an antenna: give at most {antennas} streams, or {streams} antennas"))),
        None => Ok(()),
    }
}

/// A setting that not every generation has every value of.
struct Wish {
    key: &'static str,
    is_met: fn(&WlanSettings, Generation) -> bool,
    /// What is asked for, and what a generation has.
    words: fn(&WlanSettings, Generation) -> [String; 2],
}

/// The default asks for nothing. Wi-Fi 6 and later are held to their windows as to their features.
fn has_window(window: u32, generation: Generation) -> bool {
    window <= generation.largest_window().max(WlanSettings::default().aggregation_packets) || generation.has_he()
}

fn window_in_words(window: u32, generation: Generation) -> [String; 2] {
    let own = match generation.largest_window() {
        1 => "no block ack, and sends one packet at a time".to_owned(),
        largest => format!("a window of {largest} at most"),
    };
    [format!("a window of {window}"), own]
}

const WISHES: [Wish; 6] = [
    Wish {
        key: "mcs",
        is_met: |wish, generation| wish.mcs.is_none_or(|mcs| mcs <= generation.highest_mcs()),
        words: |wish, generation| mcs_in_words(wish.mcs.unwrap_or(generation.highest_mcs()), generation),
    },
    Wish {
        key: "guard_interval_us",
        is_met: |wish, generation| generation.guards().contains(&wish.guard_interval_us),
        words: |wish, generation| {
            let own = in_words(generation.guards().iter().map(|guard| guard.as_micros()));
            [format!("a `guard_interval_us` of {}", wish.guard_interval_us.as_micros()), own]
        },
    },
    Wish {
        key: "coding",
        is_met: |wish, generation| wish.coding != Some(Code::Ldpc) || generation > Generation::WiFi3,
        words: |_, _| ["LDPC".to_owned(), "only `coding = \"BCC\"`".to_owned()],
    },
    Wish {
        key: "max_amsdu_bytes",
        is_met: |wish, generation| wish.max_amsdu_bytes <= generation.largest_amsdu_bytes(),
        words: |wish, generation| {
            let own = format!("a `max_amsdu_bytes` of {} at most", generation.largest_amsdu_bytes());
            [format!("an A-MSDU of {} bytes", wish.max_amsdu_bytes), own]
        },
    },
    Wish {
        key: "aggregation_packets",
        is_met: |wish, generation| has_window(wish.aggregation_packets, generation),
        words: |wish, generation| window_in_words(wish.aggregation_packets, generation),
    },
    Wish {
        key: "block_ack_window",
        is_met: |wish, generation| has_window(wish.block_ack_window.unwrap_or(1), generation),
        words: |wish, generation| window_in_words(wish.block_ack_window.unwrap_or(1), generation),
    },
];

impl Wish {
    /// The first of these generations, if none has it.
    fn lacked_by(&self, settings: &WlanSettings, mut all: impl Iterator<Item = Generation>) -> Option<Generation> {
        let has = |generation| (self.is_met)(settings, generation);
        all.next().filter(|&first| !has(first) && !all.any(has))
    }

    /// Refuses it unless one of these generations has it. The error speaks of the first.
    fn check(&self, settings: &WlanSettings, generations: impl Iterator<Item = Generation>) -> Result<()> {
        let Some(first) = self.lacked_by(settings, generations) else { return Ok(()) };
        let [what, own] = (self.words)(settings, first);
        Err(lack(first, &what, &own, |generation| (self.is_met)(settings, generation)))
    }

    /// A warning unless one of the links to the stations of these WLANs has it.
    fn doubt<'w>(
        &self,
        around: &Settings,
        given: &WlanSettings,
        wlans: impl Iterator<Item = &'w Wlan>,
    ) -> Option<String> {
        let links = wlans.flat_map(|wlan| wlan.link_generations(around));
        let first = self.lacked_by(given, links)?;
        let [what, own] = (self.words)(given, first);
        Some(format!("no station has {what}, so each link takes the nearest that it has; {first} has {own}"))
    }
}

impl Wlan {
    /// That of its AP, and then that of the link to each station. `own` are its settings.
    fn generations(&self, own: Settings) -> impl Iterator<Item = Generation> {
        let ap = own.with(&self.ap.overrides).node.generation;
        self.nodes().map(move |node| own.with(&node.overrides).node.generation.min(ap))
    }

    /// That of the link to each station. `around` are the scenario's settings.
    fn link_generations(&self, around: &Settings) -> impl Iterator<Item = Generation> {
        self.generations(around.with(&self.overrides)).skip(1)
    }

    /// Checks its nodes, and the wishes that it has of its own. `own` are its settings.
    pub(super) fn check_abilities(&self, own: &Settings, links: &[RealChannel]) -> Result<()> {
        let ap = own.with(&self.ap.overrides).node;
        check_features(links, &own.wlan, ap.generation)?;
        if self.ap.overrides.has("spatial_streams") || !self.ap.overrides.has("antennas") {
            check_streams(&ap)?;
        }
        check_mcs(own.wlan.mcs, ap.generation, ap.streams(), links[0].width)?;
        for (station, number) in self.stations.iter().zip(1..) {
            let node = own.with(&station.overrides).node;
            let of_streams = if station.overrides.has("spatial_streams") { check_streams(&node) } else { Ok(()) };
            of_streams
                .and_then(|()| check_band(node.generation.min(ap.generation), links[0].band))
                .map_err(|error| error.about(format_args!("station {number}")))?;
        }
        let mut wishes = WISHES.iter().filter(|wish| self.overrides.has(wish.key));
        wishes.try_for_each(|wish| wish.check(&own.wlan, self.generations(*own)))
    }

    /// Checks the wishes that a flow or its station has of its own, against the generation of its link.
    pub(super) fn check_wishes_of(&self, flow: &FlowSpec, generation: Generation) -> Result<()> {
        let is_own = |wish: &&Wish| {
            self.stations[flow.station].overrides.has(wish.key)
                || flow.listed.is_some_and(|nth| self.flows[nth].overrides.has(wish.key))
        };
        WISHES.iter().filter(is_own).try_for_each(|wish| wish.check(&flow.settings, [generation].into_iter()))
    }
}

impl Scenario {
    /// For each wish, a warning if no link that it is for has it.
    pub(super) fn doubts_about_wishes(&self) -> impl Iterator<Item = String> {
        WISHES.iter().filter(|_| self.is_standard()).filter_map(|wish| {
            let (owners, heirs): (Vec<_>, Vec<_>) = self.wlans.iter().partition(|wlan| wlan.overrides.has(wish.key));
            wish.doubt(&self.settings, &self.settings.wlan, heirs.into_iter()).or_else(|| {
                owners.into_iter().find_map(|wlan| {
                    let own = self.settings.with(&wlan.overrides).wlan;
                    Some(format!("WLAN {}: {}", wlan.name, wish.doubt(&self.settings, &own, [wlan].into_iter())?))
                })
            })
        })
    }

    /// A warning if NPCA is on, and no WLAN can ever use it.
    pub(super) fn doubt_about_npca(&self) -> Option<String> {
        let newest_link = |wlan: &Wlan| wlan.link_generations(&self.settings).max();
        let has_npca = |wlan: &&Wlan| self.settings.with(&wlan.overrides).wlan.npca_channel != NpcaChannel::Off;
        let users = Vec::from_iter(self.wlans.iter().filter(has_npca));
        if users.is_empty() || !self.is_standard() {
            return None;
        }
        let with_colour = self.wlans.iter().filter(|wlan| newest_link(wlan).is_some_and(Generation::has_he)).count();
        let lacking = if users.iter().all(|wlan| newest_link(wlan) != Some(Generation::WiFi8)) {
            "a station of generation 8 to follow its AP"
        } else if self.wlans.len() > 1 && with_colour < 2 {
            "a neighbour of Wi-Fi 6 or later, whose frames show their BSS in their header"
        } else {
            return None;
        };
        Some(format!("NPCA can carry nothing here: it needs {lacking}"))
    }

    /// Checks the wishes that are for all WLANs.
    pub(super) fn check_common_wishes(&self) -> Result<()> {
        WISHES.iter().filter(|_| self.is_standard()).try_for_each(|wish| {
            let heirs = self.wlans.iter().filter(|wlan| !wlan.overrides.has(wish.key));
            wish.check(
                &self.settings.wlan,
                heirs.flat_map(|wlan| wlan.generations(self.settings.with(&wlan.overrides))),
            )
        })
    }
}
