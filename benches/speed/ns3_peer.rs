//! Times ns-3, if `NS3` names the driver that made the data under `../shared`.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use toml::{Table, Value};

pub fn read(path: &Path) -> String {
    std::fs::read_to_string(path).expect("a file of ../shared")
}

/// The CPU seconds of a simulated second, from so many seconds of ns-3 at its fastest. Its set-up does not count.
pub fn seconds(input: &str, simulated_s: f64) -> Option<f64> {
    let (program, file) = (std::env::var_os("NS3")?, tempfile::NamedTempFile::new().expect("a temporary file"));
    std::fs::write(&file, format!("{input}\nopt time {simulated_s}\n")).expect("a temporary file");
    let output =
        Command::new(program).arg(file.path()).arg("1").env("FAST", "1").output().expect("NS3 names a program");
    let text = String::from_utf8_lossy(&output.stdout);
    let seconds = text.lines().find_map(|line| line.strip_prefix("CPU ")?.split(' ').next()?.parse().ok());
    Some(seconds.expect("the driver prints its CPU time"))
}

/// The driver's input for a scenario of saturated flows on channels 36 to 64, in the form that family I has.
pub fn input_for(scenario: &Path) -> String {
    let scenario: Table = read(scenario).parse().expect("a scenario");
    let whole = |value: &Value| value.as_integer().expect("a whole number");
    let list = |value: &Value| value.as_array().expect("a list").clone();
    let (bytes, window) = (whole(&scenario["packet_bits"]) / 8, &scenario["aggregation_packets"]);
    let (mut text, mut ap) =
        (format!("opt bytes {bytes}\nopt window {window}\nopt warm {}\n", scenario["warmup_s"]), 0);
    for (bss, wlan) in list(&scenario["wlan"]).iter().enumerate() {
        if let Some(mode) = wlan["ofdma"].as_str().filter(|&mode| mode != "off") {
            let flag = |key| u8::from(wlan.get(key) == Some(&Value::Boolean(true)));
            let (most, interval) = (&wlan["ofdma_max_stations"], wlan.get("trigger_interval_us").map_or(0, whole));
            _ = writeln!(text, "ofdma {bss} {mode} {most} {} {} {interval}", flag("buffer_reports"), flag("mu_edca"));
        }
        let (mhz, primary) = (whole(&wlan["width_mhz"]), (whole(&wlan["channel"]) - 36) / 4);
        let place = primary % (mhz / 20);
        let radio = format!("{} {mhz} {place} {}", 34 + 4 * (primary - place) + mhz / 10, scenario["tx_power_dbm"]);
        let nodes = [vec![wlan["ap"].clone()], list(&wlan["stations"])].concat();
        for (node, at) in (ap..).zip(&nodes) {
            let role = if node == ap { "ap" } else { "sta" };
            _ = writeln!(
                text,
                "node {node} {bss} {role} {} {} 0 {radio} {} 0 {}",
                at[0], at[1], wlan["mcs"], wlan["bss_color"]
            );
        }
        for flow in list(&wlan["flows"]) {
            let station = ap + whole(&flow["station"]);
            let [from, to] = if flow["direction"].as_str() == Some("up") { [station, ap] } else { [ap, station] };
            _ = writeln!(text, "flow {from} {to} BE 0");
        }
        ap += nodes.len() as i64;
    }
    text
}
