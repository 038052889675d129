//! Hints to the processor and to the compiler. They change no result.

use prefetch_index::prefetch_index;

/// Asks the processor to bring some items into its cache, and goes on without waiting for them.
#[inline(always)]
pub(crate) fn fetch<T>(items: &[T]) {
    const LINE_BYTES: usize = 64;
    for index in (0..items.len()).step_by((LINE_BYTES / size_of::<T>()).max(1)) {
        prefetch_index(items, index);
    }
}

/// Returns a condition that most runs never meet, such as a feature's being on. The compiler then lays the code for it
/// aside, so that the common path runs straight on.
#[inline(always)]
pub(crate) fn rarely(condition: bool) -> bool {
    if condition {
        std::hint::cold_path();
    }
    condition
}
