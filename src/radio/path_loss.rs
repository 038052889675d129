//! How much power is lost over a distance.

use super::building::floor_loss;
use super::{Band, Db};

/// Two nodes in one place count as this far apart.
const DISTANCE_FLOOR_M: f64 = 0.01;
const LIGHT_M_PER_S: f64 = 299_792_458.0;

/// The shape of the loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PathLossModel {
    RoomCorridor,
    FreeSpace,
    Residential,
    InRoom,
    Tmb,
    LogDistance,
    TgaxResidential,
    TgaxEnterprise,
}

/// A model with the constants that it may need.
pub(crate) struct PathLoss {
    pub model: PathLossModel,
    pub frequency_ghz: f64,
    pub at_one_metre: Db,
    pub exponent: f64,
    /// Whether a model that was fitted in one band is carried to the others by 20 log f.
    pub is_scaled_to_band: bool,
    /// Whether `log-distance` stays at its loss at one metre, closer than that.
    pub is_flat_within_a_metre: bool,
}

impl PathLoss {
    /// TGax's law, which is free space up to a breakpoint.
    fn tgax(&self, d: f64, breakpoint_m: f64) -> f64 {
        40.05
            + 20.0 * (self.frequency_ghz / 2.4).log10()
            + 20.0 * d.min(breakpoint_m).log10()
            + 35.0 * (d.max(breakpoint_m) / breakpoint_m).log10()
    }

    /// What a band loses beyond [`Self::over`], which is for the 5 GHz band.
    pub fn extra_in(&self, band: Band) -> Db {
        use PathLossModel::*;
        let has_carrier = matches!(self.model, FreeSpace | Residential | TgaxResidential | TgaxEnterprise);
        Db(if (has_carrier || self.is_scaled_to_band) && band != Band::Ghz5 {
            20.0 * (band.ghz() / self.frequency_ghz).log10()
        } else {
            0.0
        })
    }

    pub fn over(&self, distance_m: f64) -> Db {
        let d = distance_m.max(DISTANCE_FLOOR_M);
        Db(match self.model {
            PathLossModel::RoomCorridor if d <= 9.0 => 53.2 + 25.8 * d.log10(),
            PathLossModel::RoomCorridor => 56.4 + 29.1 * d.log10(),
            PathLossModel::FreeSpace => {
                let wavelength_m = LIGHT_M_PER_S / (self.frequency_ghz * 1e9);
                20.0 * (4.0 * std::f64::consts::PI * d / wavelength_m).log10()
            }
            PathLossModel::Residential => self.tgax(d, 5.0) + floor_loss(d / 3.0) + 5.0 * (d / 10.0),
            PathLossModel::TgaxResidential => self.tgax(d, 5.0),
            PathLossModel::TgaxEnterprise => self.tgax(d, 10.0),
            PathLossModel::InRoom => 47.8 + 14.8 * d.log10(),
            PathLossModel::Tmb => 54.12 + 20.6067 * d.log10() + 0.770175 * d,
            PathLossModel::LogDistance if d < 1.0 && self.is_flat_within_a_metre => self.at_one_metre.0,
            PathLossModel::LogDistance => self.at_one_metre.0 + 10.0 * self.exponent * d.log10(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::PathLossModel::*;
    use super::*;

    #[test]
    fn each_model_gives_the_loss_worked_out_from_its_formula() {
        for (model, distance_m, expected_db) in [
            (RoomCorridor, 9.0, 77.82),
            (RoomCorridor, 10.0, 85.5),
            (RoomCorridor, 0.0, 1.6),
            (FreeSpace, 10.0, 66.43),
            (Residential, 3.0, 75.77),
            (Residential, 10.0, 122.23),
            (TgaxResidential, 10.0, 70.94),
            (TgaxEnterprise, 20.0, 76.96),
            (InRoom, 10.0, 62.6),
            (Tmb, 10.0, 82.43),
            (LogDistance, 100.0, 110.0),
        ] {
            let loss = PathLoss {
                model,
                frequency_ghz: 5.0,
                at_one_metre: Db(40.0),
                exponent: 3.5,
                is_scaled_to_band: false,
                is_flat_within_a_metre: false,
            };
            let Db(found) = loss.over(distance_m);
            assert!((found - expected_db).abs() < 0.01, "{model:?} at {distance_m} m: {found}");
        }
    }
}
