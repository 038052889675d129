//! The lines that set a radio, for hostapd and for OpenWrt. A name appears only in a comment, and has no line break.

use crate::error::printable;
use crate::radio::{Band, Generation, RealChannel, Width};

/// What is to change at one AP.
pub(super) struct Radio<'r> {
    pub name: &'r str,
    pub channel: RealChannel,
    /// Whether its channel is to be set, and whether its width is.
    pub is_retuned: bool,
    pub has_new_width: bool,
    /// `None` leaves it as it is.
    pub power_dbm: Option<f64>,
    pub generation: Generation,
    /// Its two letters.
    pub country: Option<&'r str>,
}

impl Radio<'_> {
    fn heading(&self) -> String {
        let RealChannel { band, primary, width, .. } = self.channel;
        let name = printable(self.name).replace(['\u{2028}', '\u{2029}'], " ");
        let width = if self.is_retuned { format!(", {} MHz", width.mhz()) } else { String::new() };
        let power = self.power_dbm.map_or(String::new(), |dbm| format!(", {dbm} dBm"));
        format!("# AP \"{name}\": channel {primary} of {band}{width}{power}")
    }

    /// Without a code it is a comment, and only where the channel needs a country.
    fn country_line(&self, line: impl Fn(&str) -> String) -> Option<String> {
        let is_needed = self.channel.needs_dfs() || self.channel.band == Band::Ghz6;
        self.country.map(&line).or_else(|| {
            is_needed.then(|| format!("# This channel needs a country. Unless the AP has one, add: {}", line("XX")))
        })
    }

    pub fn hostapd(&self) -> String {
        let power = self
            .power_dbm
            .map(|dbm| format!("# The power is set apart: iw dev wlan0 set txpower fixed {:.0}", dbm.floor() * 100.0));
        let channel = if self.is_retuned { self.hostapd_channel() } else { Vec::new() };
        Vec::from_iter([self.heading()].into_iter().chain(power).chain(channel)).join("\n") + "\n"
    }

    fn hostapd_channel(&self) -> Vec<String> {
        let (channel @ RealChannel { band, width, .. }, he) = (self.channel, self.channel.narrowed(Width::Mhz160));
        let chwidth = he.width.doublings().saturating_sub(1);
        let mut lines = vec![
            "# Put these lines in place of those of its channel, and keep those of its interface and SSID.".to_owned(),
        ];
        lines.extend(self.country_line(|code| format!("country_code={code}")));
        if self.channel.needs_dfs() {
            let mark = if self.country.is_some() { "" } else { "# With it, for DFS: " };
            lines.extend(["ieee80211d=1", "ieee80211h=1"].map(|line| format!("{mark}{line}")));
        }
        lines.push(format!("hw_mode={}", if band == Band::Ghz2_4 { 'g' } else { 'a' }));
        lines.push(format!("channel={}", channel.primary));
        if band == Band::Ghz6 {
            lines.push("# 6 GHz needs WPA3 or OWE.".to_owned());
            lines.push(format!("op_class={}", [131, 132, 133, 134, 137][width.doublings()]));
        } else if self.generation >= Generation::WiFi4 {
            lines.push("ieee80211n=1".to_owned());
            lines.extend(
                (width > Width::Mhz20)
                    .then(|| format!("ht_capab=[HT40{}]", if channel.primary_place() % 2 == 0 { '+' } else { '-' })),
            );
        }
        let operation = |amendment: &str, centre: u8| {
            let own = (band != Band::Ghz6).then(|| format!("{amendment}_oper_chwidth={chwidth}"));
            own.into_iter().chain([format!("{amendment}_oper_centr_freq_seg0_idx={centre}")])
        };
        if band == Band::Ghz5 && self.generation >= Generation::WiFi5 {
            lines.push("ieee80211ac=1".to_owned());
            lines.extend((width == Width::Mhz160).then(|| "vht_capab=[VHT160]".to_owned()));
            lines.extend(operation("vht", channel.centre()));
        }
        if self.generation.has_he() {
            lines.push("ieee80211ax=1".to_owned());
            lines.extend(operation("he", he.centre()));
        }
        if self.generation.has_eht() {
            lines.push("ieee80211be=1".to_owned());
            lines.extend(operation("eht", channel.centre()));
        }
        lines
    }

    pub fn openwrt(&self) -> String {
        let RealChannel { band, primary, width, .. } = self.channel;
        let set = |option: &str, value: &dyn std::fmt::Display| format!("uci set \"wireless.$RADIO.{option}={value}\"");
        let band_name = ["2g", "5g", "6g"][band as usize];
        let mode = match ["", "HT", "VHT", "HE", "EHT"][self.generation.format() as usize] {
            "" => "NOHT".to_owned(),
            format => format!("{format}{}", width.mhz()),
        };
        let finding = format!(
            r#"set -e
RADIO=${{RADIO:-$(uci show wireless | sed -n "s/^wireless\.\([^.]*\)\.band='{band_name}'\$/\1/p")}}
case $RADIO in '' | *[!A-Za-z0-9_]*) echo "there is not just one radio in {band}: name it in RADIO" >&2; exit 1 ;; esac"#
        );
        let lines = [
            Some(self.heading()),
            Some(finding),
            self.country_line(|code| set("country", &code)).filter(|_| self.is_retuned),
            self.is_retuned.then(|| set("channel", &primary)),
            self.has_new_width.then(|| set("htmode", &mode)),
            self.power_dbm.map(|dbm| set("txpower", &dbm.floor())),
            Some("uci commit wireless\nwifi reload\n".to_owned()),
        ];
        Vec::from_iter(lines.into_iter().flatten()).join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn radio(band: Band, primary: u8, width: Width, centre: u8) -> Radio<'static> {
        let channel = RealChannel::new(band, primary, width, Some(centre)).unwrap();
        let generation = if width == Width::Mhz320 { Generation::WiFi7 } else { Generation::WiFi6 };
        Radio {
            name: "A",
            channel,
            is_retuned: true,
            has_new_width: true,
            power_dbm: None,
            generation,
            country: Some("US"),
        }
    }

    #[test]
    fn each_band_gets_the_keys_that_hostapd_wants() {
        for (radio, wanted, unwanted) in [
            (
                radio(Band::Ghz5, 44, Width::Mhz80, 42),
                "channel=44 ht_capab=[HT40+] vht_oper_chwidth=1 he_oper_centr_freq_seg0_idx=42",
                "80211h",
            ),
            (
                radio(Band::Ghz5, 64, Width::Mhz160, 50),
                "ht_capab=[HT40-] he_oper_chwidth=2 vht_oper_centr_freq_seg0_idx=50 ieee80211h=1",
                "eht",
            ),
            (radio(Band::Ghz2_4, 6, Width::Mhz20, 6), "hw_mode=g he_oper_chwidth=0", "ht_capab"),
            (
                radio(Band::Ghz6, 37, Width::Mhz320, 31),
                "op_class=137 he_oper_centr_freq_seg0_idx=47 eht_oper_centr_freq_seg0_idx=31",
                "chwidth",
            ),
        ] {
            let text = radio.hostapd();
            assert!(
                wanted.split(' ').all(|wanted| text.lines().any(|line| line == wanted)) && !text.contains(unwanted),
                "{text}"
            );
        }
        assert!(radio(Band::Ghz6, 37, Width::Mhz320, 31).openwrt().contains("htmode=EHT320"));
        let older = Radio { generation: Generation::WiFi4, ..radio(Band::Ghz5, 44, Width::Mhz40, 46) };
        assert!(older.openwrt().contains("htmode=HT40") && older.hostapd().ends_with("ht_capab=[HT40+]\n"));
    }
}
