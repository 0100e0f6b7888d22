//! Handlers that run two steps.

use std::any::TypeId;

use super::packed::Packed;

pub(super) fn fuse(_packed: &mut [Packed], _steps: &[TypeId]) {}
