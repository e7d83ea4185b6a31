//! Large buffers. Filling one in 4 KiB pages costs more in page faults than in copying.

/// `Vec::with_capacity`, backed by huge pages if it is large and the system has them.
pub fn with_huge_pages<T>(capacity: usize) -> Vec<T> {
    let mut buffer: Vec<T> = Vec::with_capacity(capacity);
    advise_huge_pages(&mut buffer);
    buffer
}

#[cfg(target_os = "linux")]
pub(crate) fn advise_huge_pages<T>(buffer: &mut Vec<T>) {
    const PAGE: usize = 1 << 12;
    const HUGE_PAGE: usize = 1 << 21;
    let bytes: usize = buffer.capacity() * size_of::<T>();
    if bytes < 2 * HUGE_PAGE {
        return;
    }
    // Rounding outwards keeps the allocator's mapping in one piece, so that it can still grow in place.
    let start: *mut libc::c_void = buffer.as_mut_ptr().cast();
    let slack: usize = start.addr() % PAGE;
    // SAFETY: every page of the range holds part of the buffer, and this advice changes neither
    // contents nor protection. If it is refused, the pages simply stay small.
    unsafe { libc::madvise(start.wrapping_byte_sub(slack), bytes + slack, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn advise_huge_pages<T>(_: &mut Vec<T>) {}
