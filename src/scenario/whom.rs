//! A set of WLANs, nodes or flows, as a key such as `central.station.tx_power_dbm` names it: those that are in each of
//! its classes.

use super::settings::{AccessCategory, Direction};

/// What the members of a set are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Wlan,
    Node,
    Flow,
}

/// One class. Where two sets are given different values and neither is narrower, that of the later class here holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Every(Level),
    /// The WLANs whose AP is of Wi-Fi 6.
    Wifi6,
    Upgraded,
    Neighbours,
    /// The first WLAN.
    Central,
    Ap,
    Station,
    Direction(Direction),
    Category(AccessCategory),
    /// By a name that the user gave.
    Named(Level, String),
}

impl Class {
    /// Those that any scenario has.
    pub const BUILT_IN: [(&str, Self); 13] = [
        ("wlan", Self::Every(Level::Wlan)),
        ("wifi6", Self::Wifi6),
        ("upgraded", Self::Upgraded),
        ("node", Self::Every(Level::Node)),
        ("ap", Self::Ap),
        ("station", Self::Station),
        ("flow", Self::Every(Level::Flow)),
        ("downlink", Self::Direction(Direction::Down)),
        ("uplink", Self::Direction(Direction::Up)),
        ("vo", Self::Category(AccessCategory::Voice)),
        ("vi", Self::Category(AccessCategory::Video)),
        ("be", Self::Category(AccessCategory::BestEffort)),
        ("bk", Self::Category(AccessCategory::Background)),
    ];

    pub fn level(&self) -> Level {
        match self {
            Self::Every(level) | Self::Named(level, _) => *level,
            Self::Wifi6 | Self::Upgraded | Self::Neighbours | Self::Central => Level::Wlan,
            Self::Ap | Self::Station => Level::Node,
            Self::Direction(_) | Self::Category(_) => Level::Flow,
        }
    }
}

/// What tells which classes a WLAN is in.
pub(crate) struct WlanFacts<'w> {
    pub index: usize,
    pub name: &'w str,
    pub classes: &'w [String],
    pub is_upgraded: bool,
}

/// With no class it is every WLAN.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Whom(pub Vec<Class>);

impl Whom {
    pub fn level(&self) -> Level {
        self.0.iter().map(Class::level).max().unwrap_or(Level::Wlan)
    }

    /// Sets sort by this from the widest to the narrowest.
    pub fn narrowness(&self) -> (Level, usize, Option<&Class>) {
        let telling = self.0.iter().filter(|class| !matches!(class, Class::Every(_)));
        (self.level(), telling.clone().count(), telling.max())
    }

    /// Where its members are found after a setting has moved them out of a class, as `be.access_category` does.
    pub fn once_given(&self, key: &str) -> Self {
        let after = |class: &Class| match (class, key) {
            (Class::Category(_), "access_category")
            | (Class::Direction(_), "direction")
            | (Class::Wifi6 | Class::Upgraded, "generation") => Class::Every(class.level()),
            _ => class.clone(),
        };
        Self(self.0.iter().map(after).collect())
    }

    pub fn has_wlan(&self, wlan: &WlanFacts<'_>) -> bool {
        self.0.iter().all(|class| match class {
            Class::Wifi6 => !wlan.is_upgraded,
            Class::Upgraded => wlan.is_upgraded,
            Class::Neighbours => wlan.index > 0,
            Class::Central => wlan.index == 0,
            Class::Named(Level::Wlan, name) => name == wlan.name || wlan.classes.contains(name),
            _ => true,
        })
    }

    /// For the AP of a WLAN that it has.
    pub fn has_ap(&self) -> bool {
        !self.0.iter().any(|class| matches!(class, Class::Station | Class::Named(Level::Node, _)))
    }

    /// For a station of a WLAN that it has.
    pub fn has_station(&self, classes: &[String]) -> bool {
        self.0.iter().all(|class| match class {
            Class::Ap => false,
            Class::Named(Level::Node, name) => classes.contains(name),
            _ => true,
        })
    }

    /// For a flow of a station that it has.
    pub fn has_flow(&self, direction: Direction, category: AccessCategory, name: Option<&str>) -> bool {
        self.0.iter().all(|class| match class {
            Class::Direction(own) => *own == direction,
            Class::Category(own) => *own == category,
            Class::Named(Level::Flow, own) => name == Some(own),
            _ => true,
        })
    }
}
