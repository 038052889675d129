//! Which column stands where, in each generation of file.
//!
//! Komondor reads by position and ignores the header, so we do too. The header only tells the
//! generation, and gives away columns that have been moved.

use super::generation::Generation;
use super::sheet::Sheet;
use crate::error::{Error, Result, shorten};
use crate::formats::Remarks;
use crate::formats::cells::plain_name;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Name,
    NodeType,
    Wlan,
    Coordinate(usize),
    Primary,
    FirstChannel,
    LastChannel,
    Policy,
    /// A number that is the setting of this key.
    Number(&'static str),
    /// 0 or 1 for the setting of this key.
    Flag(&'static str),
    Traffic,
    Load,
    /// The load of constant-rate traffic, in 2018-19.
    Lambda,
    CaptureRule,
    /// 0 for DCF and 1 for EDCA, which has a category.
    Backoff,
    Category,
    Npca,
    NpcaChannel,
    Colour,
    ReuseGroup,
    /// The OBSS-PD level towards other groups, and then within the own.
    ObssPd,
    GroupObssPd,
    /// The lowest and highest backoff, in 2026.
    LeastSlots,
    MostSlots,
    Frequency,
    PathLoss,
    Leakage,
    Sifs,
    /// Any value but this one asks for the named feature.
    Only(i32, &'static str),
    /// It changes nothing for 802.11ax nodes. Komondor is given this value.
    Idle(&'static str),
    /// It has no effect, and Komondor is given the setting of this key.
    Echo(&'static str),
}

/// The names that a column goes by, the one that we write first, and its role.
pub(super) type Column = (&'static [&'static str], Role);

/// A file's columns. Rows may stop after the first `required`.
#[derive(Clone)]
pub(super) struct Layout {
    pub columns: Vec<Column>,
    pub required: usize,
}

use Role::*;

const IDENTITY: [Column; 3] = [(&["node_code"], Name), (&["node_type"], NodeType), (&["wlan_code"], Wlan)];
const POSITION: [Column; 3] = [(&["x(m)"], Coordinate(0)), (&["y(m)"], Coordinate(1)), (&["z(m)"], Coordinate(2))];
const CHANNELS: [Column; 3] = [
    (&["primary_channel", "primary_ch"], Primary),
    (&["min_channel_allowed", "min_ch"], FirstChannel),
    (&["max_channel_allowed", "max_ch"], LastChannel),
];
const WINDOW: Column = (&["cw", "cont_wind"], Number("cw_min"));
const STAGES: Column = (&["cw_stage", "cont_wind_stage"], Number("backoff_stages"));
const POLICY: Column = (&["channel_bonding_model", "cb_model"], Policy);
const FREQUENCY: Column = (&["central_freq (GHz)"], Frequency);
const LOAD: Column = (&["traffic_load(pkts/s)", "aux"], Load);
const TRAFFIC: Column = (&["traffic_model"], Traffic);
const PACKET: Column = (&["packet_length", "pkt_len"], Number("packet_bits"));
const AGGREGATION: Column = (&["num_packets_aggregated", "num_pkts_agg"], Number("aggregation_packets"));
const ERRORS: Column = (&["constant PER", "const_per"], Number("packet_error_rate"));
const PIFS: Column = (&["pifs_activated", "pifs"], Flag("pifs"));
const DOUBLING: Column = (&["cw_adaptation", "cw_adapt"], Flag("cw_doubling"));
const CAPTURE_RULE: Column = (&["capture_effect_model", "cap_eff_model", "ce_model"], CaptureRule);
const SPATIAL_REUSE: [Column; 4] = [
    (&["bss_color"], Colour),
    (&["srg", "spatial_reuse_group"], ReuseGroup),
    (&["non_srg_obss_pd", "obss_pd"], ObssPd),
    (&["srg_obss_pd"], GroupObssPd),
];
const PATH_LOSS: Column = (&["path_loss_model"], PathLoss);
const LEAKAGE: Column = (&["adjacent_channel_model"], Leakage);
const COLLISIONS: Column = (&["collisions_model"], Only(0, "other collision models"));
const TX_TIME: Column = (&["pdf_tx_time"], Idle("0"));

const SLOTTING: Column = (&["backoff_type"], Only(0, "continuous backoff"));
const BACKOFF_LAW: Column = (&["pdf_backoff"], Only(0, "exponential backoff times"));

/// The lines of `config_models`, in the order in which a generation reads them.
pub(super) fn models(generation: Generation) -> Vec<Column> {
    let backoff: &[Column] = match generation {
        Generation::Y2018 | Generation::Y2020 => &[SLOTTING, BACKOFF_LAW],
        Generation::Y2024 => &[BACKOFF_LAW],
        Generation::Y2026 => &[],
    };
    [&[PATH_LOSS, LEAKAGE, COLLISIONS], backoff, &[TX_TIME, (&["simulation_ix_output_script"], Idle("10"))]].concat()
}

impl Layout {
    fn new(required: &[&[Column]], optional: &[&[Column]]) -> Self {
        let required = required.concat();
        Self { required: required.len(), columns: [required, optional.concat()].concat() }
    }

    pub fn of_nodes(generation: Generation) -> Self {
        let since_2020 = [
            &IDENTITY[..],
            &POSITION,
            &[FREQUENCY, POLICY],
            &CHANNELS,
            &[(&["tx_power"], Number("tx_power_dbm")), (&["sensitivity"], Number("cca_dbm"))],
            &[TRAFFIC, LOAD, PACKET, AGGREGATION, CAPTURE_RULE],
            &[(&["capture_effect_thr", "cap_eff_thr"], Number("capture_db")), ERRORS, PIFS],
        ]
        .concat();
        match generation {
            Generation::Y2018 => Self::new(
                &[
                    &IDENTITY,
                    &[(&["destination_id"], Only(-1, "a fixed destination (`destination_id`)"))],
                    &POSITION,
                    &CHANNELS,
                    &[
                        WINDOW,
                        STAGES,
                        (&["tpc_min(dBm)"], Echo("tx_power_dbm")),
                        (&["tpc_default(dBm)"], Number("tx_power_dbm")),
                        (&["tpc_max(dBm)"], Echo("tx_power_dbm")),
                        (&["cca_min(dBm)"], Echo("cca_dbm")),
                        (&["cca_default(dBm)"], Number("cca_dbm")),
                        (&["cca_max(dBm)"], Echo("cca_dbm")),
                        (&["tx_antenna_gain"], Number("tx_gain_db")),
                        (&["rx_antenna_gain"], Number("rx_gain_db")),
                        POLICY,
                        (&["modulation_default"], Only(0, "a preset modulation")),
                        FREQUENCY,
                        (&["lambda"], Lambda),
                        (&["ieee_protocol"], Only(1, "protocols other than 802.11ax")),
                    ],
                ],
                &[&[LOAD], &SPATIAL_REUSE],
            ),
            Generation::Y2020 => Self::new(&[&since_2020, &[DOUBLING, WINDOW, STAGES]], &[&SPATIAL_REUSE]),
            Generation::Y2024 => {
                let mut layout = Self::of_nodes(Generation::Y2026);
                layout.columns.splice(layout.required.., SPATIAL_REUSE);
                layout
            }
            Generation::Y2026 => Self::new(
                &[
                    &since_2020,
                    &[
                        (&["backoff_type"], Backoff),
                        DOUBLING,
                        (&["cw_min"], LeastSlots),
                        (&["cw_max"], MostSlots),
                        STAGES,
                    ],
                ],
                &[
                    &[(&["rts_cts_enabled", "rts_cts"], Flag("rts_cts"))],
                    &SPATIAL_REUSE,
                    &[
                        (&["bf_enabled", "bf_en"], Only(0, "beamforming")),
                        (&["bf_N"], Idle("0")),
                        (&["bf_d"], Idle("0")),
                        (&["bf_az_deg", "bf_az"], Idle("0")),
                        (&["traffic_type"], Category),
                        (&["dso_enabled", "dso_en"], Only(0, "dynamic subband operation")),
                        (&["npca_enabled", "npca_en"], Npca),
                        (&["npca_primary_channel", "npca_pch"], NpcaChannel),
                    ],
                ],
            ),
        }
    }

    /// The system files of 2018, and of 2019 with and without a capture rule.
    pub fn of_systems() -> [Self; 3] {
        let start: [Column; 5] = [
            (&["num_channels"], Number("band_channels")),
            (&["basic_channel_bandwidth[Mbps]"], Only(20, "basic channels of other than 20 MHz")),
            BACKOFF_LAW,
            TX_TIME,
            PACKET,
        ];
        let radio: [Column; 6] = [
            AGGREGATION,
            PATH_LOSS,
            (&["capture_effect"], Number("capture_db")),
            (&["noise_level[dBm]"], Number("noise_dbm")),
            LEAKAGE,
            COLLISIONS,
        ];
        let access: [Column; 3] = [ERRORS, TRAFFIC, SLOTTING];
        let lengths: [Column; 2] = [(&["rts_length"], Idle("160")), (&["cts_length"], Idle("112"))];
        let (ack, sifs): (Column, Column) = ((&["ack_length"], Idle("240")), (&["SIFS [us]"], Sifs));
        [
            Self::new(&[&start, &[ack], &radio, &[sifs], &access, &lengths, &[DOUBLING, PIFS]], &[]),
            Self::new(&[&start, &radio, &access, &[DOUBLING, PIFS, CAPTURE_RULE]], &[]),
            Self::new(&[&start, &radio, &access, &[DOUBLING, PIFS]], &[]),
        ]
    }

    fn position_of(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|(names, _)| names.iter().any(|known| plain_name(known) == name))
    }

    /// Ends the layout before a column of the user's own, where an optional one could stand. Notes are
    /// passed over. Numbers mean something that we do not know, and Komondor would misread them too.
    pub fn leave_out_own_columns(&mut self, sheet: &Sheet<'_>, remarks: &mut Remarks) -> Result<Option<usize>> {
        let is_own = |&index: &usize| {
            let resembles = |name: &str, known: &str| {
                name.contains(known) || known.contains(name) || strsim::jaro_winkler(name, known) >= 0.8
            };
            let fits = |name: &String| self.columns[index].0.iter().any(|known| resembles(name, &plain_name(known)));
            let is_load = self.columns[index].1 == Load;
            sheet.names.get(index).is_some_and(|name| {
                self.position_of(name).is_none() && !fits(name) && !(is_load && name.contains("load"))
            })
        };
        let Some(first) = (self.required..self.columns.len()).find(is_own) else { return Ok(None) };
        let mut cells = sheet.rows.iter().flat_map(|row| row.iter().skip(first));
        if let Some(cell) = cells.find(|cell| cell.whole("").is_ok() || cell.parse().is_some()) {
            let (name, read_as) = (shorten(&sheet.names[first]), self.columns[first].0[0]);
            let about = format!("`{name}` is no column of Komondor's, which would read it as `{read_as}`");
            remarks.unsupported("added columns", "without them", |error| cell.blame(error.about(about)))?;
        }
        self.columns.truncate(first);
        Ok(Some(first))
    }

    /// Refuses a header that shows a column in the wrong place. A name that stands twice shows
    /// nothing, and with stray separators in the header only the order of the names can be judged.
    pub fn check_header(&self, sheet: &Sheet<'_>) -> Result<()> {
        let names = &sheet.names;
        let matches_rows = sheet.rows.iter().any(|row| row.len() == names.len());
        let mut least = 0;
        for (found, name) in names.iter().enumerate() {
            let Some(expected) = self.position_of(name) else { continue };
            if names.iter().filter(|other| *other == name).count() > 1 {
                continue;
            }
            if expected < least || (matches_rows && expected != found) {
                return Err(sheet.blame_header(
                    Error::input(format!(
                        "`{name}` is column {}, but Komondor reads it from column {}",
                        found + 1,
                        expected + 1
                    ))
                    .help("put the columns back in Komondor's order, with none added or left out"),
                ));
            }
            least = expected;
        }
        Ok(())
    }
}
