//! The tuned engine. It gives exactly the results of the plain one in `sim/paper/tests/plain.rs`.
//!
//! | File | Its job |
//! | --- | --- |
//! | `event`, `calendar`, `event_loop` | Rule 7: what happens next |
//! | `state`, `ap`, `world`, `control` | What the engine, one AP and all APs hold; setting up and pausing |
//! | `contention` | Rules 1 to 3: backoff and the choice of channel |
//! | `attempt`, `exchange`, `script`, `route` | Rules 4 and 5: the frames and their outcome |
//! | `headroom`, `reception` | Rule 4: which frames are surely safe, and which of the rest are lost |
//! | `nav`, `listener` | Rule 6: overhearing |
//! | `narrowing` | A CTS that is narrower than its RTS, in `komondor-2020` |
//! | `layout`, `medium`, `lanes` | The powers that are kept up to date at every edge |
//! | `air`, `beam`, `data_frames`, `hearing` | Any other power, added up on demand |
//! | `lookahead`, `tuning` | What differs in a large network |
//!
//! An *edge* is the start or the end of a frame. An exchange has eight, and each is an event.
//! Each optimisation is named in bold where it lives, with the reason why it is exact.

mod air;
mod ap;
mod attempt;
mod beam;
mod calendar;
mod contention;
mod control;
mod data_frames;
mod event;
mod event_loop;
mod exchange;
mod headroom;
mod hearing;
mod lanes;
mod layout;
mod listener;
mod lookahead;
mod medium;
mod narrowing;
mod nav;
mod reception;
mod route;
mod script;
mod state;
mod tuning;
mod world;

pub(super) use state::Engine;
pub(super) use tuning::Tuning;
