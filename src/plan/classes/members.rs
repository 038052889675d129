//! Draws who is in the classes that a manifest declares.
//!
//! Classes with one `of` share it out, so nobody is in two of them: first by their counts, then by their shares of
//! those who are left, and a class with neither has the rest.

use std::sync::Arc;

use rand::seq::SliceRandom;

use super::clause::Clause;
use super::grant::Grant;
use super::vocabulary::Declared;
use crate::error::{Error, Result};
use crate::plan::deployment::Shape;
use crate::scenario::{Class, Level, Node, Scenario, Whom, limits};
use crate::seed::{self, Stream};

/// The classes that have one `of`.
struct Division<'d> {
    pool: &'d Whom,
    counts: Vec<(&'d str, usize)>,
    shares: Vec<(&'d str, f64)>,
    rest: Option<&'d str>,
}

/// `shape` is `None` for a file, which cannot be given more stations.
pub(in crate::plan) fn draw_members(
    declared: &[Declared],
    clauses: &[Arc<Clause>],
    scenario: &mut Scenario,
    shape: Option<&Shape>,
    seed: u64,
) -> Result<()> {
    let divisions = Division::all(declared, clauses)?;
    let of_level = |level| divisions.iter().enumerate().filter(move |(_, division)| division.pool.level() == level);
    for (nth, division) in of_level(Level::Wlan) {
        division.divide_wlans(scenario, &mut seed::stream(seed, "classes", nth))?;
    }
    for clause in clauses {
        if let Grant::Stations(count) = clause.grant {
            let Some(shape) = shape.filter(|shape| shape.has_own_stations()) else {
                return clause.grant.check_for_file(clause.key);
            };
            scenario
                .wlans_of(&clause.whom)
                .into_iter()
                .try_for_each(|index| resize(scenario, index, count as usize, shape, seed))?;
        }
    }
    for (nth, division) in of_level(Level::Node) {
        division.divide_stations(scenario, shape, seed, &mut seed::stream(seed, "classes", nth))?;
    }
    Ok(())
}

/// The stations that it has keep their places, and so does each that is added, however many follow.
fn resize(scenario: &mut Scenario, index: usize, count: usize, shape: &Shape, seed: u64) -> Result<()> {
    let (wlan, seed) = (&mut scenario.wlans[index], seed::derive(seed, "more stations", index as u64));
    let (had, ap) = (wlan.stations.len(), wlan.ap.position);
    wlan.stations.extend(
        (had..count)
            .map(|nth| Node::at(shape.own_station(index, ap, nth as u32, &mut seed::stream(seed, "station", nth)))),
    );
    wlan.stations.truncate(count);
    limits::check_size(scenario.wlans.len(), scenario.nodes())
}

impl<'d> Division<'d> {
    fn all(declared: &'d [Declared], clauses: &[Arc<Clause>]) -> Result<Vec<Self>> {
        let mut divisions = Vec::<Self>::new();
        for Declared { name, pool, .. } in declared {
            let at = divisions.iter().position(|division| division.pool == pool).unwrap_or_else(|| {
                divisions.push(Self { pool, counts: Vec::new(), shares: Vec::new(), rest: None });
                divisions.len() - 1
            });
            let own = clauses.iter().filter(|clause| clause.path() == Some(name)).map(|clause| &clause.grant);
            let division = &mut divisions[at];
            match Vec::from_iter(own.filter(|grant| matches!(grant, Grant::Count(_) | Grant::Share(_))))[..] {
                [Grant::Count(count)] => division.counts.push((name, *count as usize)),
                [Grant::Share(share)] => division.shares.push((name, *share)),
                [] => {
                    if let Some(other) = division.rest.replace(name) {
                        return Err(Error::input(format!(
                            "the classes `{other}` and `{name}` would both have all who are left"
                        ))
                        .help("give one of them a `count` or a `share`"));
                    }
                }
                _ => {
                    return Err(
                        Error::input(format!("the class `{name}` has both a `count` and a `share`")).help("remove one")
                    );
                }
            }
            if division.shared() > 1.0 + 1e-9 {
                return Err(Error::input(format!("with that of `{name}`, the shares add up to more than 1"))
                    .help("lower a `share`"));
            }
        }
        Ok(divisions)
    }

    fn shared(&self) -> f64 {
        self.shares.iter().map(|(_, share)| share).sum()
    }

    /// A name for each member that the counts ask for.
    fn counted(&self) -> Vec<Option<&'d str>> {
        self.counts.iter().flat_map(|&(name, count)| std::iter::repeat_n(Some(name), count)).collect()
    }

    fn too_few(&self, what: String, there_are: usize) -> Error {
        let names = Vec::from_iter(self.counts.iter().map(|(name, _)| format!("`{name}`"))).join(" and ");
        Error::input(format!(
            "the counts of {names} ask for {} {what}, and there are {there_are}",
            self.counted().len()
        ))
        .help("lower a `count`")
    }

    /// The order of the WLANs does not depend on the numbers, so a class that grows keeps the members that it had.
    fn divide_wlans(&self, scenario: &mut Scenario, random: &mut Stream) -> Result<()> {
        let (mut members, mut names) = (scenario.wlans_of(self.pool), self.counted());
        members.shuffle(random);
        let (counted, mut total) = (names.len(), 0.0);
        let left = members.len().checked_sub(counted).ok_or_else(|| self.too_few("WLANs".to_owned(), members.len()))?;
        for &(name, share) in &self.shares {
            total += share;
            names.resize(counted + (total * left as f64).round() as usize, Some(name));
        }
        names.resize(members.len(), self.rest);
        members
            .into_iter()
            .zip(names)
            .for_each(|(index, name)| scenario.wlans[index].classes.extend(name.map(str::to_owned)));
        Ok(())
    }

    /// Each station that the counts leave goes to the class that is farthest behind its share. So the shares are met over
    /// the deployment, and as nearly as can be in each WLAN.
    fn divide_stations(
        &self,
        scenario: &mut Scenario,
        shape: Option<&Shape>,
        seed: u64,
        random: &mut Stream,
    ) -> Result<()> {
        let (mut wlans, counted) = (scenario.wlans_of(self.pool), self.counted());
        wlans.shuffle(random);
        let shares =
            self.shares.iter().map(|&(name, share)| (Some(name), share)).chain([(self.rest, 1.0 - self.shared())]);
        let mut accounts = Vec::from_iter(shares.map(|(name, share)| (name, share, 0.0_f64)));
        let mut next_by_share = || {
            accounts.iter_mut().for_each(|(_, share, owed)| *owed += *share);
            let (name, _, owed) = accounts.iter_mut().rev().max_by(|one, other| one.2.total_cmp(&other.2))?;
            *owed -= 1.0;
            *name
        };
        let is_of_all = !self.pool.0.iter().any(|class| matches!(class, Class::Named(Level::Node, _)));
        for index in wlans {
            let found =
                scenario.wlans[index].stations.iter().filter(|station| self.pool.has_station(&station.classes)).count();
            match shape.filter(|_| is_of_all) {
                _ if found >= counted.len() => {}
                Some(shape) if shape.has_own_stations() => resize(scenario, index, counted.len(), shape, seed)?,
                // Stations on the map join whom they like, so the counts are filled as far as they go.
                Some(_) => {}
                None if found == 0 => {}
                None => return Err(self.too_few(format!("stations of WLAN {}", scenario.wlans[index].name), found)),
            }
            let members =
                scenario.wlans[index].stations.iter_mut().filter(|station| self.pool.has_station(&station.classes));
            for (nth, station) in members.enumerate() {
                station.classes.extend(counted.get(nth).copied().unwrap_or_else(&mut next_by_share).map(str::to_owned));
            }
        }
        Ok(())
    }
}
