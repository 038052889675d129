//! What every reader of scenarios returns.

use crate::error::Objection;
use crate::scenario::Scenario;

/// A scenario as its file has it, with the first thing that is wrong if no setting changes.
pub(crate) type Draft = (Scenario, Option<Objection>);
