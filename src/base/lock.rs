//! Taking a lock that a thread may have panicked with.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Nothing is left half done under vagal's locks, so one is still good after a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
