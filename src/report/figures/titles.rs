//! The names of swept keys, in words.

/// A key as an axis names it. A key for a group, such as `central.cca_dbm`, ends in that group.
pub(super) fn title(key: &str) -> String {
    match key.rsplit_once('.') {
        Some(("ap", own)) => format!("{} of the APs", plain_title(own)),
        Some((group, own)) => format!("{} of {group}", plain_title(own).replace(" per WLAN", "")),
        None => plain_title(key),
    }
}

fn plain_title(key: &str) -> String {
    const UNITS: [(&str, &str); 14] = [
        ("_packets_per_s", "packets/s"),
        ("_dbm", "dBm"),
        ("_db", "dB"),
        ("_mhz", "MHz"),
        ("_ghz", "GHz"),
        ("_hz", "Hz"),
        ("_mbps", "Mb/s"),
        ("_bytes", "bytes"),
        ("_ms", "ms"),
        ("_us", "µs"),
        ("_s", "s"),
        ("_m", "m"),
        ("_bits", "bits"),
        ("_packets", "packets"),
    ];
    let (stem, unit) = UNITS
        .iter()
        .find_map(|(suffix, unit)| Some((key.strip_suffix(suffix)?, format!(" ({unit})"))))
        .unwrap_or((key, String::new()));
    let words = match stem {
        "wlans" => "Number of WLANs".to_owned(),
        "side" => "Side of the map".to_owned(),
        "cca" => "CCA threshold".to_owned(),
        "mid_packet" => "Detection in mid-packet".to_owned(),
        "load" => "Load per WLAN".to_owned(),
        "tx_power" => "Transmit power".to_owned(),
        "multi_link" => "Multi-link mode".to_owned(),
        "rts_cts" => "RTS/CTS".to_owned(),
        _ => {
            let is_acronym = |word: &str| {
                [
                    "ap", "cw", "mcs", "pifs", "sifs", "difs", "rts", "cts", "scb", "he", "obss", "pd", "bss", "npca",
                    "txop", "nav", "aifsn", "vo", "vi", "be", "bk", "ampdu", "amsdu", "emlsr", "rtt", "k", "ofdma",
                    "mu", "edca",
                ]
                .contains(&word)
            };
            let words: Vec<_> = stem
                .split('_')
                .map(|word| if is_acronym(word) { word.to_uppercase() } else { word.to_owned() })
                .collect();
            let words = words.join(" ");
            words[..1].to_uppercase() + &words[1..]
        }
    };
    words + &unit
}

#[cfg(test)]
mod tests {
    use super::title;

    #[test]
    fn a_key_for_a_group_names_the_setting_and_the_group() {
        assert_eq!(title("central.cca_dbm"), "CCA threshold (dBm) of central");
        assert_eq!(title("call.uplink.load_packets_per_s"), "Load (packets/s) of call.uplink");
        assert_eq!(title("ap.be_aifsn"), "BE AIFSN of the APs");
    }
}
