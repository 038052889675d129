//! A user's own code inside a run.

/// An agent, a rate control or a scheduler of a user's own. It cannot be copied, yet the state that holds it must be
/// `Clone` for the sake of the runs that have none.
pub(crate) struct Foreign<T>(pub T);

impl<T> Clone for Foreign<T> {
    fn clone(&self) -> Self {
        unreachable!("`PausedRun::try_clone` refuses a run that has code of a user's own")
    }
}
