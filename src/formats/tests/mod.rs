//! The readers' tests. The files here describe one made-up scenario in each generation.

mod komondor;
mod properties;
mod saved_forms;
mod toml;

use std::path::Path;

use super::Reader;
use crate::error::Result;
use crate::scenario::Scenario;

const NODES_2018: &str = "\
node_code;node_type;wlan_code;destination_id;x(m);y(m);z(m);primary_channel;min_channel_allowed;max_channel_allowed;\
cw;cw_stage;tpc_min;tpc_default;tpc_max;cca_min;cca_default;cca_max;tx_antenna_gain;rx_antenna_gain;\
channel_bonding_model;modulation_default;central_freq;lambda;ieee_protocol;traffic_load
ap1;0;Café;-1;1.5;2.25;3;5;4;7;32;3;0;18;30;-90;-79;-60;0;0;6;0;5.2;1;1;250
sta1;1;Café;-1;3.5;2.25;1;5;4;7;32;3;0;12;30;-90;-79;-60;0;0;6;0;5.2;1;1;0
ap2;0;Lab;-1;14;-6.5;3;0;0;1;8;3;0;18;30;-90;-72.5;-60;0;0;2;0;5.2;1;1;250
sta2;1;Lab;-1;15;-8;1;0;0;1;8;3;0;18;30;-90;-72.5;-60;0;0;2;0;5.2;1;1;0
";

const SYSTEM_2018: &str = "\
num_channels;basic_channel_bandwidth;pdf_backoff;pdf_tx_time;packet_length;ack_length;num_packets_aggregated;\
path_loss_model;capture_effect;noise_level;adjacent_channel_model;collisions_model;SIFS;constant PER;traffic_model;\
backoff_type;rts_length;cts_length;cw_adaptation;pifs_activated
8;20;0;0;8000;1;16;12;15;-95;0;0;16;0.05;1;0;1;1;0;0
";

const SYSTEM_2019: &str = "\
num_channels;basic_channel_bandwidth;pdf_backoff;pdf_tx_time;packet_length;num_packets_aggregated;path_loss_model;\
capture_effect;noise_level;adjacent_channel_model;collisions_model;constant PER;traffic_model;backoff_type;\
cw_adaptation;pifs_activated;ce_model
8;20;0;1;8000;16;12;15;-95;0;0;0.05;1;0;0;0;0
";

const NODES_2020: &str = "\
node_code;node_type;wlan_code;x;y;z;central_freq;channel_bonding_model;primary_channel;min_channel_allowed;\
max_channel_allowed;tx_power;sensitivity;traffic_model;traffic_load;packet_length;num_packets_aggregated;\
capture_effect_thr;capture_effect_thr;constant PER;pifs_activated;cw_adaptation;cont_wind;cont_wind_stage
ap1;0;Café;1.5;2.25;3;5.2;6;5;4;7;18;-79;1;250;8000;16;0;15;0.05;0;0;32;3
sta1;1;Café;3.5;2.25;1;5.2;6;5;4;7;12;-79;1;0;8000;16;0;15;0.05;0;0;32;3
ap2;0;Lab;14;-6.5;3;5.2;2;0;0;1;18;-72.5;1;250;8000;16;0;15;0.05;0;0;8;3
sta2;1;Lab;15;-8;1;5.2;2;0;0;1;18;-72.5;1;0;8000;16;0;15;0.05;0;0;8;3
";

const NODES_2026: &str = "\
node_code;node_type;wlan_code;x;y;z;central_freq;cb_model;primary_ch;min_ch;max_ch;tx_power;sensitivity;\
traffic_model;traffic_load;pkt_len;num_pkts_agg;cap_eff_model;cap_eff_thr;const_per;pifs;backoff_type;cw_adapt;\
cw_min;cw_max;cw_stage;rts_cts;bss_color;srg;obss_pd;srg_obss_pd;bf_en;bf_N;bf_d;bf_az;traffic_type(0=VO,1=VI)
ap1;0;Café;1.5;2.25;3;5.2;5;5;4;7;18;-79;1;250;8000;16;0;15;0.05;0;0;0;0;31;3;1;-1
sta1;1;Café;3.5;2.25;1;5.2;5;5;4;7;12;-79;1;0;8000;16;0;15;0.05;0;0;0;0;31;3;1;-1
ap2;0;Lab;14;-6.5;3;5.2;2;0;0;1;18;-72.5;1;250;8000;16;0;15;0.05;0;0;0;0;7;3;1;-1
sta2;1;Lab;15;-8;1;5.2;2;0;0;1;18;-72.5;1;0;8000;16;0;15;0.05;0;0;0;0;7;3;1;-1
";

const MODELS: &str = "# Models\npath_loss_model=12\n\nadjacent_channel_model = 0 # none\n";

const TOML: &str = r#"
path_loss = "tmb"
leakage = false
frequency_ghz = 5.2
cw_min = 32
backoff_stages = 3
cw_doubling = false
pifs = false
packet_bits = 8000
aggregation_packets = 16
packet_error_rate = 0.05
traffic = "poisson"
load_packets_per_s = 250
tx_power_dbm = 18
cca_dbm = -79
capture_db = 15

[[wlan]]
name = "Café"
policy = "PU"
primary = 6
allocation = [5, 8]
ap = [1.5, 2.25, 3]
stations = [{ at = [3.5, 2.25, 1], tx_power_dbm = 12 }]

[[wlan]]
name = "Lab"
policy = "scb"
allocation = [1, 2]
ap = [14, -6.5, 3]
stations = [[15, -8, 1]]
cw_min = 8
cca_dbm = -72.5
"#;

fn expected() -> Scenario {
    Scenario::from_toml(TOML).unwrap()
}

fn read_with(reader: &mut Reader, nodes: impl AsRef<[u8]>, system: impl AsRef<[u8]>) -> Result<Scenario> {
    reader.read_system(Path::new("system.csv"), system.as_ref())?;
    reader.read(Path::new("nodes.csv"), nodes.as_ref())
}

fn read(nodes: impl AsRef<[u8]>, system: impl AsRef<[u8]>) -> Result<Scenario> {
    read_with(&mut Reader::default(), nodes, system)
}

/// The file with one cell changed. Both numbers count from 1.
fn edit(file: &str, row: usize, column: usize, value: &str) -> String {
    let mut rows: Vec<Vec<_>> = file.lines().map(|line| line.split(';').collect()).collect();
    let cells = &mut rows[row - 1];
    cells.resize(cells.len().max(column), "0");
    cells[column - 1] = value;
    rows.iter().map(|cells| cells.join(";") + "\n").collect()
}

#[track_caller]
fn assert_refused(result: Result<Scenario>, expected: &[&str]) {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert!(error.is_bad_input() && message.contains("help:"), "{message}");
    assert!(expected.iter().all(|part| message.contains(part)), "{message}");
}
