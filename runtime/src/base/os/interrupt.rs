//! Lets a server tidy up when it is told to stop, as by Ctrl+C.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_COME: AtomicBool = AtomicBool::new(false);

/// From now on, such a request only makes [`has_come`] true.
pub fn catch() {
    extern "C" fn note(_signal: c_int) {
        HAS_COME.store(true, Relaxed);
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the handler only stores to an atomic, which is sound at any moment.
        unsafe {
            // `nohup` asks for the closing of the terminal to be ignored.
            if libc::signal(signal, note as *const () as usize) == libc::SIG_IGN && signal == libc::SIGHUP {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

pub fn has_come() -> bool {
    HAS_COME.load(Relaxed)
}
