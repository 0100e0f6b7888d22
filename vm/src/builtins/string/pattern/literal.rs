//! Searches for plain text.

use memchr::{memchr, memmem};

/// How many false starts make it worth setting up a real substring search.
const MOST_FALSE_STARTS: usize = 6;

/// Whether `find` may take a pattern as plain text.
#[inline]
pub fn is_literal(pattern: &[u8]) -> bool {
    let is_special = |byte: &u8| {
        matches!(byte, b'^' | b'$' | b'*' | b'+' | b'?' | b'.' | b'(' | b'[' | b'%' | b'-')
    };
    !pattern.iter().any(is_special)
}

/// The offset of the first `needle`. This takes linear time, whatever the bytes.
#[inline]
pub fn find_literal(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    let Some((&first, rest)) = needle.split_first() else { return Some(0) };
    let mut next = 0;
    for _ in 0..MOST_FALSE_STARTS {
        next += memchr(first, &haystack[next..])? + 1;
        if rest.is_empty() || haystack[next..].starts_with(rest) {
            return Some(next - 1);
        }
    }
    find_thoroughly(&haystack[next..], needle).map(|offset| next + offset)
}

/// The searcher is large, so it gets a frame of its own.
#[inline(never)]
fn find_thoroughly(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    memmem::find(haystack, needle)
}
