//! What the numbers in Komondor's files mean, in both directions.

use super::generation::Generation;
use super::layout::{Column, Role};
use crate::error::Result;
use crate::formats::Remarks;
use crate::formats::cells::Cell;
use crate::radio::{Db, Micros, PathLossModel};
use crate::scenario::settings::{Assignment, Profile, Settings, Traffic};
use crate::scenario::{Policy, Value};

pub(super) const TRAFFIC: [(i32, Traffic); 4] =
    [(99, Traffic::Saturated), (1, Traffic::Poisson), (2, Traffic::Constant), (3, Traffic::Bursty)];

pub(super) const PATH_LOSS: [(i32, PathLossModel); 5] = [
    (11, PathLossModel::RoomCorridor),
    (0, PathLossModel::FreeSpace),
    (4, PathLossModel::Residential),
    (10, PathLossModel::InRoom),
    (12, PathLossModel::Tmb),
];

/// Where two codes mean the same, the first is the one that we write.
///
/// PU is 6 up to 2024, and 5 in 2026. Both 1 and 2 are SCB, but the 2026 release sends only under 1.
pub(super) fn policies(generation: Generation) -> [(i32, Policy); 5] {
    let (uniform, [written, other]) = if generation == Generation::Y2026 { (5, [1, 2]) } else { (6, [2, 1]) };
    [
        (4, Policy::AlwaysMax),
        (0, Policy::OnlyPrimary),
        (written, Policy::Static),
        (other, Policy::Static),
        (uniform, Policy::Uniform),
    ]
}

fn meaning<T: Clone>(codes: &[(i32, T)], code: i32) -> Option<T> {
    codes.iter().find(|(known, _)| *known == code).map(|(_, meaning)| meaning.clone())
}

/// The code of a value, or the table's first code if it has none.
pub(super) fn code<T: PartialEq>(codes: &[(i32, T)], value: &T) -> i32 {
    codes.iter().find(|(_, known)| known == value).unwrap_or(&codes[0]).0
}

/// Also says whether it punctures.
pub(super) fn read_policy(
    cell: &Cell<'_>,
    generation: Generation,
    profile: Profile,
    remarks: &mut Remarks,
) -> Result<(Policy, bool)> {
    let code = cell.whole("channel_bonding_model")?;
    if let Some(policy) = meaning(&policies(generation), code) {
        return Ok((policy, false));
    }
    let feature = match (code, generation) {
        (3, _) => "bonding of unaligned channels",
        (5, _) => "choosing width and MCS together (policy 5 before 2026; PU is 6 there)",
        (6, _) if profile.is_standard() => return Ok((Policy::AlwaysMax, true)),
        (6, _) => {
            let feature = "preamble puncturing (policy 6 in 2026; PU is 5 there)";
            remarks.needs_profile(feature, Profile::Standard, "with AM", |error| cell.blame(error))?;
            return Ok((Policy::AlwaysMax, false));
        }
        (7, Generation::Y2026) => "dynamic subband operation",
        _ => {
            let uniform = self::code(&policies(generation), &Policy::Uniform);
            let help = format!("use 0 for OP, 2 for SCB, 4 for AM or {uniform} for PU");
            return Err(cell.error(format!("{code} is not a `channel_bonding_model`"), help));
        }
    };
    remarks.unsupported(feature, "with AM", |error| cell.blame(error))?;
    Ok((Policy::AlwaysMax, false))
}

/// The settings so far, with what decides how later cells are read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub settings: Settings,
    load: LoadFrom,
    /// Whether the capture threshold is a margin between two frames, and not a least SINR.
    has_margin_rule: bool,
}

/// Where the load of unsaturated traffic comes from.
#[derive(Clone, Copy, Default, PartialEq)]
enum LoadFrom {
    #[default]
    LoadColumn,
    /// Traffic code 0, whose load is built into Komondor.
    Komondor,
    Lambda,
}

/// Traffic code 0 is named full buffer, but runs as Poisson traffic of this many packets per second.
const BUILT_IN_LOAD: f64 = 1_000.0;
/// The same in v1.0.1.
const BUILT_IN_LOAD_2018: f64 = 10_000.0;

/// The least capture threshold that there is.
const NEVER_LOST: Db = Db(-30.0);

impl Reading {
    /// For a system file in the layout of v1.0.1.
    pub(super) fn date_to_2018(&mut self) {
        if self.load == LoadFrom::Komondor {
            self.settings.wlan.load_packets_per_s = Some(BUILT_IN_LOAD_2018);
        }
    }

    /// A margin can be any size and still let a lone frame through, which a least SINR cannot.
    pub(super) fn finish(mut self, remarks: &mut Remarks) -> Settings {
        let usual = Settings::default().node.capture_db;
        if self.has_margin_rule && self.settings.network.profile == Profile::Komondor2020 {
            self.settings.node.capture_db = NEVER_LOST;
            remarks.note(
                "under `capture_effect_model` 1 that Komondor loses hardly a frame to interference, whatever the \
                 threshold, so `capture_db` is -30",
            );
        } else if self.has_margin_rule && self.settings.node.capture_db > usual {
            self.settings.node.capture_db = usual;
        }
        self.settings
    }
}

