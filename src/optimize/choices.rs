//! The channels, widths and powers that an AP may be given.

use super::request::Request;
use crate::error::{Error, Result};
use crate::radio::{Band, Country, Palette, RealChannel, Width};
use crate::scenario::{Scenario, Wlan};

/// How one AP is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tuning {
    pub channel: RealChannel,
    pub power_dbm: f64,
}

/// The channels that the request and the country allow.
fn allowed(band: Band, country: Option<Country>, request: &Request) -> Result<Palette> {
    let listed = request.channels.map(|list| Palette::new(band, Some(list))).transpose()?;
    let mut palette = listed.unwrap_or(Palette::whole(band)).within(country);
    palette.numbers.retain(|&number| request.dfs || !band.needs_dfs(number));
    Ok(palette)
}

/// The channels that APs are moved to. Unless others are listed, those are 1, 6 and 11 in 2.4 GHz. With no country they are
/// those that both the US and the EU allow. In the EU 149 to 173 have only 25 mW, and many devices lack them.
pub(super) fn palette(band: Band, country: Option<Country>, request: &Request) -> Result<Palette> {
    let mut palette = allowed(band, country, request)?;
    let is_usual = |&number: &u8| match (band, country) {
        (Band::Ghz2_4, _) => [1, 6, 11].contains(&number),
        (_, None) => [Country::Us, Country::Eu].iter().all(|country| country.allows(band, number)),
        (Band::Ghz5, Some(Country::Eu)) => number < 149,
        _ => true,
    };
    palette.numbers.retain(|number| request.channels.is_some() || is_usual(number));
    if palette.numbers.is_empty() {
        let allowed = Palette::whole(band).within(country).describe();
        return Err(
            Error::input("no channel is left to plan with").help(format!("list some of {allowed}, or allow DFS"))
        );
    }
    Ok(palette)
}

fn powers(given_dbm: f64, request: &Request) -> Result<Vec<f64>> {
    if request.min_power_dbm > request.max_power_dbm {
        return Err(Error::input("`min_power_dbm` is above `max_power_dbm`").help("raise `max_power_dbm`"));
    }
    let levels =
        (0..).map(|step| request.max_power_dbm - 3.0 * f64::from(step)).take_while(|&dbm| dbm >= request.min_power_dbm);
    let mut powers: Vec<_> = levels.filter(|_| request.power).collect();
    if !powers.contains(&given_dbm)
        && (powers.is_empty() || (request.min_power_dbm..=request.max_power_dbm).contains(&given_dbm))
    {
        powers.push(given_dbm);
    }
    Ok(powers)
}

/// In 6 GHz clients search the preferred scanning channels first, so a primary is one of those. Only channels that the user
/// has listed may do without, if they hold none.
fn has_good_primary(channel: RealChannel, request: &Request) -> bool {
    let could_have = (0..channel.width.channels()).any(|place| channel.with_primary_at(place).has_scanning_primary());
    channel.band != Band::Ghz6 || channel.has_scanning_primary() || (request.channels.is_some() && !could_have)
}

/// An AP may also stay on the channel that it has `today`, unless the country or a limit that the user has named forbids that.
pub(super) fn choices(
    scenario: &Scenario,
    wlan: &Wlan,
    (given_dbm, today): (f64, Option<RealChannel>),
    palette: &Palette,
    request: &Request,
) -> Result<Vec<Tuning>> {
    let widest =
        request.max_width_mhz.unwrap_or(if palette.band == Band::Ghz2_4 { Width::Mhz20 } else { Width::Mhz320 });
    let all = Width::EVERY[..=widest.doublings()]
        .iter()
        .flat_map(|&width| palette.numbers.iter().flat_map(move |&primary| palette.around(primary, width)));
    let mut channels = Vec::from_iter(all.filter(|&channel| channel.is_usual() && has_good_primary(channel, request)));
    let allowed = allowed(palette.band, scenario.settings.network.country, request)?;
    let may_stay =
        |&own: &RealChannel| allowed.holds(own) && request.max_width_mhz.is_none_or(|widest| own.width <= widest);
    channels.extend(today.filter(may_stay).filter(|own| !channels.contains(own)));

    let (mut trial, mut refusal) =
        (Wlan { stations: wlan.stations[..1].to_vec(), flows: Vec::new(), ..wlan.clone() }, None);
    channels.retain(|&channel| {
        trial.set_links(vec![channel]);
        trial.validate(&scenario.settings).map_err(|error| _ = refusal.get_or_insert(error)).is_ok()
    });
    if let Some(error) = refusal.filter(|_| channels.is_empty()) {
        return Err(error);
    }
    let powers = powers(given_dbm, request)?;
    Ok(channels
        .into_iter()
        .flat_map(|channel| powers.iter().map(move |&power_dbm| Tuning { channel, power_dbm }))
        .collect())
}
