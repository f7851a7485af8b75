//! Writes land on any thread of Node's pool, and glibc keeps each thread's largest heap for good.
//! So on Linux the addon has an allocator of its own, which is also quicker.

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Gives free memory back to the system. Left alone, it would wait for later calls to do that.
pub fn release_free_memory() {
    #[cfg(target_os = "linux")]
    // SAFETY: it may be called at any time, from any thread.
    unsafe {
        libmimalloc_sys::mi_collect(true);
    }
}
