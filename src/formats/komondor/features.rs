//! What a nodes file means under the standard's rules, which have most of Komondor's later features.

use super::layout::Role;
use super::row::Row;
use crate::error::Result;
use crate::formats::Remarks;
use crate::radio::{Band, Dbm, Generation, RealChannel, Width};
use crate::scenario::settings::{Assignment, NpcaChannel, Puncturing, Reach, Settings};
use crate::scenario::{AccessCategory, Wlan};

/// What the rows of one file have in common.
pub(super) struct Features {
    /// Komondor's channels are all adjacent. Beyond eight, that holds only in 6 GHz.
    band: Band,
    /// In the order of the APs, each once.
    colours: Vec<i32>,
}

impl Features {
    pub fn of(aps: &[&Row<'_>], remarks: &mut Remarks) -> Result<Self> {
        let mut features = Self { band: Band::Ghz5, colours: Vec::new() };
        for row in aps {
            if row.channel(Role::LastChannel, "max_channel_allowed")?.index() >= Width::MOST_CHANNELS {
                features.band = Band::Ghz6;
                remarks.note(
                    "only the 6 GHz band has more than eight adjacent channels, so channel 0 is read as its channel 1",
                );
            }
            let colour = row.whole(Role::Colour, "bss_color")?.filter(|&colour| colour >= 0);
            features.colours.extend(colour.filter(|colour| !features.colours.contains(colour)));
        }
        Ok(features)
    }

    /// The real channel of a WLAN, where its numbers do not stand for one as they are.
    pub fn links(&self, wlan: &Wlan) -> Result<Vec<RealChannel>> {
        let (primary, width) = (self.number(wlan.primary.index()), wlan.allocation.width());
        let centre = (width == Width::Mhz320).then(|| self.number(wlan.allocation.first().index()) + 30);
        (self.band == Band::Ghz6).then(|| RealChannel::new(self.band, primary, width, centre)).into_iter().collect()
    }

    fn number(&self, index: usize) -> u8 {
        (4 * index as u8).saturating_add(if self.band == Band::Ghz6 { 1 } else { 36 })
    }

    /// Adds what an AP's row asks for.
    pub fn add(
        &self,
        row: &Row<'_>,
        width: Width,
        punctures: bool,
        own: &mut Settings,
        remarks: &mut Remarks,
    ) -> Result<()> {
        self.add_spatial_reuse(row, own)?;
        if row.whole(Role::Backoff, "backoff_type")? == Some(1) {
            let usual = Settings::default().wlan;
            (own.wlan.cw_min, own.wlan.cw_doubling) = (usual.cw_min, usual.cw_doubling);
            own.wlan.access_category = category(row)?;
            remarks.note("EDCA takes the standard's AIFS, windows and TXOP limits, which differ from Komondor's");
        }
        let has_npca = row.whole(Role::Npca, "npca_enabled")?.is_some_and(|flag| flag != 0);
        if (punctures || has_npca) && width < Width::Mhz80 {
            let role = if has_npca { Role::Npca } else { Role::Policy };
            let blame = |error| row.cell(role).blame(error);
            return remarks.unsupported("puncturing or NPCA below 80 MHz", "without it", blame);
        }
        if punctures {
            own.wlan.puncturing = Puncturing::Dynamic;
        }
        if has_npca {
            let named = row.optional(Role::NpcaChannel).map(|_| row.channel(Role::NpcaChannel, "npca_primary_channel"));
            let number = |channel: crate::radio::BasicChannel| NpcaChannel::Number(self.number(channel.index()).into());
            own.wlan.npca_channel = named.transpose()?.map_or(NpcaChannel::Auto, number);
        }
        own.node.generation = match () {
            () if has_npca => Generation::WiFi8,
            () if punctures || width == Width::Mhz320 => Generation::WiFi7,
            () => own.node.generation,
        };
        Ok(())
    }

    fn add_spatial_reuse(&self, row: &Row<'_>, own: &mut Settings) -> Result<()> {
        let Some(colour) = row.whole(Role::Colour, "bss_color")? else { return Ok(()) };
        let Some(place) = self.colours.iter().position(|&known| known == colour) else {
            own.wlan.bss_color = Some(0);
            return Ok(());
        };
        let are_legal = self.colours.iter().all(|colour| (1..=63).contains(colour));
        own.wlan.bss_color = Some(if are_legal { colour as u32 } else { place as u32 % 63 + 1 });
        if let Some(cell) = row.optional(Role::ObssPd) {
            let level = cell.number("non_srg_obss_pd")?;
            if Dbm(level) > own.node.cca_dbm {
                own.apply(&Assignment::new("obss_pd_dbm", &level.into()).map_err(|error| cell.blame(error))?);
            }
        }
        Ok(())
    }
}

fn category(row: &Row<'_>) -> Result<AccessCategory> {
    use AccessCategory::*;
    let Some(cell) = row.optional(Role::Category) else { return Ok(BestEffort) };
    let code = usize::try_from(cell.whole("traffic_type")?).ok();
    code.and_then(|code| [Voice, Video, BestEffort, Background].get(code).copied()).ok_or_else(|| {
        cell.error(
            format!("`traffic_type` cannot be {} under EDCA", cell.text),
            "write 0 for VO, 1 for VI, 2 for BE or 3 for BK",
        )
    })
}

/// Takes out the values that only the paper's rules have a use for, and says which.
pub(super) fn drop_paper_settings(own: &mut Settings, remarks: &mut Remarks) {
    let usual = Settings::default();
    for change in own.changes_from(&usual).iter().filter(|change| change.setting.reach() == Reach::Paper) {
        let setting = change.setting;
        own.apply(&setting.assignment_in(&usual));
        if change.check_under(own.network.profile).is_err() {
            remarks.note(format!("the standard's rules have their own in place of the file's `{}`", setting.key()));
        }
    }
}