/// Applies a cell that holds a setting, or refuses the feature that it asks for.
pub(super) fn apply(
    cell: &Cell<'_>,
    (names, role): &Column,
    reading: &mut Reading,
    remarks: &mut Remarks,
) -> Result<()> {
    let (name, Reading { settings, load, has_margin_rule }) = (names[0], reading);
    let (profile, blame) = (settings.network.profile, |error| cell.blame(error));
    let mut unsupported = |feature, instead| remarks.unsupported(feature, instead, blame);
    match *role {
        Role::Number(key @ ("packet_bits" | "cw_min")) => set(cell, settings, key, cell.large_number(name)?),
        Role::Number(key) => set(cell, settings, key, cell.number(name)?),
        Role::Flag(key) => match cell.whole(name)? {
            flag @ (0 | 1) => set(cell, settings, key, flag == 1),
            other => Err(cell.error(format!("`{name}` cannot be {other}"), "write 1 for on or 0 for off")),
        },
        Role::Frequency => set(cell, settings, "frequency_ghz", cell.number(name)?),
        Role::Traffic if cell.whole(name)? == 0 => {
            (settings.wlan.traffic, settings.wlan.load_packets_per_s) = (Traffic::Poisson, Some(BUILT_IN_LOAD));
            *load = LoadFrom::Komondor;
            remarks.note(
                "`traffic_model` 0 is named full buffer, but Komondor runs it as Poisson traffic of 1,000 packets/s \
                          (10,000 in v1.0.1), and so do we; 99 gives full buffers",
            );
            Ok(())
        }
        Role::Traffic => {
            let traffic = meaning(&TRAFFIC, cell.whole(name)?);
            (*load, settings.wlan.load_packets_per_s) = (LoadFrom::LoadColumn, None);
            settings.wlan.traffic = traffic.unwrap_or(Traffic::Saturated);
            traffic.map_or_else(|| unsupported("this traffic model", "with full buffers"), |_| Ok(()))
        }
        Role::Lambda if settings.wlan.traffic == Traffic::Constant => {
            *load = LoadFrom::Lambda;
            set(cell, settings, "load_packets_per_s", cell.large_number(name)?)
        }
        Role::CaptureRule => {
            *has_margin_rule = cell.whole(name)? != 0;
            let instead = "with the threshold, or 20 dB if that is less, as a least SINR";
            match (cell.whole(name)?, profile) {
                (0, _) => Ok(()),
                (1, Profile::Paper | Profile::Archive) => {
                    remarks.needs_profile("other capture rules", Profile::Komondor2020, instead, blame)
                }
                (1, _) => Ok(()),
                _ => unsupported("other capture rules", instead),
            }
        }
        Role::Backoff => match cell.whole(name)? {
            0 => Ok(()),
            1 if profile.is_standard() => Ok(()),
            1 => remarks.needs_profile("EDCA", Profile::Standard, "without it", blame),
            _ => unsupported("backoff schemes other than DCF and EDCA", "without it"),
        },
        Role::Npca if cell.whole(name)? != 0 && !profile.is_standard() => {
            remarks.needs_profile("non-primary channel access", Profile::Standard, "without it", blame)
        }
        Role::Load if settings.wlan.traffic != Traffic::Saturated && *load == LoadFrom::LoadColumn => {
            set(cell, settings, "load_packets_per_s", cell.large_number("traffic_load")?)
        }
        Role::LeastSlots => set(cell, settings, "backoff_offset_slots", cell.large_number(name)?),
        Role::MostSlots => match cell.large_number(name)? - f64::from(settings.wlan.backoff_offset_slots) {
            ..0.0 => Err(cell.error("`cw_max` is below `cw_min`", "a backoff is `cw_min` to `cw_max` slots")),
            spread => set(cell, settings, "cw_min", spread + 1.0),
        },
        Role::PathLoss => {
            let model = meaning(&PATH_LOSS, cell.whole(name)?);
            settings.network.path_loss = model.unwrap_or(PathLossModel::RoomCorridor);
            model.map_or_else(|| unsupported("this path-loss model", "with the paper's"), |_| Ok(()))
        }
        Role::Leakage => {
            let model = cell.whole(name)?;
            settings.network.leakage = model != 0;
            if matches!(model, 0 | 1) {
                Ok(())
            } else {
                unsupported("this adjacent-channel model", "with plain leakage")
            }
        }
        Role::Sifs => {
            set(cell, settings, "sifs_us", cell.number(name)?)?;
            let Micros(pifs) = settings.network.sifs_us + settings.network.slot_us;
            set(cell, settings, "pifs_us", pifs as f64)?;
            set(cell, settings, "difs_us", (pifs + settings.network.slot_us.0) as f64)
        }
        Role::Only(expected, feature) if cell.whole(name)? != expected => unsupported(feature, "without it"),
        _ => Ok(()),
    }
}

fn set(cell: &Cell<'_>, settings: &mut Settings, key: &str, value: impl Into<Value>) -> Result<()> {
    settings.apply(&Assignment::new(key, &value.into()).map_err(|error| cell.blame(error))?);
    Ok(())
}
